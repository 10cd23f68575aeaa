// Reads a template's text from left to right, handing out the pieces that hold values.
import { textOf } from "../../values/value.js";
import { type Escaped, type Explanation, lineEndOf, refuse, type UnescapedText } from "./escaper.js";
import { type Rule, type ScanState, Span, TAG } from "./span.js";
import type { StringSyntax } from "./strings.js";

export { TAG };

/** Runs `read`, which goes over the text and escapes each value in turn. A value that it passes over is refused. */
export function scan(input: UnescapedText, read: (cursor: Cursor) => void): Escaped[] {
  if (input.values.length === 0) return [];
  const source = sourceOf(input);
  const state: ScanState = { input, results: [], rewrites: [], eol: lineEndOf(source) };
  read(new Cursor(source, state));
  return input.values.map((_, index) => {
    const text =
      state.results[index] ??
      refuse(index, "be placed, because the text before it is malformed", "check the template's quotes");
    const rewrite = state.rewrites[index];
    return rewrite ? { ...rewrite, text } : text;
  });
}

/** The text with `TAG` for each value, and with no other. */
export function sourceOf({ texts }: Pick<UnescapedText, "texts">): string {
  return texts.map((text) => text.replaceAll(TAG, "\ufffd")).join(TAG);
}

interface StringEnds {
  readonly closer?: string;
  readonly commandLead?: number;
}

/** Every piece taken that holds a tag must be escaped before the next one is. */
export class Cursor {
  at = 0;

  constructor(
    readonly source: string,
    private readonly state: ScanState,
  ) {}

  get done(): boolean {
    return this.at >= this.source.length;
  }

  get hasValuesLeft(): boolean {
    return !this.done && this.state.results.length < this.state.input.values.length;
  }

  get eol(): string {
    return this.state.eol;
  }

  get next(): string {
    return this.source.charAt(this.at);
  }

  /** Gives what the sticky `pattern` matches here, or "", and stays in place. */
  peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.test(this.source) ? this.source.slice(this.at, pattern.lastIndex) : "";
  }

  /** Gives what the sticky `pattern` matches here, or "", and moves past it. */
  take(pattern: RegExp): string {
    const text = this.peek(pattern);
    this.at += text.length;
    return text;
  }

  /** Takes what the sticky `pattern` matches here, and gives its groups. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** Moves past `text` if that is next, and says whether it was. */
  skip(text: string): boolean {
    const found = this.source.startsWith(text, this.at);
    if (found) this.at += text.length;
    return found;
  }

  /** Takes the text up to the offset `end`. A negative one, as `indexOf` gives, means all that is left. */
  takeTo(end: number): string {
    const start = this.at;
    this.at = end < 0 ? this.source.length : Math.min(end, this.source.length);
    return this.source.slice(start, this.at);
  }

  takeRest(): string {
    return this.takeTo(this.source.length);
  }

  /** Takes the text before the next `closer`, or all that is left. A pattern must be global. */
  takeUntil(closer: string | RegExp): string {
    if (typeof closer === "string") return this.takeTo(this.source.indexOf(closer, this.at));
    closer.lastIndex = this.at;
    return this.takeTo(closer.exec(this.source)?.index ?? -1);
  }

  /** Takes the text before the first of `stops` that no backslash escapes. The backslash must be among them. */
  takeUntilUnescaped(stops: RegExp): string {
    const start = this.at;
    do this.takeUntil(stops);
    while (this.take(/\\[^]?/y));
    return this.source.slice(start, this.at);
  }

  /** Takes the inside of a string whose opening quote is already taken. The closing one is passed over. */
  takeQuoted(quote: string, { backslashes = false } = {}): string {
    let end = this.at;
    while (end < this.source.length && this.source[end] !== quote) {
      end += backslashes && this.source[end] === "\\" ? 2 : 1;
    }
    const inside = this.takeTo(end);
    this.skip(quote);
    return inside;
  }

  /** Gives a cursor for a piece that was just taken and has a syntax of its own, such as a script in a page. */
  over(piece: string): Cursor {
    return new Cursor(piece, this.state);
  }

  /** Gives a span for `piece`, whose tags stand for the next values to be escaped. */
  span(piece: string): Span {
    return new Span(piece, this.state.results.length, this.state);
  }

  /** Gives a span for all that was read and escaped from the offset `start` on. */
  spanSince(start: number): Span {
    const piece = this.source.slice(start, this.at);
    return new Span(piece, this.state.results.length - piece.split(TAG).length + 1, this.state);
  }

  /** Gives a cursor for a span whose values are the next to be escaped. */
  static within(span: Span): Cursor {
    return new Cursor(span.own, span.state);
  }

  escape(piece: string, rule: Rule): void {
    if (piece.includes(TAG)) this.span(piece).escape(rule);
  }

  /** Like `escape`, for a piece that is one string to the reader. */
  escapeString(piece: string, rule: Rule, syntax: StringSyntax): void {
    if (piece.includes(TAG)) this.span(piece).noteString(syntax).escape(rule);
  }

  /** Says that what was read and escaped from `start` on is one string, less the `closer` that ends it. */
  noteStringSince(start: number, syntax: StringSyntax, { closer = "", commandLead }: StringEnds = {}): void {
    if (!this.state.input.onString) return;
    const span = this.spanSince(start);
    const own = closer && span.own.endsWith(closer) ? span.own.slice(0, -closer.length) : span.own;
    span.over(own).noteString(syntax, commandLead);
  }

  /** Escapes the tag that the cursor is at. */
  escapeNext(rule: Rule): void {
    this.at++;
    this.escape(TAG, rule);
  }

  /** Refuses the next value if `piece` holds one. */
  reject(piece: string, explanation: Explanation): void {
    if (piece.includes(TAG)) refuse(this.state.results.length, ...explanation);
  }

  /** Refuses the first value of the whole file that holds something the format has no place for. */
  rejectAnywhere(pattern: RegExp, explanation: Explanation): void {
    const index = this.state.input.values.findIndex((value) => pattern.test(textOf(value) ?? ""));
    if (index >= 0) refuse(index, ...explanation);
  }
}
