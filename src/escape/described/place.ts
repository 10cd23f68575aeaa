// One place of a described format, such as the inside of its double quotes: what it writes for a value, and whether the
// reader that the description stands for would then read that value back.
import { applyEdits, replacing, type Unescape } from "../core/strings.js";
import type { Rules } from "./description.js";

/** A tab is not among them, since it counts as a blank. */
const CONTROL = /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029]/g;

/** What follows the backslash in an escape that would take another digit. */
const OPEN_NUMBER = /(?<=\\)(?:[0-7]{1,2}|x[\da-fA-F]*|u\{?[\da-fA-F]{0,3}|U[\da-fA-F]{0,7})$/;

/** Stands for a text that is judged elsewhere. It is a code point that is set aside to be no character. */
export const NEUTRAL = "\uffff";

/** The template's own text, and the texts of the values between its parts. */
export interface Filled {
  readonly parts: readonly string[];
  readonly texts: readonly string[];
}

export interface Surroundings {
  /** What would end the place or open another, such as its closing quote. No value may form one. */
  readonly delimiters?: readonly string[];
  /** The quote that stands on both sides. */
  readonly quote?: string;
  /** What the opening quote and the text must not form: a longer quote, or a comment sign. */
  readonly otherOpeners?: readonly string[];
  /** The places that have had their turn already. A line break that they have written is not refused here. */
  readonly earlier?: readonly Place[];
  /** Those of their escapes that hold here too, as `\"` does if the top rules write it for a quote. */
  readonly earlierEscapes?: readonly string[];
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
  /** The signs that start its escapes. */
  private readonly leads: ReadonlySet<string>;

  constructor(
    private readonly rules: Rules,
    private readonly surroundings: Surroundings = {},
  ) {
    const { delimiters = [], earlierEscapes = [] } = surroundings;
    this.replacements = new Map(Object.entries(rules.replace ?? {}).filter(([from]) => from !== ""));
    for (const [from, to] of this.replacements) {
      if (to.length > 1 && !this.escapes.has(to)) this.escapes.set(to, from);
    }
    this.replaced = anyOf(this.replacements.keys());
    // A tab counts as a blank, so where a blank needs an escape, a tab cannot do without.
    this.refused = anyOf([...charactersOf(rules.refuse), ...(this.escapesBlank ? ["\t"] : [])]);
    const sequences = [...this.replacements.keys()].filter((from) => from.length > 1);
    this.tokens = anyOf([...this.escapes.keys(), ...delimiters, ...sequences, ...earlierEscapes]);
    this.leads = new Set([...this.escapes.keys()].filter(startsWithLead).map((escape) => escape.charAt(0)));
    this.unescape = replacing(anyOf(this.escapes.keys()), (found) =>
      this.escapes.get(found)!.replaceAll("\0", "\ufffd"),
    );
  }

  /** What the description knows to have a meaning here. */
  get signs(): string[] {
    return [...this.escapes.values(), ...charactersOf(this.rules.refuse)];
  }

  private get escapesBlank(): boolean {
    return this.write(" ") !== " ";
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

  /** What the reader makes of the template's own text. */
  read(own: string): string {
    return applyEdits(own, this.unescape(own));
  }

  /** The text as it is written, with `NEUTRAL` for each escape. */
  outsideEscapes(text: string): string {
    return text.replace(this.replaced, (from) => {
      const to = this.replacements.get(from)!;
      return to.length > 1 || to === from ? NEUTRAL : to;
    });
  }

  /** Whether the place can hold this text with nothing around it. */
  holds(text: string): boolean {
    return this.findUnfit({ parts: ["", ""], texts: [text] }) === undefined;
  }

  /** Gives the position of the first value that the place cannot hold. */
  findUnfit(filled: Filled): number | undefined {
    const { parts, texts } = filled;
    const alone = texts.findIndex((text, position) => this.isRefused(text) || this.continues(parts[position]!, text));
    return alone >= 0 ? alone : (this.findMatched(filled) ?? this.findMisread(filled));
  }

  /** As in `"C:\{{x}}"`, where the value would finish an escape that the description may not even know. */
  endsInEscape(own: string): boolean {
    if (!this.leads.has(own.slice(-1))) return false;
    const [at = -1, length = 0] = this.unescape(own).at(-1) ?? [];
    return at + length !== own.length;
  }

  /** The start and end of each match of a refused pattern. A tab counts as a blank. */
  matchesIn(text: string): (readonly [start: number, end: number])[] {
    const forms = text.includes("\t") ? [text, text.replaceAll("\t", " ")] : [text];
    return (this.rules.refuseMatching ?? []).flatMap((matches) => forms.flatMap((form) => [...matches(form)]));
  }

  private isRefused(text: string): boolean {
    if (text === NEUTRAL) return false;
    const { earlier = [], isFirstOfTwo } = this.surroundings;
    const rest = this.outsideEscapes(text);
    const controls = isFirstOfTwo ? [] : (rest.match(CONTROL) ?? []);
    const isWritten = (control: string): boolean => earlier.some((place) => place.replaces(control));
    return rest.search(this.refused) >= 0 || !controls.every(isWritten) || this.matchesIn(text).length > 0;
  }

  /** Whether the value would become part of an escape in the template's text before it, as after `\` or `\x4`. */
  private continues(own: string, text: string): boolean {
    const isNumbered = this.leads.has("\\") && /^[\da-f]/i.test(text);
    const digits = isNumbered ? OPEN_NUMBER.exec(own.slice(-20))?.[0] : undefined;
    return this.endsInEscape(digits ? own.slice(0, -digits.length) : own);
  }

  /** A refused pattern may also be formed by a value and its neighbours. */
  private findMatched({ parts, texts }: Filled): number | undefined {
    if (!this.rules.refuseMatching?.length) return undefined;
    const found = this.valuesInMatches(parts, texts);
    if (found.length === 0) return undefined;
    // In `${A} {{x}} ${B}`, the pattern `\$\{.*\}` reaches over the value whatever that is.
    const anyway = this.valuesInMatches(
      parts,
      texts.map(() => NEUTRAL),
    );
    const passedOver = new Set(anyway.map(({ position }) => position));
    return found.find(({ position, isInside }) => !isInside || !passedOver.has(position))?.position;
  }

  private valuesInMatches(parts: Filled["parts"], texts: Filled["texts"]): { position: number; isInside: boolean }[] {
    const { text, values } = join(parts, texts, (value) => [value, new Set()]);
    const found = [];
    let next = 0;
    for (const [start, end] of this.matchesIn(text).sort(([a], [b]) => a - b)) {
      while (next < values.length && values[next]!.end <= start) next++;
      for (let position = next; position < values.length && values[position]!.start < end; position++) {
        found.push({ position, isInside: start < values[position]!.start && values[position]!.end < end });
      }
    }
    return found;
  }

  /** Reads the written text as the reader would. Within a value it must find the escapes that were written, and no more. */
  private findMisread({ parts, texts }: Filled): number | undefined {
    const { quote = "", earlierEscapes = [] } = this.surroundings;
    const own = quote ? parts : parts.map((part) => this.withoutQuotesAtEnds(part));
    const { text, values } = join(own, texts, (value, start) => this.writeFrom(value, start));
    let next = 0;
    let lastEnd = 0;
    for (const { 0: token, index } of (text + quote).matchAll(this.tokens)) {
      const end = index + token.length;
      // Most readers would take `\\"` for a backslash and a quote, though the description knows only `\"`.
      const followsLead = index > lastEnd && token.startsWith("\\") && text[index - 1] === "\\";
      lastEnd = end;
      while (next < values.length && values[next]!.end <= index) next++;
      const value = values[next];
      if (!value || !overlaps(value, index, end)) continue;
      const isMeant = value.escapes.delete(index) || earlierEscapes.includes(token);
      if (!isWithin(value, index, end) || !isMeant || followsLead) return next;
    }
    const unread = values.findIndex(({ escapes }) => escapes.size > 0);
    if (unread >= 0) return unread;
    const endsAtQuote = quote !== "" && this.replacements.get(quote) !== quote;
    return endsAtQuote && !this.isOneString(text, quote) ? 0 : undefined;
  }

  /** Whether the reader finds just these two quotes. The template's own text may hide one, once it is quoted afresh. */
  private isOneString(text: string, quote: string): boolean {
    if (this.surroundings.otherOpeners?.some((opener) => (quote + text + quote).startsWith(opener))) return false;
    for (const { 0: token, index } of (text + quote).matchAll(this.tokens)) {
      if (token === quote) return index === text.length;
    }
    return false;
  }

  /** A description may double a quote without listing it as one. The quotes of `"{{x}}"` are then half of no escape. */
  private withoutQuotesAtEnds(own: string): string {
    return own.replace(/^["'`]|["'`]$/g, (quote) =>
      this.replacements.get(quote)?.startsWith(quote) ? NEUTRAL : quote,
    );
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

function isWithin(value: WrittenValue, start: number, end: number): boolean {
  return value.start <= start && end <= value.end;
}

/** Whether its first sign is only there to start escapes. That of `,,` or `'\''` has a meaning by itself too. */
function startsWithLead(escape: string): boolean {
  return /^(?:[\\$%^]|([^\w\s"'`])(?!\1))/.test(escape);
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
