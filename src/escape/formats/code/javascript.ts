// JavaScript and TypeScript files, with JSX. script.ts has the grammar.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import type { Escaper, Explanation } from "../../core/escaper.js";
import { withTypeDoubts } from "../../core/intent.js";
import { quote } from "../../core/quoting.js";
import { reference } from "../../core/references.js";
import { afterNoEscape, hexEscape, inBlockComment, printableComment, unicodeEscape, unless } from "../../core/rules.js";
import type { Rule } from "../../core/span.js";
import { MARKUP_TEXT } from "../markup/element.js";
import { escapeCode, type Language } from "./language.js";
import { inString, readScript, type ScriptRules } from "./script.js";

const IN_RAW_STRING: Explanation = [
  "stand in String.raw, which has no escape for a backtick, $, a carriage return or a final backslash",
  'write ${"{{name}}"} there',
];
const NOT_A_NAME: Explanation = [
  "be part of the name of an element or attribute",
  "put it in text, or in a quoted attribute",
];

const JAVASCRIPT: Language = {
  isName: (text) => /^[\p{L}_$][\p{L}\p{M}\p{N}_$]*(?:\.[\p{L}_$][\p{L}\p{M}\p{N}_$]*)*$/u.test(text),
  words: { true: "true", false: "false", null: "null" },
  map: ["{", ":", "}"],
  string: (text) => JSON.stringify(text),
};

export const javascript: Escaper = withTypeDoubts((input) =>
  scan(input, (cursor) => {
    const closed = new Set(cursor.source.match(/(?<=<\/)[\w\0.:-]*(?=\s*>)/g));
    const rules: ScriptRules = {
      code: (code) => escapeCode(code, JAVASCRIPT),
      string: (mark, tag) =>
        tag === ".raw" ? unless(/[`$\r]|\\$|^\{/, IN_RAW_STRING) : inString(mark, /[\u2028\u2029]/g),
      regex: afterNoEscape(inRegex),
      lineComment: printableComment(`${cursor.eol}// `),
      blockComment: (inside) => inside.over(`*${inside.own}*`).escapeGroups(inBlockComment),
      element(code, depth) {
        if (!isElement(code, closed)) return false;
        readElement(code, rules, depth);
        return true;
      },
    };
    cursor.escape(cursor.take(/#!.*/y), rules.lineComment);
    readScript(cursor, rules);
  }),
);

/** The value is text to match, and no pattern. An empty one must not make `//` of the slashes. */
const inRegex: Rule = ({ text, before, after }) =>
  text === "" && before + after === ""
    ? "(?:)"
    : text
        .replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")
        .replace(/[-\0-\x1f]/g, hexEscape)
        .replace(/[\u2028\u2029]/g, unicodeEscape);

/** TypeScript's `<T>value` and `<T extends U>(…)` are no elements. `closed` has the names of the file's end tags. */
function isElement(cursor: Cursor, closed: ReadonlySet<string>): boolean {
  const name = cursor.peek(/[\w\0.:-]*/y);
  return closed.has(name) || cursor.peek(/[\w\0.:-]+(?:\s*\/>|\s+(?!extends\s)[\w\0{])/y) !== "";
}

function readElement(cursor: Cursor, rules: ScriptRules, depth: number): void {
  let open = 0;
  while (!cursor.done) {
    const isEnd = cursor.skip("/");
    const isEmpty = readAttributes(cursor, rules, depth);
    if (isEnd) open--;
    else if (!isEmpty) open++;
    if (open <= 0) break;
    while (!cursor.done && !cursor.skip("<")) {
      cursor.escapeString(cursor.takeUntil(/[<{]/g), inText, MARKUP_TEXT);
      if (cursor.skip("{")) readScript(cursor, rules, depth + 1);
    }
  }
}

/** Reads to the end of a tag. True if that is `/>`. */
function readAttributes(cursor: Cursor, rules: ScriptRules, depth: number): boolean {
  while (!cursor.done) {
    const token = cursor.take(/\/?>|=\0(?=[\s/>])|\/\/.*|\/\*[^]*?\*\/|"[^"]*"?|'[^']*'?|[^]/y);
    if (token === ">" || token === "/>") return token === "/>";
    if (token === "{") readScript(cursor, rules, depth + 1);
    else if (token === `=${TAG}`) cursor.escape(token, (placed) => `"${inAttribute(placed)}"`);
    else if (/^["']/.test(token)) cursor.escapeString(token.replace(/^.|["']$/g, ""), inAttribute, MARKUP_TEXT);
    else cursor.escape(token, unless(/[^\w.:-]/, NOT_A_NAME));
  }
  return false;
}

const inAttribute: Rule = ({ text }) => text.replace(/["'&\0-\x1f\u2028\u2029]/g, reference);

/** JSX trims the lines of a text, so what it could change becomes a string. */
const inText: Rule = ({ text }) => (/[{}<>&\0-\x1f\u2028\u2029]|^\s|\s$/.test(text) ? `{${quote(text)}}` : text);
