import { needHeap } from "../diagnostics/heap.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import { type Place, placeAt, positionOf, type Source } from "../diagnostics/source.js";
import { HeapMeter, UNNAMED_DATA } from "./heap.js";

/** A problem that has no place yet. Its code is "syntax" unless it says otherwise. */
export type Complaint = Pick<Problem, "message" | "hint" | "quotesNothing"> & Partial<Pick<Problem, "code">>;

/** A source as the readers see it: every line ends in LF, so no format has to think about CRLF. */
export class DataText {
  readonly heap: HeapMeter;
  private unixSource?: Source;

  constructor(
    readonly source: Source,
    /** This may be only the start of the source, as front matter is. */
    readonly text: string = withLineFeeds(source.text),
  ) {
    this.heap = source.name ? new HeapMeter(source.name) : UNNAMED_DATA;
  }

  /** Where an offset in `text` stands in the source. */
  place(offset: number): Place {
    const { source } = this;
    this.unixSource ??= { name: source.name, text: source.text.replaceAll("\r\n", "\n"), secret: true };
    const { line, column } = positionOf({ source: this.unixSource, offset: Math.min(offset, this.text.length) });
    return placeAt(source, line, column);
  }

  fail(offset: number, complaint: Complaint): never {
    const pasteHint = complaint.code ? undefined : this.pasteHint(offset);
    fail({ code: "syntax", ...complaint, hint: pasteHint ?? complaint.hint, at: this.place(offset) });
  }

  /** The part of a line around `offset`. */
  lineAt(offset: number): string {
    const start = offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
    return this.text.slice(Math.max(start, offset - 200), offset + 200).replace(/\n[^]*/, "");
  }

  /** Each line counts as a value, so a reader that uses this need not count its own. */
  *lines(): Generator<{ line: string; offset: number }> {
    const { text } = this;
    let offset = 0;
    while (offset < text.length) {
      const lineFeed = text.indexOf("\n", offset);
      const end = lineFeed < 0 ? text.length : lineFeed;
      this.heap.countValue(end - offset);
      yield { line: text.slice(offset, end), offset };
      offset = end + 1;
    }
  }

  checkDepth(depth: number, offset: number): void {
    if (depth > LIMITS.depth) passLimit("depth", "the data", this.place(offset));
  }

  /** Text that is copied from a web page brings along things that a parser's message would not name. */
  private pasteHint(offset: number): string | undefined {
    if (/^\s*```/.test(this.text)) return "remove the ``` lines around the data";
    return this.lineAt(offset).includes("\xa0") ? "this line has a no-break space: type a plain one" : undefined;
  }
}

export function withLineFeeds(text: string): string {
  if (!text.includes("\r")) return text;
  // The result is a copy, of up to two bytes for each character.
  needHeap(text.length * 2, "the text");
  return text.replace(/\r\n?/g, "\n");
}

export function repeatedKey(key: string): Complaint {
  return { code: "duplicate-key", message: `found the key ${quote(key)} again, expected each key once` };
}

/** Input text for a message: on one line, and short. */
export function quote(text: string): string {
  return `'${JSON.stringify(text.slice(0, 60)).slice(1, -1)}${text.length > 60 ? "…" : ""}'`;
}
