// Brings into a file's tree only what its patches have changed since the last run, which is known by its claims.
import { CLAIM, claimOfValue, type Statement } from "./claims.js";
import { PatchMerger } from "./merge.js";
import { inline, isSame, type Mapping, type Path, type PatchTree } from "./tree.js";

export type WasClaimed = (claim: string) => boolean;

/** In its methods, `current` is what the file has at `path`, and undefined stands for a key that is not there. */
export class ThreeWayMerge {
  /** Set by `merge` if both the user and the patches changed some key. */
  isContested = false;

  constructor(
    private readonly wasClaimed: WasClaimed,
    /** Whose change is taken where both made one. */
    private readonly winner: "user" | "patch",
  ) {}

  /** `isOrphan` says that the user has deleted or replaced a map on the way to `path`. */
  merge(
    statement: Statement,
    current: PatchTree | undefined,
    path: Path = [],
    { isOrphan = false } = {},
  ): PatchTree | undefined {
    const { wasClaimed } = this;
    if (statement.kind === "keys" && (current instanceof Map || wasClaimed(CLAIM.map(path))))
      return this.mergeKeys(statement.keys, current, path);
    if (statement.kind === "items" && (Array.isArray(current) || wasClaimed(CLAIM.list(path))))
      return this.mergeItems(statement.items, current, path);
    if (statement.kind === "value" && wasClaimed(claimOfValue(path, statement.value))) return current;
    const wanted = treeOfStatement(statement);
    if (isSame(current, wanted)) return current;
    return !isOrphan && this.isAsLeft(current, path) ? wanted : this.contest(current, wanted);
  }

  private mergeKeys(
    keys: ReadonlyMap<string, Statement>,
    current: PatchTree | undefined,
    path: Path,
  ): PatchTree | undefined {
    const isMap = current instanceof Map;
    const map: Mapping = new Map(isMap ? current : []);
    for (const [key, statement] of keys) {
      const value = this.merge(statement, map.get(key), [...path, key], { isOrphan: !isMap });
      if (value === undefined) map.delete(key);
      else map.set(key, value);
    }
    return isMap || map.size > 0 ? map : current;
  }

  private mergeItems(items: readonly PatchTree[], current: PatchTree | undefined, path: Path): PatchTree | undefined {
    const added = items.filter((item) => !this.wasClaimed(CLAIM.item(path, item)));
    if (added.length === 0) return current;
    return Array.isArray(current) ? new PatchMerger().addItems(current, added) : this.contest(current, added);
  }

  /** The file has here what the last run's patches left, and nothing of the user's. */
  private isAsLeft(current: PatchTree | undefined, path: Path): boolean {
    const { wasClaimed } = this;
    if (current === undefined) return !wasClaimed(CLAIM.path(path)) || wasClaimed(CLAIM.removal(path));
    if (wasClaimed(CLAIM.value(path, current))) return true;
    if (Array.isArray(current))
      return wasClaimed(CLAIM.addition(path)) && current.every((item) => wasClaimed(CLAIM.item(path, item)));
    if (!(current instanceof Map) || !wasClaimed(CLAIM.map(path))) return false;
    return [...current].every(([key, value]) => this.isAsLeft(value, [...path, key]));
  }

  private contest(users: PatchTree | undefined, patches: PatchTree | undefined): PatchTree | undefined {
    this.isContested = true;
    return this.winner === "user" ? users : patches;
  }
}

/** What the statement makes where there was nothing. */
function treeOfStatement(statement: Statement): PatchTree | undefined {
  if (statement.kind === "value") return statement.value ?? undefined;
  if (statement.kind === "items") return statement.items;
  const map: Mapping = new Map();
  if (statement.isInline) inline.add(map);
  for (const [key, below] of statement.keys) {
    const value = treeOfStatement(below);
    if (value !== undefined) map.set(key, value);
  }
  return map;
}
