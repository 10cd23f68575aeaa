import { ESCAPE_MODES } from "../escape/modes.js";
import { generatorsFrom } from "../load/origin/generators.js";
import { EXAMPLES, FLAG_ROWS } from "./flags.js";

export function helpText(): string {
  const rows = FLAG_ROWS.map(([name, { group, describe, alias = "", takes, repeats }]) => {
    const spellings = alias.length === 1 ? `-${alias}, --${name}` : `    --${name}${alias && `, --${alias}`}`;
    return {
      group,
      left: takes ? `${spellings} ${takes}` : spellings,
      right: `${describe}${repeats ? " (repeatable)" : ""}`,
    };
  });
  const examples = EXAMPLES.map(([left, right]) => ({ group: "Examples:", left, right }));
  const sections = [rows, examples].flatMap((table) => {
    const width = Math.max(...table.map(({ left }) => left.length));
    return table.flatMap(({ group, left, right }, i) => [
      ...(group === table[i - 1]?.group ? [] : ["", group]),
      `  ${left.padEnd(width)}  ${right}`,
    ]);
  });
  const usage = "Usage: tmpltr [folder | template | git source | -] [flags]";
  return [usage, "", "Renders the files that a YAML manifest lists, all or nothing.", ...sections, ""].join("\n");
}

/** The script for the shell, or with `--get-yargs-completions` first, the answer to that script's call. */
export async function completion(argv: readonly string[]): Promise<string> {
  if (argv[0] === "--get-yargs-completions") return candidates(argv).join("\n");
  const { default: yargs } = await import("yargs");
  const program = yargs().scriptName("tmpltr").completion("completion");
  return new Promise((resolve) => {
    void program.parse(["completion"], {}, (_error, _parsed, script) =>
      resolve(`${script.replaceAll("tmpltr completion", "tmpltr --completion")}\n`),
    );
  });
}

/** What the last word could become. The shell keeps those that match, and offers files if there are none. */
function candidates(words: readonly string[]): string[] {
  const [previous, current = ""] = words.slice(-2);
  if (previous === "-g" || previous === "--generator") {
    // The script passes each candidate through the shell's expansion.
    return [...generatorsFrom(process.cwd()).keys()].filter((name) => /^[\p{L}\p{N}_./@+-]+$/u.test(name));
  }
  if (previous === "--escape") return [...ESCAPE_MODES];
  if (!current.startsWith("-")) return [];
  const names = FLAG_ROWS.flatMap(([name, { alias = "" }]) => (alias.length > 1 ? [name, alias] : name));
  return [...names, "no-safe", "no-strict"].map((name) => `--${name}`);
}
