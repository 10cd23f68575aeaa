import { type Data, Serialized } from "../../../values/value.js";
import { type Format, refuse } from "../../core/draft.js";
import { escapeText, escapeUnprintable, quote, UNPRINTABLE } from "../../core/quoting.js";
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
} from "../../core/skeleton.js";
import { isYamlCollection, marginOf, withMargin } from "../../serialize.js";
import { spellBlock, STAND_ALONE } from "./block.js";
import { hasPlainCharacters, isPlainLine, isWord, readsAsText, startsPlain, yamlInline } from "./scalar.js";
import { type CollectionPlace, findSites, type ScalarPlace, type Site } from "./scan.js";

const ADD_QUOTES = 'put the whole text in "double quotes"';
const USE_DOUBLE = 'use "double quotes" around the tag';

export const yaml: Format = (draft) => {
  const skeleton = new Skeleton(draft);
  const spellings: string[] = [];
  for (const site of findSites(skeleton)) {
    if (typeof site === "string") spellings.push(site);
    else for (const spelling of spellSite(site, skeleton.eol)) spellings.push(spelling);
  }
  return spellings;
};

function spellSite(site: Site, eol: string): string[] {
  const { stretch } = site;
  switch (site.style) {
    case "comment":
      return spellComment(stretch, site.lineBreak);
    case "name":
      return spellName(stretch);
    case "collection":
      return [spellCollection(stretch, site, eol)];
    case "block":
      return withoutMarkers(stretch, spellBlock(stretch, site, eol));
    default:
      return spellScalar(stretch, site, eol);
  }
}

function spellName(stretch: Stretch): string[] {
  const texts = textsOf(stretch);
  const reason = "be part of an anchor, an alias, a tag or a header: it is not a simple name";
  const isHeader = /^[|>%]/.test(stretch.literals[0]!);
  forbid(stretch, texts, isHeader ? /^/ : /^$|[^\w-]/, reason, `if this is text, ${ADD_QUOTES}; else write {{{name}}}`);
  return texts;
}

function spellScalar(stretch: Stretch, place: ScalarPlace, eol: string): string[] {
  const { first, literals } = stretch;
  const { style, keyRoom } = place;
  if (!place.isExpected || (keyRoom !== undefined && literals.some((literal) => /[\r\n]/.test(literal)))) {
    refuse(
      first,
      "stand here: YAML expects a key or a dash first",
      "write 'key: {{name}}', add '| yaml' to insert entries, or write {{{name}}} for raw text",
    );
  }
  let spellings: string[];
  if (style === "double") spellings = spellDouble(stretch, textsOf(stretch));
  else if (style === "single") spellings = spellSingle(stretch, textsOf(stretch), place, eol);
  else if (isWhole(stretch)) spellings = [spellWhole(stretch.values[0]!, first, place, eol)];
  else spellings = spellPlain(stretch, place, eol);
  if (keyRoom !== undefined && weave(stretch, spellings).length > keyRoom) {
    refuse(
      first,
      "be a key here: it is longer than 1024 characters",
      "write '? {{name}}', and start the next line with ': '",
    );
  }
  return isWhole(stretch) ? spellings : withoutMarkers(stretch, spellings);
}

