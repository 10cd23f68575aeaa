// Text inside text. A value in a region is escaped for the region's format first, and then for what lies around it. The
// inner format reads the template's own text as the outer reader will hand it on.
import { sourceOf, TAG } from "../core/cursor.js";
import { tagOffsets } from "../core/edited.js";
import {
  type Escaped,
  type Explanation,
  Refusal,
  refuse,
  remainingTexts,
  textOfEscaped,
  type UnescapedText,
} from "../core/escaper.js";
import { familyOf } from "../core/format.js";
import { FREE_TEXT } from "../core/strings.js";
import { UNKNOWN } from "../picking.js";
import type { Maker, MarkedText, Reader } from "./marked-text.js";
import { addsNothing, type Claim, type PartialRules, type Region, RegionFinder, saysNoSyntax } from "./regions.js";
import { noteOwners, type Owners, survey } from "./survey.js";

/** Each layer may double a value's backslashes, and triple its quotes. */
const MOST_LAYERS = 8;
const TOO_MANY_LAYERS: Explanation = [
  `be escaped for more than ${MOST_LAYERS} formats, one inside the other`,
  "put the innermost text in a file of its own",
];
const CANNOT_REQUOTE: Explanation = [
  "be quoted together with the text beside it, which goes over several lines or has a meaning to the outer file",
  'put that text and the tag in "double quotes"',
];

/** What a mode makes of text inside text. A `format` section counts in all of them. */
export interface Nesting extends PartialRules {
  /** The reader that a partial names, in a file that `outer` reads. */
  readonly readerOfPartial?: (partial: Maker & { kind: "partial" }, outer: Reader) => Reader | undefined;
  /** Gives the readers of the places that the format knows, by the first value of their string. */
  readonly findPlaces?: (reader: Reader, input: UnescapedText) => ReadonlyMap<number, Reader> | undefined;
  /** Is given each layer once it is escaped: every region, and then the text around it. */
  readonly check?: (layer: Layer) => void;
}

export interface Layer {
  readonly reader: Reader;
  /** Its values are those that the regions inside it have made. */
  readonly input: UnescapedText;
  readonly isInner: boolean;
  /** It is filled as the layer is escaped, and only if a value is secret. */
  readonly owners: Owners;
  /** For each value whose inner format is stated or known: whether that reads `part` of the layer, or `all` of it. */
  readonly nested: readonly ("part" | "all" | undefined)[];
}

const NO_PLACES: ReadonlyMap<number, Reader> = new Map();

export function escapeNested(reader: Reader, input: MarkedText, nesting: Nesting, depth = 0): Escaped[] {
  if (depth > MOST_LAYERS) refuse(0, ...TOO_MANY_LAYERS);
  const claims = claimsIn(input, reader, nesting);
  const isInner = depth > 0;
  const naming = claims.find(({ maker }) => maker.kind === "section");
  if (naming && namesWholeText(naming, reader, input, isInner)) {
    const stretches = input.stretches!.slice(input.stretches!.findIndex(({ maker }) => maker === naming.maker) + 1);
    return escapeNested({ ...reader, ...naming.reader, isGuess: false }, { ...input, stretches }, nesting, depth);
  }
  const places = nesting.findPlaces?.(reader, input) ?? NO_PLACES;
  if (claims.length === 0 && places.size === 0)
    return escapeLayer({ reader, input, isInner, nested: [], owners: [] }, nesting);

  const finder = new RegionFinder(reader.format, input, nesting);
  const owners = survey(reader.format, input);
  const inner: Escaped[] = [];
  const values = [...input.values];
  const nested: Layer["nested"][number][] = [];
  const extent = claims.some((claim) => finder.covers(claim)) ? "all" : "part";
  for (const claim of claims.filter((each) => saysNoSyntax(each.reader))) {
    const [first, end] = finder.valuesOf(claim);
    for (let index = first; index < end; index++) nested[index] = extent;
  }
  for (const region of finder.find(owners, claims, places)) {
    escapeRegion(region, input, nesting, depth).forEach((result, position) => {
      const index = region.first + position;
      inner[index] = result;
      values[index] = textOfEscaped(result);
      nested[index] = extent;
    });
  }
  const outerInput = { ...input, texts: remainingTexts(input.texts, inner), values };
  const outer = escapeLayer({ reader, input: outerInput, isInner, nested, owners: [] }, nesting);
  // Plain text gives its values the file's line ends. One that an inner format wrote is part of a value there.
  const convertsLineEnds = input.eol !== undefined && owners[0]?.syntax === FREE_TEXT;
  const unconverted = convertsLineEnds
    ? reader.format.escape({ ...outerInput, eol: undefined, warn: undefined })
    : outer;
  return outer.map((result, index) =>
    inner[index] === undefined ? result : withBothRewrites(inner[index], unconverted[index]!),
  );
}

