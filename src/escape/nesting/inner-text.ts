// A string of the outer file as its reader hands it on, and the way back from there to the template's own text.
import { TAG } from "../core/span.js";
import { type Edit, type FileString, handedOn, applyEdits } from "../core/strings.js";

/** For each character that is handed on: where it starts and ends in the string as the template has it. */
interface Origins {
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

export class InnerText {
  readonly text: string;
  #origins: Origins | undefined;

  constructor(private readonly string: FileString) {
    this.text = handedOn(string);
  }

  /** Where an offset of the template's text lies in `text`. */
  offsetOf(own: number): number {
    if (own <= 0) return 0;
    if (own >= this.string.own.length) return this.text.length;
    const { starts } = this.origins;
    return countWhile(starts.length, (at) => starts[at]! < own);
  }

  /**
   * How many characters of the template stand for `text` from `start` to `end`, which lies beside the tag at `tag`. It is
   * undefined if they cannot become part of that tag's value: a quote or a line's indentation lies among them, or one is
   * a variable that the outer reader fills in.
   */
  ownLength(start: number, end: number, tag: number): number | undefined {
    if (start === end) return 0;
    const { own, syntax } = this.string;
    const { starts, ends } = this.origins;
    for (let at = Math.min(start, tag); at < Math.max(end - 1, tag); at++) {
      if (ends[at] !== starts[at + 1]) return undefined;
    }
    for (let at = start; at < end; at++) {
      const character = own.slice(starts[at], ends[at]);
      if (character === "\n" || (character.length === 1 && syntax.variables?.test(character))) return undefined;
    }
    return ends[end - 1]! - starts[start]!;
  }

  private get origins(): Origins {
    if (this.#origins) return this.#origins;
    let text = this.string.own;
    const starts = Array.from(text.split(""), (_, at) => at);
    let origins: Origins = { starts, ends: starts.map((at) => at + 1) };
    for (const unescape of this.string.syntax.unescapes) {
      const edits = unescape(text);
      origins = afterEdits(origins, edits);
      text = applyEdits(text, edits);
    }
    this.#origins = origins;
    return origins;
  }
}

function afterEdits(before: Origins, edits: readonly Edit[]): Origins {
  const starts: number[] = [];
  const ends: number[] = [];
  let next = 0;
  const add = (from: number, to: number): void => {
    starts.push(before.starts[from]!);
    ends.push(before.ends[to]!);
  };
  for (const [at, length, replacement] of edits) {
    for (; next < at; next++) add(next, next);
    for (let count = replacement.length; count > 0; count--) add(at, at + length - 1);
    next = at + length;
  }
  for (; next < before.starts.length; next++) add(next, next);
  return { starts, ends };
}

/** The offset of each tag. */
export function tagOffsets(source: string): number[] {
  const offsets: number[] = [];
  for (let at = source.indexOf(TAG); at >= 0; at = source.indexOf(TAG, at + 1)) offsets.push(at);
  return offsets;
}

/** How many of the first positions pass the test, where none passes after one has failed. */
export function countWhile(length: number, passes: (position: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
