// From the words of a command line to `Flags`.
import parser from "yargs-parser";
import { fail } from "../diagnostics/problem.js";
import { nearest } from "../diagnostics/suggest.js";
import { type Flag, FLAG_ROWS, FLAGS, type Flags } from "./flags.js";

/** Each does something else in place of a run, so no two go together. */
const OTHER_COMMANDS = ["init", "list", "lint", "show-values", "watch"] as const;

export function parseArguments(line: readonly string[]): Flags {
  const { argv, exec } = splitAtExec(line);
  if (exec && !exec[0]) reject("--exec needs a command after it");
  const { _: positionals, ...parsed } = parseWords(withPlainSwitches(argv));
  rejectUnknownFlags(Object.keys(parsed));
  if (positionals.length > 1) {
    // They are not quoted, since a stray word may be the second half of an unquoted secret.
    reject(`expected one folder, template or git source, found ${positionals.length} arguments`);
  }
  if (positionals[0] === "") reject("the argument is empty");

  const flags: Record<string, unknown> = { argument: positionals[0], exec };
  for (const [name, flag] of FLAG_ROWS) {
    const given: unknown = parsed[parserKeyOf(name)];
    if (given !== undefined) flags[name] = valueOf(name, flag, [given].flat());
  }
  const [command, clash] = OTHER_COMMANDS.filter((name) => flags[name]);
  if (clash) reject(`--${command} and --${clash} cannot go together`);
  if (flags.update && command) reject(`--update and --${command} cannot go together`);
  return flags;
}

/** All that follows `--exec` is the command's, flags too. */
export function splitAtExec(line: readonly string[]): { argv: readonly string[]; exec?: string[] } {
  const at = line.findIndex((word) => word === "--" || /^--exec(=|$)/.test(word));
  const flag = line[at];
  if (flag === undefined || flag === "--") return { argv: line };
  const attached = flag.includes("=") ? [flag.slice("--exec=".length)] : [];
  const words = [...attached, ...line.slice(at + 1)];
  return { argv: line.slice(0, at), exec: words[0] === "--" ? words.slice(1) : words };
}

export function reject(message: string, hint = "see tmpltr --help"): never {
  fail({ code: "usage", message, hint });
}

/** To yargs, `--no-input` is `--input` switched off. */
function parserKeyOf(name: string): string {
  return name.replace(/^no-/, "");
}

/** This uses yargs' parser alone: the rest of yargs takes longer to load than a small run takes. */
function parseWords(words: string[]): ReturnType<typeof parser> {
  return parser(words, {
    string: FLAG_ROWS.filter(([, flag]) => flag.takes).map(([name]) => name),
    boolean: FLAG_ROWS.filter(([, flag]) => !flag.takes).map(([name]) => parserKeyOf(name)),
    alias: Object.fromEntries(FLAG_ROWS.flatMap(([name, { alias }]) => (alias ? [[name, alias]] : []))),
    configuration: { "camel-case-expansion": false, "dot-notation": false, "parse-positional-numbers": false },
  });
}

function rejectUnknownFlags(keys: readonly string[]): void {
  const known = new Set(FLAG_ROWS.flatMap(([name, { alias }]) => [parserKeyOf(name), alias]));
  const unknown = keys.find((key) => !known.has(key));
  if (unknown === undefined) return;
  const meant = nearest(unknown, Object.keys(FLAGS));
  reject(`there is no flag ${unknown.length > 1 ? "--" : "-"}${unknown}`, meant && `did you mean --${meant}?`);
}

/** `given` has an item for each time that the flag was on the line. The last wins, unless the flag repeats. */
function valueOf(name: string, { takes, repeats }: Flag, given: readonly unknown[]): unknown {
  const last = given.at(-1);
  const isValueOptional = takes?.startsWith("[");
  if (isValueOptional && last === "") return true;
  const lacksValue = given.some((value) => typeof value !== "string" || value === "");
  if (takes && lacksValue) reject(`--${name} needs ${takes} after it`);
  if (repeats) return given;
  const isNegated = name !== parserKeyOf(name);
  return isNegated ? !last : last;
}

/** The parser takes any value of a switch but `true` for false, so that `--dryrun=1` would write. */
function withPlainSwitches(argv: readonly string[]): string[] {
  const end = argv.includes("--") ? argv.indexOf("--") : argv.length;
  return argv.map((word, i) => (i < end ? withPlainValue(word) : word));
}

function withPlainValue(word: string): string {
  const [, dashes, name, value = ""] = /^(--?)([a-z-]+)=(.*)$/s.exec(word) ?? [];
  // In `-sq=1`, the value is the last letter's.
  const key = dashes === "-" ? name?.at(-1) : name;
  if (key === undefined || !isSwitch(key)) return word;
  if (/^(true|yes|on|1)$/i.test(value)) return `${dashes}${name}=true`;
  if (/^(false|no|off|0)$/i.test(value)) return `${dashes}${name}=false`;
  return reject(`${dashes}${name} is a switch`, `write ${dashes}${name} alone, or with =true or =false`);
}

function isSwitch(key: string): boolean {
  return FLAG_ROWS.some(([name, { alias, takes }]) => !takes && (key === parserKeyOf(name) || key === alias));
}
