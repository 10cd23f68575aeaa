import type { Tag } from "./tags.js";

/** A tag with its partner and what it takes away from the text around it. */
export interface PlacedTag extends Tag {
  closer?: PlacedTag;
  /** A block directly inside a parent tag: it fills a block of the layout. */
  isArgument?: boolean;
  /** It takes the blanks between the start of its line and itself. */
  trimsBefore?: boolean;
  /** It takes the blanks after itself, and the line end. */
  trimsAfter?: boolean;
  /** The blanks that open its line, where nothing printed stands before it. */
  indent?: string;
}

const BLANK = /[^\S\n]/;

/** Mustache's rules for tags that have a line to themselves, over the text from `from` on. */
export class Lines {
  constructor(
    private readonly text: string,
    private readonly from: number,
  ) {}

  markStandalone(tags: readonly PlacedTag[]): void {
    let line: PlacedTag[] = [];
    tags.forEach((tag, i) => {
      line.push(tag);
      const next = tags[i + 1];
      if (next && !this.text.slice(tag.end, next.start).includes("\n")) return;
      this.markLine(line);
      line = [];
    });
    // Text inside a parent tag is ignored, so only the outer side of the pair and the inner side of its blocks count.
    for (const tag of tags) {
      const { closer } = tag;
      if (closer && tag.isArgument) {
        tag.trimsAfter = this.endsLine(tag.end);
        closer.trimsBefore = this.startsLine(closer.start);
      } else if (closer && tag.kind === "<" && this.startsLine(tag.start) && this.endsLine(closer.end)) {
        tag.trimsBefore = true;
        closer.trimsAfter = true;
      }
    }
  }

  /** The text between two tags, less what they take, and less `dedent` at the start of each line. */
  between(before: PlacedTag | undefined, after: PlacedTag | undefined, dedent: string): string {
    let start = before?.end ?? this.from;
    let end = after?.start ?? this.text.length;
    if (before?.trimsAfter) start = this.nextLine(start);
    if (after?.trimsBefore) end = this.beforeBlanks(end);
    const text = this.text.slice(start, end);
    if (!dedent) return text;
    const lines = text.split("\n");
    return lines.map((line, i) => (i > 0 || this.text[start - 1] === "\n" ? unindent(line, dedent) : line)).join("\n");
  }

  /** The white space that a tag takes from before and from after itself. */
  takenBy({ start, end, trimsBefore, trimsAfter }: PlacedTag): [string, string] {
    const before = trimsBefore ? this.text.slice(this.beforeBlanks(start), start) : "";
    return [before, trimsAfter ? this.text.slice(end, this.nextLine(end)) : ""];
  }

  /** The indentation of a block's content: that of its first line. */
  indentInside(block: PlacedTag): string {
    if (!block.trimsAfter) return block.indent ?? "";
    const start = this.nextLine(block.end);
    return this.text.slice(start, this.afterBlanks(start)).replace("\r", "");
  }

  /** `line` has the tags of one line. */
  private markLine(line: readonly PlacedTag[]): void {
    const first = line[0]!;
    if (!this.startsLine(first.start)) return;
    first.indent = this.text.slice(this.beforeBlanks(first.start), first.start);
    // The mustache package drops the spaces of `{{>first}} {{>last}}` too, which nobody means.
    if (line.filter(({ kind }) => kind === ">").length > 1) return;
    const printsNothing = line.every((tag, i) => {
      const next = line[i + 1];
      const prints = tag.kind === "name" || tag.kind === "&";
      const isInlineBlock = tag.kind === "$" && !tag.isArgument && tag.closer!.start <= line.at(-1)!.start;
      const hasNoTextAfter = next ? this.afterBlanks(tag.end) === next.start : this.endsLine(tag.end);
      return !prints && !isInlineBlock && hasNoTextAfter;
    });
    if (!printsNothing) return;
    for (const tag of line) Object.assign(tag, { trimsBefore: true, trimsAfter: true, indent: first.indent });
  }

  private startsLine(offset: number): boolean {
    const start = this.beforeBlanks(offset);
    return start === this.from || this.text[start - 1] === "\n";
  }

  private endsLine(offset: number): boolean {
    return (this.text[this.afterBlanks(offset)] ?? "\n") === "\n";
  }

  private nextLine(offset: number): number {
    const end = this.afterBlanks(offset);
    return this.text[end] === "\n" ? end + 1 : end;
  }

  /** Where the blanks that end at `offset` start. */
  private beforeBlanks(offset: number): number {
    while (offset > this.from && BLANK.test(this.text.charAt(offset - 1))) offset--;
    return offset;
  }

  /** Where the blanks that start at `offset` end. */
  private afterBlanks(offset: number): number {
    while (BLANK.test(this.text.charAt(offset))) offset++;
    return offset;
  }
}

/** `line` without as much of `indent` as it starts with. */
export function unindent(line: string, indent: string): string {
  let shared = 0;
  while (shared < indent.length && line[shared] === indent[shared]) shared++;
  return line.slice(shared);
}
