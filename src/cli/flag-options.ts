// What each flag does to a run. The type checker wants a row here for every flag in `flags.ts`.
import type { Options } from "../api.js";
import type { Flags } from "./flags.js";

/** For a flag that is no option of the library's. The code in `cli/` reads it from `invocation.flags`. */
const COMMAND_ONLY = null;

/** The library's options that can take such a value, or some such values, as `escape` takes some strings. */
type OptionFor<Value> = {
  [Name in keyof Options]-?: [Extract<Value, Options[Name]> | Extract<Options[Name], Value>] extends [never]
    ? never
    : Name;
}[keyof Options];

const OPTION_BY_FLAG: { [Name in keyof Flags]-?: OptionFor<NonNullable<Flags[Name]>> | typeof COMMAND_ONLY } = {
  argument: "workingDirectory",
  manifest: "manifest",
  stdin: "stdin",
  generator: "generator",
  update: "update",
  tag: "tag",
  shard: "shard",
  trust: "trust",
  values: "values",
  secrets: "secrets",
  set: "set",
  out: "out",
  safe: "safe",
  escape: "escape",
  strict: "strict",
  force: "force",
  dryrun: "dryrun",
  diff: "diff",
  check: "check",

  "no-input": COMMAND_ONLY,
  watch: COMMAND_ONLY,
  exec: COMMAND_ONLY,
  console: COMMAND_ONLY,
  "no-headers": COMMAND_ONLY,
  "show-values": COMMAND_ONLY,
  list: COMMAND_ONLY,
  lint: COMMAND_ONLY,
  init: COMMAND_ONLY,
  json: COMMAND_ONLY,
  verbose: COMMAND_ONLY,
  quiet: COMMAND_ONLY,
  completion: COMMAND_ONLY,
  version: COMMAND_ONLY,
  help: COMMAND_ONLY,
};

/** `resolveOptions` checks the values, as it does a library user's. */
export function optionsOf(flags: Flags): Options {
  const options: Record<string, unknown> = {};
  for (const [flag, value] of Object.entries(flags)) {
    const option = OPTION_BY_FLAG[flag as keyof Flags];
    if (option !== COMMAND_ONLY) options[option] = value;
  }
  return options;
}
