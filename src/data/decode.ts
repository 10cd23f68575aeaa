import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { needHeap } from "../diagnostics/heap.js";
import { fail, type Problem } from "../diagnostics/problem.js";

export interface Decoded {
  text: string;
  /** The bytes began with a UTF-8 byte-order mark. */
  bom: boolean;
  /** The text was read as Windows-1252, because the byte at this offset in it is not UTF-8. */
  legacyAt?: number;
  warnings?: Problem[];
}

/** Bytes 0x80 to 0x9F, where Windows-1252 departs from Latin-1. Some releases of Node's TextDecoder get them wrong. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF_32 = /^(?:\xff\xfe\0\0|\0\0\xfe\xff|(?:[^\0]\0\0\0){2}|(?:\0\0\0[^\0]){2})/;
/** Matches the bytes of one UTF-8 character, or else a single byte above ASCII. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
/** Python's names for the encodings that TextDecoder knows by another. */
const OTHER_LABELS = new Map([
  ["latin-1", "latin1"],
  ["utf-8-sig", "utf-8"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
]);
const SAMPLE_BYTES = 1024;

/** A byte-order mark wins over `encoding`, as it does in a browser. */
export function decode(bytes: Uint8Array, encoding?: string): Decoded {
  // Every input comes through here, so this is the check for the text itself. heap.ts is for what is made from it.
  needHeap(bytes.length * (isAscii(bytes) ? 1 : 2), "the text");
  const head = headOf(bytes);
  if (UTF_32.test(head)) refuse("found UTF-32 text, expected UTF-8 or UTF-16");
  const bom = head.startsWith("\xef\xbb\xbf");
  const body = bufferOf(bytes).subarray(bom ? 3 : 0);
  const decoder = encoding === undefined ? undefined : decoderFor(encoding);
  if (decoder && !bom && !/^(?:\xff\xfe|\xfe\xff)/.test(head)) return { text: fromStated(body, decoder), bom };
  const valid = isUtf8(body);
  const order = bom ? undefined : utf16Order(head, valid);
  if (order) return { text: withoutMarks(fromUtf16(body, order)), bom };
  if (valid) return { text: withoutMarks(body.toString()), bom };
  return { ...fromLegacy(body.toString("latin1")), bom };
}

/** The first bytes, one character for each. */
export function headOf(bytes: Uint8Array): string {
  return bufferOf(bytes).toString("latin1", 0, SAMPLE_BYTES);
}

/** Whether the bytes are UTF-16 or UTF-32 text, in which zero bytes are usual. */
export function isWideText(bytes: Uint8Array): boolean {
  const head = headOf(bytes);
  const order = utf16Order(head, isUtf8(bytes));
  return UTF_32.test(head) || (order !== undefined && !/^(?:[^]{2})*?\0\0/.test(head));
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Takes the labels of https://encoding.spec.whatwg.org, and Python's spellings of the usual ones. */
function decoderFor(encoding: string): TextDecoder {
  const label = encoding.toLowerCase().replaceAll("_", "-");
  try {
    return new TextDecoder(OTHER_LABELS.get(label) ?? label, { fatal: true });
  } catch {
    const hint = "use a name such as utf-8, utf-16le, windows-1250, iso-8859-2, shift_jis or gbk";
    fail({ code: "encoding", message: `the encoding '${encoding}' is not known`, hint, quotesNothing: true });
  }
}

function fromStated(bytes: Buffer, decoder: TextDecoder): string {
  const { encoding } = decoder;
  if (encoding === "windows-1252") return fromWindows1252(bytes.toString("latin1"));
  try {
    return decoder.decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf("\ufffd")).split("\n").length;
    const message = `line ${line} is not valid ${encoding}`;
    fail({ code: "encoding", message, hint: "name the encoding that the file was saved in", quotesNothing: true });
  }
}

/** Without a mark, UTF-16 shows in the zero half of each ASCII character. A stray zero in UTF-8 is not enough. */
function utf16Order(head: string, validUtf8: boolean): "little" | "big" | undefined {
  if (head.startsWith("\xff\xfe")) return "little";
  if (head.startsWith("\xfe\xff")) return "big";
  const zeros = [...head.matchAll(/\0/g)];
  const odd = zeros.filter(({ index }) => index % 2 === 1).length;
  const most = Math.max(odd, zeros.length - odd);
  const least = zeros.length - most;
  if (most < 2 || most <= least * 2 || (validUtf8 && most < head.length / 4)) return undefined;
  return odd === most ? "little" : "big";
}

function fromUtf16(bytes: Buffer, order: "little" | "big"): string {
  if (bytes.length % 2) refuse("found UTF-16 text that ends in half a character, expected an even number of bytes");
  const text = (order === "big" ? Buffer.from(bytes).swap16() : bytes).toString("utf16le");
  if (!text.isWellFormed()) refuse("found UTF-16 text with half a surrogate pair, expected whole characters");
  return text;
}

/** A tool that adds a mark to a file that has one leaves two. */
function withoutMarks(text: string): string {
  return text.replace(/^\ufeff+/, "");
}

/** A file that is mostly UTF-8, with a few bytes added by another editor, keeps its UTF-8 characters. */
function fromLegacy(bytes: string): { text: string; legacyAt: number } {
  let characters = 0;
  let strays = 0;
  let firstStray: number | undefined;
  for (const { 0: sequence, index } of bytes.matchAll(NON_ASCII)) {
    if (fromUtf8(sequence) === undefined) {
      strays++;
      firstStray ??= index;
    } else {
      characters++;
    }
  }
  const isMostlyUtf8 = characters > strays;
  const convert = (part: string): string =>
    part.replace(NON_ASCII, (sequence) => (isMostlyUtf8 ? fromUtf8(sequence) : undefined) ?? fromWindows1252(sequence));
  return { text: convert(bytes), legacyAt: convert(bytes.slice(0, firstStray)).length };
}

function fromUtf8(sequence: string): string | undefined {
  if (sequence.length === 1) return undefined;
  const bytes = Buffer.from(sequence, "latin1");
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function fromWindows1252(bytes: string): string {
  return bytes.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

function refuse(message: string): never {
  fail({ code: "encoding", message, hint: "save the file as UTF-8", quotesNothing: true });
}
