// SQL as PostgreSQL's manual has it under "Lexical Structure", and MySQL's under "Language Structure".
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { doubtSecretInCode } from "../core/intent.js";
import { AFTER_BACKSLASH, commented, endsInBackslash, endsInEscape, HOLDS_NUL, unless } from "../core/rules.js";
import type { Rule } from "../core/span.js";
import { BACKSLASHES, droppingFirst, PLAIN_STRING, type StringSyntax } from "../core/strings.js";

const WORD = /[\w$\0\x80-\ufefe\uff00-\uffff]+/y;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\x80-\uffff][\w\x80-\uffff]*)?\$/y;
const DOUBLED_QUOTES: Record<string, RegExp> = { "'": /''/g, '"': /""/g, "`": /``/g };
const MAX_BODY_DEPTH = 8;
const MYSQL_ESCAPES: Record<string, string> = { "\\": "\\\\", "\0": "\\0", "\r": "\\r", "\x1a": "\\Z" };

const NOT_BARE: Explanation = [
  "stand outside quotes in SQL, where only a number, a boolean, null or a plain identifier can",
  "write '{{name}}' for text, or quote it as an identifier; for a list, use a section",
];
const BEFORE_QUOTE: Explanation = ["touch a quote, whose meaning it could change", "put a space after the tag"];
const ENDS_COMMENT: Explanation = ["stand in a /* */ comment, which it would end or change", "use a -- comment"];
const ENDS_DOLLAR_QUOTE: Explanation = [
  "stand in this dollar-quoted text, which it would end",
  "choose a delimiter that no value holds, such as $body$",
];
const MAYBE_CODE: Explanation = [
  "hold an apostrophe in dollar-quoted text that has quotes of its own, and so may be a statement",
  "pass it as an argument in '…'",
  "if the text is never run",
];
const IN_META_COMMAND: Explanation = [
  "stand in a backslash command, unless it is a plain word or path",
  "use an SQL statement, or pass it to the client as a variable",
];

/** Standard SQL, with the strings and comments that PostgreSQL and SQLite add. */
export const sql: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    readStandard(cursor, 0);
  });

/** MySQL and MariaDB in their default mode. */
export const mysql: Escaper = (input) => scan(input, readMysql);

