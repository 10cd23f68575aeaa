// A file of no known format. Values are written as they are, so they can only be checked.
import { Serialized, textOf } from "../../values/value.js";
import { scan, sourceOf } from "../core/cursor.js";
import { type Escaper, type Explanation, Refusal, type UnescapedText } from "../core/escaper.js";
import { unless } from "../core/rules.js";
import { FREE_TEXT } from "../core/strings.js";

const HINT = "name the file's format with `escape:`, or describe it under `formats:`";
const IF_RAW = "if it is right as it is";
const CONTROL: Explanation = [
  "stand in a file of no known format, because it holds a line break or control character",
  HINT,
  IF_RAW,
];
const SPECIAL: Explanation = [
  "be escaped for a file of no known format, and holds a character that many treat specially",
  HINT,
  IF_RAW,
];

/** A map in a file that takes only text. */
export class Unprintable extends Refusal {}

export const asItIs: Escaper = (input) => {
  const { values, eol, onString } = input;
  onString?.({ first: 0, own: sourceOf(input), syntax: FREE_TEXT });
  return values.map((value, index) => {
    const text = textOf(value);
    if (text === undefined) throw new Unprintable(index, "be printed", "");
    return eol ? text.replace(/\r?\n/g, eol) : text;
  });
};

export const unknown: Escaper = (input) => {
  if (isOneTag(input)) return asItIs(input);
  const written = asItIs(input);
  // Whoever asks for `| json` knows the syntax.
  const values = input.values.map((value) => (value instanceof Serialized ? "" : value));
  scan({ ...input, values }, (cursor) => {
    cursor
      .span(cursor.source)
      .escape(unless(/[\0-\x1f\x7f-\x9f\u2028\u2029]/, CONTROL))
      .doubt(/["'`\\$#;%&|<>{}]|^ | $/, SPECIAL);
  });
  return written;
};

/** A file that is one tag, as a key or a password file is, has no syntax to break. */
export function isOneTag({ texts }: UnescapedText): boolean {
  return texts.length === 2 && texts.every((text) => text.trim() === "");
}
