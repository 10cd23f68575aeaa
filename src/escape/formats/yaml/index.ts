// YAML as yaml.org/spec/1.2.2 has it, written so that readers of YAML 1.1 take it the same way.
import { type Data, Serialized } from "../../../values/value.js";
import {
  allows,
  type Escaped,
  type Escaper,
  type Explanation,
  isNumber,
  Refusal,
  refuse,
  rewriteAs,
} from "../../core/escaper.js";
import { withTypeDoubts } from "../../core/intent.js";
import { escapeText, escapeUnprintable, quote, UNPRINTABLE } from "../../core/quoting.js";
import { commentText, forbidOpenEscape } from "../../core/rules.js";
import { isYamlCollection, marginOf, withMargin } from "../../serialize.js";
import { escapeBlock, STAND_ALONE } from "./block.js";
import {
  hasPlainCharacters,
  isPlainLine,
  isWord,
  readsAsText,
  readsAsTextBySpec,
  startsPlain,
  yamlInline,
} from "./scalar.js";
import { type CollectionPlace, findTokens, type PlacedToken, type ScalarPlace } from "./scan.js";
import { stringOf } from "./strings.js";
import {
  enclose,
  escapeGroups,
  fillIn,
  forbid,
  isWhole,
  MaskedText,
  textsOf,
  type Token,
  type ValueGroup,
} from "./tokens.js";

const ADD_QUOTES = 'put the whole text in "double quotes"';
const USE_DOUBLE = 'use "double quotes" around the tag';
const ENTRY_AS_TEXT: Explanation = [
  "give a key and its value, so all of it would be one string",
  'give a map and write {{name | yaml}}; if it is text, write "{{name}}" in quotes',
  "for YAML that you trust",
];

export const yaml: Escaper = withTypeDoubts((input) => {
  const masked = new MaskedText(input);
  const mayRequote = allows(input, "requote");
  const results: Escaped[] = [];
  for (const placed of findTokens(masked)) {
    const string = input.onString && stringOf(placed, results.length);
    if (string) input.onString?.(string);
    if (typeof placed === "string") {
      results.push(placed);
      continue;
    }
    for (const result of escapeToken(placed, masked.eol, mayRequote)) results.push(result);
    if (looksLikeEntry(placed)) input.warn?.(placed.token.first, ENTRY_AS_TEXT);
  }
  return results;
});

/** A tag alone on its line, with a value such as `disk: ssd`. */
function looksLikeEntry(placed: PlacedToken): boolean {
  if (placed.style !== "plain" || !placed.isFirstOnLine || placed.keyRoom !== undefined) return false;
  const [value] = placed.token.values;
  return isWhole(placed.token) && typeof value === "string" && /^[^\s:]+:(?:\s|$)/.test(value);
}

function escapeToken(placed: PlacedToken, eol: string, mayRequote: boolean): Escaped[] {
  const { token } = placed;
  switch (placed.style) {
    case "comment":
      return textsOf(token).map((text) => commentText(text, placed.lineBreak));
    case "name":
      return escapeName(token);
    case "collection":
      return [escapeCollection(token, placed, eol)];
    case "block":
      return withoutMarkers(token, escapeBlock(token, placed, eol));
    default:
      return escapeScalar(token, placed, eol, mayRequote);
  }
}

function escapeName(token: Token): string[] {
  const texts = textsOf(token);
  const reason = "be part of an anchor, an alias, a tag or a header: it is not a simple name";
  const isHeader = /^[|>%]/.test(token.literals[0]!);
  forbid(token, texts, isHeader ? /^/ : /^$|[^\w-]/, reason, `if this is text, ${ADD_QUOTES}`, "if it is syntax");
  return texts;
}

function escapeScalar(token: Token, place: ScalarPlace, eol: string, mayRequote: boolean): Escaped[] {
  const { first, literals } = token;
  const { style, keyRoom } = place;
  if (!place.isExpected || (keyRoom !== undefined && literals.some((literal) => /[\r\n]/.test(literal)))) {
    refuse(
      first,
      "stand here: YAML expects a key or a dash first",
      "write 'key: {{name}}', or add '| yaml' to insert entries",
      "for raw text",
    );
  }
  if (style === "double") return checked(token, escapeDouble(token, textsOf(token)), place);
  if (style === "plain" && isWhole(token))
    return checked(token, [escapeWhole(token.values[0]!, first, place, eol)], place);
  try {
    const results =
      style === "single" ? escapeSingle(token, textsOf(token), place, eol) : escapePlain(token, place, eol);
    return results ? checked(token, results, place) : requote(token, place);
  } catch (error) {
    const isListOrMap = style === "plain" && token.values.some(isYamlCollection);
    if (!(error instanceof Refusal) || !mayRequote || isListOrMap) throw error;
    return requote(token, place);
  }
}

