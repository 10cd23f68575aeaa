import { isUtf8 } from "node:buffer";
import { fail } from "../diagnostics/problem.js";

export interface Decoded {
  text: string;
  /** The bytes began with a UTF-8 byte-order mark. */
  bom: boolean;
  /** The text was read as Windows-1252, because the byte at this offset in it is not UTF-8. */
  legacyAt?: number;
}

/** Bytes 0x80 to 0x9F, where Windows-1252 departs from Latin-1. Some releases of Node's TextDecoder get them wrong. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF_32 = /^(?:\xff\xfe\0\0|\0\0\xfe\xff|(?:[^\0]\0\0\0){2}|(?:\0\0\0[^\0]){2})/;
/** Bytes in the shape of one UTF-8 character, else a single byte. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const SAMPLE_BYTES = 1024;

export function decode(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const head = buffer.toString("latin1", 0, SAMPLE_BYTES);
  if (UTF_32.test(head)) refuse("found UTF-32 text, expected UTF-8 or UTF-16");
  const bom = head.startsWith("\xef\xbb\xbf");
  const body = bom ? buffer.subarray(3) : buffer;
  const valid = isUtf8(body);
  const order = bom ? undefined : utf16Order(head, valid);
  if (order) return { text: withoutMarks(fromUtf16(body, order)), bom };
  if (valid) return { text: withoutMarks(body.toString()), bom };
  return { ...fromLegacy(body.toString("latin1")), bom };
}

/** Without a mark, UTF-16 shows in the zero half of each ASCII character. A stray zero in UTF-8 is not enough. */
function utf16Order(head: string, validUtf8: boolean): "little" | "big" | undefined {
  if (head.startsWith("\xff\xfe")) return "little";
  if (head.startsWith("\xfe\xff")) return "big";
  let [even, odd] = [0, 0];
  for (let at = head.indexOf("\0"); at >= 0; at = head.indexOf("\0", at + 1)) {
    if (at % 2) odd++;
    else even++;
  }
  const [most, least] = [Math.max(even, odd), Math.min(even, odd)];
  if (most < 2 || most <= least * 2 || (validUtf8 && most < head.length / 4)) return undefined;
  return odd > even ? "little" : "big";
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
  let utf8Lead = 0;
  let firstStray: number | undefined;
  for (const { 0: sequence, index } of bytes.matchAll(NON_ASCII)) {
    const valid = fromUtf8(sequence) !== undefined;
    utf8Lead += valid ? 1 : -1;
    if (!valid) firstStray ??= index;
  }
  const convert = (part: string): string =>
    part.replace(NON_ASCII, (sequence) => (utf8Lead > 0 && fromUtf8(sequence)) || fromWindows1252(sequence));
  return { text: convert(bytes), legacyAt: convert(bytes.slice(0, firstStray)).length };
}

function fromUtf8(sequence: string): string | undefined {
  const bytes = sequence.length > 1 && Buffer.from(sequence, "latin1");
  return bytes && isUtf8(bytes) ? bytes.toString() : undefined;
}

function fromWindows1252(bytes: string): string {
  return bytes.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]!);
}

function refuse(message: string): never {
  fail({ code: "encoding", message, hint: "save the file as UTF-8", safe: true });
}
