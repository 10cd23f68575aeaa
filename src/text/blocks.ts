import { fail } from "../diagnostics/problem.js";
import { commentSignsFor } from "../escape/comments.js";
import { lineEndOf, linesOf, placeInUsersFile, toBytes, withLineEnd } from "./lines.js";

/** The byte order mark of UTF-8, as one character for each byte. */
const BOM = "\xef\xbb\xbf";
/** A comment that holds nothing else, in any language's comment signs. */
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
  private readonly absentAnchors = new Set<string>();
  private readonly lead: string;
  private eol: string | undefined;

  constructor(
    private readonly file: string,
    text: string,
  ) {
    this.lead = text.startsWith(BOM) ? BOM : "";
    this.eol = text.includes("\n") ? lineEndOf(text) : undefined;
    let open: { name: string; block: MarkedBlock; line: number } | undefined;
    for (const [index, line] of linesOf(text.slice(this.lead.length)).entries()) {
      const [, kind, name = ""] = markerOf(line) ?? [];
      if (kind === "begin" && !open && !this.blocks.has(name)) {
        open = { name, block: { begin: line, body: "", end: "" }, line: index };
        this.blocks.set(name, open.block);
        this.parts.push(open.block);
      } else if (kind === "end" && open?.name === name) {
        open.block.end = line;
        open = undefined;
      } else if (kind) {
        const fault = open ? `comes before the end of '${open.name}'` : kind === "end" ? "has no begin" : "is repeated";
        this.reject(index, `tmpltr:${kind} ${name} ${fault}`);
      } else if (open) open.block.body += line;
      else this.parts.push(line);
    }
    if (open) this.reject(open.line, `tmpltr:begin ${open.name} has no end`);
  }

  get(name: string): string | undefined {
    return this.blocks.get(toBytes(name))?.body;
  }

  /** A file with no line ends yet takes those of the first text that is to go in it. */
  lineEndFor(text: string): string {
    return (this.eol ??= lineEndOf(text));
  }

  /** Whether a line holds the text. */
  holds(text: string): boolean {
    return this.indexOf(text) >= 0;
  }

  /** A new block goes after the first line that holds `after` and the blocks already there, or else at the end. */
  set(name: string, body: string, after: string | undefined): void {
    const block = this.blocks.get(toBytes(name));
    if (block) return void (block.body = body);
    const [open, close] = commentSignsFor(this.file);
    const marker = (kind: string): string =>
      toBytes(`${open} tmpltr:${kind} ${name}${close ? ` ${close}` : ""}${this.lineEndFor(body)}`);
    const found = after === undefined ? -1 : this.indexOf(after);
    let index = found < 0 ? this.parts.length : found + 1;
    while (typeof this.parts[index] === "object") index++;
    const added = { begin: marker("begin"), body, end: marker("end") };
    this.parts.splice(index, 0, added);
    this.blocks.set(toBytes(name), added);
  }

  /** The owners of some of its blocks in the file's order, and the text before each one's body and after the last. */
  splitAt<Owner>(owners: readonly Owner[], nameOf: (owner: Owner) => string): { owners: Owner[]; gaps: string[] } {
    const byBlock = new Map(owners.map((owner) => [this.blocks.get(toBytes(nameOf(owner))), owner]));
    const split = { owners: [] as Owner[], gaps: [""] };
    for (const part of this.parts) {
      const isCut = typeof part === "object" && byBlock.has(part);
      split.gaps[split.owners.length] += isCut ? part.begin : withLineEnd(textOfPart(part));
      if (isCut) split.gaps[split.owners.push(byBlock.get(part)!)] = withLineEnd(part.end);
    }
    return split;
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
    return this.lead + texts.map((text, i) => (i < texts.length - 1 ? withLineEnd(text, this.eol) : text)).join("");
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
    fail({ code: "bad-block", message, at: placeInUsersFile(this.file, index + 1), hint, safe: true });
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
