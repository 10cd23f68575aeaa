import type { Data } from "../../values/value.js";
import { refuse } from "./draft.js";

/** Enough for any delimiter or character reference that a value might complete. */
const LOOK_BEHIND = 64;

export interface Tag {
  readonly index: number;
  readonly value: Data;
  /** The value's text, or its spelling so far where one syntax lies inside another. */
  readonly text: string;
  /** The span's own text on each side, up to the next tag. */
  readonly before: string;
  readonly after: string;
  /** The last characters written in the span, earlier values included. */
  readonly preceding: string;
}

export type Speller = (tag: Tag) => string;

/** Completes "this value cannot …", and says what to write instead. */
export type Objection = readonly [reason: string, hint: string];

export interface Progress {
  readonly values: readonly Data[];
  readonly texts: readonly string[];
  readonly spellings: string[];
}

/** A stretch of the file, such as a string or a comment, with the values that stand in it. */
export class Span {
  readonly tagCount: number;

  constructor(
    /** The template's own text around the values. */
    readonly parts: readonly string[],
    /** The index of its first value. */
    readonly first: number,
    private readonly progress: Progress,
  ) {
    this.tagCount = parts.length - 1;
  }

  /** As it would be written now. */
  get text(): string {
    return this.parts.reduce((text, part, position) => text + this.textAt(position - 1) + part);
  }

  /** A value at each end can put quotes around the whole span. */
  get isBetweenTags(): boolean {
    return this.tagCount > 0 && this.parts[0] === "" && this.parts.at(-1) === "";
  }

  spell(speller: Speller): this {
    let preceding = "";
    for (let position = 0; position < this.tagCount; position++) {
      const index = this.first + position;
      const before = this.parts[position]!;
      const after = this.parts[position + 1]!;
      preceding = (preceding + before.slice(-LOOK_BEHIND)).slice(-LOOK_BEHIND);
      const value = this.progress.values[index]!;
      const spelling = speller({ index, value, text: this.textAt(position), before, after, preceding });
      this.progress.spellings[index] = spelling;
      preceding += spelling.slice(-LOOK_BEHIND);
    }
    return this;
  }

  /** For a span that `isBetweenTags`. */
  enclose(quote: string): this {
    const last = this.first + this.tagCount - 1;
    return this.spell(({ index, text }) => (index === this.first ? quote : "") + text + (index === last ? quote : ""));
  }

  /** The first value that has a part in a match of the global `pattern`, if only by being empty in the middle of it. */
  culprit(pattern: RegExp): number | undefined {
    if (this.tagCount === 0) return undefined;
    let position = 0;
    let start = this.parts[0]!.length;
    for (const match of this.text.matchAll(pattern)) {
      while (start + this.textAt(position).length <= match.index) {
        start += this.textAt(position).length + this.parts[++position]!.length;
        if (position === this.tagCount) return undefined;
      }
      if (start < match.index + match[0].length) return this.first + position;
    }
    return undefined;
  }

  /** Refuses the `culprit`. Values that are not spelled yet stay as they are. */
  forbid(pattern: RegExp, objection: Objection): this {
    const index = this.culprit(pattern);
    if (index !== undefined) refuse(index, ...objection);
    return this.spell(verbatim);
  }

  /** Refuses the first value that reaches `offset` in the span's text, or else the last. */
  refuseAt(offset: number, objection: Objection): never {
    let position = 0;
    for (let end = 0; position < this.tagCount - 1; position++) {
      end += this.parts[position]!.length + this.textAt(position).length;
      if (end >= offset) break;
    }
    refuse(this.first + position, ...objection);
  }

  private textAt(position: number): string {
    return this.progress.spellings[this.first + position] ?? this.progress.texts[this.first + position]!;
  }
}

export const verbatim: Speller = ({ text }) => text;
