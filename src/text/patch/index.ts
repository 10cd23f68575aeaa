// Merges patches into a text by key, and changes no byte that it need not.
import { claimsIn, statementOf } from "./claims.js";
import { fileByName, inFormOf, patchByName, withBuildContexts } from "./compose.js";
import { parseDotenv, parseEnvFile } from "./dotenv.js";
import { editInto } from "./edit.js";
import { parseJson } from "./json.js";
import { type Drop, dropsOf, PatchMerger } from "./merge.js";
import { ThreeWayMerge, type WasClaimed } from "./three-way.js";
import { parseToml } from "./toml.js";
import { kindOf, type Parsed, type Parser, type PatchTree } from "./tree.js";
import { parseYaml } from "./yaml.js";

export interface PatchFormat {
  parse: Parser;
  /** Its variables, labels and build arguments merge by name. */
  isCompose?: boolean;
}

/** The formats that can be patched, by the name of the output format. */
export const PATCH_FORMATS: Readonly<Record<string, PatchFormat | undefined>> = {
  json: { parse: parseJson },
  yaml: { parse: parseYaml },
  compose: { parse: parseYaml, isCompose: true },
  toml: { parse: parseToml },
  dotenv: { parse: parseDotenv },
  "compose-env": { parse: parseDotenv },
  "env-file": { parse: parseEnvFile },
};

/** A rendered patch, with no byte order mark. */
export interface PatchText {
  text: string;
  addsToLists: boolean;
}

export interface Patch extends PatchText {
  /** What is merged. Compose's variables are maps in it, whatever their form. */
  tree: PatchTree;
  /** What the text holds. */
  written: PatchTree;
  keys: Parsed["keys"];
}

export interface Patched {
  merged: string;
  /** `merged` with the patches' side of each key that the user has changed too. Absent if there is no such key. */
  contested?: string;
  /** What `merged` lost to a value of another kind. */
  drops: Drop[];
}

/** A file and its patches are not all maps, or all lists. */
export class ShapeFault extends Error {
  constructor(readonly kinds: readonly string[]) {
    super("the file and its patches differ in shape");
  }
}

/** Gives undefined for a text that holds no value. */
export function readPatch({ text, addsToLists }: PatchText, format: PatchFormat): Patch | undefined {
  const { tree: written, keys } = format.parse(text, { isPatch: true });
  if (written === undefined) return undefined;
  return { text, addsToLists, tree: format.isCompose ? patchByName(written) : written, written, keys };
}

/** `text` with all that the patches say. */
export function applyPatches(text: string, patches: readonly Patch[], format: PatchFormat): Patched {
  return rewrite(text, patches, format, (old) => {
    const merger = new PatchMerger();
    return patches.reduce((target, { tree, addsToLists }) => merger.merge(target, tree, addsToLists), old);
  });
}

/** `text` with only what the patches say anew. `wasClaimed` knows the `claimsOf` the last run's patches. */
export function updatePatches(
  text: string,
  patches: readonly Patch[],
  format: PatchFormat,
  wasClaimed: WasClaimed,
): Patched {
  const statement = statementOf(patches);
  const forUser = new ThreeWayMerge(wasClaimed, "user");
  const result = rewrite(text, patches, format, (old) => statement && forUser.merge(statement, old));
  if (!forUser.isContested) return result;
  const forPatch = new ThreeWayMerge(wasClaimed, "patch");
  const contested = rewrite(result.merged, patches, format, (old) => statement && forPatch.merge(statement, old));
  return { ...result, contested: contested.merged };
}

/** One string for each thing that the patches say, however it is spelt. They hold the patches' keys and values. */
export function claimsOf(patches: readonly Patch[]): string[] {
  const statement = statementOf(patches);
  return statement ? [...new Set(claimsIn(statement))].sort() : [];
}

/** `merge` makes the wanted tree from the text's. */
function rewrite(
  text: string,
  patches: readonly Patch[],
  { parse, isCompose }: PatchFormat,
  merge: (old: PatchTree | undefined) => PatchTree | undefined,
): Patched {
  const keys = new Map(patches.flatMap((patch) => [...(patch.keys ?? [])]));
  let drops: Drop[] = [];

  function decide(written: PatchTree | undefined): PatchTree | undefined {
    if (patches.length === 0) return undefined;
    const models = [written, ...patches.map((patch) => patch.written)].filter((tree) => tree !== undefined);
    const kinds = new Set(models.map(kindOf));
    if (kinds.size > 1 || kinds.has("one value")) throw new ShapeFault([...kinds]);
    const result = merge(isCompose && written ? fileByName(written) : written);
    if (result === undefined) return undefined;
    const wanted = isCompose ? withBuildContexts(inFormOf(result, models), written) : result;
    drops = dropsOf(written, wanted);
    return wanted;
  }

  if (text.trim() !== "") {
    const merged = editInto(text, parse, keys, decide);
    return { merged, drops };
  }
  const wanted = decide(parse(text).tree);
  if (wanted === undefined || (wanted instanceof Map && wanted.size === 0)) return { merged: text, drops };
  // A new file starts as the patch, with its comments.
  return { merged: editInto(patches[0]!.text, parse, keys, () => wanted), drops };
}
