import { textOf } from "../../values/value.js";
import { type Draft, refuse } from "./draft.js";
import { type Objection, type Progress, Span, type Speller } from "./span.js";

/** Stands for a value in the text that a cursor reads, so that patterns can see across values. */
export const TAG = "\0";

/** Has `read` go over the draft and spell each value in turn. */
export function scan(draft: Draft, read: (cursor: Cursor) => void): string[] {
  if (draft.values.length === 0) return [];
  const texts = draft.values.map(
    (value, index) => textOf(value) ?? refuse(index, "be printed, because it is or holds a map", "add `| json`"),
  );
  const source = draft.texts.map((text) => text.replaceAll(TAG, "\ufffd")).join(TAG);
  const spellings: string[] = [];
  read(new Cursor(source, { values: draft.values, texts, spellings }));
  if (spellings.length < texts.length) {
    refuse(spellings.length, "be placed, because the text before it is malformed", "check the template's quotes");
  }
  return spellings;
}

/** Reads a draft from left to right. Every piece taken that holds a tag must be spelled before the next one is. */
export class Cursor {
  at = 0;

  constructor(
    readonly source: string,
    private readonly progress: Progress,
  ) {}

  get done(): boolean {
    return this.at >= this.source.length;
  }

  get next(): string {
    return this.source.charAt(this.at);
  }

  /** What the sticky `pattern` matches here, or "". */
  peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.test(this.source) ? this.source.slice(this.at, pattern.lastIndex) : "";
  }

  take(pattern: RegExp): string {
    const text = this.peek(pattern);
    this.at += text.length;
    return text;
  }

  skip(text: string): boolean {
    const found = this.source.startsWith(text, this.at);
    if (found) this.at += text.length;
    return found;
  }

  takeTo(end: number): string {
    const start = this.at;
    this.at = end < 0 ? this.source.length : Math.min(end, this.source.length);
    return this.source.slice(start, this.at);
  }

  /** Up to the next `closer`, or all that is left. */
  takeUntil(closer: string | RegExp): string {
    if (typeof closer === "string") return this.takeTo(this.source.indexOf(closer, this.at));
    closer.lastIndex = this.at;
    return this.takeTo(closer.exec(this.source)?.index ?? -1);
  }

  /** Up to the first of `stops` that no backslash escapes. The backslash must be among them. */
  takeUntilUnescaped(stops: RegExp): string {
    const start = this.at;
    do this.takeUntil(stops);
    while (this.take(/\\[^]?/y));
    return this.source.slice(start, this.at);
  }

  /** The inside of a string whose opening quote is already taken. The closing one is passed over. */
  takeQuoted(quote: string, { backslashes = false } = {}): string {
    let end = this.at;
    while (end < this.source.length && this.source[end] !== quote) {
      end += backslashes && this.source[end] === "\\" ? 2 : 1;
    }
    const inside = this.takeTo(end);
    this.skip(quote);
    return inside;
  }

  /** A cursor for a piece just taken that has a syntax of its own. */
  over(piece: string): Cursor {
    return new Cursor(piece, this.progress);
  }

  /** `piece` with the values that come next in place of its tags. */
  span(piece: string): Span {
    return new Span(piece.split(TAG), this.progress.spellings.length, this.progress);
  }

  /** All that was read and spelled from `start` on. */
  spanSince(start: number): Span {
    const parts = this.source.slice(start, this.at).split(TAG);
    return new Span(parts, this.progress.spellings.length - parts.length + 1, this.progress);
  }

  spell(piece: string, speller: Speller): void {
    if (piece.includes(TAG)) this.span(piece).spell(speller);
  }

  /** Spells the tag that the cursor is at. */
  spellNext(speller: Speller): void {
    this.at++;
    this.spell(TAG, speller);
  }

  /** Refuses the next value if `piece` holds one. */
  reject(piece: string, objection: Objection): void {
    if (piece.includes(TAG)) refuse(this.progress.spellings.length, ...objection);
  }

  /** Refuses the first value of the whole draft that holds something the format has no place for. */
  rejectAnywhere(pattern: RegExp, objection: Objection): void {
    const index = this.progress.texts.findIndex((text) => pattern.test(text));
    if (index >= 0) refuse(index, ...objection);
  }
}
