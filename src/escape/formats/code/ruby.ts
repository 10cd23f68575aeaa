// Ruby, as syntax/literals and syntax/comments in its documentation have it. Whether `/`, `%`, `<<` and `?` start a
// literal depends on what stands before them, which is judged as an editor judges it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../../core/escaper.js";
import { doubtExpression, withTypeDoubts } from "../../core/intent.js";
import { MAX_DEPTH, TOO_DEEP } from "../../core/nesting.js";
import { afterNoEscape, endsInBackslash, hexEscape, printableComment, unless } from "../../core/rules.js";
import type { PlacedValue, Rule, Span } from "../../core/span.js";
import { BACKSLASHES, dedenting, INTERPOLATED_STRING, type StringSyntax } from "../../core/strings.js";
import { disguiseStart, escapeCode, escapeLiterally, IN_COMMAND, type Language, SINGLE_QUOTED } from "./language.js";

const TOKEN = /[ \t\r]+|\\\r?\n|#[^\r\n]*|\$[^\w\0\s]|[@$.]*[\w\x80-\uffff]+(?:[?!](?!=))?|[^]/y;
const QUOTE = /["'`]/y;
/** These open a literal only where a value may start. Elsewhere they are operators. */
const OPENER = /\/|%[qQwWiIrsx]?[^\w\0\s]|<<[-~]?(?:(["'`])[^\n\0]*?\1|[A-Za-z_]\w*)|\?(?:\\.|[^\s\0])(?![\w\0])/y;
const BEFORE_VALUE =
  /^(?:[^\w\0\x80-\uffff)\]}"]|if|elsif|unless|when|while|until|and|or|not|then|else|do|in|return|)$/;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}", "<": ">" };
/** By the letter of their percent literal. */
const STRINGS: Record<string, StringSyntax> = { q: SINGLE_QUOTED, Q: INTERPOLATED_STRING };

const ENDS_TEXT: Explanation = ["stand here, because one of its lines would end the text", "choose another end word"];
const NO_ESCAPES: Explanation = [
  "stand in this literal, which would lose its carriage return or its blanks, or that it is empty",
  "put the tag in double quotes",
];
const OPENS_CODE: Explanation = ["be empty between # and {, $ or @", "write \\# for the #"];

const RUBY: Language = {
  isName: (text) => /^(?:::)?[\p{L}_][\p{L}\p{M}\p{N}_]*(?:(?:\.|::)[\p{L}_][\p{L}\p{M}\p{N}_]*)*[?!]?$/u.test(text),
  words: { true: "true", false: "false", null: "nil" },
  map: ["{", " => ", "}"],
  string: (text) => `"${escapeText(text, '"')}"`,
};

export const ruby: Escaper = withTypeDoubts((input) => scan(input, (cursor) => readCode(cursor, 0)));

/** Reads a file, or at a `depth` the inside of `#{…}`. */
function readCode(cursor: Cursor, depth: number): void {
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeRest(), TOO_DEEP);
  const heredocs: string[] = [];
  let previous = "";
  let braces = 0;
  while (!cursor.done) {
    if (cursor.at === 0 || previous === "\n") readLinesOfText(cursor);
    const opener = takeOpener(cursor, previous);
    if (opener) {
      if (opener.startsWith("<<")) heredocs.push(opener);
      else if (!opener.startsWith("?")) readLiteral(cursor, opener, depth);
      // To what follows, every literal is like a string.
      previous = '"';
      continue;
    }
    const token = cursor.take(TOKEN);
    if (/^[ \t\r\\]/.test(token)) continue;
    if (token === "}" && braces === 0 && depth > 0) return;
    if (token === "{") braces++;
    else if (token === "}") braces--;
    else if (token === TAG) escapeCode(cursor, RUBY);
    else if (token.startsWith("#")) cursor.escape(token, printableComment(`${cursor.eol}# `));
    else if (token === "\n") readHeredocs(cursor, heredocs.splice(0), depth);
    previous = token;
  }
}

/** Takes what opens a literal, such as `"`, `%w[` or `<<~END`, if that is next. A character such as `?a` is taken whole. */
function takeOpener(cursor: Cursor, previous: string): string {
  return cursor.take(startsValue(cursor, previous) ? OPENER : QUOTE);
}

/** After a method's name, `puts /a/` has an argument, and `total / 2` or `total/2` has none. */
function startsValue({ source, at }: Cursor, previous: string): boolean {
  if (!"/%<?".includes(source.charAt(at))) return false;
  if (BEFORE_VALUE.test(previous)) return previous !== ":" || source[at - 1] !== ":";
  const isMethod = /^\.?[A-Za-z_]/.test(previous) && previous !== "def" && previous !== "class";
  return isMethod && source[at - 1] === " " && !/[\s=]/.test(source.charAt(at + 1));
}

/** Reads a comment between `=begin` and `=end`, or the data after `__END__`, if one starts here. */
function readLinesOfText(cursor: Cursor): void {
  if (cursor.peek(/=begin\s/y)) cursor.span(cursor.takeUntil(/\n=end(?!\S)/g)).forbid(/\n=end/g, ENDS_TEXT);
  else if (cursor.peek(/__END__\r?\n/y)) cursor.span(cursor.takeRest()).keep();
}

function readLiteral(cursor: Cursor, opener: string, depth: number): void {
  const open = opener.slice(-1);
  const close = CLOSERS[open] ?? open;
  const kind = { "'": "q", '"': "Q", "`": "x", "/": "r" }[opener] ?? (opener.slice(1, -1) || "Q");
  const interpolates = /[QWIrx]/.test(kind);
  const pieces = interpolates && close !== "#" ? /\\[^]?|#\{|[\w\s]+|[^]/y : /\\[^]?|[\w\s]+|[^]/y;
  const opened = cursor.at;
  if (kind === "r" && cursor.source.startsWith(TAG + close, opened)) doubtExpression(cursor.span(TAG));
  let unclosed = 1;
  while (unclosed > 0 && !cursor.done) {
    const start = cursor.at;
    let piece = "";
    while (unclosed > 0 && piece !== "#{" && !cursor.done) {
      piece = cursor.take(pieces);
      if (piece === close) unclosed--;
      else if (piece === open) unclosed++;
    }
    const text = cursor.span(cursor.source.slice(start, cursor.at));
    if (text.tagCount > 0) escapeLiteral(text, { kind, delimiters: open + close, mayBeJoined: opener === "'" });
    if (piece === "#{") readCode(cursor, depth + 1);
  }
  const syntax = STRINGS[kind];
  if (syntax) cursor.noteStringSince(opened, syntax, { closer: close });
}

interface Literal {
  /** The letter of the percent literal that it is, or amounts to: `"…"` is `%Q`. */
  readonly kind: string;
  readonly delimiters: string;
  /** Ruby would join it with a string that stands beside it. */
  readonly mayBeJoined: boolean;
}

/** `text` ends with what closed it. */
function escapeLiteral(text: Span, { kind, delimiters, mayBeJoined }: Literal): void {
  if (kind === "x") text.escape(unless(/[^\w.,:/@=+-]/, IN_COMMAND));
  else if (kind === "r") text.escapeGroups(afterNoEscape(inRegex));
  else if (kind === "Q") text.escapeGroups(inDoubleQuotes(delimiters));
  else if (/[wi]/i.test(kind)) {
    const rule: Rule = /[WI]/.test(kind)
      ? (placed) => inDoubleQuotes(delimiters)(placed).replaceAll(" ", "\\ ")
      : ({ text: item, before }) => escapeLiterally(item, before, `${delimiters} \t\n\v\f`);
    for (const word of text.over(text.own.slice(0, -1)).split(/(?:\\[^]|[^ \t\r\n])+/g)) {
      word.escapeWords((item) => {
        if (item.text === "" || item.culprit(/\r/g) !== undefined) item.refuseAt(0, NO_ESCAPES);
        item.escapeGroups(rule);
      });
    }
  } else {
    // Ruby reads CR LF in its source as LF, and joins strings that stand side by side.
    if (!mayBeJoined) text.forbid(/\r/g, NO_ESCAPES);
    text.escape(({ text: value, before }) =>
      value
        .split("\r")
        .map((piece, i) => escapeLiterally(piece, i === 0 ? before : "", delimiters))
        .join(`' "\\r" '`),
    );
  }
}

/** The value is text to match, and no pattern. */
const inRegex: Rule = (placed) =>
  apartFromHash(
    placed.text.replace(/[^\w\x80-\uffff]/g, (sign) =>
      sign <= " " || /[<>']/.test(sign) ? hexEscape(sign) : `\\${sign}`,
    ),
    placed,
  );

function inDoubleQuotes(delimiters: string): Rule {
  return afterNoEscape((placed) => apartFromHash(escapeText(placed.text, delimiters), placed));
}

/** Keeps a value from completing `#{`, `#$` or `#@`, and from lengthening the template's `#@name`. */
function apartFromHash(escaped: string, { index, before, after }: PlacedValue): string {
  const opens = /#(?:[@$]+\w*)?$/.test(before.slice(-80)) && /^[\w{@$]/.test(escaped || after);
  if (!opens || (before.endsWith("#") && /^\w/.test(escaped || after))) return escaped;
  return escaped === "" ? refuse(index, ...OPENS_CODE) : disguiseStart(escaped);
}

function escapeText(text: string, delimiters: string): string {
  return text.replace(/[^\w \x80-\uffff]/g, (sign, at: number) => {
    if (/[\\\n\r\t]/.test(sign)) return JSON.stringify(sign).slice(1, -1);
    if (sign < " " || sign === "\x7f") return hexEscape(sign);
    const opensCode = sign === "#" && /^[{@$]?$/.test(text.charAt(at + 1));
    return opensCode || delimiters.includes(sign) ? `\\${sign}` : sign;
  });
}

/** The bodies follow the line that opened them, one after another. */
function readHeredocs(cursor: Cursor, openers: readonly string[], depth: number): void {
  for (const opener of openers) readHeredoc(cursor, opener, depth);
}

function readHeredoc(cursor: Cursor, opener: string, depth: number): void {
  const [, flag = "", quote = "", name = ""] = /^<<([-~]?)(["'`]?)(.*?)\2$/s.exec(opener) ?? [];
  const word = name.replace(/\W/g, "\\$&");
  const endWord = new RegExp(`(?<![^\\n])${flag && "[ \\t]*"}${word}\\r?(?![^\\n])`, "g");
  const body = cursor.span(cursor.takeUntil(endWord));
  cursor.take(/[^\n]*\n?/y);
  if (body.tagCount === 0) return;
  const margin = flag === "~" ? marginOf(body.own) : "";
  if (quote === "'") {
    body.forbid(/\r/g, NO_ESCAPES).escape(({ text }) => text.replaceAll("\n", `\n${margin}`));
    if (flag === "~" && marginOf(body.text) !== margin) body.refuseAt(0, NO_ESCAPES);
  } else {
    // A blank that is escaped does not count as indentation.
    const rule: Rule = (placed) => {
      const escaped = inDoubleQuotes("")(placed);
      const startsLine = /(?<![^\n])[ \t]*$/.test(placed.preceding) && !endsInBackslash(placed.before);
      return startsLine && (escaped.startsWith(" ") || escaped.startsWith(name)) ? disguiseStart(escaped) : escaped;
    };
    const inner = cursor.over(body.own);
    while (!inner.done) {
      const text = inner.span(inner.takeUntilUnescaped(/\\|#\{/g));
      text.escapeGroups(quote === "`" ? unless(/[^\w.,:/@=+-]/, IN_COMMAND) : rule);
      if (inner.skip("#{")) readCode(inner, depth + 1);
    }
  }
  const unescapes = [dedenting(margin.length), ...(quote === "'" ? [] : [BACKSLASHES])];
  body.noteString({ kind: "block", unescapes, variables: /#/ }).forbid(endWord, ENDS_TEXT);
}

/** What `<<~` takes off each line. */
function marginOf(body: string): string {
  const [first = "", ...others] = body.match(/(?<![^\n])[ \t]*(?=[^ \t\r\n])/g) ?? [];
  return others.reduce((least, indent) => (indent.length < least.length ? indent : least), first);
}
