// Decides which parts of a text another format reads. A section, a partial and a place that the outer format knows all
// come to the same thing: a region inside one of the outer format's strings.
import { sourceOf, TAG } from "../core/cursor.js";
import { countWhile, tagOffsets } from "../core/edited.js";
import { type Explanation, Refusal, refuse } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import { type FileString, handedOn } from "../core/strings.js";
import { InnerText } from "./inner-text.js";
import type { MarkedText, Reader, Stretch } from "./marked-text.js";
import { type Owners, survey } from "./survey.js";

const NOT_ONE_TEXT: Explanation = [
  "be escaped for this section, because the file's reader puts the text around it together from pieces",
  "put all that the other program reads in one pair of quotes, with no variable or $(…) in it, and the section inside those",
];
const OWN_SYNTAX: Explanation = [
  "be escaped for this section, because the file's own reader takes the section's text apart, and hands on only pieces of it",
  "put all that the other program reads in one string or block, and the section inside that; to name the file's own format, set escape: and take the section out",
];
const OUTSIDE_STRINGS: Explanation = [
  "be escaped for this section, because it stands in none of the file's strings",
  "put the section inside one string or block, or take it out",
];
const OTHER_DIALECT: Explanation = [
  "be escaped for this section's dialect, because the section is part of this file's own syntax here",
  "put the section around all of the text, or set escape: on the entry",
];
const HEADER_WITHOUT_EFFECT: Explanation = [
  "be escaped as its partial's header says, because the partial is part of this file's own syntax here",
  "put the partial inside one string or block, or take escape: out of its header",
];

/** A stretch, and the format that it names. */
export interface Claim extends Stretch {
  readonly reader: Reader;
}

export interface Region {
  readonly reader: Reader;
  readonly string: FileString;
  /** The whole string as it is handed on, and the region's offsets in that. */
  readonly inner: InnerText;
  readonly start: number;
  readonly end: number;
  /** The index of its first value. */
  readonly first: number;
  /** Those inside it, with offsets from its start. */
  readonly stretches: readonly Stretch[];
}

export interface PartialRules {
  /** A partial counts only in a block of YAML. It is read as it is written, with no lines folded and no `$$` halved. */
  readonly takesOnlyYamlBlocks?: boolean;
}

/** One string, and its offsets in the text. */
interface Located {
  readonly string: FileString;
  readonly start: number;
  readonly end: number;
  /** False in backticks, where escapes are undone before the words are found. The offsets are wrong then. */
  readonly isAsWritten: boolean;
}

export function saysNoSyntax({ format }: Reader): boolean {
  return format.name === "text" && !format.builtOn;
}

/**
 * Whether a stretch around all of a text says no more than is known of it: `shell` for a CI job's script, or a partial's
 * name that gives the same family. Any other names the text's format instead.
 */
