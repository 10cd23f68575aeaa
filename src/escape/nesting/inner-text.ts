// A string of the outer file as its reader hands it on, and the way back from there to the template's own text.
import { afterEdits, countWhile, type Origins, unedited } from "../core/edited.js";
import { applyEdits, type FileString, handedOn } from "../core/strings.js";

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
   * undefined if they cannot become part of that tag's value: a quote or a line's indentation lies among them, one is an
   * escape that readers take differently, or one may be a variable that the outer reader fills in.
   */
  ownLength(start: number, end: number, tag: number): number | undefined {
    if (start === end) return 0;
    const { own, syntax } = this.string;
    const { starts, ends } = this.origins;
    for (let at = Math.min(start, tag); at < Math.max(end - 1, tag); at++) {
      if (ends[at] !== starts[at + 1]) return undefined;
    }
    for (let at = start; at < end; at++) {
      if (own.slice(starts[at], ends[at]) === "\n" || syntax.variables?.test(this.text[at]!)) return undefined;
    }
    return ends[end - 1]! - starts[start]!;
  }

  private get origins(): Origins {
    if (this.#origins) return this.#origins;
    let text = this.string.own;
    let origins = unedited(text);
    for (const unescape of this.string.syntax.unescapes) {
      const edits = unescape(text);
      origins = afterEdits(origins, edits);
      text = applyEdits(text, edits);
    }
    this.#origins = origins;
    return origins;
  }
}
