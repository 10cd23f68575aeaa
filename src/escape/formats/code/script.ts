// Finds the strings, comments and regular expressions of JavaScript, as the "Lexical Grammar" of ECMA-262 has them, and
// the elements of JSX (facebook.github.io/jsx). What is written in them differs between a file and a web page.
import { type Cursor, TAG } from "../../core/cursor.js";
import { refuse } from "../../core/escaper.js";
import { doubtExpression } from "../../core/intent.js";
import { MAX_DEPTH, TOO_DEEP } from "../../core/nesting.js";
import { AFTER_BACKSLASH, endsInEscape, unicodeEscape } from "../../core/rules.js";
import type { Rule, Span } from "../../core/span.js";
import { BACKSLASHED_STRING, INTERPOLATED_STRING, type StringSyntax } from "../../core/strings.js";

// A page holds these too, so they say whose they are.
const STRING: StringSyntax = { ...BACKSLASHED_STRING, language: "javascript" };
const TEMPLATE: StringSyntax = { ...INTERPOLATED_STRING, language: "javascript" };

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
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeRest(), TOO_DEEP);
  const brackets: Bracket[] = [];
  let previous = "";
  while (!cursor.done) {
    const token = cursor.take(TOKEN);
    if (/^\s/.test(token) || readComment(cursor, token, rules)) continue;
    const isCloser = token === ")" || token === "}";
    if (isCloser && depth > 0 && brackets.length === 0) return;

    if (token === "`") {
      previous = readTemplateText(cursor, { tag: previous, start: cursor.at }, brackets, rules);
    } else if (token === "}" && brackets.at(-1)?.template) {
      previous = readTemplateText(cursor, brackets.pop()!.template!, brackets, rules);
    } else if (token === "(" || token === "{") {
      brackets.push({ after: previous });
      previous = token;
    } else if (isCloser) {
      const bracket = brackets.pop();
      // After the condition of an `if` a statement starts, so a slash there is no division.
      previous = endsCondition(bracket) ? ";" : token;
    } else {
      previous = readValue(cursor, { token, previous, depth }, rules);
    }
  }
}

/** A `(`, `{` or `${` that is not closed yet. */
interface Bracket {
  /** The token before a `(` or `{`. */
  readonly after?: string;
  /** The literal that a `${` is in. */
  readonly template?: TemplateLiteral;
}

interface TemplateLiteral {
  /** The token before it. */
  readonly tag: string;
  /** Where its text starts. */
  readonly start: number;
}

function endsCondition(bracket: Bracket | undefined): boolean {
  return /^(?:if|while|for|with)$/.test(bracket?.after ?? "");
}

/** Reads the comment that `token` opens, and says whether it opens one. */
function readComment(cursor: Cursor, token: string, rules: ScriptRules): boolean {
  if (token === "//" || token === "<!--") {
    cursor.escape(cursor.take(/.*/y), rules.lineComment);
    return true;
  }
  if (token !== "/*") return false;
  rules.blockComment(cursor.span(cursor.takeUntil("*/")));
  cursor.skip("*/");
  return true;
}

/** Reads a template literal up to its end or its next `${`, and gives the last character of that. */
function readTemplateText(cursor: Cursor, template: TemplateLiteral, brackets: Bracket[], rules: ScriptRules): string {
  cursor.escape(cursor.takeUntilUnescaped(/[`\\]|\$\{/g), rules.string("`", template.tag));
  const end = cursor.take(/`|\$\{/y);
  if (end === "${") brackets.push({ template });
  else cursor.noteStringSince(template.start, TEMPLATE, { closer: "`" });
  return end.slice(-1);
}

/** Reads the value that `token` starts, if any. Gives the token that stands for it: `)` for a regex or an element. */
function readValue(
  cursor: Cursor,
  { token, previous, depth }: { token: string; previous: string; depth: number },
  rules: ScriptRules,
): string {
  if (token === TAG) {
    rules.code(cursor, previous);
  } else if (token === '"' || token === "'") {
    cursor.escapeString(cursor.takeQuoted(token, { backslashes: true }), rules.string(token, ""), STRING);
  } else if (token === "/" && BEFORE_VALUE.test(previous)) {
    const regex = takeRegex(cursor);
    if (regex === `${TAG}/`) doubtExpression(cursor.span(TAG));
    cursor.escape(regex, rules.regex);
    return ")";
  } else if (token === "<" && previous !== "<" && (BEFORE_VALUE.test(previous) || previous === "default")) {
    const isElement = rules.element?.(cursor, depth);
    if (isElement) return ")";
  }
  return token;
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
  for (;;) {
    const token = cursor.take(/\\?./y);
    if (token === "" || (token === "/" && !inClass)) break;
    if (token === "[" || token === "]") inClass = token === "[";
  }
  return cursor.source.slice(start, cursor.at);
}
