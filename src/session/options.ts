// What a run's options mean. The stages read `RunOptions`, and never the options as the caller gave them.
import type { Options, Plugin } from "../api.js";
import { DOUBTS, type SafeSetting } from "../diagnostics/doubts.js";
import { fail } from "../diagnostics/problem.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { listOf } from "../values/list-of.js";

import { Subset } from "./subset.js";

/** The options, checked, with their defaults, and with a list wherever one item or many may be given. */
export interface RunOptions {
  /** A folder, one template, or a git source. */
  readonly workingDirectory: string;
  readonly manifests: readonly string[];
  readonly generator: string | undefined;
  readonly stdin: boolean | string | Uint8Array;
  readonly isUpdate: boolean;
  /** The ref that an update is to take, where one is named. */
  readonly updateRef: string | undefined;
  readonly out: string | undefined;
  readonly values: readonly (string | object)[];
  readonly secrets: readonly (string | object)[];
  readonly set: readonly string[];
  /** Those that are given win over the manifest's top level. */
  readonly settings: { readonly safe?: SafeSetting; readonly strict?: boolean; readonly escape?: string };
  readonly subset: Subset;
  readonly force: boolean;
  readonly trust: boolean;
  readonly plugins: readonly Plugin[];
}

export function resolveOptions(given: Options): RunOptions {
  checkOptions(given);
  const options: ToResolve = given;
  const { workingDirectory, manifest, generator, stdin, update, out, ...afterSources } = options;
  const { values, secrets, set, safe, strict, escape, tag, shard, force, trust, plugins, ...unused } = afterSources;
  // The type checker stops here at an option that was added to the API and is not taken up above.
  unused satisfies Record<string, never>;
  return {
    workingDirectory: workingDirectory ?? ".",
    manifests: listOf(manifest),
    generator,
    stdin: stdin ?? false,
    isUpdate: Boolean(update),
    updateRef: typeof update === "string" ? update : undefined,
    out,
    values: listOf(values),
    secrets: listOf(secrets),
    set: listOf(set),
    settings: { safe, strict, escape },
    subset: new Subset({ tag, shard }),
    force: force ?? false,
    // A caller without types may pass a list, and `[false]` is truthy.
    trust: trust === true,
    plugins: listOf(plugins),
  };
}

/** Whether the caller only wants to see what a run would do. A preview writes nothing, and runs no hook. */
export function isPreview({ dryrun, dryRun, check, diff }: Options): boolean {
  return Boolean(dryrun || dryRun || check || diff);
}

/** No stage needs the rest: `isPreview` decides whether the last one runs, and the session keeps the signal. */
type ToResolve = Omit<Options, "dryrun" | "dryRun" | "check" | "diff" | "signal">;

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
  safe: ["boolean", "object"],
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

function isOption(name: string): name is keyof Options {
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
  // A name for `escape` may be a manifest's own, so loading checks that.
  if (Array.isArray(options.escape)) fail({ code: "usage", message: "the option 'escape' takes one name" });
  if (typeof options.safe === "object") checkAllowed(options.safe);
}

function checkAllowed(safe: SafeSetting & object): void {
  const { allow = [], ...others } = safe;
  const isSound = !Array.isArray(safe) && Object.keys(others).length === 0 && Array.isArray(allow);
  if (isSound && allow.every((code) => DOUBTS.includes(code))) return;
  const message = "the option 'safe' must be true, false or {allow: [CODE]}";
  fail({ code: "usage", message, hint: `the codes are ${DOUBTS.join(", ")}` });
}
