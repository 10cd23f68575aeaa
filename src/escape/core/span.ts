// A piece of a file with the values that stand in it, and the ways to escape or refuse them.
import type { Data } from "../../values/value.js";
import {
  type Ability,
  allows,
  type Explanation,
  isNumber,
  refuse,
  type Rewrite,
  rewriteAs,
  textOrRefuse,
  type UnescapedText,
} from "./escaper.js";
import type { StringSyntax } from "./strings.js";

/** Stands for a value in the text that a cursor reads, so that patterns can see across values. */
export const TAG = "\0";

/** How much of `preceding` is kept. It is enough for any delimiter or character reference that a value might complete. */
const LOOK_BEHIND = 64;

/** One value, with what a rule needs to know of its place. */
export interface PlacedValue {
  readonly index: number;
  readonly value: Data;
  /** The value's text, or what is to be written so far where one syntax lies inside another. */
  readonly text: string;
  /** The span's own text on each side, up to the next tag. */
  readonly before: string;
  readonly after: string;
  /** The last characters written in the span, earlier values included. */
  readonly preceding: string;
}

/** Gives what to write for one value, or calls `refuse`. */
export type Rule = (placed: PlacedValue) => string;

/** What all the cursors and spans of one file share. */
export interface ScanState {
  readonly input: UnescapedText;
  /** What is to be written for each value. Its length is the number of values that are escaped so far. */
  readonly results: string[];
  /** By the index of a value whose word was quoted afresh: how much of the template's text it replaces. */
  readonly rewrites: Rewrite[];
  readonly eol: string;
}

/** A piece of the file, such as a string or a comment, with the values that stand in it. */
export class Span {
  /** The template's own text around the values. */
  readonly parts: readonly string[];
  readonly tagCount: number;

  constructor(
    /** The text as the template has it, with `TAG` for each value. */
    readonly own: string,
    /** The index of its first value. */
    readonly first: number,
    readonly state: ScanState,
  ) {
    this.parts = own.split(TAG);
    this.tagCount = this.parts.length - 1;
  }

  allows(ability: Ability): boolean {
    return allows(this.state.input, ability);
  }

  /** Whether it is one tag whose list gives a word for each item. */
  get isListOfWords(): boolean {
    return this.isLoneTag && Array.isArray(this.value) && this.allows("listsAsWords");
  }

  get isLoneTag(): boolean {
    return this.own === TAG;
  }

  /** Its first value. */
  get value(): Data {
    return this.state.input.values[this.first] ?? null;
  }

  get holdsOnlyNumbers(): boolean {
    return this.state.input.values.slice(this.first, this.first + this.tagCount).every(isNumber);
  }

  /** What would be written now for each of its values. */
  get texts(): string[] {
    return Array.from({ length: this.tagCount }, (_, position) => this.textAt(position));
  }

  /** The whole span as it would be written now. */
  get text(): string {
    return this.parts.reduce((text, part, position) => text + this.textAt(position - 1) + part);
  }

  /** A value at each end can put quotes around the whole span. */
  get isBetweenTags(): boolean {
    return this.tagCount > 0 && this.parts[0] === "" && this.parts.at(-1) === "";
  }

  /** Gives a span over other text, whose tags stand for the same values, or for those from `first` on. */
  over(own: string, first = this.first): Span {
    return new Span(own, first, this.state);
  }

  /** Says that the span is one string to the reader. */
  noteString(syntax: StringSyntax, commandLead?: number): this {
    if (this.tagCount > 0) this.state.input.onString?.({ first: this.first, own: this.own, syntax, commandLead });
    return this;
  }

  /** The pieces that the global `pattern` matches. Together they must hold every tag. */
  split(pattern: RegExp): Span[] {
    let first = this.first;
    return (this.own.match(pattern) ?? []).map((own) => {
      const piece = new Span(own, first, this.state);
      first += piece.tagCount;
      return piece;
    });
  }

  /** Writes `text` in place of the whole span, the template's own part of it included. */
  rewrite(text: string): void {
    rewriteAs(text, this.parts).forEach((rewrite, position) => {
      this.state.results[this.first + position] = rewrite.text;
      this.state.rewrites[this.first + position] = rewrite;
    });
  }

