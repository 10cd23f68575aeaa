// Java's .properties, as the Javadoc of `java.util.Properties.load` has them. To that reader a byte order mark is part
// of the first key.
import { type Explanation, refuse } from "../core/escaper.js";
import { byLines, each, type Part } from "../core/lines.js";
import { AFTER_BACKSLASH, commented, endsInBackslash, unicodeEscape } from "../core/rules.js";
import type { PlacedValue, Span } from "../core/span.js";
import { JOINED_STRING } from "../core/strings.js";

const COMMENT = /[ \t\f]*([#!][^\r\n]*)/y;
/** A key, its separator and a value. A backslash takes the next character, or joins the next line. */
const ENTRY =
  /[ \t\f]*((?:[^\\ \t\f=:\r\n]+|\\(?:\r\n?|\n)[ \t\f]*|\\[^]?)*)((?:[ \t\f]|\\(?:\r\n?|\n))*[=:]?)((?:[^\\\r\n]+|\\\r\n|\\[^]?)*)/y;

/** The separator is blanks, `=` or `:`, so it never holds a tag. */
const separatorPart: Part = () => {};

const EMPTY_KEY: Explanation = ["be an empty key here", "put `=` right after the key"];

export const properties = byLines([
  [COMMENT, each(commented("#"))],
  [ENTRY, escapeKey, separatorPart, escapeValue],
]);

function escapeKey(key: Span, [, , separator = "", value]: RegExpExecArray): void {
  key.escape((placed) => inAscii(placed).replace(/[ =:]|^[#!]/g, "\\$&"));
  const joined = key.text.replace(/\\[\r\n]\s*/g, "");
  const losesKey = joined === "" ? value && !/[=:]/.test(separator) : /^[#!]/.test(joined);
  if (losesKey) key.refuseAt(0, EMPTY_KEY);
}

function escapeValue(value: Span, [, , separator = ""]: RegExpExecArray): void {
  value.noteString(JOINED_STRING).escape((placed) => {
    const lead = placed.preceding.replace(/\\(?:\r\n?|\n)/g, "");
    // After a blank alone, one = or : would still count as the separator.
    if (/^[ \t\f]*$/.test(lead)) return inAscii(placed).replace(/[=:]/.test(separator) ? /^ / : /^[ =:]/, "\\$&");
    return /[\r\n][ \t\f]*$/.test(placed.preceding) ? inAscii(placed).replace(/^ /, "\\ ") : inAscii(placed);
  });
}

/** Only ASCII means the same to a Latin-1 reader and a UTF-8 one. */
function inAscii({ index, text, before }: PlacedValue): string {
  if (endsInBackslash(before.replace(/(?<=\\)u[\da-fA-F]{0,3}$/, ""))) refuse(index, ...AFTER_BACKSLASH);
  return text.replace(/[^ -~]|\\/g, unicodeEscape);
}