/** Puts a plain or single-quoted scalar in double quotes, where any text can stand. Its lines fold as before. */
function requote(token: Token, place: ScalarPlace): Escaped[] {
  const isSingle = place.style === "single";
  const literals = token.literals.map((own) => (isSingle ? own.replaceAll("''", "'") : own).replace(/["\\]/g, "\\$&"));
  const quoted = { ...token, literals };
  const results = checked(quoted, escapeDouble(quoted, textsOf(token)), place);
  return rewriteAs(`"${fillIn(quoted, results)}"`, token.literals, isSingle ? 1 : 0);
}

function checked(token: Token, results: string[], { keyRoom }: ScalarPlace): string[] {
  const { first } = token;
  if (keyRoom !== undefined && fillIn(token, results).length > keyRoom) {
    refuse(
      first,
      "be a key here: it is longer than 1024 characters",
      "write '? {{name}}', and start the next line with ': '",
    );
  }
  return isWhole(token) ? results : withoutMarkers(token, results);
}

function escapeWhole(value: Data, index: number, place: ScalarPlace, eol: string): string {
  const isJson = value instanceof Serialized && value.syntax === "json";
  const isCollection = isJson ? /^[[{]/.test(value.text) : value instanceof Map || Array.isArray(value);
  if (isCollection && place.keyRoom !== undefined) {
    refuse(index, "be a key: it is a list or a map", `add '| json' and ${USE_DOUBLE}`);
  }
  // A tag would read `null` as four letters.
  if (value === null && place.isTagged) return '""';
  if (!(value instanceof Serialized)) return yamlInline(value, place);
  if (isJson) {
    const lineBreak = eol + " ".repeat(Math.max(marginOf(value), place.parent + 2));
    return escapeUnprintable(withMargin(value, 0, "\n")).replaceAll("\n", lineBreak);
  }
  const { text } = value;
  if (/^["[{]/.test(text) && (text.length === 2 || !isYamlCollection(value))) return text;
  if (isYamlCollection(value)) refuse(index, "stand in [ ] or { } as block-style YAML", "drop '| yaml'");
  return hasPlainCharacters(text, place) && startsPlain(text, place) ? text : quote(text);
}

/**
 * Escapes values that share a plain scalar with other text, or with each other. It gives nothing if only Ruby's reader
 * would take the result for another type, as it does `1,000`. The scalar must then be quoted afresh.
 */
function escapePlain(token: Token, place: ScalarPlace, eol: string): string[] | undefined {
  forbidCollections(token);
  const texts = textsOf(token);
  const unfit = texts.findIndex((text) => !hasPlainCharacters(text, place));
  const keepsShape = unfit < 0 && staysPlain(token, texts, place);
  const line = fillIn(token, texts).replace(/[\r\n]/g, " ");
  if (keepsShape && (place.isTagged || readsAsText(line) || isRubySymbol(token, line))) return texts;

  const quoted = quotedByValues(token, texts, place, eol);
  if (quoted) return quoted;
  if (!keepsShape) {
    const blamed = unfit < 0 ? texts.findIndex((text) => !isPlainLine(text)) : unfit;
    refuse(token.first + Math.max(blamed, 0), "be part of unquoted text: YAML would read something else", ADD_QUOTES);
  }
  if (isMeantAsNumber(token, line)) return texts;
  if (readsAsTextBySpec(line)) return undefined;
  return refuse(token.first, "be part of this unquoted text: YAML would not read the result as text", ADD_QUOTES);
}

function forbidCollections({ first, values }: Token): void {
  const collection = values.findIndex(isYamlCollection);
  if (collection < 0) return;
  refuse(
    first + collection,
    "continue the text before it: it is a YAML list or map",
    "give the tag a key or a line of its own, indented like the entries beside it",
  );
}

/** `:{{queue}}` is how a Ruby symbol is written. */
function isRubySymbol({ literals }: Token, line: string): boolean {
  return literals[0]!.startsWith(":") && /^:[a-z_]/i.test(line);
}

/** `{{n}}000` and `{{n}}.0` are meant as numbers, but `1.{{minor}}` would lose a final zero. */
function isMeantAsNumber({ literals, values }: Token, line: string): boolean {
  const losesZero = !literals.at(-1) && /\.\d+0$/.test(line);
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(line) && !losesZero && values.every(isNumber);
}

/** In `{{host}}:{{port}}` the values at the ends can bring the quotes, so the template's own text need not change. */
function quotedByValues(token: Token, texts: string[], place: ScalarPlace, eol: string): string[] | undefined {
  const { literals } = token;
  if (literals[0] || literals.at(-1)) return undefined;
  const own = literals.join("");
  if (!/["\\]/.test(own)) return enclose(escapeDouble(token, texts), '"');
  if (!own.includes("'")) return enclose(escapeSingle(token, texts, place, eol), "'");
  return undefined;
}

function staysPlain(token: Token, texts: string[], place: ScalarPlace): boolean {
  if (texts.every(isWord) && /^(?:\w|$)/.test(token.literals[0]!)) return true;
  const unfold = (literal: string): string =>
    literal.replace(/[ \t\r\n]+/g, (gap) => (/[\r\n]/.test(gap) ? "\n" : gap));
  const lines = fillIn({ ...token, literals: token.literals.map(unfold) }, texts).split("\n");
  return startsPlain(lines[0]!, place) && lines.every(isPlainLine);
}

function escapeDouble(token: Token, texts: string[]): string[] {
  texts.forEach((_, i) => forbidOpenEscape(token.literals[i] ?? "", token.first + i));
  if (texts.every(isWord)) return texts;
  return escapeGroups(token, texts, (group) => {
    let result = escapeText(group.text);
    if (!group.text) checkEdges(group);
    if (startsLine(group)) result = result.replace(/^ /, "\\x20");
    return endsLine(group) ? result.replace(/ $/, "\\x20") : result;
  });
}

function escapeSingle(token: Token, texts: string[], { parent, keyRoom }: ScalarPlace, eol: string): string[] {
  forbid(token, texts, UNPRINTABLE, "stand in 'single quotes': it has a control character", USE_DOUBLE);
  if (keyRoom !== undefined) forbid(token, texts, /\n/, "be a key in 'single quotes': it has a line break", USE_DOUBLE);
  return escapeGroups(token, texts, (group) => {
    checkEdges(group);
    const { index, text, before, after } = group;
    if (text.includes("\n") && /[ \t]\n|\n[ \t]/.test(before.slice(-1) + text + after.slice(0, 1))) {
      refuse(index, "stand in 'single quotes': a blank next to its line break would be dropped", USE_DOUBLE);
    }
    // The first of several line breaks is folded away.
    return text
      .replaceAll("'", "''")
      .replace(/\n+/g, (breaks) => eol.repeat(breaks.length + 1) + " ".repeat(parent + 2));
  });
}

/** Readers drop the blanks around a line break in quotes. */
function checkEdges(group: ValueGroup): void {
  const { index, text, before, after } = group;
  if (
    (startsLine(group) && /^[ \t\r\n]/.test(text || after)) ||
    (endsLine(group) && /[ \t\r\n]/.test((text || before).slice(-1)))
  ) {
    refuse(index, "stand next to a line break in quotes: blanks would be dropped", "keep the quoted text on one line");
  }
}

function startsLine({ before }: ValueGroup): boolean {
  return /[\r\n][ \t]*$/.test(before);
}

function endsLine({ after }: ValueGroup): boolean {
  return /^[ \t]*[\r\n]/.test(after);
}

/** Refuses a line of `---` or `...`, which only a scalar that is not indented at all can run into. */
function withoutMarkers(token: Token, results: string[]): string[] {
  if (/[\r\n](?:---|\.\.\.)(?![^ \t\r\n])/.test(fillIn(token, results))) {
    refuse(token.first, "stand here: a line would be read as a document marker", `indent the text, or ${STAND_ALONE}`);
  }
  return results;
}

/** Writes a list or map from the `yaml` filter. Its lines are put under its first, whatever `indent` has done. */
function escapeCollection({ first, values }: Token, place: CollectionPlace, eol: string): string {
  const { parent, column, hasSiblings } = place;
  const value = values[0] as Serialized;
  if (!linesUp(value, place)) {
    refuse(
      first,
      "stand here: it is a YAML list or map, and the text around it does not line up with it",
      "put the tag alone on a line, indented as its entries should be",
    );
  }
  const isEmpty = /^[[{]/.test(value.text);
  if (isEmpty && hasSiblings) return "";
  if (isEmpty) return column === parent ? `  ${value.text}` : value.text;
  if (column !== undefined) return withMargin(value, column, eol);
  const indent = parent < 0 ? 0 : parent + 2;
  return eol + " ".repeat(indent) + withMargin(value, indent, eol);
}

function linesUp(value: Serialized, { parent, column, isAwaited, next }: CollectionPlace): boolean {
  // After `key: `, the entries go on the lines below, where nothing else may be.
  if (column === undefined) return isAwaited && next <= parent;
  if (next > column) return false;
  // A list may stand at its key's own column, and a map may not.
  const isList = /^(?:-[ \n]|\[)/.test(value.text);
  if (isAwaited) return isList ? column >= parent : column > parent;
  const margin = marginOf(value);
  return margin === 0 || margin === column;
}
