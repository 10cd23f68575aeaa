// A doubt is a warning that a file may be wrong. The `safe` setting makes an error of each, unless it allows the code.
import type { Code } from "./codes.js";

export const DOUBTS = [
  "misread",
  "html-escaped",
  "doubtful-condition",
  "tag-in-value",
  "foreign-syntax",
  "unknown-key",
  "encoding",
  "missing-anchor",
  "duplicate-destination",
  "empty-source",
  "patch-drops",
  "command-mismatch",
] as const satisfies readonly Code[];

export type Doubt = (typeof DOUBTS)[number];

export type SafeSetting = boolean | { readonly allow?: readonly Doubt[] };

export function isOn(safe: SafeSetting | undefined): boolean {
  return safe !== undefined && safe !== false;
}

/** For a doubt that cannot be laid at one entry's door: the setting that makes the most of it. */
export function strictestOn(code: Code, settings: readonly (SafeSetting | undefined)[]): SafeSetting {
  const making = (verdict: string): SafeSetting | undefined =>
    settings.map((safe) => safe ?? false).find((safe) => verdictOn(code, safe) === verdict);
  return making("error") ?? making("warning") ?? making("allowed") ?? false;
}

/** What becomes of a warning with this code. */
export function verdictOn(code: Code, safe: SafeSetting | undefined): "warning" | "error" | "allowed" {
  if (!isOn(safe) || !DOUBTS.includes(code as Doubt)) return "warning";
  return typeof safe === "object" && safe.allow?.includes(code as Doubt) ? "allowed" : "error";
}
