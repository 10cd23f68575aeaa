// TOML 1.0, as toml.io/en/v1.0.0 has it.
import { type Data, scalarText, Serialized, Typed } from "../../values/value.js";
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { withTypeDoubts } from "../core/intent.js";
import { decimalOf } from "../core/json.js";
import { closingQuote, escapeText, escapeUnprintable, quote } from "../core/quoting.js";
import { forbidOpenEscape, inJsonString, printableComment, unless } from "../core/rules.js";
import type { PlacedValue, Span } from "../core/span.js";
import { JOINED_STRING, PLAIN_STRING } from "../core/strings.js";

const KEY_TOKEN = /#[^\r\n]*|[^\s"'#=,.[\]{}]+|[^]/y;
const VALUE_TOKEN = /#[^\r\n]*|[^\s"'#=,[\]{}]+|[^]/y;
const BARE_KEY = /^[\w-]+$/;
const PATH = /^[\w-]+(?:\.[\w-]+)+$/;
const DECIMAL = /^[-+]?(?:0|[1-9](?:_?\d)*)(?:\.\d(?:_?\d)*)?(?:[eE][-+]?\d(?:_?\d)*)?$/;
const OTHER_BASE = /^0(?:x[\da-fA-F](?:_?[\da-fA-F])*|o[0-7](?:_?[0-7])*|b[01](?:_?[01])*)$/;
const DATE_OR_TIME = /^(?:\d{4}-\d\d-\d\d|(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)?)$/;
const USE_BASIC = 'use "double quotes" around the tag';

const CONTROL_IN_LITERAL: Explanation = ["stand in a literal string: it has a control character", USE_BASIC];
const ENDS_LITERAL: Explanation = ["stand in 'single quotes': it has an apostrophe or a line break", USE_BASIC];
const TOUCHES_STRING: Explanation = ["touch the outside of a TOML string", "move the tag inside the quotes"];

export const toml: Escaper = withTypeDoubts((input) => scan(input, readToml));

function readToml(cursor: Cursor): void {
  const position = new Position();
  while (cursor.hasValuesLeft) {
    const char = cursor.next;
    if (char === '"' || char === "'") {
      readString(cursor);
      continue;
    }
    const start = cursor.at;
    const token = cursor.take(position.expected === "key" ? KEY_TOKEN : VALUE_TOKEN);
    if (char === "#") cursor.escape(token, printableComment(`${cursor.eol}# `));
    else if (token.includes(TAG)) escapeBare(cursor, start, position);
    else position.pass(char);
  }
}

/** Follows the brackets and signs that decide whether a key or a value comes next. */
class Position {
  expected: "key" | "value" = "key";
  /** The brackets of the arrays and inline tables that are not closed yet. */
  private readonly open: string[] = [];

  pass(char: string): void {
    const { open } = this;
    // Where a key is due, `[` starts a table's name.
    if (char === "{" || (char === "[" && this.expected === "value")) open.push(char);
    else if (char === "}" || char === "]") open.pop();

    if (char === "=" || char === "}") this.expected = "value";
    else if (char === "{" || char === ",") this.expected = open.at(-1) === "{" ? "key" : "value";
    else if (char === "\n" && open.length === 0) this.expected = "key";
  }
}

