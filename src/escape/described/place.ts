// One place of a described format, such as the inside of its double quotes: what it writes for a value, and whether the
// reader that the description stands for would then read that value back.
import { replacing, type Unescape } from "../core/strings.js";
import type { Rules } from "./description.js";

/** A tab is not among them, since it counts as a blank. */
const CONTROL = /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029]/g;

/** The template's own text, and the texts of the values between its parts. */
export interface Filled {
  readonly parts: readonly string[];
  readonly texts: readonly string[];
}

export interface Surroundings {
  /** What would end the place or open another, such as its closing quote. No value may form one. */
  readonly delimiters?: readonly string[];
  /** What follows the text: the closing quote. */
  readonly closer?: string;
  /** The place that has had its turn already. What that replaces is not refused here by default. */
  readonly earlier?: Place | undefined;
  /** The place leaves line breaks and control characters to the one after it. */
  readonly isFirstOfTwo?: boolean;
}

/** A value's share of the text as it would be written, and the offsets of the escapes that were written for it. */
interface WrittenValue {
  readonly start: number;
  readonly end: number;
  readonly escapes: Set<number>;
}

export class Place {
  readonly unescape: Unescape;
  private readonly replacements: ReadonlyMap<string, string>;
  /** What each escape stands for. A replacement of one character or none is no escape: the reader cannot tell it. */
  readonly escapes = new Map<string, string>();
  private readonly replaced: RegExp;
  private readonly refused: RegExp;
  /** All that the reader gives a meaning to. */
  private readonly tokens: RegExp;

  constructor(
    private readonly rules: Rules,
    private readonly surroundings: Surroundings = {},
  ) {
    const { delimiters = [], earlier } = surroundings;
    this.replacements = new Map(Object.entries(rules.replace ?? {}).filter(([from]) => from !== ""));
    for (const [from, to] of this.replacements) {
      if (to.length > 1 && !this.escapes.has(to)) this.escapes.set(to, from);
    }
    this.replaced = anyOf(this.replacements.keys());
    this.refused = anyOf(charactersOf(rules.refuse));
    const sequences = [...this.replacements.keys()].filter((from) => from.length > 1);
    const earlierEscapes = [...(earlier?.escapes ?? [])].filter(([, from]) => delimiters.includes(from));
    this.tokens = anyOf([...this.escapes.keys(), ...delimiters, ...sequences, ...earlierEscapes.map(([to]) => to)]);
    this.unescape = replacing(anyOf(this.escapes.keys()), (found) =>
      this.escapes.get(found)!.replaceAll("\0", "\ufffd"),
    );
  }

  replaces(text: string): boolean {
    return this.replacements.has(text);
  }

  /** Whether the reader takes this character for itself, wherever it stands in the place. */
  isOrdinary(character: string): boolean {
    const isSpecial = this.write(character) !== character || this.isRefused(character);
    return !isSpecial && !this.surroundings.delimiters?.includes(character);
  }

  write(text: string): string {
    return text.replace(this.replaced, (from) => this.replacements.get(from)!);
  }

  /** Gives the position of the first value that the place cannot hold. */
  findUnfit(filled: Filled): number | undefined {
    const { parts, texts } = filled;
    const alone = texts.findIndex((text, position) => this.isRefused(text) || this.endsInEscape(parts[position]!));
    return alone >= 0 ? alone : (this.findMatched(filled) ?? this.findMisread(filled));
  }

  private isRefused(text: string): boolean {
    const { earlier, isFirstOfTwo } = this.surroundings;
    const rest = text.replace(this.replaced, "");
    const controls = isFirstOfTwo ? [] : (rest.match(CONTROL) ?? []);
    if (rest.search(this.refused) >= 0 || controls.some((control) => !earlier?.replaces(control))) return true;
    return this.rules.refuseMatching?.some((matches) => [...matches(text)].length > 0) ?? false;
  }

  /** As in `"C:\{{x}}"`, where the value would finish an escape that the description may not even know. */
  private endsInEscape(own: string): boolean {
    const last = own.at(-1) ?? "";
    const startsEscape = /[^\w\s]/.test(last) && [...this.escapes.keys()].some((escape) => escape.startsWith(last));
    if (!startsEscape || this.surroundings.delimiters?.includes(last)) return false;
    const [at = -1, length = 0] = this.unescape(own).at(-1) ?? [];
    return at + length !== own.length;
  }

  /** A refused pattern may also be formed by a value and its neighbours. */
  private findMatched({ parts, texts }: Filled): number | undefined {
    if (!this.rules.refuseMatching?.length) return undefined;
    const { text, values } = join(parts, texts, (value) => [value, new Set()]);
    for (const matches of this.rules.refuseMatching) {
      for (const [start, end] of matches(text)) {
        const position = values.findIndex((value) => overlaps(value, start, end));
        if (position >= 0) return position;
      }
    }
    return undefined;
  }

  /** Reads the written text as the reader would. Within a value it must find the escapes that were written, and no more. */
  private findMisread({ parts, texts }: Filled): number | undefined {
    const { closer = "", earlier } = this.surroundings;
    const { text, values } = join(parts, texts, (value, start) => this.writeFrom(value, start));
    let next = 0;
    for (const { 0: token, index } of (text + closer).matchAll(this.tokens)) {
      const end = index + token.length;
      while (next < values.length && values[next]!.end <= index) next++;
      const value = values[next];
      if (!value || !overlaps(value, index, end)) continue;
      const isWithin = value.start <= index && end <= value.end;
      const isMeant = value.escapes.delete(index) || earlier?.escapes.has(token) === true;
      if (!isWithin || !isMeant) return next;
    }
    const unread = values.findIndex(({ escapes }) => escapes.size > 0);
    return unread >= 0 ? unread : undefined;
  }

  private writeFrom(text: string, start: number): [string, Set<number>] {
    const escapes = new Set<number>();
    let growth = 0;
    const written = text.replace(this.replaced, (from, at: number) => {
      const to = this.replacements.get(from)!;
      if (to.length > 1) escapes.add(start + at + growth);
      growth += to.length - from.length;
      return to;
    });
    return [written, escapes];
  }
}

function join(
  parts: readonly string[],
  texts: readonly string[],
  write: (text: string, start: number) => [written: string, escapes: Set<number>],
): { text: string; values: WrittenValue[] } {
  let text = parts[0]!;
  const values = texts.map((value, position) => {
    const start = text.length;
    const [written, escapes] = write(value, start);
    text += written + parts[position + 1];
    return { start, end: start + written.length, escapes };
  });
  return { text, values };
}

/** An empty value in the middle of a match counts, as in `/{{x}}/` for `//`. */
function overlaps(value: WrittenValue, start: number, end: number): boolean {
  return start < value.end && value.start < end;
}

/** The characters that a `refuse` lists. A tab counts as a blank. */
export function charactersOf(listed = ""): string[] {
  return [...listed, ...(listed.includes(" ") ? ["\t"] : [])];
}

/** A pattern for any of the texts, which takes the longest. With no texts it never matches. */
export function anyOf(texts: Iterable<string>, flags = "g"): RegExp {
  const longestFirst = [...new Set(texts)].sort((a, b) => b.length - a.length);
  const sources = longestFirst.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(sources.length > 0 ? sources.join("|") : "[]", flags);
}