export function addsNothing({ format, isGuess }: Reader, known: Reader): boolean {
  if (isGuess) return familyOf(format) === familyOf(known.format);
  return format.name !== known.format.name && format.name === familyOf(known.format);
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

export class RegionFinder {
  readonly source: string;
  private readonly tags: number[];
  /** The offsets of quotes and backslashes. */
  private quotes: number[] | undefined;
  private readonly ownersAsWritten = new Map<Claim, Owners>();

  constructor(
    private readonly outer: Format,
    private readonly input: MarkedText,
    private readonly rules: PartialRules,
  ) {
    this.source = sourceOf(input);
    this.tags = tagOffsets(this.source);
  }

  /** The index of the stretch's first value, and the index after its last. */
  valuesOf({ start, end }: { start: number; end: number }): [first: number, end: number] {
    const { tags } = this;
    return [countWhile(tags.length, (i) => tags[i]! < start), countWhile(tags.length, (i) => tags[i]! < end)];
  }

  /** Whether nothing but blanks lies between `start` and `end` and outside the stretch. */
  covers(stretch: Stretch, { start, end } = { start: 0, end: this.source.length }): boolean {
    const isBlank = (from: number, to: number): boolean => from >= to || !/\S/.test(this.source.slice(from, to));
    return isBlank(start, stretch.start) && isBlank(stretch.end, end);
  }

  /** `places` has the readers of known places, by the first value of their string. */
  find(owners: Owners, claims: readonly Claim[], places: ReadonlyMap<number, Reader>): Region[] {
    const claimsByString = new Map<FileString, Claim[]>();
    for (const claim of claims) {
      const strings = new Set(owners.slice(...this.valuesOf(claim)).filter((owner) => owner !== undefined));
      if (strings.size === 0) this.doubtOutsideStrings(claim);
      for (const string of strings) {
        if (!claimsByString.has(string)) claimsByString.set(string, []);
        claimsByString.get(string)!.push(claim);
      }
    }
    const regions = [...new Set(owners)].flatMap((string) => {
      const touching = (string && claimsByString.get(string)) ?? [];
      const place = string && places.get(string.first);
      return string && (place || touching.length > 0) ? this.regionsIn(this.locate(string), touching, place) : [];
    });
    for (const { first, inner, start, end, string } of regions) {
      const count = inner.text.slice(start, end).split(TAG).length - 1;
      // As in `"a $(b {{x}})"`, where the value goes to another command than the string does.
      const stranger = owners.slice(first, first + count).findIndex((owner) => owner !== string);
      if (stranger >= 0) refuse(first + stranger, ...NOT_ONE_TEXT);
    }
    return regions;
  }

  /** As in a comment, a name or a pattern, where the outer format has no way to hand on what the inner one writes. */
  private doubtOutsideStrings(claim: Claim): void {
    const { maker, reader } = claim;
    if (maker.kind !== "section" || saysNoSyntax(reader) || familyOf(reader.format) === familyOf(this.outer)) return;
    const [first, end] = this.valuesOf(claim);
    if (first < end) this.input.warn?.(first, OUTSIDE_STRINGS);
  }

  private locate(string: FileString): Located {
    const start = this.tags[string.first]! - string.own.indexOf(TAG);
    return { string, start, end: start + string.own.length, isAsWritten: this.source.startsWith(string.own, start) };
  }

  private regionsIn(located: Located, touching: readonly Claim[], place: Reader | undefined): Region[] {
    const { string } = located;
    const inner = once(() => new InnerText(string));
    const dedented = once(
      () => new InnerText({ ...string, syntax: { kind: "block", unescapes: string.syntax.dedents! } }),
    );
    const applying = touching.filter((claim) => this.applies(claim, located, place));
    const covering = applying.find((claim) => this.covers(claim, located));
    // These open before the string, but lie inside the stretch that a region is made for.
    const early = applying.filter((claim) => claim.start < located.start);
    const earlyAfter = (claim: Claim): Claim[] => (early.includes(claim) ? early.slice(early.indexOf(claim) + 1) : []);
    if (place && (!covering || addsNothing(covering.reader, place))) {
      return [this.region(place, located, located, inner(), covering, covering ? earlyAfter(covering) : early)];
    }
    const regions: Region[] = [];
    let end = -1;
    for (const claim of applying) {
      if (claim.start < end || saysNoSyntax(claim.reader)) continue;
      this.checkIsOneText(claim, located);
      if (this.readsOuterSyntax(claim, located)) refuse(Math.max(string.first, this.valuesOf(claim)[0]), ...OWN_SYNTAX);
      const isAsWritten = claim.maker.kind === "partial" && this.rules.takesOnlyYamlBlocks;
      regions.push(
        this.region(claim.reader, claim, located, isAsWritten ? dedented() : inner(), claim, earlyAfter(claim)),
      );
      end = claim.end;
    }
    return regions;
  }

  /** Whether the stretch is text inside this string, and not a piece of the outer file that has the string in it. */
  private applies(claim: Claim, located: Located, place: Reader | undefined): boolean {
    const { syntax } = located.string;
    const family = syntax.language ?? familyOf(this.outer);
    const isSameFormat = familyOf(claim.reader.format) === family;
    if (claim.maker.kind === "section") return !isSameFormat || !this.restates(claim, located, family);
    if (this.rules.takesOnlyYamlBlocks && !syntax.dedents) return false;
    if (syntax.kind === "block") return claim.start >= located.start || this.declines(claim, isSameFormat);
    const hasOwnText = /[^\s\0]/.test(this.source.slice(claim.start, claim.end));
    const isNamed = claim.maker.escape !== undefined || place !== undefined;
    if (!this.liesIn(claim, located) || !(hasOwnText || isNamed)) return this.declines(claim, isSameFormat);
    // A page's pieces are all named alike, those for an attribute too.
    return !isSameFormat || (family !== "html" && this.hasQuotesToItself(claim, located));
  }

  /** A section of the file's `family` from the start of a command on, or around a whole string, only says again what the file is. */
  private restates(claim: Claim, located: Located, family: string): boolean {
    const { commandLead, first } = located.string;
    if (commandLead === undefined ? this.liesIn(claim, located) : claim.start > located.start - commandLead)
      return false;
    const isOtherDialect = ![this.outer.name, family].includes(claim.reader.format.name);
    if (isOtherDialect) this.input.warn?.(Math.max(first, this.valuesOf(claim)[0]), OTHER_DIALECT);
    return true;
  }

  /** As in `sh -c '{{> a.sh}}'`. Any other partial of the file's own format is a piece of the file. */
  private hasQuotesToItself({ start, end }: Stretch, located: Located): boolean {
    const quote = this.source.charAt(start - 1);
    const areStringsOwn = located.string.syntax.kind === "word" || start === located.start;
    return areStringsOwn && /["']/.test(quote) && this.source[end] === quote;
  }

  /** Gives false, for a partial that is no text inside a string. One whose header says otherwise gets a doubt. */
  private declines(claim: Claim, isSameFormat: boolean): false {
    const isStated = claim.maker.kind === "partial" && !claim.reader.isGuess && !saysNoSyntax(claim.reader);
    if (isStated && !isSameFormat) this.input.warn?.(this.valuesOf(claim)[0], HEADER_WITHOUT_EFFECT);
    return false;
  }

  /** Blanks may stick out, as the line break at a partial's end does. */
  private liesIn(stretch: Stretch, { start, end }: Located): boolean {
    return this.covers({ ...stretch, start, end }, stretch);
  }

  private checkIsOneText(claim: Claim, { string, start, end, isAsWritten }: Located): void {
    // Each word is read alone, so the inner format would not see a quote that another word opens.
    const hidesQuote =
      string.syntax.kind === "word" && (this.hasQuote(claim.start, start) || this.hasQuote(end, claim.end));
    if (!isAsWritten || hidesQuote) {
      refuse(Math.max(string.first, this.valuesOf(claim)[0]), ...NOT_ONE_TEXT);
    }
  }

  private hasQuote(from: number, to: number): boolean {
    if (from >= to) return false;
    this.quotes ??= Array.from(this.source.matchAll(/["'\\]/g), ({ index }) => index);
    const { quotes } = this;
    return (quotes[countWhile(quotes.length, (i) => quotes[i]! < from)] ?? to) < to;
  }

  /** Whether the section holds more than the string and its quotes, and may not mean that string as a text of its own. */
  private readsOuterSyntax(claim: Claim, { string, start, end }: Located): boolean {
    const isMore = (from: number, to: number): boolean => from < to && /[^\s"'`]/.test(this.source.slice(from, to));
    if (string.syntax.kind === "word" || !(isMore(claim.start, start) || isMore(end, claim.end))) return false;
    // It may be one of several that code joins, as in `"a '" + "{{x}}'"`.
    if (/["'`]/.test(this.source.charAt(start - 1))) return true;
    // Its format may find the same string there, as JSON does in YAML's `{"a": {{x}} }`, and would quote it twice.
    if (!this.ownersAsWritten.has(claim)) this.ownersAsWritten.set(claim, this.surveyAsWritten(claim));
    const found = this.ownersAsWritten.get(claim)![string.first - this.valuesOf(claim)[0]];
    return found !== undefined && handedOn(found) === handedOn(string);
  }

  private surveyAsWritten(claim: Claim): Owners {
    const texts = this.source.slice(claim.start, claim.end).split(TAG);
    try {
      return survey(claim.reader.format, { texts, values: this.input.values.slice(...this.valuesOf(claim)) });
    } catch (error) {
      if (error instanceof Refusal) return [];
      throw error;
    }
  }

  /** The part of the string that `extent` covers. `maker` is the stretch that it is made for, if any. */
  private region(
    reader: Reader,
    extent: { start: number; end: number },
    located: Located,
    inner: InnerText,
    maker: Stretch | undefined,
    early: readonly Stretch[],
  ): Region {
    const from = Math.max(extent.start, located.start);
    const to = Math.min(extent.end, located.end);
    const offsetOf = (offset: number): number => inner.offsetOf(Math.min(Math.max(offset, from), to) - located.start);
    const start = offsetOf(from);
    const stretches = [...early, ...this.stretchesIn(from, to, maker)].map((stretch) => {
      return { maker: stretch.maker, start: offsetOf(stretch.start) - start, end: offsetOf(stretch.end) - start };
    });
    const [first] = this.valuesOf({ start: from, end: to });
    return { reader, string: located.string, inner, start, end: offsetOf(to), first, stretches };
  }

  /** The stretches that open between the offsets, less `own` and those that are around it. */
  private stretchesIn(from: number, to: number, own: Stretch | undefined): Stretch[] {
    const all = this.input.stretches ?? [];
    const firstFrom = (offset: number): number => countWhile(all.length, (i) => all[i]!.start < offset);
    const inside = all.slice(firstFrom(from), firstFrom(to));
    return inside.slice(inside.findIndex(({ maker }) => maker === own?.maker) + 1);
  }
}