/** Escapes the word outside quotes that the cursor has just passed, which began at `start`. */
function escapeBare(cursor: Cursor, start: number, { expected }: Position): void {
  const { source } = cursor;
  const word = source.slice(start, cursor.at);
  if (/["']/.test(source.charAt(start - 1) + cursor.next)) cursor.reject(word, TOUCHES_STRING);
  if (expected === "value") return escapeValue(cursor.span(word).noteString(PLAIN_STRING), cursor.eol);
  const startsHeader = /\[[ \t]*$/.test(source.slice(Math.max(0, start - 8), start));
  escapeKey(cursor.span(word), startsHeader);
}

function readString(cursor: Cursor): void {
  const delimiter = cursor.take(/"""|'{3}|["']/y);
  const inside = cursor.takeTo(closingDelimiter(cursor.source, cursor.at, delimiter));
  const closer = cursor.skip(delimiter) ? delimiter : "";
  if (!inside.includes(TAG)) return;
  const syntax = delimiter[0] === '"' ? JOINED_STRING : PLAIN_STRING;
  const string = cursor.span(inside).noteString(delimiter.length === 3 ? { ...syntax, kind: "block" } : syntax);
  escapeString(string, delimiter, closer, cursor.eol);
}

function closingDelimiter(text: string, from: number, delimiter: string): number {
  let at = delimiter[0] === '"' ? closingQuote(text, from, delimiter) : text.indexOf(delimiter, from);
  if (at < 0) return text.length;
  // A multi-line string's own text may end in quotes.
  while (delimiter.length === 3 && text[at + 3] === delimiter[0]) at++;
  return at;
}

function escapeString(string: Span, delimiter: string, closer: string, eol: string): void {
  const unfit = delimiter === "'" ? /['\0-\x08\n-\x1f\x7f]/g : /'{3}|[\0-\x08\x0b-\x1f\x7f]/g;
  if (string.allows("requote") && closer[0] === "'" && string.over(`${string.own}''`).culprit(unfit) !== undefined) {
    return makeBasic(string, delimiter, eol);
  }
  if (delimiter[0] === "'") string.escape(unless(/[\0-\x08\x0b-\x1f\x7f]/, CONTROL_IN_LITERAL));
  if (delimiter === '"') string.escape(inJsonString);
  else if (delimiter === "'") string.escape(unless(/['\n]/, ENDS_LITERAL));
  else escapeMultiline(string, delimiter, eol);
}

/** Turns a literal string into one with escapes. */
function makeBasic(literal: Span, delimiter: string, eol: string): void {
  const basic = literal.over(literal.own.replace(/["\\]/g, "\\$&"));
  const quotes = '"'.repeat(delimiter.length);
  escapeString(basic, quotes, quotes, eol);
  literal.over(delimiter + literal.own + delimiter).rewrite(quotes + basic.text + quotes);
}

function escapeMultiline(string: Span, delimiter: string, eol: string): void {
  // An escaped quote does not count towards the three that end the string.
  const unescaped = (text: string): string => (delimiter === '"""' ? text.replace(/\\[^]/g, "/") : text);
  let left = "";
  string.escapeGroups((placed) => {
    const { index, text, before, after } = placed;
    left = (left + unescaped(before)).slice(-2);
    const result = delimiter === '"""' ? inMultilineBasic(placed, left, eol) : text;
    left += unescaped(result);
    if ((left + after.slice(0, 2)).includes(delimiter)) {
      refuse(index, "stand here: three quotes in a row would end the string", USE_BASIC);
    }
    // Readers drop a line break that follows the opening quotes.
    const startsWithBreak = index === string.first && !before && /^\r?\n/.test(result || after);
    return startsWithBreak ? eol + result : result;
  });
}

function inMultilineBasic({ index, text, before, after }: PlacedValue, left: string, eol: string): string {
  forbidOpenEscape(before, index);
  const couldEndString = (left + text + (after.slice(0, 2) || '""')).includes('"""');
  let result = escapeUnprintable(text.replace(couldEndString ? /["\\]/g : /\\/g, "\\$&"));
  // Some readers give CRLF back as it is, so it cannot stand for a newline.
  if (eol !== "\n") result = result.replaceAll("\n", "\\n");
  const followsLineEndingBackslash = before.replaceAll("\\\\", "/").trimEnd().endsWith("\\");
  if (!followsLineEndingBackslash) return result;
  if (!text && /^[ \t\r\n]/.test(after))
    refuse(index, "be empty here: the blanks after it would be dropped", "keep the tag on the line before");
  return result.replace(/^[ \t\n]/, (blank) => (blank === " " ? "\\u0020" : escapeText(blank)));
}

function escapeKey(key: Span, startsHeader: boolean): void {
  const { value } = key;
  if (key.isLoneTag && value instanceof Serialized && value.text.startsWith('"'))
    key.set(escapeUnprintable(value.text));
  else if (BARE_KEY.test(key.text) || (startsHeader && key.allows("dottedHeaders") && PATH.test(key.text))) key.keep();
  else putInQuotes(key, "be part of a bare key");
}

function escapeValue(word: Span, eol: string): void {
  const { first, value } = word;
  if (word.isLoneTag) word.set(value instanceof Serialized ? asToml(value, first, eol) : tomlValue(value, first));
  else if (DATE_OR_TIME.test(word.text) || (word.holdsOnlyNumbers && isTomlNumber(word.text))) word.keep();
  else putInQuotes(word, "be joined to other text outside a TOML string");
}

function putInQuotes(word: Span, reason: string): void {
  const needsRewrite = !word.isBetweenTags || word.own.includes("\\");
  if (needsRewrite && !word.allows("requote")) refuse(word.first, reason, 'put the whole text in "double quotes"');
  if (needsRewrite) word.rewrite(quote(word.text));
  else word.escape(inJsonString).enclose('"');
}

/** JSON with no object and no null in it is TOML as well. */
function asToml({ text, syntax }: Serialized, index: number, eol: string): string {
  if (syntax === "json" && !/[{n]/.test(text.replace(/\\./g, "").replace(/"[^"]*"/g, ""))) {
    return escapeUnprintable(text).replaceAll("\n", eol);
  }
  return refuse(index, "stand in TOML as JSON or YAML text", 'drop the filter, or put the tag in "double quotes"');
}

function tomlValue(data: Data, index: number): string {
  if (data === null)
    refuse(index, "be or hold null: TOML has no null", "add '| default', or put the line in a section");
  if (Array.isArray(data)) return `[${data.map((item) => tomlValue(item, index)).join(", ")}]`;
  if (data instanceof Map) {
    const pairs = Array.from(
      data,
      ([key, value]) => `${BARE_KEY.test(key) ? key : quote(key)} = ${tomlValue(value, index)}`,
    );
    return pairs.length ? `{ ${pairs.join(", ")} }` : "{}";
  }
  const value = data instanceof Typed ? data.value : data;
  const text = scalarText(data);
  if (typeof value === "boolean") return String(value);
  if (typeof value !== "number") return quote(text);
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "inf").toLowerCase();
  if (typeof data === "number") return Math.abs(data) > Number.MAX_SAFE_INTEGER ? data.toExponential() : text;
  if (isTomlNumber(text)) return text;
  const decimal = decimalOf(text);
  return decimal && isTomlNumber(decimal) ? decimal : quote(text);
}

/** Readers reject an integer of more than 64 bits. */
function isTomlNumber(text: string): boolean {
  if (text.length > 1000 || !(DECIMAL.test(text) || OTHER_BASE.test(text))) return false;
  if (/^[^x]*[.eE]/.test(text)) return true;
  const integer = BigInt(text.replaceAll("_", ""));
  return integer === BigInt.asIntN(64, integer);
}
