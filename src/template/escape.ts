// Runs a format's escaper over a rendered text, and turns what it says into diagnostics at the tags.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import {
  type Escaped,
  type Escaper,
  type Explanation,
  Refusal,
  remainingTexts,
  textOfEscaped,
  type UnescapedText,
  type ValueOrigin,
} from "../escape/core/escaper.js";
import { Unprintable } from "../escape/formats/unknown.js";
import { kindOf, type Value } from "../values/value.js";
import type { Expression } from "./expression.js";
import type { Faults } from "./faults.js";

/** One render's text, with the escaper for its values and the tags that they came from. */
export interface PendingText extends UnescapedText {
  readonly format: Escaper;
  readonly origins: readonly ValueOrigin[];
  readonly tags: readonly Expression[];
  readonly at: Place;
  readonly faults: Faults;
}

export function escapeAlone(pending: PendingText): string {
  return runEscaper(pending, (results) => fill(pending, results, 0));
}

/**
 * Escapes texts of one format that are parts of one file, in a single pass over it. `gaps` is the rest of the file:
 * what stands before each part, and after the last.
 */
export function escapeTogether(parts: readonly PendingText[], gaps: readonly string[]): string[] {
  const texts = [gaps[0] ?? ""];
  parts.forEach((part, i) => {
    texts[texts.length - 1] += part.texts[0] ?? "";
    for (const text of part.texts.slice(1)) texts.push(text);
    texts[texts.length - 1] += gaps[i + 1] ?? "";
  });
  const whole: PendingText = {
    ...parts[0]!,
    texts,
    values: parts.flatMap(({ values }) => values),
    origins: parts.flatMap(({ origins }) => origins),
    tags: parts.flatMap(({ tags }) => tags),
  };
  return runEscaper(whole, (results) => {
    const filled: string[] = [];
    let first = 0;
    for (const part of parts) {
      filled.push(fill(part, results, first));
      first += part.values.length;
    }
    return filled;
  });
}

/** `use` is called here, since joining the results can pass the limit of a text's length too. */
function runEscaper<T>(pending: PendingText, use: (results: Escaped[]) => T): T {
  const { texts, values, origins, eol, tags, faults } = pending;
  const warn = (index: number, explanation: Explanation): void => {
    const tag = tags[index]!;
    // The subject is the tag's place, because the tag itself is that of the warning that it gives no value.
    faults.warn(tag.at, () => problemAt(tag, "misread", explanation));
  };
  try {
    return use(pending.format({ texts, values, origins, eol, warn }));
  } catch (error) {
    if (error instanceof RangeError) passLimit("bytes", "the rendered text", pending.at);
    if (!(error instanceof Refusal)) throw error;
    const tag = tags[error.index]!;
    if (error instanceof Unprintable) fail(unprintable(values[error.index] ?? null, tag));
    fail(problemAt(tag, "unspellable", [error.reason, error.hint]));
  }
}

function problemAt({ name, at }: Expression, code: Problem["code"], [reason, hint]: Explanation): Problem {
  const message = `the value of '${name.text}' cannot ${reason}`;
  return { code, message, at, hint: hint.replace(/\{\{name\b/g, () => `{{${name.text}`) };
}

export function unprintable(data: Value, { name, at }: Expression): Problem {
  const kind = Array.isArray(data) ? "a list that holds a map" : kindOf(data);
  const message = `'${name.text}' is ${kind}, which has no text`;
  return { code: "unprintable", message, at, hint: `print one of its keys, or write ${name.text} | json` };
}

/** The text with its values in it. `first` is where those start among the results. */
function fill(pending: PendingText, results: readonly Escaped[], first: number): string {
  const texts = remainingTexts(pending.texts, results, first);
  let whole = texts[0] ?? "";
  for (let i = 1; i < texts.length; i++) {
    whole += textOfEscaped(results[first + i - 1] ?? "") + texts[i];
    if (whole.length > LIMITS.bytes) passLimit("bytes", "the rendered text", pending.at);
  }
  return whole;
}
