import { Serialized } from "../../values/value.js";
import { type Format, refuse } from "../core/draft.js";
import { closingQuote, escapeText, quote } from "../core/quoting.js";
import {
  areNumbers,
  forbidOpenEscape,
  isWhole,
  Skeleton,
  spellComment,
  spellClusters,
  type Stretch,
  textsOf,
  weave,
} from "../core/skeleton.js";
import { JSON_NUMBER, toJson } from "../serialize.js";

const BLANKS_COMMENT_OR_WORD = /[ \t\r\n]+|^\ufeff|\/\/[^\r\n]*|\/?[^ \t\r\n"{}[\]:,/]+/y;

export const json: Format = (draft) => {
  const skeleton = new Skeleton(draft);
  const { text } = skeleton;
  const spellings: string[][] = [];
  const open: string[] = [];
  let previous = "";
  for (let at = 0, end; skeleton.value !== undefined; at = end) {
    end = endOfJsonToken(text, at);
    const char = text[at]!;
    const isComment = char === "/" && (text[at + 1] === "/" || text[at + 1] === "*");
    const stretch = skeleton.take(at, end);
    if (char === "{" || char === "[") open.push(char);
    else if (char === "}" || char === "]") open.pop();
    else if (stretch && char === '"') spellings.push(spellString(stretch));
    else if (stretch && text.startsWith("/*", at)) spellings.push(spellBlockComment(stretch, skeleton.eol));
    else if (stretch && isComment) spellings.push(spellComment(stretch, `${skeleton.eol}// `));
    else if (stretch) spellings.push(spellBare(stretch, open.at(-1) === "{" && previous !== ":", skeleton.eol));
    if (!isComment && char > " ") previous = char;
  }
  return spellings.flat();
};

/** A token is a string, a comment, a stretch of blanks, a bare word or one other character. */
export function endOfJsonToken(text: string, at: number): number {
  if (text[at] === '"') return Math.min(closingQuote(text, at + 1) + 1, text.length);
  if (text.startsWith("/*", at)) {
    const close = text.indexOf("*/", at + 2);
    return close < 0 ? text.length : close + 2;
  }
  BLANKS_COMMENT_OR_WORD.lastIndex = at;
  return BLANKS_COMMENT_OR_WORD.test(text) ? BLANKS_COMMENT_OR_WORD.lastIndex : at + 1;
}

function spellString(stretch: Stretch): string[] {
  forbidOpenEscape(stretch);
  return textsOf(stretch).map(escapeText);
}

function spellBlockComment(stretch: Stretch, eol: string): string[] {
  return spellClusters(stretch, spellComment(stretch, eol), ({ text, before, after }) => {
    const [left, right] = [before.slice(-1), after.slice(0, 1)];
    const parted = (left + text + right).replaceAll("*/", "* /");
    return parted.slice(1, parted.length - right.length);
  });
}

function spellBare(stretch: Stretch, isKey: boolean, eol: string): string[] {
  const [value] = stretch.values;
  if (!isWhole(stretch)) {
    const texts = textsOf(stretch);
    if (!isKey && areNumbers(stretch) && JSON_NUMBER.test(weave(stretch, texts))) return texts;
    refuse(stretch.first, "be joined to other text outside a JSON string", 'put the whole text in "double quotes"');
  }
  if (value instanceof Serialized) {
    if (value.syntax !== "json")
      refuse(stretch.first, "stand in JSON as YAML text", "drop '| yaml', or put the tag in \"double quotes\"");
    if (!isKey || value.text.startsWith('"')) return [value.text.replaceAll("\n", eol)];
  }
  if (isKey) return textsOf(stretch).map(quote);
  return [toJson(value!)];
}
