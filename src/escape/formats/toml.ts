import { type Data, scalarText, Serialized, Typed } from "../../values/value.js";
import { type Format, refuse } from "../core/draft.js";
import { closingQuote, escapeText, escapeUnprintable, quote } from "../core/quoting.js";
import {
  areNumbers,
  enclose,
  forbid,
  forbidOpenEscape,
  isWhole,
  type Cluster,
  Skeleton,
  spellComment,
  spellClusters,
  type Stretch,
  textsOf,
  weave,
} from "../core/skeleton.js";
import { decimalOf } from "../serialize.js";

const KEY_TOKEN = /#[^\r\n]*|[^\s"'#=,.[\]{}]+|[^]/y;
const VALUE_TOKEN = /#[^\r\n]*|[^\s"'#=,[\]{}]+|[^]/y;
const BARE_KEY = /^[\w-]+$/;
const DECIMAL = /^[-+]?(?:0|[1-9](?:_?\d)*)(?:\.\d(?:_?\d)*)?(?:[eE][-+]?\d(?:_?\d)*)?$/;
const OTHER_BASE = /^0(?:x[\da-fA-F](?:_?[\da-fA-F])*|o[0-7](?:_?[0-7])*|b[01](?:_?[01])*)$/;
const DATE_OR_TIME = /^(?:\d{4}-\d\d-\d\d|(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)?)$/;
const USE_BASIC = 'use "double quotes" around the tag';