function spellWhole(value: Data, index: number, place: ScalarPlace, eol: string): string {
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

/** Values that share a plain scalar with other text, or with each other. */
function spellPlain(stretch: Stretch, place: ScalarPlace, eol: string): string[] {
  const { first, literals, values } = stretch;
  const collection = values.findIndex(isYamlCollection);
  if (collection >= 0) {
    refuse(
      first + collection,
      "continue the text before it: it is a YAML list or map",
      "give the tag a key or a line of its own, indented like the entries beside it",
    );
  }
  const texts = textsOf(stretch);
  const unfit = texts.findIndex((text) => !hasPlainCharacters(text, place));
  const keepsShape = unfit < 0 && staysPlain(stretch, texts, place);
  const joined = weave(stretch, texts);
  if (keepsShape && (place.isTagged || readsAsText(joined.replace(/[\r\n]/g, " ")))) return texts;

  if (!literals[0] && !literals.at(-1)) {
    const own = literals.join("");
    if (!/["\\]/.test(own)) return enclose(spellDouble(stretch, texts), '"');
    if (!own.includes("'")) return enclose(spellSingle(stretch, texts, place, eol), "'");
  }
  // `{{n}}000` and `{{n}}.0` are meant as numbers, but `1.{{minor}}` would lose a final zero.
  const isNumber = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(joined) && (literals.at(-1) || !/\.\d+0$/.test(joined));
  if (keepsShape && isNumber && areNumbers(stretch)) return texts;
  if (keepsShape) refuse(first, "be part of this unquoted text: YAML would not read the result as text", ADD_QUOTES);
  const blamed = unfit < 0 ? texts.findIndex((text) => !isPlainLine(text)) : unfit;
  return refuse(first + Math.max(blamed, 0), "be part of unquoted text: YAML would read something else", ADD_QUOTES);
}

function staysPlain(stretch: Stretch, texts: string[], place: ScalarPlace): boolean {
  if (texts.every(isWord) && /^(?:\w|$)/.test(stretch.literals[0]!)) return true;
  const unfold = (literal: string): string =>
    literal.replace(/[ \t\r\n]+/g, (gap) => (/[\r\n]/.test(gap) ? "\n" : gap));
  const lines = weave({ ...stretch, literals: stretch.literals.map(unfold) }, texts).split("\n");
  return startsPlain(lines[0]!, place) && lines.every(isPlainLine);
}

function spellDouble(stretch: Stretch, texts: string[]): string[] {
  forbidOpenEscape(stretch);
  if (texts.every(isWord)) return texts;
  return spellClusters(stretch, texts, (cluster) => {
    let spelling = escapeText(cluster.text);
    if (!cluster.text) checkEdges(cluster);
    if (startsLine(cluster)) spelling = spelling.replace(/^ /, "\\x20");
    return endsLine(cluster) ? spelling.replace(/ $/, "\\x20") : spelling;
  });
}

function spellSingle(stretch: Stretch, texts: string[], { parent, keyRoom }: ScalarPlace, eol: string): string[] {
  forbid(stretch, texts, UNPRINTABLE, "stand in 'single quotes': it has a control character", USE_DOUBLE);
  if (keyRoom !== undefined)
    forbid(stretch, texts, /\n/, "be a key in 'single quotes': it has a line break", USE_DOUBLE);
  return spellClusters(stretch, texts, (cluster) => {
    checkEdges(cluster);
    const { index, text, before, after } = cluster;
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
function checkEdges(cluster: Cluster): void {
  const { index, text, before, after } = cluster;
  if (
    (startsLine(cluster) && /^[ \t\r\n]/.test(text || after)) ||
    (endsLine(cluster) && /[ \t\r\n]/.test((text || before).slice(-1)))
  ) {
    refuse(index, "stand next to a line break in quotes: blanks would be dropped", "keep the quoted text on one line");
  }
}

function startsLine({ before }: Cluster): boolean {
  return /[\r\n][ \t]*$/.test(before);
}

function endsLine({ after }: Cluster): boolean {
  return /^[ \t]*[\r\n]/.test(after);
}

/** Only a scalar that is not indented at all can run into this. */
function withoutMarkers(stretch: Stretch, spellings: string[]): string[] {
  if (/[\r\n](?:---|\.\.\.)(?![^ \t\r\n])/.test(weave(stretch, spellings))) {
    refuse(
      stretch.first,
      "stand here: a line would be read as a document marker",
      `indent the text, or ${STAND_ALONE}`,
    );
  }
  return spellings;
}

/** A list or map from the `yaml` filter: its lines are put under its first, whatever `indent` has done. */
function spellCollection({ first, values }: Stretch, place: CollectionPlace, eol: string): string {
  const { parent, column, isAwaited, next, hasSiblings } = place;
  const value = values[0] as Serialized;
  const isList = /^(?:-[ \n]|\[)/.test(value.text);
  const margin = marginOf(value);
  const isMisplaced =
    column === undefined
      ? !isAwaited || next > parent
      : next > column || (isAwaited ? column < parent + (isList ? 0 : 1) : margin !== 0 && margin !== column);
  if (isMisplaced) {
    refuse(
      first,
      "stand here: it is a YAML list or map, and the text around it does not line up with it",
      "put the tag alone on a line, indented as its entries should be",
    );
  }
  if (/^[[{]/.test(value.text)) return hasSiblings ? "" : (column === parent ? "  " : "") + value.text;
  if (column !== undefined) return withMargin(value, column, eol);
  const indent = parent < 0 ? 0 : parent + 2;
  return eol + " ".repeat(indent) + withMargin(value, indent, eol);
}
