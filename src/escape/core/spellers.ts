// What several of the formats that use a cursor have in common.
import { refuse } from "./draft.js";
import type { Objection, Speller } from "./span.js";

/** Leaves a value as it is, and refuses one that `unsafe` matches. */
export function unless(unsafe: RegExp, objection: Objection): Speller {
  return ({ index, text }) => (unsafe.test(text) ? refuse(index, ...objection) : text);
}

/** Keeps every line of a value inside a line comment. */
export function commented(marker: string, lineEnds = /\r\n?|\n/g): Speller {
  return ({ text }) => text.replace(lineEnds, `$&${marker} `);
}

export const HOLDS_NUL: Objection = ["be written here, because it holds a NUL character", "encode it with `| base64`"];

export const AFTER_BACKSLASH: Objection = [
  "follow a backslash, which would make an escape of it",
  "double the backslash, or move it into the value",
];

export function endsInBackslash(text: string): boolean {
  let start = text.length;
  while (text[start - 1] === "\\") start--;
  return (text.length - start) % 2 === 1;
}

/** Whether `text` stops in the middle of a C-style escape, such as `\`, `\x4` or `\u00`. */
export function endsInEscape(text: string): boolean {
  const unfinished = /(?<=\\)(?:[0-7]{1,2}|x[\da-fA-F]?|u\{?[\da-fA-F]{0,3}|U[\da-fA-F]{0,7}|c)$/.exec(text.slice(-10));
  return endsInBackslash(unfinished ? text.slice(0, -unfinished[0].length) : text);
}

const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t", "\f": "\\f", "\\": "\\\\" };

/** One UTF-16 unit as Java and JavaScript both read it. */
export function unicodeEscape(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
