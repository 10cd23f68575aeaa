// Decides which parts of a text another format reads. A section, a partial and a place that the outer format knows all
// come to the same thing: a region inside one of the outer format's strings.
import { sourceOf, TAG } from "../core/cursor.js";
import { type Explanation, refuse } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import type { FileString } from "../core/strings.js";
import { countWhile, InnerText, tagOffsets } from "./inner-text.js";
import type { MarkedText, Reader, Stretch } from "./marked-text.js";
import type { Owners } from "./survey.js";

const NOT_ONE_TEXT: Explanation = [
  "be escaped for this section, because the file's reader puts the text around it together from pieces",
  "put all that the other program reads in one pair of quotes, with no variable or $(…) in it, and the section inside those",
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
}

export function saysNoSyntax({ format }: Reader): boolean {
  return format.name === "text" && !format.builtOn;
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
      for (const string of new Set(owners.slice(...this.valuesOf(claim)))) {
        if (string && !claimsByString.has(string)) claimsByString.set(string, []);
        if (string) claimsByString.get(string)!.push(claim);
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

  private locate(string: FileString): Located {
    const start = this.tags[string.first]! - string.own.indexOf(TAG);
    return { string, start, end: start + string.own.length };
  }

  private regionsIn(located: Located, touching: readonly Claim[], place: Reader | undefined): Region[] {
    const { string } = located;
    const inner = once(() => new InnerText(string));
    const dedented = once(
      () => new InnerText({ ...string, syntax: { kind: "block", unescapes: string.syntax.dedents! } }),
    );
    const applying = touching.filter((claim) => this.applies(claim, located, place));
    const covering = applying.find((claim) => this.covers(claim, located));
    // What covers a known place names its format instead, unless it only says what is known already.
    if (place && (!covering || familyOf(covering.reader.format) === familyOf(place.format))) {
      return [this.region(place, located, located, inner(), covering)];
    }
    const regions: Region[] = [];
    let end = -1;
    for (const claim of applying) {
      if (claim.start < end || saysNoSyntax(claim.reader)) continue;
      this.checkIsOneText(claim, located);
      const isAsWritten = claim.maker.kind === "partial" && this.rules.takesOnlyYamlBlocks;
      regions.push(this.region(claim.reader, claim, located, isAsWritten ? dedented() : inner(), claim));
      end = claim.end;
    }
    return regions;
  }

  /** Whether the stretch is text inside this string, and not a piece of the outer file that has the string in it. */
  private applies(claim: Claim, located: Located, place: Reader | undefined): boolean {
    const { syntax, commandLead } = located.string;
    const isSameFormat = familyOf(claim.reader.format) === (syntax.language ?? familyOf(this.outer));
    const isInside = this.liesIn(claim, located);
    if (claim.maker.kind === "section") {
      // A section from the start of a command on, or around a whole string, only says again what the file is.
      const restates = commandLead === undefined ? !isInside : claim.start <= located.start - commandLead;
      return !(isSameFormat && restates);
    }
    if (this.rules.takesOnlyYamlBlocks && !syntax.dedents) return false;
    if (syntax.kind === "block") return claim.start >= located.start || this.declines(claim, isSameFormat);
    const hasOwnText = /[^\s\0]/.test(this.source.slice(claim.start, claim.end));
    const isNamed = claim.maker.escape !== undefined || place !== undefined;
    return isInside && (hasOwnText || isNamed) ? !isSameFormat : this.declines(claim, isSameFormat);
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

  private checkIsOneText(claim: Claim, { string, start, end }: Located): void {
    const { source } = this;
    // A Makefile's `$(NAME)` is taken out before the shell's words are found, so the offsets would be wrong.
    const isAsWritten = source.startsWith(string.own, start);
    // Each word is read alone, so the inner format would not see a quote that another word opens.
    const beside =
      source.slice(claim.start, Math.max(claim.start, start)) + source.slice(end, Math.max(end, claim.end));
    if (!isAsWritten || (string.syntax.kind === "word" && /["'\\]/.test(beside))) {
      refuse(Math.max(string.first, this.valuesOf(claim)[0]), ...NOT_ONE_TEXT);
    }
  }

  /** The part of the string that `extent` covers. `maker` is the stretch that it is made for, if any. */
  private region(
    reader: Reader,
    extent: { start: number; end: number },
    located: Located,
    inner: InnerText,
    maker: Stretch | undefined,
  ): Region {
    const from = Math.max(extent.start, located.start);
    const to = Math.min(extent.end, located.end);
    const offsetOf = (offset: number): number => inner.offsetOf(Math.min(Math.max(offset, from), to) - located.start);
    const start = offsetOf(from);
    const stretches = this.stretchesIn(from, to, maker).map((stretch) => {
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
