// Rules and wording that several formats have in common.
import { type Explanation, refuse } from "./escaper.js";
import { escapeText, escapeUnprintable } from "./quoting.js";
import type { Rule } from "./span.js";

/** Leaves a value as it is, and refuses one that `unsafe` matches. */
export function unless(unsafe: RegExp, explanation: Explanation): Rule {
  return ({ index, text }) => (unsafe.test(text) ? refuse(index, ...explanation) : text);
}

/** Keeps every line of a value inside a line comment. */
export function commented(marker: string, lineEnds = /\r\n?|\n/g): Rule {
  return ({ text }) => text.replace(lineEnds, `$&${marker} `);
}

/** Like `commented`, for a format that allows no control character, even in a comment. `lineBreak` starts a line. */
export function printableComment(lineBreak: string): Rule {
  return ({ text }) => commentText(text, lineBreak);
}

export function commentText(text: string, lineBreak: string): string {
  return text.split(/\r?\n/).map(escapeUnprintable).join(lineBreak);
}

/** Puts a blank between the two characters that would end a C-style comment. Apply it with `escapeGroups`. */
export const inBlockComment: Rule = ({ text, before, after }) => {
  const left = before.slice(-1);
  const right = after.slice(0, 1);
  const parted = (left + text + right).replaceAll("*/", "* /");
  return parted.slice(left.length, parted.length - right.length);
};

/** Escapes for JSON's strings, and for the double-quoted ones of YAML and TOML. */
export const inJsonString: Rule = ({ index, text, before }) => {
  forbidOpenEscape(before, index);
  return escapeText(text);
};

export function forbidOpenEscape(before: string, index: number): void {
  if (before.includes("\\") && /\\(?:[ \t]*|x\w?|u\w{0,3}|U\w{0,7})$/.test(before.replaceAll("\\\\", "/"))) {
    refuse(index, "follow a backslash that starts an escape", "write \\\\ for a backslash");
  }
}

export const HOLDS_NUL: Explanation = [
  "be written here, because it holds a NUL character",
  "encode it with `| base64`, if the reader can decode that",
];

export const AFTER_BACKSLASH: Explanation = [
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

/** Gives an escape for one UTF-16 unit that Java and JavaScript both read. */
export function unicodeEscape(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** The second argument of `byLines`, for a format that has no way to write NUL. */
export const NO_NUL = [/\0/, HOLDS_NUL] as const;

export const SEVERAL_LINES: Explanation = [
  "stand here, because it holds a line break, for which this place has no escape",
  "add `| trim` if the line break is at its end, or encode it with `| base64` if the reader can decode that",
];

export const NOT_A_NAME: Explanation = [
  "be part of a name here, which has no escapes",
  "put it after the `=`",
  "for whole lines that you trust",
];

/** Like `commented("#")`, for a format in which a backslash at the end would join the next line to the comment. */
export const inJoiningComment: Rule = (placed) => commented("#")(placed).replace(/\\(?=[\r\n]|$)/g, "\\ ");

/** Applies `rule`, but refuses a value that would finish an escape of the template's, as in `"\{{x}}"`. */
export function afterNoEscape(rule: Rule): Rule {
  return (placed) => (endsInEscape(placed.before) ? refuse(placed.index, ...AFTER_BACKSLASH) : rule(placed));
}

/** Puts a backslash before each `special` character. Line breaks and tabs become `\n`, `\r` and `\t`. */
export function backslashing(special: RegExp): Rule {
  return afterNoEscape(({ text }) =>
    text.replace(special, (character) => SHORT_ESCAPES[character] ?? `\\${character}`),
  );
}

/** Gives an escape such as `\x1b` for a character of one byte. */
export function hexEscape(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
}
