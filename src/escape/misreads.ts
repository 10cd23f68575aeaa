// The warnings of `auto`, which keeps its bytes. They come from asking what `exact` would have written.
import { type Data, textOf } from "../values/value.js";
import { type Escaped, type Explanation, Refusal, textOfEscaped, type UnescapedText } from "./core/escaper.js";
import { escapeWithPartials } from "./partials.js";
import type { Format } from "./registry.js";
import { findCredentials } from "./urls.js";

const HINT = "set escape: exact to have it escaped, or write `{{{name}}}` if it is meant as syntax";
const IN_URL: Explanation = [
  "be read back from this URL, because it is not percent-encoded",
  "add `| urlencode` or set escape: exact; write `{{{name}}}` if it is encoded already",
];
/** Each refusal takes another pass over the file. */
const MAX_PASSES = 50;

/** People print `ExecStart={{command}}` and mean several words. */
export function isPlainWords(value: Data): boolean {
  return !/[^\w .,:/@=+\xc0-\u1fff\u3001-\ud7ff-]|^ | $/.test(textOf(value) ?? "");
}

export function warnOfCredentials(input: UnescapedText): void {
  for (const index of findCredentials(input)) {
    const isPassword = input.texts[index]?.endsWith(":");
    const text = textOf(input.values[index] ?? null) ?? "";
    if (/[^\w.~!$&'()*+,;=:-]/.test(text) || (!isPassword && text.includes(":"))) input.warn?.(index, IN_URL);
  }
}

/** `written` is what `auto` gives for each value, and `format` what `exact` would take the file for. */
export function warnOfMisreads(input: UnescapedText, written: readonly Escaped[], format: Format): void {
  const warn = (index: number): void => {
    if (isPlainWords(input.values[index] ?? null)) return;
    input.warn?.(index, [`be read back as it stands, in a file that looks like ${format.name}`, HINT]);
  };
  const values = [...input.values];
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    try {
      return escapeWithPartials(format, { ...input, values, mode: "exact", warn }).forEach((result, index) => {
        if (textOfEscaped(result) !== textOfEscaped(written[index] ?? "")) warn(index);
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // The place takes no value at all, so the rest of the file cannot be judged.
      if (values[error.index] === "") return;
      warn(error.index);
      values[error.index] = values[error.index] === "x" ? "" : "x";
    }
  }
}
