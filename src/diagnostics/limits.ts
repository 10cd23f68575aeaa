import { fail } from "./problem.js";
import type { Place } from "./source.js";

export const LIMITS = {
  /** The size of one input or rendered file. */
  bytes: 256 * 1024 * 1024,
  files: 1_000_000,
  manifests: 10_000,
  /** How deep data, sections, partials and includes may nest. */
  depth: 200,
  /** Values that one YAML document's aliases expand to; 16 characters of text count as one more. */
  aliasedValues: 50_000_000,
  /** Tags, pieces of text and items that one render visits. */
  steps: 50_000_000,
  /** The pieces that a filter cuts one text into. V8 ends the process, rather than throw, if they fill the heap. */
  pieces: 10_000_000,
} as const;

const WORDING: Record<keyof typeof LIMITS, string> = {
  bytes: "256 MiB",
  files: "1,000,000 files",
  manifests: "10,000 manifests",
  depth: "200 levels of nesting",
  aliasedValues: "50,000,000 values from aliases",
  steps: "50,000,000 steps for one render",
  pieces: "10,000,000 pieces",
};

/** `subject` may name files, and nothing else from the input. */
export function passLimit(limit: keyof typeof LIMITS, subject: string, at?: Place): never {
  fail({ code: "limit", message: `${subject} passes the limit of ${WORDING[limit]}`, at, quotesNothing: true });
}
