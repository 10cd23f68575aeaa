// HCL's native syntax, as hclsyntax/spec.md in hashicorp/hcl has it.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { withTypeDoubts } from "../core/intent.js";
import { JSON_NUMBER } from "../core/json.js";
import { literalOf, type Literals } from "../core/literals.js";
import { MAX_DEPTH, TOO_DEEP } from "../core/nesting.js";
import { afterNoEscape, inBlockComment, printableComment, unicodeEscape } from "../core/rules.js";
import type { Rule, Span } from "../core/span.js";
import {
  ANY_VARIABLE,
  BACKSLASHES,
  dedenting,
  droppingFirst,
  PLAIN_STRING,
  type StringSyntax,
} from "../core/strings.js";

const TOKEN =
  /(?:#|\/\/)[^\r\n]*|\/\*[^]*?(?:\*\/|$)|<<-?[\w-]+\r?\n|[\w\0\x80-\ufefe][\w\0\x80-\ufefe.-]*|[ \t\r]+|[^]/y;

const IN_EXPRESSION: Explanation = [
  "be part of a name or a number, unless it is letters, digits, _ and -",
  'put the whole text in "double quotes"',
  "for an expression that you trust",
];
const OPENS_EXPRESSION: Explanation = ["be empty between $ or % and a brace", "move one of them into the value"];
const ENDS_HEREDOC: Explanation = [
  "stand in this heredoc, because one of its lines would end it",
  "choose another end word",
];
const LOSES_BLANKS: Explanation = ["keep its blanks at the start of a line after <<-", "write << without the dash"];

const LITERALS: Literals = {
  words: { true: "true", false: "false", null: "null" },
  map: ["{ ", " = ", " }"],
  string: (text) => `"${doubleOpeners(backslashed(text))}"`,
};

const OPENERS = droppingFirst(/\$\$(?=\{)|%%(?=\{)/g);
const STRING: StringSyntax = { kind: "string", unescapes: [BACKSLASHES, OPENERS], variables: ANY_VARIABLE };

export const hcl: Escaper = withTypeDoubts((input) => scan(input, (cursor) => readExpressions(cursor, 0)));

/** Reads a file, or at a `depth` the inside of `${…}`. */
function readExpressions(cursor: Cursor, depth: number): void {
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeRest(), TOO_DEEP);
  const open: string[] = [];
  let previous = depth > 0 ? "(" : "\n";
  while (!cursor.done) {
    const token = cursor.take(TOKEN);
    if (/^(?:#|\/\/)/.test(token)) cursor.escape(token, printableComment(`${cursor.eol}# `));
    else if (token.startsWith("/*")) cursor.span(token).escapeGroups(inBlockComment);
    else if (/^[ \t\r]/.test(token)) continue;
    else {
      if (token === '"') readString(cursor, depth);
      else if (token.startsWith("<<")) readHeredoc(cursor, token, depth);
      else if (token.includes(TAG)) {
        const startsEntry = /^[\n{,]$/.test(previous) && (open.at(-1) ?? "{") === "{";
        escapeWord(cursor.span(token).noteString(PLAIN_STRING), placeOf(cursor, previous, startsEntry));
      } else if ("([{".includes(token)) open.push(token);
      else if (")]}".includes(token)) {
        if (open.length === 0 && depth > 0) return;
        open.pop();
      }
      previous = token;
    }
  }
}

type Place = "value" | "key" | "name" | "line";

function placeOf(cursor: Cursor, previous: string, startsEntry: boolean): Place {
  if (previous === "." || cursor.peek(/[([]/y)) return "name";
  if (startsEntry && cursor.peek(/[ \t]*(?:=(?![=>])|:)/y)) return "key";
  if (startsEntry && previous !== ",") return cursor.peek(/[ \t]*[\w\0"{]/y) ? "name" : "line";
  return "value";
}

function escapeWord(word: Span, place: Place): void {
  const { value, first } = word;
  if (word.isLoneTag && place === "value") return word.set(literalOf(value, first, LITERALS));
  const { text, own } = word;
  const isReference = place === "name" || own.includes(".");
  if (place === "line" && word.isLoneTag) word.forbid(/[^]/g, IN_EXPRESSION);
  else if (place === "key" && isName(text)) word.keep();
  else if (place !== "key" && JSON_NUMBER.test(text) && word.holdsOnlyNumbers) word.keep();
  else if (isReference) word.forbid(/[^\p{L}\p{M}\p{N}_-]/gu, IN_EXPRESSION);
  else word.rewrite(LITERALS.string(text));
}

function isName(text: string): boolean {
  return /^[\p{L}_][\p{L}\p{M}\p{N}_-]*$/u.test(text);
}

function readString(cursor: Cursor, depth: number): void {
  const start = cursor.at;
  while (!cursor.done && !cursor.skip('"')) {
    const text = cursor.take(/(?:[^"\\$%]+|\\[^]?|\$\$+\{|%%+\{|[$%](?!\{))*/y);
    const next = cursor.peek(/[$%]\{/y);
    cursor.span(text + next).escapeGroups(afterNoEscape(inTemplate(backslashed, unicodeEscape)));
    if (cursor.take(/[$%]\{/y)) readExpressions(cursor, depth + 1);
  }
  cursor.noteStringSince(start, STRING, { closer: '"' });
}

function readHeredoc(cursor: Cursor, opener: string, depth: number): void {
  const endWord = new RegExp(`(?<![^\\n])[ \\t]*${opener.replace(/^<<-?/, "").trim()}[ \\t\\r]*(?![^\\n])`, "g");
  const body = cursor.span(cursor.takeUntil(endWord));
  if (body.tagCount === 0) return;
  const margin = opener.startsWith("<<-") ? marginOf(body.own) : 0;
  const inner = cursor.over(body.own);
  // A heredoc has no backslash escapes, but it can interpolate a string.
  const interpolated = (text: string): string => `\${"${backslashed(text)}"}`;
  const lines = (text: string): string =>
    text.replace(/\n(?!\n)/g, `\n${" ".repeat(margin)}`).replace(/\r/g, interpolated);
  while (!inner.done) {
    const text = inner.take(/(?:[^$%]+|\$\$+\{|%%+\{|[$%](?!\{))*/y);
    inner.span(text + inner.peek(/[$%]\{/y)).escapeGroups((placed) => {
      const result = lines(inTemplate((same) => same, interpolated)(placed));
      // Readers leave a line of blanks as it is.
      return /^\r?\n/.test(placed.after) ? result.replace(/\n +$/, (end) => "\n" + end.slice(1 + margin)) : result;
    });
    if (inner.take(/[$%]\{/y)) readExpressions(inner, depth + 1);
  }
  body.noteString({ kind: "block", unescapes: [dedenting(margin), OPENERS], variables: ANY_VARIABLE });
  body.forbid(endWord, ENDS_HEREDOC);
  if (!opener.startsWith("<<-")) return;
  if (marginOf(body.text) !== margin && /\S/.test(body.text)) body.refuseAt(0, LOSES_BLANKS);
  if (margin > 0) body.forbid(/\n[^\S\n]+(?=\r?\n)(?<=\S[^]{0,200})/g, LOSES_BLANKS);
}

/** What `<<-` takes off each line. */
function marginOf(body: string): number {
  const indents = body.match(/(?<![^\n])[^\S\n]*(?=\S)/g) ?? [""];
  return indents.reduce((least, { length }) => Math.min(least, length), Infinity);
}

/** `$${` and `%%{` are the escapes. Where a value and its neighbours could form an opener, `protect` parts them. */
function inTemplate(escape: (text: string) => string, protect: (character: string) => string): Rule {
  return ({ index, text, before, after }) => {
    const left = /[$%]$/.test(before);
    const right = /^[$%]*\{/.test(after);
    if (text === "" && left && right) refuse(index, ...OPENS_EXPRESSION);
    const head = left && /^[$%]*\{/.test(text) ? text.charAt(0) : "";
    const tail = right && /[$%]$/.test(text) && text.length > head.length ? text.slice(-1) : "";
    const middle = doubleOpeners(escape(text.slice(head.length, text.length - tail.length)));
    return (head && protect(head)) + middle + (tail && protect(tail));
  };
}

function backslashed(text: string): string {
  return text
    .replace(/[\\\0-\x1f\x7f]/g, (character) => (character === "\f" ? "\\u000c" : unicodeEscape(character)))
    .replaceAll('"', '\\"');
}

function doubleOpeners(text: string): string {
  return text.replace(/([$%])\{/g, "$1$&");
}
