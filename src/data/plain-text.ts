import type { Source } from "../diagnostics/source.js";
import type { Document } from "./document.js";
import type { DataText } from "./text.js";

export function readPlainText({ source }: DataText): Document[] {
  return [{ data: plainText(source), textual: true, locate: () => ({ source, offset: 0 }) }];
}

/** Editors and `echo` end a password with a line break that nobody meant. A certificate needs its last one. */
export function plainText({ text }: Source): string {
  return /^([^\r\n]*)\r?\n$/.exec(text)?.[1] ?? text;
}
