// The rule by which values merge: two maps merge key by key, and anything else, even null, replaces what is under it.
// `merge` in value.ts follows it without copying, for layers. A patch has another rule, in which null removes a key:
// see text/patch/merge.ts.
import { isDict, type Value } from "./value.js";

/**
 * A new map, in which later maps win: `{a: {x: 1}}` and `{a: {y: 2}}` give `{a: {x: 1, y: 2}}`. No map is changed, since
 * a YAML alias may share it. `readEntries` opens each map, so that a filter can count the work and refuse what is no map.
 */
export function deepMerge<Item extends Value | undefined>(
  maps: readonly Item[],
  readEntries: (map: Item) => Iterable<[string, Item & Value]>,
): Map<string, Value> {
  const merged = new Map<string, Value>();
  for (const entries of maps.map((map) => readEntries(map))) {
    for (const [key, over] of entries) {
      const under = merged.get(key) as Item;
      merged.set(key, isDict(under) && isDict(over) ? deepMerge([under, over], readEntries) : over);
    }
  }
  return merged;
}
