import { fail } from "../diagnostics/problem.js";
import { lineEndOf } from "../escape/core/escaper.js";
import type { CommentSigns } from "../escape/core/format.js";
import { linesOf, placeInUsersFile, toBytes, withLineEnd } from "./lines.js";

/** The byte order mark of UTF-8, as one character for each byte. */
const BOM = "\xef\xbb\xbf";
/** A line that is only a marker, in any language's comment signs, such as `# tmpltr:begin hosts`. */
const MARKER =
  /^[^\w\x80-\xff]{0,200}(?:REM )?tmpltr:(begin|end) +([^ \t\r\n]+?)(?:-->|\*\/\}?|\*\)| +[^\w\s\x80-\xff]+)?[ \t]*\r?\n?$/;

interface MarkedBlock {
  begin: string;
  body: string;
  end: string;
}

/** A file that people edit, as its own lines and the marked blocks among them. All text is one character per byte. */
export class BlockFile {
  private readonly parts: (string | MarkedBlock)[] = [];
  private readonly blocks = new Map<string, MarkedBlock>();
  /** Texts that no line holds. Thousands of blocks may ask for one, and each search reads the whole file. */
  private readonly absentAnchors = new Set<string>();
  private readonly bom: string;
  private eol: string | undefined;

  constructor(
    /** New markers get `commentSigns`, and messages give `shownName`. */
    private readonly file: { commentSigns: CommentSigns; shownName: string },
    text: string,
  ) {
    this.bom = text.startsWith(BOM) ? BOM : "";
    this.eol = text.includes("\n") ? lineEndOf(text) : undefined;
    this.readLines(linesOf(text.slice(this.bom.length)));
  }

  private readLines(lines: readonly string[]): void {
    let open: { name: string; block: MarkedBlock; line: number } | undefined;
    for (const [index, line] of lines.entries()) {
      const [, kind, name = ""] = markerOf(line) ?? [];
      if (!kind) {
        if (open) open.block.body += line;
        else this.parts.push(line);
      } else if (open) {
        const endsIt = kind === "end" && name === open.name;
        if (!endsIt) this.reject(index, `tmpltr:${kind} ${name} comes before the end of '${open.name}'`);
        open.block.end = line;
        open = undefined;
      } else {
        if (kind === "end") this.reject(index, `tmpltr:end ${name} has no begin`);
        if (this.blocks.has(name)) this.reject(index, `tmpltr:begin ${name} is repeated`);
        open = { name, block: { begin: line, body: "", end: "" }, line: index };
        this.blocks.set(name, open.block);
        this.parts.push(open.block);
      }
    }
    if (open) this.reject(open.line, `tmpltr:begin ${open.name} has no end`);
  }

  get(name: string): string | undefined {
    return this.blocks.get(toBytes(name))?.body;
  }

  /** A file with no line ends yet takes those of the first text that is to go in it. */
  lineEndFor(text: string): string {
    this.eol ??= lineEndOf(text);
    return this.eol;
  }

  /** Whether a line holds the text. */
  holds(text: string): boolean {
    return this.indexOf(text) >= 0;
  }

  /** A new block goes after the first line that holds `after` and the blocks already there, or else at the end. */
  set(name: string, body: string, after: string | undefined): void {
    const block = this.blocks.get(toBytes(name));
    if (block) {
      block.body = body;
      return;
    }
    const [open, close] = this.file.commentSigns;
    const marker = (kind: string): string =>
      toBytes(`${open} tmpltr:${kind} ${name}${close ? ` ${close}` : ""}${this.lineEndFor(body)}`);
    const found = after === undefined ? -1 : this.indexOf(after);
    let index = found < 0 ? this.parts.length : found + 1;
    while (typeof this.parts[index] === "object") index++;
    const added = { begin: marker("begin"), body, end: marker("end") };
    this.parts.splice(index, 0, added);
    this.blocks.set(toBytes(name), added);
  }

  /**
   * Cuts the bodies of the owners' blocks out of the text. It gives the owners in the file's order, and one gap more than
   * owners: the text before each body, and the text after the last. The markers stay in the gaps.
   */
  splitAt<Owner>(owners: readonly Owner[], nameOf: (owner: Owner) => string): { owners: Owner[]; gaps: string[] } {
    const byBlock = new Map(owners.map((owner) => [this.blocks.get(toBytes(nameOf(owner))), owner]));
    const inOrder: Owner[] = [];
    const gaps: string[] = [];
    let gap = "";
    for (const part of this.parts) {
      if (typeof part === "object" && byBlock.has(part)) {
        inOrder.push(byBlock.get(part)!);
        gaps.push(gap + part.begin);
        gap = withLineEnd(part.end);
      } else {
        gap += withLineEnd(textOfPart(part));
      }
    }
    gaps.push(gap);
    return { owners: inOrder, gaps };
  }

  copy(): BlockFile {
    return new BlockFile(this.file, this.toString());
  }

  get names(): string[] {
    return Array.from(this.blocks.keys(), (name) => Buffer.from(name, "latin1").toString());
  }

  remove(name: string): void {
    const block = this.blocks.get(toBytes(name));
    if (block) Object.assign(block, { begin: "", body: "", end: "" });
    this.blocks.delete(toBytes(name));
  }

  toString(): string {
    const texts = this.parts.map(textOfPart).filter(Boolean);
    return this.bom + texts.map((text, i) => (i < texts.length - 1 ? withLineEnd(text, this.eol) : text)).join("");
  }

  private indexOf(text: string): number {
    const anchor = toBytes(text);
    const index = this.absentAnchors.has(anchor)
      ? -1
      : this.parts.findIndex((part) => textOfPart(part).includes(anchor));
    if (index < 0) this.absentAnchors.add(anchor);
    return index;
  }

  private reject(index: number, message: string): never {
    const hint = "each block needs one tmpltr:begin NAME line and then one tmpltr:end NAME line; mend them by hand";
    fail({
      code: "bad-block",
      message,
      at: placeInUsersFile(this.file.shownName, index + 1),
      hint,
      quotesNothing: true,
    });
  }
}

export function holdsMarker(body: string): boolean {
  return linesOf(body).some(markerOf);
}

function markerOf(line: string): RegExpExecArray | null {
  return line.length < 1000 && line.includes("tmpltr:") ? MARKER.exec(line) : null;
}

function textOfPart(part: string | MarkedBlock): string {
  return typeof part === "string" ? part : part.begin + part.body + part.end;
}
