// `escape: exact` without `safe`. It writes the bytes that were released, and warns where `safe` would do otherwise.
import { type Escaped, type Explanation, textOfEscaped } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import { escapePastRefusals } from "../core/refusals.js";
import { escapeNested, type Nesting } from "../nesting/index.js";
import type { FileEscaper, MarkedText, Reader } from "../nesting/marked-text.js";
import { cluesIn, pickAsReleased, PROSE, UNCHECKED, UNKNOWN } from "../picking.js";
import { formatByTemplate, requireFormat } from "../registry.js";
import { encodeValues, findCredentials } from "../urls.js";
import { type Mode, oncePerClues } from "./mode.js";
import { COMPUTED, type SafeEscaping } from "./safe.js";

/** A partial is a file of its own only in a block of YAML, and only by its name. */
export const PARTIALS_IN_YAML: Nesting = {
  readerOfPartial({ name }, outer) {
    const format = familyOf(outer.format) === "yaml" ? formatByTemplate(name) : undefined;
    return format && { format, isGuess: true };
  },
  takesOnlyYamlBlocks: true,
};

const SAFE_DIFFERS: Explanation = [
  "be read back as it stands, and safe: true would write it differently or refuse it",
  "set safe: true",
  "if it is meant as syntax",
];

/** `named` is the format that the setting names, for the names that came with `exact` or later. */
export function exactMode(safely: SafeEscaping, named?: Format): Mode {
  const { formats } = safely;
  const forClues = oncePerClues((clues) => (input) => {
    const text = input.texts[0] ?? "";
    const format = named ?? pickAsReleased(clues, text);
    const written = escapeExactly(format, input, { encodesUrls: format !== PROSE });
    warnWhereSafeDiffers(input, written, { format, safely, reader: safely.readerFor(clues, text, named) });
    return written;
  });
  const computed =
    (encodesUrls: boolean): FileEscaper =>
    (input) => {
      const written = escapeExactly(COMPUTED, input, { encodesUrls });
      warnWhereSafeDiffers(input, written, { format: COMPUTED, safely, reader: { format: COMPUTED } });
      return written;
    };
  return {
    forFile: (file) => forClues(cluesIn(file, formats)),
    forCommand: (input) => escapeExactly(requireFormat("shell"), input, { encodesUrls: true }),
    forComputed: (text) => computed(mayHoldCredentials(text)),
    formatOf: (file, text) => pickAsReleased(cluesIn(file, formats), text),
    picksFormat: true,
    validatesByDefault: true,
    isForeignTo: (file) => cluesIn(file, formats).format === PROSE,
  };
}

export function mayHoldCredentials(template: string): boolean {
  return /:\/\/.*@/.test(template);
}

function escapeExactly(format: Format, input: MarkedText, { encodesUrls }: { encodesUrls: boolean }): Escaped[] {
  return escapeNested({ format }, encodesUrls ? encodeValues(input, findCredentials(input)) : input, PARTIALS_IN_YAML);
}

interface Comparison {
  /** The format that wrote the values. */
  readonly format: Format;
  readonly safely: SafeEscaping;
  /** The one that `safe` would take. */
  readonly reader: Reader;
}

function warnWhereSafeDiffers(input: MarkedText, written: Escaped[], { format, safely, reader }: Comparison): void {
  const isSameFormat = reader.format === format || (format === UNKNOWN && reader.format === UNCHECKED);
  if (!input.warn || (isSameFormat && !safely.hasWorkIn(reader, input))) return;
  const { warn, origins } = input;
  const warnOfSecret = (index: number, [reason]: Explanation): void => {
    if (origins?.[index]?.isSecret) warn(index, [reason, "set safe: true, which says how to settle it"]);
  };
  const results = escapePastRefusals(
    (text) => safely.escape(reader, text),
    { ...input, warn: warnOfSecret },
    {
      onRefusal: (index) => warn(index, SAFE_DIFFERS),
    },
  );
  results.forEach((result, index) => {
    if (result !== undefined && textOfEscaped(result) !== textOfEscaped(written[index]!)) warn(index, SAFE_DIFFERS);
  });
}
