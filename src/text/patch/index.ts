// Merges patches into a text by key, and changes no byte that it need not.
import { lineEndOf } from "../lines.js";
import { parseDotenv, parseEnvFile } from "./dotenv.js";
import { parseJson } from "./json.js";
import { parseToml } from "./toml.js";
import {
  differences,
  isSame,
  merged,
  type Parsed,
  type Parser,
  type Path,
  type Splice,
  SyntaxFault,
  type Tree,
  treeAt,
} from "./tree.js";
import { parseYaml } from "./yaml.js";

/** By the name of the output format. */
export const PARSERS: Readonly<Record<string, Parser | undefined>> = {
  json: parseJson,
  yaml: parseYaml,
  compose: parseYaml,
  toml: parseToml,
  dotenv: parseDotenv,
  "compose-env": parseDotenv,
  "env-file": parseEnvFile,
};

export interface Patch {
  tree: Tree;
  keys: Parsed["keys"];
  addsToLists: boolean;
}

/** The edited text would not hold the intended merge. `path` is the first place where they differ. */
export class Mismatch extends Error {
  constructor(readonly path: Path) {
    super("the result differs from the merge");
  }
}

/** TOML takes two: a table goes, and a value comes. */
const MOST_STEPS = 2;

export function mergedWith(tree: Tree | undefined, patches: readonly Patch[]): Tree {
  return patches.reduce((target, patch) => merged(target, patch.tree, patch.addsToLists), tree) ?? null;
}

/** One edit at a time, each on a fresh parse, the last of which confirms the result. */
export function editInto(text: string, parse: Parser, wanted: Tree, patches: readonly Patch[]): string {
  const keys = new Map(patches.flatMap((patch) => [...(patch.keys ?? [])]));
  const eol = lineEndOf(text);
  let parsed = parse(text, false);
  for (const path of differences(parsed.tree, wanted)) {
    for (let step = 0; step < MOST_STEPS && !isSame(treeAt(parsed.tree, path), treeAt(wanted, path)); step++) {
      text = spliced(text, parsed.edit(path, wanted, keys), eol);
      try {
        parsed = parse(text, false);
      } catch (error) {
        throw error instanceof SyntaxFault ? new Mismatch(path) : error;
      }
    }
  }
  const [wrong] = differences(parsed.tree, wanted);
  if (wrong) throw new Mismatch(wrong);
  return text;
}

function spliced(text: string, splices: readonly Splice[], eol: string): string {
  let result = "";
  let position = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start)) {
    result += text.slice(position, splice.start) + splice.text.replace(/\r?\n/g, eol);
    position = splice.end;
  }
  return result + text.slice(position);
}
