import { isUtf8 } from "node:buffer";
import type { Place } from "../diagnostics/source.js";

export type Content = string | Uint8Array;

/**
 * One character for each byte. Files that people edit are merged and spliced in this form, so that whatever is not
 * ours comes back byte for byte, in any encoding.
 */
export function toBytes(content: Content): string {
  return bufferOf(content).toString("latin1");
}

export function bufferOf(content: Content): Buffer {
  return typeof content === "string"
    ? Buffer.from(content)
    : Buffer.from(content.buffer, content.byteOffset, content.length);
}

/** Undoes `toBytes`. It gives a string if the bytes are UTF-8 text. */
export function fromBytes(bytes: string): string | Buffer {
  const buffer = Buffer.from(bytes, "latin1");
  return asText(buffer) ?? buffer;
}

/** Gives undefined for content that is not UTF-8, or has a zero byte. */
export function asText(content: Content): string | undefined {
  if (typeof content === "string") return content;
  return isUtf8(content) && !content.includes(0) ? bufferOf(content).toString() : undefined;
}

/** Each line keeps its line end. */
export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function withLineEnd(text: string, eol = "\n"): string {
  return text === "" || text.endsWith("\n") ? text : text + eol;
}

/** A line, from 1, that no message quotes: people's files may hold secrets. */
export function placeInUsersFile(shownName: string, line: number): Place {
  return { source: { name: shownName, text: "\n".repeat(line - 1), secret: true }, offset: line - 1 };
}
