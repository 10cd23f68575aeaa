// What a file's patches say, taken together, and the claims by which a later run recognises each part of that.
import { PatchMerger } from "./merge.js";
import { fingerprintOf, inline, type Path, type PatchTree } from "./tree.js";

/** What the patches say about one path. */
export type Statement =
  /** This is the whole value. Null removes the key. */
  | { kind: "value"; value: PatchTree }
  /** There is a list with these items in it. */
  | { kind: "items"; items: PatchTree[] }
  /** There is a map, about some of whose keys more is said. */
  | { kind: "keys"; keys: Map<string, Statement>; isInline: boolean };

/** Locks hold hashes of these strings, so their spelling must never change. */
export const CLAIM = {
  /** Anything at all is said about the path. */
  path: (path: Path): string => claim("path", path),
  value: (path: Path, value: PatchTree): string => claim("value", path, fingerprintOf(value)),
  removal: (path: Path): string => claim("removal", path),
  map: (path: Path): string => claim("map", path),
  list: (path: Path): string => claim("list", path),
  /** The list is added to, and not replaced. */
  addition: (path: Path): string => claim("addition", path),
  item: (path: Path, item: PatchTree): string => claim("item", path, fingerprintOf(item)),
};

function claim(kind: string, path: Path, detail = ""): string {
  return `${kind} ${JSON.stringify(path)}${detail}`;
}

/** A later patch overrules an earlier one, as it does in the merge. */
export function statementOf(patches: readonly { tree: PatchTree; addsToLists: boolean }[]): Statement | undefined {
  const merger = new PatchMerger();

  function combine(earlier: Statement | undefined, patch: PatchTree, addsToLists: boolean): Statement {
    if (patch instanceof Map && (!earlier || earlier.kind === "keys")) {
      const keys = earlier?.keys ?? new Map<string, Statement>();
      for (const [key, value] of patch) keys.set(key, combine(keys.get(key), value, addsToLists));
      return { kind: "keys", keys, isInline: inline.has(patch) };
    }
    if (addsToLists && Array.isArray(patch) && (!earlier || earlier.kind === "items"))
      return { kind: "items", items: earlier ? merger.addItems(earlier.items, patch) : patch };
    const known = earlier?.kind === "value" ? earlier.value : undefined;
    return { kind: "value", value: merger.merge(known, patch, addsToLists) };
  }

  let statement: Statement | undefined;
  for (const { tree, addsToLists } of patches) statement = combine(statement, tree, addsToLists);
  return statement;
}

export function* claimsIn(statement: Statement, path: Path = []): Generator<string> {
  if (statement.kind === "value") return yield* claimsOfValue(statement.value, path);
  yield CLAIM.path(path);
  if (statement.kind === "items") {
    yield CLAIM.addition(path);
    yield* claimsOfList(statement.items, path);
  } else {
    yield CLAIM.map(path);
    for (const [key, below] of statement.keys) yield* claimsIn(below, [...path, key]);
  }
}

/** The parts of a value are claimed too: a later patch may add to a list or map, and must then know what is new. */
function* claimsOfValue(value: PatchTree, path: Path): Generator<string> {
  yield CLAIM.path(path);
  yield claimOfValue(path, value);
  if (Array.isArray(value)) yield* claimsOfList(value, path);
  if (!(value instanceof Map)) return;
  yield CLAIM.map(path);
  for (const [key, below] of value) yield* claimsOfValue(below, [...path, key]);
}

export function claimOfValue(path: Path, value: PatchTree): string {
  return value === null ? CLAIM.removal(path) : CLAIM.value(path, value);
}

function claimsOfList(items: readonly PatchTree[], path: Path): string[] {
  return [CLAIM.list(path), ...items.map((item) => CLAIM.item(path, item))];
}
