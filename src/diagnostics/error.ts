import type { Code } from "./codes.js";

export interface Diagnostic {
  severity: "error" | "warning";
  code: Code;
  message: string;
  file?: string;
  /** From 1. */
  line?: number;
  /** From 1. */
  column?: number;
  /** What to do about it. */
  hint?: string;
  /** The source line with a caret under it. Absent where the source may hold secrets. */
  frame?: string;
  /** The `file:line:column` of the manifest entry that led here. */
  entry?: string;
  /** The file that was being made, and the item of `each` that it is for. */
  making?: string;
}

/** The one error that the library throws. */
export class TmpltrError extends Error {
  override readonly name = "TmpltrError";

  constructor(
    readonly diagnostics: readonly Diagnostic[],
    /** The files were written and something after that failed. Otherwise nothing changed. */
    readonly written: boolean = false,
  ) {
    const first = diagnostics.find(({ severity }) => severity === "error");
    super(first?.file ? `${first.file}:${first.line}:${first.column}: ${first.message}` : first?.message);
  }
}
