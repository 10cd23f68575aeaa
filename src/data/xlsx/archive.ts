// A workbook is a zip archive of XML parts that point at each other (ECMA-376, part 2).
import path from "node:path";
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import { library } from "../../system/libraries.js";
import { bufferOf, decode } from "../decode.js";

/** Gives an element's attribute by its name without a prefix. */
export type Attributes = (name: string) => string | undefined;

/** Elements are named without their prefix. */
export interface XmlVisitor {
  open(name: string, attribute: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

export interface Relationship {
  id: string | undefined;
  /** The last word of its type, such as `worksheet`. */
  kind: string;
  part: string;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** What is used of saxen's parser. */
interface SaxParser {
  on(event: "openTag", handler: (name: string, attributes: () => Record<string, string>) => void): void;
  on(event: "closeTag" | "text" | "cdata", handler: (text: string) => void): void;
  on(event: "error", handler: () => void): void;
  parse(xml: string): void;
}

export class Archive {
  private unpacked = 0;

  constructor(private readonly bytes: Uint8Array) {}

  relationshipsOf(part: string): Relationship[] {
    const { dir, base } = path.posix.parse(part);
    const found: Relationship[] = [];
    this.visit(path.posix.join(dir, "_rels", `${base}.rels`), {
      open(name, attribute) {
        const target = attribute("Target");
        if (name !== "Relationship" || !target) return;
        const kind = path.posix.basename(attribute("Type") ?? "");
        found.push({ id: attribute("Id"), kind, part: path.posix.resolve("/", dir, target).slice(1) });
      },
    });
    return found;
  }

  visit(part: string, visitor: XmlVisitor): void {
    const { text } = decode(this.checked(this.unpack(part)));
    const parser = new (library("saxen") as { Parser: new () => SaxParser }).Parser();
    parser.on("openTag", (name, attributes) => {
      visitor.open(withoutPrefix(name), (wanted) => {
        const all = attributes();
        for (const key in all) if (withoutPrefix(key) === wanted) return unescape(all[key] ?? "");
        return undefined;
      });
    });
    parser.on("closeTag", (name) => visitor.close?.(withoutPrefix(name)));
    parser.on("text", (piece) => visitor.text?.(unescape(piece)));
    parser.on("cdata", (piece) => visitor.text?.(piece));
    parser.on("error", refuseDamaged);
    parser.parse(text);
  }

  /** fflate neither checks a part's checksum nor tells it, so the archive is searched for the one that it should have. */
  private checked(part: Uint8Array): Uint8Array {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(library("node:zlib").crc32(part));
    return bufferOf(this.bytes).lastIndexOf(checksum) < 0 ? refuseDamaged() : part;
  }

  /** No more is unpacked than the archive declares, so the declared size is checked first. */
  private unpack(part: string): Uint8Array {
    const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
      if (name.replaceAll("\\", "/").replace(/^\//, "").toLowerCase() !== part.toLowerCase()) return false;
      this.unpacked += originalSize;
      if (this.unpacked > LIMITS.bytes) passLimit("bytes", "the unpacked workbook");
      return true;
    };
    const { unzipSync } = library("fflate");
    try {
      return Object.values(unzipSync(this.bytes, { filter }))[0] ?? refuseDamaged();
    } catch (error) {
      if (error instanceof Failure) throw error;
      return refuseDamaged();
    }
  }
}

/** Decodes `&amp;` and `&#128512;`. saxen's own decoder cuts characters past U+FFFF short. */
function unescape(xml: string): string {
  return xml.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d+|x[\da-fA-F]+));/g, (_, name?: string, digits?: string) => {
    if (name) return ENTITIES[name]!;
    const code = Number(`0${digits}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : refuseDamaged();
  });
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

export function refuseDamaged(): never {
  const message = "found a damaged file or another format, expected an .xlsx workbook";
  fail({
    code: "invalid-data",
    message,
    hint: "open it in a spreadsheet program, and save it as .xlsx",
    quotesNothing: true,
  });
}
