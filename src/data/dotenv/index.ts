// The dotenv package passes over lines that it cannot read, so the entries are found here and it decodes their quotes.
import { library } from "../../system/libraries.js";
import { type Data, guessType } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import type { DataText } from "../text.js";
import { BEFORE_VALUE, OPENING_QUOTE, QUOTED_VALUE } from "./grammar.js";

const ASSIGNMENT = new RegExp(BEFORE_VALUE, "y");
const QUOTED = new RegExp(QUOTED_VALUE, "y");
/** As in sh and Compose, `#` starts a comment only after a space. The dotenv package would cut `abc#def` short. */
const BARE = /[^\n]*?(?=(?<=[ \t])#|\n|$)/y;
const LINE_END = /[ \t]*(?=#|\n|$)/y;

export function readDotenv(input: DataText): Document[] {
  return documentsOf(input, (outline) => [readVariables(input, outline)], { textual: true });
}

/** The first line decides: in `PW=a: b` the name ends at the `=`, and in `pw: a=b` it does not. */
export function looksLikeDotenv(text: string): boolean {
  return matchAt(ASSIGNMENT, text, nextEntry(text, 0)) !== null;
}

function readVariables(input: DataText, outline?: Outline): Map<string, Data> {
  const { text } = input;
  const map = new Map<string, Data>();
  for (let at = nextEntry(text, 0); at < text.length;) {
    const [assignment, exported = "", name = ""] =
      matchAt(ASSIGNMENT, text, at) ??
      refuse(input, at, "found a line that sets nothing, expected NAME=value", "quote a value that has several lines");
    const valueAt = at + assignment.length;
    const { value, end } = OPENING_QUOTE.test(text.charAt(valueAt))
      ? readQuoted(input, valueAt)
      : readBare(input, valueAt);
    map.set(name, guessType(value));
    outline?.note(map, name, at + exported.length, valueAt);
    input.heap.countValue();
    at = nextEntry(text, end);
  }
  return map;
}

function readQuoted(input: DataText, at: number): { value: string; end: number } {
  const [spelling] =
    matchAt(QUOTED, input.text, at) ?? refuse(input, at, "found a quote that is not closed, expected a closing quote");
  const end = at + spelling.length;
  if (!matchAt(LINE_END, input.text, end)) {
    // The quote that seemed to close the value probably opens a later one.
    if (spelling.includes("\n")) refuse(input, at, "found a quote that is not closed, expected a closing quote");
    refuse(
      input,
      end,
      "found text after the closing quote, expected the end of the line",
      "use the other kind of quote",
    );
  }
  const decode = (text: string): string => library("dotenv").parse(`value=${text}`, { fast: true }).value ?? "";
  if (!spelling.startsWith('"')) return { value: decode(spelling), end };
  // As in sh and Compose, a backslash protects these three. The dotenv package would keep it.
  const pieces = spelling.slice(1, -1).split(/\\(["\\$])/);
  // The pieces at odd indexes are the protected characters themselves.
  const decoded = pieces.map((piece, i) => (i % 2 === 0 && piece.includes("\\") ? decode(`"${piece}"`) : piece));
  return { value: decoded.join(""), end };
}

function readBare(input: DataText, at: number): { value: string; end: number } {
  const spelling = matchAt(BARE, input.text, at)?.[0] ?? "";
  if (spelling.startsWith("#")) {
    const message = "found # right after =, which some programs read as a value and others as a comment";
    refuse(input, at, message, "quote a value that starts with #");
  }
  if (spelling.trimEnd() === "=") {
    refuse(
      input,
      at,
      "found a line that ends in ==, as the last line of base64 does",
      "quote a value that has several lines",
    );
  }
  return { value: spelling.trimEnd(), end: at + spelling.length };
}

/** The offset after any white space and comments. */
function nextEntry(text: string, from: number): number {
  let at = from;
  for (;;) {
    const gap = matchAt(/\s+|#[^\n]*/y, text, at);
    if (!gap) return at;
    at += gap[0].length;
  }
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function refuse(input: DataText, offset: number, message: string, hint?: string): never {
  input.fail(offset, { message, hint, quotesNothing: true });
}
