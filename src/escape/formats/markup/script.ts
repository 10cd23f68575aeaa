import { Serialized } from "../../../values/value.js";
import { type Cursor, TAG } from "../../core/cursor.js";
import { type Explanation, refuse } from "../../core/escaper.js";
import type { Rule } from "../../core/span.js";
import { AFTER_BACKSLASH, endsInEscape, unicodeEscape, unless } from "../../core/rules.js";
import { isJsonWord } from "../../serialize.js";

// JavaScript and CSS inside markup. What is written for a value holds no < or >, and no & either where `decodesReferences`.

const BEFORE_REGEX = /^(?:[^\w$\0\x80-\uffff.\])'"`]|return|typeof|case|do|else|in|of|void|delete|throw|yield|await|)$/;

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
  "put the tag in a string, or write `{{{name}}}` for CSS that you trust",
];

export function readScript(cursor: Cursor, decodesReferences: boolean): void {
  const unsafe = decodesReferences ? /[<>&\u2028\u2029\x7f-\x9f]/g : /[<>\u2028\u2029]/g;
  /** For each open bracket, the token before it. */
  const brackets: string[] = [];
  let previous = "";
  while (!cursor.done) {
    let token = cursor.take(/\s+|\/[/*]|<!--|\+\+|--|\.?[\w$\x80-\u2027\u202a-\uffff]+|[^]/y);
    if (/^\s/.test(token)) continue;
    if (token === "//" || token === "<!--") {
      cursor.escape(cursor.take(/.*/y), unless(/[<>&\r\n\u2028\u2029]/, IN_COMMENT));
      continue;
    }
    if (token === "/*") {
      readBlockComment(cursor);
      continue;
    }

    if (token === TAG) {
      cursor.escape(TAG, inCode(previous, unsafe));
    } else if (token === '"' || token === "'") {
      cursor.escape(cursor.takeQuoted(token, { backslashes: true }), inString(token, unsafe));
    } else if (token === "`" || (token === "}" && brackets.at(-1) === "${")) {
      if (token === "}") brackets.pop();
      token = readTemplateText(cursor, unsafe);
      if (token === "{") brackets.push("${");
    } else if (token === "/" && BEFORE_REGEX.test(previous)) {
      cursor.escape(takeRegex(cursor), unless(/[^\w ]|^$/, IN_REGEX));
      token = ")";
    } else if (token === "(" || token === "{") {
      brackets.push(previous);
    } else if (token === ")" || token === "}") {
      // After the condition of an `if` a statement starts, so a slash there is no division.
      if (/^(?:if|while|for|with)$/.test(brackets.pop() ?? "")) token = ";";
    }
    previous = token;
  }
}

function inCode(previous: string, unsafe: RegExp): Rule {
  return ({ index, value, text }) => {
    if (value === null) return "null";
    const isJson = isJsonWord(text) || (value instanceof Serialized && value.syntax === "json");
    if (!isJson) refuse(index, ...IN_CODE);
    return previous === "-" && text.startsWith("-") ? `(${text})` : text.replace(unsafe, unicodeEscape);
  };
}

/** In double quotes these escapes are JSON as well. */
function inString(quote: string, unsafe: RegExp): Rule {
  return ({ index, text, before, after, preceding }) => {
    if (endsInEscape(before)) refuse(index, ...AFTER_BACKSLASH);
    const escaped = text
      .replace(/[\\\0-\x1f]/g, unicodeEscape)
      .replace(unsafe, unicodeEscape)
      .replaceAll(quote, `\\${quote}`);
    if (quote !== "`") return escaped;
    // Nothing may form `${`, not even by being empty. A backslash before a line break stands for no character.
    const afterDollar = preceding.endsWith("$");
    if (text === "" && afterDollar && after.startsWith("{")) return "\\\n";
    return escaped.replace(afterDollar ? /\$|^\{/g : /\$/g, "\\$&");
  };
}

/** Reads a template literal up to its end or its next `${`, and gives the last character read. */
function readTemplateText(cursor: Cursor, unsafe: RegExp): string {
  cursor.escape(cursor.takeUntilUnescaped(/[`\\]|\$\{/g), inString("`", unsafe));
  return cursor.take(/`|\$\{/y).slice(-1);
}

function takeRegex(cursor: Cursor): string {
  const start = cursor.at;
  let inClass = false;
  for (let token; (token = cursor.take(/\\?./y)) && (inClass || token !== "/");) {
    if (token === "[" || token === "]") inClass = token === "[";
  }
  return cursor.source.slice(start, cursor.at);
}

function readBlockComment(cursor: Cursor): void {
  cursor.span(cursor.takeUntil("*/")).forbid(/\*\/|[<>&]/g, IN_COMMENT);
  cursor.skip("*/");
}

export function readStyle(cursor: Cursor, decodesReferences: boolean): void {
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
    if (opener === "/*") readBlockComment(cursor);
    else if (opener.length > 1) cursor.escape(cursor.takeQuoted(")", { backslashes: true }), escaping(/[\\"'() ]/g));
    else
      cursor.escape(cursor.takeQuoted(opener, { backslashes: true }), escaping(opener === '"' ? /[\\"]/g : /[\\']/g));
  }
}

const inDeclaration: Rule = ({ index, text }) => {
  const outsideStrings = text.replace(/"[\w -]*"|'[\w -]*'/g, "");
  let depth = 0;
  for (const [bracket] of outsideStrings.matchAll(/[()]/g)) if (depth >= 0) depth += bracket === "(" ? 1 : -1;
  return depth !== 0 || /[\0-\x1f;{}[\]<>&@\\"']/.test(outsideStrings) ? refuse(index, ...IN_STYLE) : text;
};