function claimsIn({ stretches = [] }: MarkedText, outer: Reader, { readerOfPartial }: Nesting): Claim[] {
  const claims: Claim[] = [];
  for (const stretch of stretches) {
    const { maker } = stretch;
    const reader = maker.kind === "section" ? { format: maker.format } : readerOfPartial?.(maker, outer);
    if (reader) claims.push({ ...stretch, reader });
  }
  return claims;
}

/** A section around all of a text names its dialect, or its format where that is unknown or only an inner name's guess. */
function namesWholeText(claim: Claim, reader: Reader, input: MarkedText, isInner: boolean): boolean {
  const { format, isGuess = false } = reader;
  const isSameFamily = familyOf(claim.reader.format) === familyOf(format);
  const isOpen = format === UNKNOWN || (isGuess && (isInner || isSameFamily));
  const isOtherDialect = isSameFamily && claim.reader.format.name !== format.name;
  if (!(isOpen || isOtherDialect) || addsNothing(claim.reader, reader)) return false;
  const source = sourceOf(input);
  return source.slice(0, claim.start).trim() === "" && source.slice(claim.end).trim() === "";
}

function escapeLayer(layer: Layer, { check }: Nesting): Escaped[] {
  const { reader, input, owners } = layer;
  if (!check) return reader.format.escape(input);
  const hasSecret = input.origins?.some(({ isSecret }) => isSecret);
  const results = reader.format.escape(hasSecret ? { ...input, onString: noteOwners(owners) } : input);
  check(layer);
  return results;
}

/** Gives a result for each of the region's values, with any rewrite counted in the outer text. */
function escapeRegion(region: Region, outer: MarkedText, nesting: Nesting, depth: number): Escaped[] {
  const { reader, inner, start, end, first, stretches } = region;
  const source = inner.text.slice(start, end);
  const texts = source.split(TAG);
  const after = first + texts.length - 1;
  const warn = (index: number, explanation: Explanation): void => outer.warn?.(first + index, explanation);
  const input: MarkedText = {
    texts,
    values: outer.values.slice(first, after),
    origins: outer.origins?.slice(first, after),
    withheld: outer.withheld,
    warn: isArgument(region, source) ? undefined : warn,
    stretches,
  };
  try {
    const tags = tagOffsets(source);
    return escapeNested(reader, input, nesting, depth + 1).map((result, index) => {
      if (typeof result === "string") return result;
      const tag = start + tags[index]!;
      const before = inner.ownLength(tag - result.before, tag, tag);
      const behind = inner.ownLength(tag + 1, tag + 1 + result.after, tag);
      if (before === undefined || behind === undefined) refuse(index, ...CANNOT_REQUOTE);
      return { text: result.text, before, after: behind };
    });
  } catch (error) {
    if (error instanceof Refusal) error.index += first;
    throw error;
  }
}

/** A tag that a shell gets alone, after other text. The shell's rules would take it for the command's name. */
function isArgument({ reader, string, start }: Region, source: string): boolean {
  return source === TAG && familyOf(reader.format) === "shell" && (start > 0 || string.syntax.kind === "word");
}

function withBothRewrites(inner: Escaped, outer: Escaped): Escaped {
  if (typeof inner !== "object") return outer;
  if (typeof outer === "string") return { ...inner, text: outer };
  return { text: outer.text, before: inner.before + outer.before, after: inner.after + outer.after };
}