function readStandard(cursor: Cursor, depth: number): void {
  let commentsNest = true;
  let lastWord = "";
  let wordBeforeLast = "";
  while (!cursor.done) {
    cursor.take(/[ \t\r\n(),;=]*/y);
    if (cursor.peek(/--/y)) {
      cursor.escape(cursor.takeUntil("\n"), commented("--"));
    } else if (cursor.peek(/\/\*/y)) {
      // PostgreSQL nests comments. A file in which they then never close is for an engine that does not.
      const end: number | undefined = commentsNest ? nestedCommentEnd(cursor) : undefined;
      commentsNest = end !== undefined;
      readBlockComment(cursor, end);
    } else if (cursor.peek(/e'|u&["']|["'`]/iy)) {
      readQuoted(cursor);
    } else if (cursor.peek(DOLLAR_QUOTE)) {
      const isCode = /^(?:do|as|execute)$/i.test(lastWord) || /^language$/i.test(wordBeforeLast);
      readDollarQuoted(cursor, isCode && depth < MAX_BODY_DEPTH ? depth + 1 : undefined);
    } else if (cursor.peek(/\\[a-z!\0]/iy)) {
      cursor.escape(cursor.takeUntil("\n"), unless(/[^\w./@-]/, IN_META_COMMAND));
    } else {
      wordBeforeLast = lastWord;
      lastWord = readWord(cursor, /^(?!\$\d+$)(?:\$|\d[^$]*\$)/);
    }
  }
}

/** Reads a string or a quoted name of standard SQL, with its prefix `E` or `U&` if it has one. */
function readQuoted(cursor: Cursor): void {
  const prefix = cursor.take(/e|u&/iy).toUpperCase();
  const quote = cursor.take(/["'`]/y);
  const start = cursor.at;
  if (prefix === "E") {
    // The escapes still hold after a doubled quote, and in a string on the next line.
    do cursor.escape(cursor.takeQuoted("'", { backslashes: true }), inEscapeString);
    while (cursor.take(/'|[ \t]*[\r\n]\s*'/y));
  } else if (prefix === "U&") {
    do cursor.escape(cursor.takeQuoted(quote), inUnicodeString(quote));
    while (cursor.skip(quote));
  } else {
    do cursor.escape(cursor.takeQuoted(quote), doubling(quote));
    while (cursor.skip(quote));
  }
  cursor.noteStringSince(start, syntaxOf(quote, { backslashes: prefix === "E" }), { closer: quote });
}

function syntaxOf(quote: string, { backslashes }: { backslashes: boolean }): StringSyntax {
  const doubled = droppingFirst(DOUBLED_QUOTES[quote]!);
  return { kind: "string", unescapes: backslashes ? [doubled, BACKSLASHES] : [doubled] };
}

function readMysql(cursor: Cursor): void {
  while (!cursor.done) {
    cursor.take(/[ \t\r\n(),;=]*/y);
    if (cursor.peek(/#|--(?![^\x01- ])/y)) {
      cursor.span(cursor.takeUntil("\n")).escape(withoutNul).escape(commented("--"));
    } else if (cursor.peek(/\/\*(?!M?!)/y)) {
      readBlockComment(cursor);
    } else if (cursor.peek(/["']/y)) {
      const quote = cursor.take(/["']/y);
      const start = cursor.at;
      do cursor.escape(cursor.takeQuoted(quote, { backslashes: true }), inMysqlString(quote));
      while (cursor.skip(quote));
      cursor.noteStringSince(start, syntaxOf(quote, { backslashes: true }), { closer: quote });
    } else if (cursor.skip("`")) {
      cursor.escape(cursor.takeQuoted("`"), doubling("`"));
    } else {
      readWord(cursor);
    }
  }
}

const withoutNul = unless(/\0/, HOLDS_NUL);

function doubling(quote: string): Rule {
  return (placed) => withoutNul(placed).replaceAll(quote, quote + quote);
}

const inEscapeString: Rule = ({ index, text, before }) =>
  endsInEscape(before) ? refuse(index, ...AFTER_BACKSLASH) : text.replace(/['\\]/g, "$&$&");

function inUnicodeString(quote: string): Rule {
  return (placed) => {
    const before = placed.before.replace(/(?<=\\)(?:[\da-f]{1,3}|\+[\da-f]{0,5})$/i, "");
    return endsInBackslash(before)
      ? refuse(placed.index, ...AFTER_BACKSLASH)
      : doubling(quote)(placed).replace(/\\/g, "$&$&");
  };
}

/** A doubled quote, unlike `\'`, stays inside the string under NO_BACKSLASH_ESCAPES too. */
function inMysqlString(quote: string): Rule {
  return ({ index, text, before }) =>
    endsInBackslash(before)
      ? refuse(index, ...AFTER_BACKSLASH)
      : text.replace(/[\\\0\r\x1a]/g, (character) => MYSQL_ESCAPES[character]!).replaceAll(quote, quote + quote);
}

function nestedCommentEnd({ source, at }: Cursor): number | undefined {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = at;
  let depth = 0;
  for (let mark = marks.exec(source); mark; mark = marks.exec(source)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

/** Reads to the offset `end`, or with none to the first closing mark. */
function readBlockComment(cursor: Cursor, end?: number): void {
  const comment =
    end !== undefined ? cursor.takeTo(end) : cursor.take(/\/\*/y) + cursor.takeUntil("*/") + cursor.take(/\*\//y);
  // MySQL runs what stands in /*! and reads /*+ as hints.
  cursor
    .span(comment)
    .escape(withoutNul)
    .forbid(/^\/\*(?:M?!|\+)|\/\*|\*\//g, ENDS_COMMENT);
}

/** The body of a function or `DO` block is SQL in its turn, and is given a `codeDepth`. */
function readDollarQuoted(cursor: Cursor, codeDepth: number | undefined): void {
  const delimiter = cursor.take(DOLLAR_QUOTE);
  const body = cursor.takeUntil(delimiter);
  cursor.skip(delimiter);
  if (!body.includes(TAG)) return;
  const span = cursor.span(body);
  if (codeDepth !== undefined) readStandard(cursor.over(body), codeDepth);
  else if (body.includes("'")) span.forbid(/'/g, MAYBE_CODE);
  else span.keep();
  if (codeDepth === undefined) span.noteString(PLAIN_STRING);
  const { text } = span;
  const end = (text + delimiter).indexOf(delimiter);
  if (end < text.length) span.refuseAt(end + 1, ENDS_DOLLAR_QUOTE);
}

/** Reads a word, or else one character. `opensQuote` matches the words that would not be read as words. */
function readWord(cursor: Cursor, opensQuote?: RegExp): string {
  const start = cursor.at;
  const word = cursor.take(WORD) || cursor.take(/[^]/y);
  if (!word.includes(TAG)) return word;
  if (cursor.peek(/&?'|&"/y)) cursor.reject(word, BEFORE_QUOTE);
  const span = cursor.span(word);
  if (span.allows("qualifiedNames") && isQualifiedName(span.text)) {
    span.keep();
  } else if (word === TAG) {
    cursor.escape(word, wholeWord(cursor.source.slice(Math.max(0, start - 3), start)));
  } else {
    span.escape(({ index, text }) => (fitsIdentifier(text) ? text : refuse(index, ...NOT_BARE)));
    if (span.text === "" || opensQuote?.test(span.text)) span.refuseAt(0, NOT_BARE);
  }
  if (span.isLoneTag) doubtSecretInCode(span, "write '{{name}}' in quotes");
  return word;
}

/** Text such as `19.90` may pass for a number, but a postal code or a phone number would lose its start. */
function wholeWord(before: string): Rule {
  return ({ index, value, text }) => {
    if (value === null) return "NULL";
    if (typeof value === "string" && /^\+|^-?0\d/.test(text)) refuse(index, ...NOT_BARE);
    // A sign would join these operators, and `--` starts a comment.
    if (NUMBER.test(text)) return /^[+-]/.test(text) && /[-~!@#%^&|?][*/<>=+]*$/.test(before) ? `(${text})` : text;
    return /^\D/.test(text) && fitsIdentifier(text) ? text : refuse(index, ...NOT_BARE);
  };
}

function fitsIdentifier(text: string): boolean {
  return !/[^\p{L}\p{M}\d_]/u.test(text);
}

/** Such as `shop.orders`. */
function isQualifiedName(text: string): boolean {
  return /^[\p{L}_][\p{L}\p{M}\d_]*(?:\.[\p{L}_][\p{L}\p{M}\d_]*)+$/u.test(text);
}
