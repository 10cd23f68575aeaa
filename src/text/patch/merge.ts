// Merges a patch into a tree as JSON Merge Patch does (RFC 7396), and tells what that drops. Null removes a key here,
// which is not so when values merge (values/deep-merge.ts).
import {
  differences,
  fingerprintOf,
  inline,
  kindOf,
  type Mapping,
  type Path,
  type PatchTree,
  treeAt,
  untagged,
} from "./tree.js";

/**
 * Changes no tree that it is given. It copies a list or map the first time, and changes that copy from then on, so that
 * thousands of patches do not copy the file's tree once each.
 */
export class PatchMerger {
  private readonly ownMaps = new Set<Mapping>();
  /** The lists that it has copied, each with the fingerprints of its items. */
  private readonly ownLists = new Map<PatchTree[], Set<string>>();

  /** With `addsToLists`, a list gains the items that it lacks instead of being replaced. */
  merge(target: PatchTree | undefined, patch: PatchTree, addsToLists: boolean): PatchTree {
    if (addsToLists && Array.isArray(target) && Array.isArray(patch)) return this.addItems(target, patch);
    if (!(patch instanceof Map)) return patch;
    const map = this.ownMap(target);
    if (inline.has(patch)) inline.add(map);
    else inline.delete(map);
    for (const [key, value] of patch) {
      if (value === null) map.delete(key);
      else map.set(key, this.merge(map.get(key), value, addsToLists));
    }
    return map;
  }

  addItems(target: PatchTree[], items: readonly PatchTree[]): PatchTree[] {
    const known = this.ownLists.get(target) ?? new Set(target.map(fingerprintOf));
    const list = this.ownLists.has(target) ? target : [...target];
    if (list !== target && inline.has(target)) inline.add(list);
    this.ownLists.set(list, known);
    for (const item of items) {
      const fingerprint = fingerprintOf(item);
      if (known.has(fingerprint)) continue;
      known.add(fingerprint);
      list.push(item);
      inline.delete(list);
    }
    return list;
  }

  private ownMap(target: PatchTree | undefined): Mapping {
    if (target instanceof Map && this.ownMaps.has(target)) return target;
    const map: Mapping = new Map(target instanceof Map ? target : []);
    this.ownMaps.add(map);
    return map;
  }
}

/** A list or map that gives way to something of another kind, with all that it held. */
export interface Drop {
  path: Path;
  from: ReturnType<typeof kindOf>;
  to: ReturnType<typeof kindOf>;
  /** How many items or keys it held. */
  count: number;
}

export function dropsOf(old: PatchTree | undefined, wanted: PatchTree): Drop[] {
  return differences(old, wanted).flatMap((path) => {
    const before = untagged(treeAt(old, path));
    const after = untagged(treeAt(wanted, path));
    if (after === undefined || !(before instanceof Map || Array.isArray(before))) return [];
    const count = before instanceof Map ? before.size : before.length;
    const drop = { path, from: kindOf(before), to: kindOf(after), count };
    return count > 0 && drop.from !== drop.to ? [drop] : [];
  });
}
