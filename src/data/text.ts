import { hasHeap, needHeap } from "../diagnostics/heap.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import { type Place, placeAt, positionOf, type Source } from "../diagnostics/source.js";

/** A problem that has no place yet. Its code is "syntax" unless it says otherwise. */
export type Complaint = Pick<Problem, "message" | "hint" | "safe"> & Partial<Pick<Problem, "code">>;

/** A rough figure for a key and its value. It only decides how often the heap is looked at. */
export const BYTES_PER_VALUE = 256;

/** A source as the readers see it: every line ends in LF, so no format has to think about CRLF. */
export class DataText {
  private unixSource?: Source;

  constructor(
    readonly source: Source,
    /** May be only the start of the source, as front matter is. */
    readonly text: string = withLineFeeds(source.text),
  ) {}

  /** Where an offset in `text` stands in the source. */
  place(offset: number): Place {
    const { source } = this;
    this.unixSource ??= { name: source.name, text: source.text.replaceAll("\r\n", "\n"), secret: true };
    const { line, column } = positionOf({ source: this.unixSource, offset: Math.min(offset, this.text.length) });
    return placeAt(source, line, column);
  }

  fail(offset: number, complaint: Complaint): never {
    const hint = (complaint.code ? undefined : this.pasteHint(offset)) ?? complaint.hint;
    fail({ code: "syntax", ...complaint, hint, at: this.place(offset) });
  }

  /** The part of a line around `offset`. */
  lineAt(offset: number): string {
    const start = offset && this.text.lastIndexOf("\n", offset - 1) + 1;
    return this.text.slice(Math.max(start, offset - 200), offset + 200).replace(/\n[^]*/, "");
  }

  *lines(): Generator<{ line: string; offset: number }> {
    const { text } = this;
    for (let offset = 0, end; offset < text.length; offset = end + 1) {
      end = text.indexOf("\n", offset);
      if (end < 0) end = text.length;
      this.took(end - offset + BYTES_PER_VALUE);
      yield { line: text.slice(offset, end), offset };
    }
  }

  /** A reader tells what it takes of the heap as it goes. */
  took(bytes: number = BYTES_PER_VALUE): void {
    needHeap(bytes, this.source.name || "the data");
  }

  /** For a library that builds everything at once: what it takes for each of some characters, beside the text. */
  willTake(bytesFor: Record<string, number>): void {
    const { text } = this;
    if (hasHeap(text.length * Math.max(...Object.values(bytesFor)))) return;
    let bytes = text.length;
    for (const [character, cost] of Object.entries(bytesFor)) bytes += cost * countOf(character, text);
    this.took(bytes);
  }

  checkDepth(depth: number, offset: number): void {
    if (depth > LIMITS.depth) passLimit("depth", "the data", this.place(offset));
  }

  /** What text copied from a web page brings along, and a parser's message would not name. */
  private pasteHint(offset: number): string | undefined {
    if (/^\s*```/.test(this.text)) return "remove the ``` lines around the data";
    return this.lineAt(offset).includes("\xa0") ? "this line has a no-break space: type a plain one" : undefined;
  }
}

export function withLineFeeds(text: string): string {
  if (!text.includes("\r")) return text;
  needHeap(text.length * 2, "the text");
  return text.replace(/\r\n?/g, "\n");
}

export function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

export function repeatedKey(key: string): Complaint {
  return { code: "duplicate-key", message: `found the key ${quote(key)} again, expected each key once` };
}

/** Input text for a message: on one line, and short. */
export function quote(text: string): string {
  return `'${JSON.stringify(text.slice(0, 60)).slice(1, -1)}${text.length > 60 ? "…" : ""}'`;
}
