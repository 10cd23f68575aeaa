import parser from "yargs-parser";
import type { Options } from "../api.js";
import { fail } from "../diagnostics/problem.js";
import { nearest } from "../diagnostics/suggest.js";
import { isOption } from "../session/options.js";
import { FLAGS, type Flags, TABLE } from "./flags.js";

/** Each does something else in place of a run. */
const MODES = ["init", "list", "lint", "show-values", "watch"] as const;

/** To yargs, `--no-input` is `--input` switched off. */
const keyOf = (name: string): string => name.replace(/^no-/, "");

/** With yargs' parser alone: the rest of yargs takes longer to load than a small run takes. */
export function parseArguments(line: readonly string[]): Flags {
  const { argv, exec } = splitAtExec(line);
  if (exec && !exec[0]) reject("--exec needs a command after it");
  const withValue = TABLE.filter(([, flag]) => flag.takes).map(([name]) => name);
  const { _: positionals, ...parsed } = parser(withPlainSwitches(argv), {
    string: withValue,
    boolean: TABLE.filter(([, flag]) => !flag.takes).map(([name]) => keyOf(name)),
    alias: Object.fromEntries(TABLE.flatMap(([name, { alias }]) => (alias ? [[name, alias]] : []))),
    configuration: { "camel-case-expansion": false, "dot-notation": false, "parse-positional-numbers": false },
  });
  const known = new Set(TABLE.flatMap(([name, { alias }]) => [keyOf(name), alias]));
  const unknown = Object.keys(parsed).find((key) => !known.has(key));
  if (unknown !== undefined) {
    const meant = nearest(unknown, Object.keys(FLAGS));
    reject(`there is no flag ${unknown.length > 1 ? "--" : "-"}${unknown}`, meant && `did you mean --${meant}?`);
  }
  // Not quoted, since a stray word may be the second half of an unquoted secret.
  if (positionals.length > 1)
    reject(`expected one folder, template or git source, found ${positionals.length} arguments`);
  if (positionals[0] === "") reject("the argument is empty");
  const flags: Record<string, unknown> = { argument: positionals[0], exec };
  for (const [name, { takes, repeats }] of TABLE) {
    if (parsed[keyOf(name)] === undefined) continue;
    const given: unknown[] = [parsed[keyOf(name)]].flat();
    if (takes?.startsWith("[") && given.at(-1) === "") given.push(true);
    else if (takes && !given.every((value) => typeof value === "string" && value !== ""))
      reject(`--${name} needs ${takes} after it`);
    flags[name] = repeats ? given : name === keyOf(name) ? given.at(-1) : !given.at(-1);
  }
  const [mode, clash] = MODES.filter((name) => flags[name]);
  if (clash) reject(`--${mode} and --${clash} cannot go together`);
  if (flags.update && mode) reject(`--update and --${mode} cannot go together`);
  return flags;
}

/** All that follows `--exec` is the command's, flags too. */
export function splitAtExec(line: readonly string[]): { argv: readonly string[]; exec?: string[] } {
  const at = line.findIndex((word) => word === "--" || /^--exec(=|$)/.test(word));
  const flag = line[at];
  if (flag === undefined || flag === "--") return { argv: line };
  const words = [...(flag.includes("=") ? [flag.slice("--exec=".length)] : []), ...line.slice(at + 1)];
  return { argv: line.slice(0, at), exec: words[0] === "--" ? words.slice(1) : words };
}

/** The parser takes any value of a switch but `true` for false, so that `--dryrun=1` would write. */
function withPlainSwitches(argv: readonly string[]): string[] {
  const end = argv.includes("--") ? argv.indexOf("--") : argv.length;
  return argv.map((word, i) => {
    const [, dashes, name, value = ""] = (i < end && /^(--?)([a-z-]+)=(.*)$/s.exec(word)) || [];
    const given = dashes === "-" ? name?.at(-1) : name;
    const isSwitch = TABLE.some(([key, { alias, takes }]) => !takes && given && [keyOf(key), alias].includes(given));
    if (!isSwitch) return word;
    if (/^(true|yes|on|1)$/i.test(value)) return `${dashes}${name}=true`;
    if (/^(false|no|off|0)$/i.test(value)) return `${dashes}${name}=false`;
    return reject(`${dashes}${name} is a switch`, `write ${dashes}${name} alone, or with =true or =false`);
  });
}

export function optionsOf(flags: Flags): Options {
  const passed = Object.entries(flags).filter(([name]) => isOption(name));
  return { ...Object.fromEntries(passed), workingDirectory: flags.argument };
}

export function reject(message: string, hint = "see tmpltr --help"): never {
  fail({ code: "usage", message, hint });
}
