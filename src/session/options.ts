import type { Options } from "../api.js";
import { fail } from "../diagnostics/problem.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { ESCAPE_MODES } from "../escape/registry.js";
import { listOf } from "../values/list-of.js";

type Kind = "string" | "boolean" | "object";

/** What each option, or each item of it, may be. */
const KINDS: Record<keyof Options, Kind[]> = {
  workingDirectory: ["string"],
  manifest: ["string"],
  generator: ["string"],
  stdin: ["boolean", "string", "object"],
  update: ["boolean", "string"],
  out: ["string"],
  values: ["string", "object"],
  secrets: ["string", "object"],
  set: ["string"],
  strict: ["boolean"],
  escape: ["string"],
  tag: ["string"],
  shard: ["string"],
  force: ["boolean"],
  trust: ["boolean"],
  plugins: ["object"],
  signal: ["object"],
  dryrun: ["boolean"],
  dryRun: ["boolean"],
  check: ["boolean"],
  diff: ["boolean"],
};

/** Flags that say only what the command prints or asks, which the library never does. */
const PRINTING = new Set(["console", "headers", "noHeaders", "json", "verbose", "quiet", "input", "noInput"]);

export function isOption(name: string): name is keyof Options {
  return Object.hasOwn(KINDS, name);
}

/** For callers without types. A misspelt `dryrun` must not write. */
export function checkOptions(options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    const kinds = isOption(name) ? KINDS[name] : undefined;
    if (!kinds && !PRINTING.has(name) && value !== undefined) {
      fail({ code: "usage", message: `there is no option '${name}'`, hint: didYouMean(name, Object.keys(KINDS)) });
    }
    if (kinds && !listOf(value).every((item) => item !== null && kinds.includes(typeof item as Kind))) {
      fail({ code: "usage", message: `the option '${name}' must be of type ${kinds.join(" or ")}` });
    }
  }
  const { escape } = options;
  if (escape !== undefined && !ESCAPE_MODES.includes(escape)) {
    const hint = didYouMean(String(escape), ESCAPE_MODES) ?? `the modes are ${ESCAPE_MODES.join(", ")}`;
    fail({ code: "usage", message: `there is no escape mode '${escape}'`, hint });
  }
}