export const toml: Format = (draft) => {
  const skeleton = new Skeleton(draft);
  const { text } = skeleton;
  const spellings: string[][] = [];
  const open: string[] = [];
  let isKey = true;
  for (let at = 0, end; skeleton.value !== undefined; at = end) {
    const char = text[at]!;
    if (char === '"' || char === "'") {
      const delimiter = text.startsWith(char.repeat(3), at) ? char.repeat(3) : char;
      const close = closingDelimiter(text, at + delimiter.length, delimiter);
      const stretch = skeleton.take(at + delimiter.length, close);
      if (stretch) spellings.push(spellString(stretch, delimiter, skeleton.eol));
      end = close + delimiter.length;
      continue;
    }
    const token: RegExp = isKey ? KEY_TOKEN : VALUE_TOKEN;
    token.lastIndex = at;
    token.test(text);
    end = token.lastIndex;
    const stretch = skeleton.take(at, end);
    if (stretch && char === "#") spellings.push(spellComment(stretch, `${skeleton.eol}# `));
    else if (stretch && /["']/.test(text.charAt(at - 1) + text.charAt(end)))
      refuse(stretch.first, "touch the outside of a TOML string", "move the tag inside the quotes");
    else if (stretch) spellings.push(isKey ? spellKey(stretch) : spellValue(stretch, skeleton.eol));
    // Where a key is due, `[` starts a table's name.
    else if (char === "{" || (char === "[" && !isKey)) open.push(char);
    else if (char === "}" || char === "]") open.pop();

    if (char === "=" || char === "}") isKey = false;
    else if (char === "{" || char === ",") isKey = open.at(-1) === "{";
    else if (char === "\n" && open.length === 0) isKey = true;
  }
  return spellings.flat();
};

function closingDelimiter(text: string, from: number, delimiter: string): number {
  let at = delimiter[0] === '"' ? closingQuote(text, from, delimiter) : text.indexOf(delimiter, from);
  if (at < 0) return text.length;
  // A multi-line string's own text may end in quotes.
  while (delimiter.length === 3 && text[at + 3] === delimiter[0]) at++;
  return at;
}

function spellString(stretch: Stretch, delimiter: string, eol: string): string[] {
  const texts = textsOf(stretch);
  if (delimiter[0] === '"') forbidOpenEscape(stretch);
  else
    forbid(
      stretch,
      texts,
      /[\0-\x08\x0b-\x1f\x7f]/,
      "stand in a literal string: it has a control character",
      USE_BASIC,
    );
  if (delimiter === '"') return texts.map(escapeText);
  if (delimiter === "'") {
    forbid(stretch, texts, /['\n]/, "stand in 'single quotes': it has an apostrophe or a line break", USE_BASIC);
    return texts;
  }
  // An escaped quote does not count towards the three that end the string.
  const unescaped = (text: string): string => (delimiter === '"""' ? text.replace(/\\[^]/g, "/") : text);
  let left = "";
  return spellClusters(stretch, texts, (cluster) => {
    left = (left + unescaped(cluster.before)).slice(-2);
    const spelling = delimiter === '"""' ? inMultilineBasic(cluster, left, eol) : cluster.text;
    left += unescaped(spelling);
    if ((left + cluster.after.slice(0, 2)).includes(delimiter)) {
      refuse(cluster.index, "stand here: three quotes in a row would end the string", USE_BASIC);
    }
    // Readers drop a line break that follows the opening quotes.
    const startsWithBreak = cluster.isFirst && !cluster.before && /^\r?\n/.test(spelling || cluster.after);
    return startsWithBreak ? eol + spelling : spelling;
  });
}

function inMultilineBasic({ index, text, before, after }: Cluster, left: string, eol: string): string {
  const couldEndString = (left + text + (after.slice(0, 2) || '""')).includes('"""');
  let spelling = escapeUnprintable(text.replace(couldEndString ? /["\\]/g : /\\/g, "\\$&"));
  // Some readers give CRLF back as it is, so it cannot stand for a newline.
  if (eol !== "\n") spelling = spelling.replaceAll("\n", "\\n");
  const followsLineEndingBackslash = before.replaceAll("\\\\", "/").trimEnd().endsWith("\\");
  if (!followsLineEndingBackslash) return spelling;
  if (!text && /^[ \t\r\n]/.test(after))
    refuse(index, "be empty here: the blanks after it would be dropped", "keep the tag on the line before");
  return spelling.replace(/^[ \t\n]/, (blank) => (blank === " " ? "\\u0020" : escapeText(blank)));
}

function spellKey(stretch: Stretch): string[] {
  const [value] = stretch.values;
  if (isWhole(stretch) && value instanceof Serialized && value.text.startsWith('"'))
    return [escapeUnprintable(value.text)];
  const texts = textsOf(stretch);
  return BARE_KEY.test(weave(stretch, texts)) ? texts : inQuotes(stretch, texts, "be part of a bare key");
}

function spellValue(stretch: Stretch, eol: string): string[] {
  const {
    first,
    values: [value],
  } = stretch;
  if (isWhole(stretch)) return [value instanceof Serialized ? asToml(value, first, eol) : tomlValue(value!, first)];
  const texts = textsOf(stretch);
  const joined = weave(stretch, texts);
  if (DATE_OR_TIME.test(joined) || (areNumbers(stretch) && isNumber(joined))) return texts;
  return inQuotes(stretch, texts, "be joined to other text outside a TOML string");
}

function inQuotes(stretch: Stretch, texts: string[], reason: string): string[] {
  const { first, literals } = stretch;
  if (literals[0] || literals.at(-1) || literals.some((literal) => literal.includes("\\"))) {
    refuse(first, reason, 'put the whole text in "double quotes"');
  }
  return enclose(texts.map(escapeText), '"');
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
  const [value, text] = [data instanceof Typed ? data.value : data, scalarText(data)];
  if (typeof value === "boolean") return String(value);
  if (typeof value !== "number") return quote(text);
  if (!Number.isFinite(value)) return String(value).replace("Infinity", "inf").toLowerCase();
  if (typeof data === "number") return Math.abs(data) > Number.MAX_SAFE_INTEGER ? data.toExponential() : text;
  if (isNumber(text)) return text;
  const decimal = decimalOf(text);
  return decimal && isNumber(decimal) ? decimal : quote(text);
}

/** Readers reject an integer of more than 64 bits. */
function isNumber(text: string): boolean {
  if (text.length > 1000 || !(DECIMAL.test(text) || OTHER_BASE.test(text))) return false;
  if (/^[^x]*[.eE]/.test(text)) return true;
  const integer = BigInt(text.replaceAll("_", ""));
  return integer === BigInt.asIntN(64, integer);
}
