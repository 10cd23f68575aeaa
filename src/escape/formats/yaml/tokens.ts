// YAML's own toolkit. Its scanner looks ahead and back across lines, which the shared cursor does not offer.
import type { Data } from "../../../values/value.js";
import { type Explanation, lineEndOf, refuse, textOrRefuse, type UnescapedText } from "../../core/escaper.js";

/** A token that holds values: `literals[0]`, `values[0]`, `literals[1]`, and so on. */
export interface Token {
  /** The index of `values[0]` in the input. */
  readonly first: number;
  readonly literals: readonly string[];
  readonly values: readonly Data[];
}

/** Values with nothing between them, taken as one, since together they may form a delimiter. */
export interface ValueGroup {
  index: number;
  text: string;
  /** The token's own text on either side: empty only at the token's ends. */
  before: string;
  after: string;
  isLast: boolean;
}

/** The text with one letter in place of each value, so that it can be read token by token like a finished file. */
export class MaskedText {
  readonly text: string;
  /** The index of the first value that no token has taken yet. */
  index = 0;
  /** Where that value stands in `text`. */
  offset: number;
  #eol: string | undefined;

  constructor(private readonly input: UnescapedText) {
    this.text = input.texts.join("x");
    this.offset = input.texts[0]!.length;
  }

  /** The value at `offset`; none once all are taken. */
  get value(): Data | undefined {
    return this.input.values[this.index];
  }

  get eol(): string {
    this.#eol ??= lineEndOf(this.text);
    return this.#eol;
  }

  /** Passes the value at `offset`. */
  skip(): void {
    this.index++;
    this.offset += 1 + this.input.texts[this.index]!.length;
  }

  /** The token from `start` to `end`, if it holds values. Tokens must be taken in order. */
  take(start: number, end: number): Token | undefined {
    if (end <= this.offset) return undefined;
    const { values } = this.input;
    const first = this.index;
    const literals = [this.text.slice(start, this.offset)];
    while (this.offset < end) {
      const after = this.offset + 1;
      this.skip();
      literals.push(this.text.slice(after, Math.min(end, this.offset)));
    }
    return { first, literals, values: values.slice(first, this.index) };
  }
}

export function isWhole({ literals }: Token): boolean {
  return literals.length === 2 && literals[0] === "" && literals[1] === "";
}

export function textsOf({ first, values }: Token): string[] {
  return values.map((value, i) => textOrRefuse(value, first + i));
}

export function fillIn({ literals }: Token, texts: readonly string[]): string {
  return texts.reduce((filled, text, i) => filled + text + literals[i + 1], literals[0]!);
}

/** Refuses the first value whose text has a match. */
export function forbid(token: Token, texts: string[], pattern: RegExp, ...explanation: Explanation): void {
  const at = texts.findIndex((text) => pattern.test(text));
  if (at >= 0) refuse(token.first + at, ...explanation);
}

/** One result for each value: the first value of a group gets the result of the whole group. */
export function escapeGroups(
  { first, literals }: Token,
  texts: string[],
  escape: (group: ValueGroup) => string,
): string[] {
  const results = texts.map(() => "");
  let start = 0;
  while (start < texts.length) {
    let text = texts[start]!;
    let end = start + 1;
    for (; end < texts.length && literals[end] === ""; end++) text += texts[end];
    results[start] = escape({
      index: first + start,
      text,
      before: literals[start] ?? "",
      after: literals[end] ?? "",
      isLast: end === texts.length,
    });
    start = end;
  }
  return results;
}

/** Puts quotes around a token that begins and ends with a value. */
export function enclose(results: string[], quote: string): string[] {
  results[0] = quote + results[0];
  results[results.length - 1] += quote;
  return results;
}