  /** Calls `escape` for the span. If it `isListOfWords`, there is a call for each item, and the results are joined. */
  escapeWords(escape: (word: Span) => void, separator = " "): void {
    if (!this.isListOfWords) return escape(this);
    const words = (this.value as Data[]).flat().map((item) => {
      this.set(textOrRefuse(item, this.first));
      escape(this);
      return this.text;
    });
    this.set(words.join(separator));
  }

  /** Sets what is written for a span that `isLoneTag`. */
  set(result: string): void {
    this.state.results[this.first] = result;
  }

  /** Leaves the values as they are. */
  keep(): this {
    return this.escape(({ text }) => text);
  }

  /** Applies `rule` to each value. A second call works on the results of the first, as for a command in a Makefile. */
  escape(rule: Rule): this {
    return this.apply(rule, { joinsNeighbours: false });
  }

  /** Takes values with nothing between them as one, since together they may form a delimiter. */
  escapeGroups(rule: Rule): this {
    return this.apply(rule, { joinsNeighbours: true });
  }

  private apply(rule: Rule, { joinsNeighbours }: { joinsNeighbours: boolean }): this {
    const { results, input } = this.state;
    let preceding = "";
    for (let position = 0; position < this.tagCount; position++) {
      const index = this.first + position;
      const before = this.parts[position] ?? "";
      let text = this.textAt(position);
      while (joinsNeighbours && position + 1 < this.tagCount && this.parts[position + 1] === "") {
        position++;
        text += this.textAt(position);
        results[this.first + position] = "";
      }
      const after = this.parts[position + 1] ?? "";
      preceding = (preceding + before.slice(-LOOK_BEHIND)).slice(-LOOK_BEHIND);
      const result = rule({ index, value: input.values[index] ?? null, text, before, after, preceding });
      results[index] = result;
      preceding += result.slice(-LOOK_BEHIND);
    }
    return this;
  }

  /** Puts quotes around a span that `isBetweenTags`. */
  enclose(quote: string): this {
    const last = this.first + this.tagCount - 1;
    return this.escape(({ index, text }) => (index === this.first ? quote : "") + text + (index === last ? quote : ""));
  }

  /**
   * Gives the index of the first value that has a part in a match of the global `pattern`. An empty value in the middle
   * of a match counts, as in `-{{x}}-` for `--`. A match in the template's own text alone does not.
   */
  culprit(pattern: RegExp): number | undefined {
    if (this.tagCount === 0) return undefined;
    let position = 0;
    let start = this.parts[0]!.length;
    // The search would start where the last one with this pattern ended.
    pattern.lastIndex = 0;
    for (const match of this.text.matchAll(pattern)) {
      while (start + this.textAt(position).length <= match.index) {
        start += this.textAt(position).length + this.parts[position + 1]!.length;
        position++;
        if (position === this.tagCount) return undefined;
      }
      if (start < match.index + match[0].length) return this.first + position;
    }
    return undefined;
  }

  /** Refuses the `culprit`. Values that are not escaped yet stay as they are. */
  forbid(pattern: RegExp, explanation: Explanation): this {
    const index = this.culprit(pattern);
    if (index !== undefined) refuse(index, ...explanation);
    return this.keep();
  }

  /** Warns of each value that `pattern` matches. A secret is refused instead, since nobody will look at the result. */
  doubt(pattern: RegExp, explanation: Explanation): this {
    if (!this.allows("doubtSigns")) return this.keep();
    const { origins, warn } = this.state.input;
    return this.escape(({ index, text }) => {
      if (!pattern.test(text) || origins?.[index]?.isUrlEncoded || origins?.[index]?.isLiteral) return text;
      if (origins?.[index]?.isSecret) refuse(index, ...explanation);
      warn?.(index, explanation);
      return text;
    });
  }

  /** Whether its first value is a secret. */
  get isSecret(): boolean {
    return this.state.input.origins?.[this.first]?.isSecret === true;
  }

  /** Warns of its first value. */
  warn(explanation: Explanation): void {
    this.state.input.warn?.(this.first, explanation);
  }

  /** Refuses the first value that reaches `offset` in the span's text, or else the last. */
  refuseAt(offset: number, explanation: Explanation): never {
    let position = 0;
    for (let end = 0; position < this.tagCount - 1; position++) {
      end += this.parts[position]!.length + this.textAt(position).length;
      if (end >= offset) break;
    }
    refuse(this.first + position, ...explanation);
  }

  private textAt(position: number): string {
    const index = this.first + position;
    return this.state.results[index] ?? textOrRefuse(this.state.input.values[index] ?? null, index);
  }
}
