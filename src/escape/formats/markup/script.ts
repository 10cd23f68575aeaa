// JavaScript and CSS inside markup. What is written for a value holds no < or >.
import { Serialized } from "../../../values/value.js";
import { type Cursor, TAG } from "../../core/cursor.js";
import { type Explanation, refuse } from "../../core/escaper.js";
import { isJsonWord } from "../../core/json.js";
import { AFTER_BACKSLASH, unicodeEscape, unless } from "../../core/rules.js";
import type { Rule, Span } from "../../core/span.js";
import { inString, readScript } from "../code/script.js";

const IN_CODE: Explanation = [
  "stand in a script outside a string, unless it is a number or a boolean",
  "write `{{name | json}}`, or put the tag in a string",
];
const IN_REGEX: Explanation = [
  "stand in a regular expression, unless it is a plain word",
  "put the tag in a string, and build the expression from that",
];
const IN_COMMENT: Explanation = ["stand in this comment, which it could end", "move the tag out of the comment"];
const IN_STYLE: Explanation = [
  "stand in a style sheet outside a string, unless it is a plain value such as a colour, a size or a font",
  "put the tag in a string",
  "for CSS that you trust",
];

interface Surroundings {
  /** The markup's reader turns `&amp;` into `&` first, as in XML and SVG. A value may then hold no `&` either. */
  readonly decodesReferences: boolean;
}

export function readPageScript(cursor: Cursor, { decodesReferences }: Surroundings): void {
  const unsafe = decodesReferences ? /[<>&\u2028\u2029\x7f-\x9f]/g : /[<>\u2028\u2029]/g;
  readScript(cursor, {
    code: (code, previous) => code.escape(TAG, inCode(previous, unsafe)),
    string: (quote) => inString(quote, unsafe),
    regex: unless(/[^\w ]|^$/, IN_REGEX),
    lineComment: unless(/[<>&\r\n\u2028\u2029]/, IN_COMMENT),
    blockComment: checkComment,
  });
}

function inCode(previous: string, unsafe: RegExp): Rule {
  return ({ index, value, text }) => {
    if (value === null) return "null";
    const isJson = isJsonWord(text) || (value instanceof Serialized && value.syntax === "json");
    if (!isJson) refuse(index, ...IN_CODE);
    return previous === "-" && text.startsWith("-") ? `(${text})` : text.replace(unsafe, unicodeEscape);
  };
}

function checkComment(inside: Span): void {
  inside.forbid(/\*\/|[<>&]/g, IN_COMMENT);
}

export function readStyle(cursor: Cursor, { decodesReferences }: Surroundings): void {
  const unsafe = decodesReferences ? /[\0-\x1f\x7f-\x9f<>&]/g : /[\0-\x1f<>]/g;
  const hexEscape = (character: string): string => `\\${character.charCodeAt(0).toString(16)} `;
  const escaping =
    (special: RegExp): Rule =>
    ({ index, text, before }) =>
      /\\[\da-f]{0,6}$/i.test(before.slice(-7))
        ? refuse(index, ...AFTER_BACKSLASH)
        : text.replace(special, "\\$&").replace(unsafe, hexEscape);

  while (!cursor.done) {
    cursor
      .span(cursor.takeUntilUnescaped(/["'\\]|\/\*|\burl\((?!\s*["'])/gi))
      .escape(inDeclaration)
      .forbid(/\/\*|\\[^]/g, IN_STYLE);

    const opener = cursor.take(/["']|\/\*|url\(/iy);
    if (opener === "/*") checkComment(cursor.span(cursor.takeUntil("*/") + cursor.take(/\*\//y)));
    else if (opener.length > 1) cursor.escape(cursor.takeQuoted(")", { backslashes: true }), escaping(/[\\"'() ]/g));
    else
      cursor.escape(cursor.takeQuoted(opener, { backslashes: true }), escaping(opener === '"' ? /[\\"]/g : /[\\']/g));
  }
}

const inDeclaration: Rule = ({ index, text }) => {
  const outsideStrings = text.replace(/"[\w -]*"|'[\w -]*'/g, "");
  const isPlain = isBalanced(outsideStrings) && !/[\0-\x1f;{}[\]<>&@\\"']/.test(outsideStrings);
  return isPlain ? text : refuse(index, ...IN_STYLE);
};

function isBalanced(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[()]/g)) {
    depth += bracket === "(" ? 1 : -1;
    if (depth < 0) return false;
  }
  return depth === 0;
}
