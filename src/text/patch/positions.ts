import type { Splice } from "./tree.js";

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The offset before the line's CR and LF. */
export function lineEnd(text: string, offset: number): number {
  return offset + matchAt(/[^\r\n]*/y, text, offset).length;
}

export function indentAt(text: string, offset: number): string {
  return matchAt(/[ \t]*/y, text, lineStart(text, offset));
}

export function startsLine(text: string, offset: number): boolean {
  const start = offset - blanksBefore(text, offset);
  return start === 0 || text[start - 1] === "\n";
}

export function blanksBefore(text: string, offset: number): number {
  let start = offset;
  while (text[start - 1] === " " || text[start - 1] === "\t") start--;
  return offset - start;
}

/** The text that the sticky `pattern` matches at `offset`, or empty text if it does not match. */
export function matchAt(pattern: RegExp, text: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] ?? "";
}

export function insertion(at: number, text: string): Splice {
  return { start: at, end: at, text };
}

/** Takes out all lines that the range touches. */
export function lineRemoval(text: string, start: number, end: number): Splice {
  return { start: lineStart(text, start), end: end + matchAt(/[^\n]*\n?/y, text, end).length, text: "" };
}

/** Adds whole lines after the text's last. */
export function appending(text: string, lines: string): Splice {
  return insertion(text.length, text === "" || text.endsWith("\n") ? `${lines}\n` : `\n${lines}\n`);
}
