// A .env file that three readers agree on: the `dotenv` package (its README), Docker Compose (dotenv/parser.go in
// compose-go) and a POSIX shell.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { commented, HOLDS_NUL, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { INTERPOLATED_STRING, type StringSyntax } from "../core/strings.js";

// The three share no escape at all, so a value is written as it is, and only the quotes around it can be chosen. These
// patterns match what one of them would read differently.
const NOT_BARE = /[\s\0-\x1f\x7f-\x9f"'`\\#;&|<>()]|\$(?:\w+|[^])?|(?:^|:)~/g;
const NOT_IN_SINGLE_QUOTES = /\\?'|\r/g;
const NOT_IN_DOUBLE_QUOTES = /["`\r]|\\[abcfnrtv0$"`\\\n\x01\x7f]|\$(?:\w+|[^ "'.,/:;%&=+)\]}])/g;
/** To bash, what follows `export` is an argument, in which braces expand. */
const BRACES = /[{}]/g;

const NO_AGREED_FORM: Explanation = [
  "be written so that the dotenv package, Docker Compose and sh all read it back: it holds a carriage return, ends " +
    'in a backslash, or has an apostrophe together with ", $, ` or a backslash',
  "name the one reader with escape: compose-env, env-file or shell; or encode it with `| base64`, if the reader can decode that",
];
const WRONG_QUOTES: Explanation = [
  "stand in these quotes so that the dotenv package, Docker Compose and sh all read it back",
  "write KEY={{name}} with no quotes, so that the right ones are chosen, or use the other kind",
];
const PART_OF_BARE: Explanation = [
  "be part of this unquoted value so that the dotenv package, Docker Compose and sh all read it back",
  "put the whole value in quotes, as in KEY='text {{name}}'; inside a URL, add `| urlencode`",
];
const IN_EXPANSION: Explanation = [
  "share a value with ${…}, $(…) or backticks, unless it is a plain word",
  "give it a key of its own",
];
const BESIDE_VARIABLE: Explanation = [
  "share a value with the template's variables or escapes so that the dotenv package, Docker Compose and sh all read it back",
  "give it a key of its own, or name the one reader with escape: compose-env, env-file or shell",
];
const NOT_A_KEY: Explanation = [
  "be part of a key, which is letters, digits and _ and does not start with a digit",
  "add `| constant`",
];
const NOT_AN_ENTRY: Explanation = [
  "stand on a line that the dotenv package, Docker Compose and sh read differently",
  "write KEY={{name}}, with no space around `=` and nothing after a closing quote",
  "for whole lines",
];
const AFTER_BOM: Explanation = [
  "stand in a comment after a byte order mark, which sh would run",
  "save the template without a byte order mark",
];

const WITHOUT_ESCAPES: StringSyntax = { ...INTERPOLATED_STRING, unescapes: [] };

// The dotenv package also starts a line after the two Unicode separators.
const inComment = commented("#", /\r\n?|[\n\u2028\u2029]/g);

export const dotenv: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    if (cursor.skip("\ufeff")) cursor.escape(cursor.take(/#[^\r\n]*/y), unless(/[^\w .,:/@+=-]/, AFTER_BOM));
    while (!cursor.done) {
      cursor.take(/[ \t\r\n]*/y);
      if (cursor.next !== "#") readEntry(cursor);
      cursor.escape(cursor.take(/[^\r\n]*/y), inComment);
    }
  });

/** Reads up to the end of the line or its comment. */
function readEntry(cursor: Cursor): void {
  const exported = cursor.take(/export[ \t]+/y) !== "";
  const key = cursor.take(/[^\s=#]*/y);
  const equals = cursor.take(/[ \t]*=(?:[ \t]+(?![\s#]))?/y);
  const quote = equals && cursor.take(/["']/y);
  const quoted = quote && quote + cursor.takeQuoted(quote, { backslashes: quote === '"' }) + quote;
  const bare = cursor.takeUntil(/[ \t]#|[\r\n]/g).trimEnd();

  if (equals !== "=" || (quoted && bare)) {
    const line = key + equals + quoted + bare;
    if (line.replaceAll(TAG, "") === "") cursor.escape(line, unless(/[^]/, NOT_AN_ENTRY));
    else cursor.reject(line, NOT_AN_ENTRY);
    return;
  }
  if (key.includes(TAG)) {
    const name = cursor.span(key).forbid(/\W/g, NOT_A_KEY);
    if (!/^\D/.test(name.text)) name.refuseAt(0, NOT_A_KEY);
  }
  if (!(quoted + bare).includes(TAG)) return;

  const value = cursor.span(quoted + bare);
  value.over(quote ? quoted.slice(1, -1) : bare).noteString(quote === '"' ? INTERPOLATED_STRING : WITHOUT_ESCAPES);
  if (quote !== "'" && holdsTagInExpansion(quoted + bare)) value.escape(unless(/[^\w.,:/@%+=-]/, IN_EXPANSION));
  const unfit = quote === "'" ? NOT_IN_SINGLE_QUOTES : NOT_IN_DOUBLE_QUOTES;
  if (!quote) escapeBare(value, { exported, hasComment: /[ \t]/.test(cursor.next) });
  else if (value.allows("requote") && value.culprit(unfit) !== undefined) requote(value, quote, WRONG_QUOTES);
  else value.forbid(unfit, WRONG_QUOTES);
}

/** Puts the whole value in the quotes that can hold it and leave the template's own text its meaning. */
function requote(value: Span, oldQuote: string, explanation: Explanation): void {
  const inside = value.over(oldQuote ? value.own.slice(1, -1) : value.own);
  const { own, text } = inside;
  const isLiteral = oldQuote === "'" || !/["'`\\$]/.test(own);
  const isVariablesOnly = oldQuote !== "'" && !/["'`\\]|\$\(/.test(own);
  const fitsDouble = isLiteral
    ? fitsDoubleQuotes(text)
    : isVariablesOnly && inside.over(`${own}"`).culprit(NOT_IN_DOUBLE_QUOTES) === undefined;
  if (!oldQuote && /(?:^|:)~/.test(own)) refuse(value.first, ...explanation);
  else if (isLiteral && fitsSingleQuotes(text)) value.rewrite(`'${text}'`);
  else if (fitsDouble) value.rewrite(`"${text}"`);
  else refuse(value.first, ...(isLiteral ? NO_AGREED_FORM : BESIDE_VARIABLE));
}

function fitsSingleQuotes(text: string): boolean {
  return !/['\r]|\\$/.test(text);
}

/** The closing quote must be the first thing that the readers stumble on. After a final backslash it is not. */
function fitsDoubleQuotes(text: string): boolean {
  return `${text}"`.search(NOT_IN_DOUBLE_QUOTES) === text.length;
}

function holdsTagInExpansion(value: string): boolean {
  return /\$[{(]|`/.test(value.replace(/\\[^\0]|\$\{[^{}\0]*\}/g, ""));
}

function escapeBare(value: Span, { exported, hasComment }: { exported: boolean; hasComment: boolean }): void {
  const { own } = value;
  const breaksShell = /[\s"'`\\#;&|<>()]/.test(own);
  const culprit = value.culprit(NOT_BARE) ?? (exported ? value.culprit(BRACES) : undefined);
  // Compose takes a comment that follows nothing for the value.
  const needsQuotes = breaksShell || culprit !== undefined || (hasComment && value.text === "");

  if (!needsQuotes) {
    value.keep();
  } else if (!value.isBetweenTags || /["'`\\$~]/.test(own)) {
    if (value.allows("requote")) requote(value, "", PART_OF_BARE);
    else refuse(culprit ?? value.first, ...PART_OF_BARE);
  } else if (fitsSingleQuotes(value.text)) {
    value.enclose("'");
  } else if (fitsDoubleQuotes(value.text)) {
    value.enclose('"');
  } else {
    refuse(culprit ?? value.first, ...NO_AGREED_FORM);
  }
}
