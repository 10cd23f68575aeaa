// Finds the strings, comments and regular expressions of JavaScript, as the "Lexical Grammar" of ECMA-262 has them, and
// the elements of JSX (facebook.github.io/jsx). What is written in them differs between a file and a web page.
import { type Cursor, TAG } from "../../core/cursor.js";
import { refuse } from "../../core/escaper.js";
import { MAX_DEPTH, TOO_DEEP } from "../../core/nesting.js";
import { AFTER_BACKSLASH, endsInEscape, unicodeEscape } from "../../core/rules.js";
import type { Rule, Span } from "../../core/span.js";

const TOKEN = /\s+|\/[/*]|<!--|\+\+|--|\.?[\w$\x80-\u2027\u202a-\uffff]+|[^]/y;
const BEFORE_VALUE = /^(?:[^\w$\0\x80-\uffff.\])'"`]|return|typeof|case|do|else|in|of|void|delete|throw|yield|await|)$/;

export interface ScriptRules {
  /** Escapes the tag that the cursor has just passed, which follows the token `previous`. */
  readonly code: (cursor: Cursor, previous: string) => void;
  /** `tag` is the token before a template literal. */
  readonly string: (quote: string, tag: string) => Rule;
  readonly regex: Rule;
  readonly lineComment: Rule;
  readonly blockComment: (inside: Span) => void;
  /** Reads an element after its `<`, if that is what it is. */
  readonly element?: (cursor: Cursor, depth: number) => boolean;
}

/** Reads a script, or at a `depth` the inside of an element's `{…}`. */
export function readScript(cursor: Cursor, rules: ScriptRules, depth = 0): void {
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeTo(-1), TOO_DEEP);
  /** For each open bracket, the token before it. In a template literal, that is `${` and the literal's tag. */
  const brackets: string[] = [];
  let previous = "";
  while (!cursor.done) {
    let token = cursor.take(TOKEN);
    if (/^\s/.test(token)) continue;
    if (token === "//" || token === "<!--") {
      cursor.escape(cursor.take(/.*/y), rules.lineComment);
      continue;
    }
    if (token === "/*") {
      rules.blockComment(cursor.span(cursor.takeUntil("*/")));
      cursor.skip("*/");
      continue;
    }

    if (token === TAG) {
      rules.code(cursor, previous);
    } else if (token === '"' || token === "'") {
      cursor.escape(cursor.takeQuoted(token, { backslashes: true }), rules.string(token, ""));
    } else if (token === "`" || (token === "}" && brackets.at(-1)?.startsWith("${"))) {
      const tag = token === "}" ? (brackets.pop()?.slice(2) ?? "") : previous;
      cursor.escape(cursor.takeUntilUnescaped(/[`\\]|\$\{/g), rules.string("`", tag));
      token = cursor.take(/`|\$\{/y).slice(-1);
      if (token === "{") brackets.push(`\${${tag}`);
    } else if (token === "/" && BEFORE_VALUE.test(previous)) {
      cursor.escape(takeRegex(cursor), rules.regex);
      token = ")";
    } else if (token === "<" && previous !== "<" && (BEFORE_VALUE.test(previous) || previous === "default")) {
      if (rules.element?.(cursor, depth)) token = ")";
    } else if (token === "(" || token === "{") {
      brackets.push(previous);
    } else if (token === ")" || token === "}") {
      if (depth > 0 && brackets.length === 0) return;
      // After the condition of an `if` a statement starts, so a slash there is no division.
      if (/^(?:if|while|for|with)$/.test(brackets.pop() ?? "")) token = ";";
    }
    previous = token;
  }
}

/** In double quotes these escapes are JSON as well. `unsafe` is what else must not be written as it is. */
export function inString(quote: string, unsafe: RegExp): Rule {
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

function takeRegex(cursor: Cursor): string {
  const start = cursor.at;
  let inClass = false;
  for (let token; (token = cursor.take(/\\?./y)) && (inClass || token !== "/");) {
    if (token === "[" || token === "]") inClass = token === "[";
  }
  return cursor.source.slice(start, cursor.at);
}
