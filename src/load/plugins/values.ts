import { fail } from "../../diagnostics/problem.js";
import { member } from "../../template/scope.js";
import { type Layers, mergeLayers } from "../../values/layer.js";
import { fromPlain, PlainView } from "../../values/plain.js";
import { conceal, mapScalars, peek } from "../../values/secrets.js";
import { type Dict, entriesOf, isDict, type Value } from "../../values/value.js";
import type { Secrecy } from "../secrecy.js";
import { callPlugin, type NamedPlugin } from "./index.js";

/** Makes a changed value as secret as what the plugin read. */
type Mark = (value: Value) => Value;

/**
 * Calls the plugin's `values`, and adds what it changed as layers. A change to a given value goes on top of all. Any
 * other goes on top of the manifest's own values, so that an entry can still override it.
 */
export async function withPluginValues(named: NamedPlugin, { under, over }: Layers, secrecy: Secrecy): Promise<Layers> {
  const { name: origin, at, plugin } = named;
  const before = mergeLayers([...under, ...over]);
  const view = new PlainView();
  const plain = view.of(before) as Record<string, unknown>;
  // What it returns may have getters, which read secrets only when they are converted.
  const after = await callPlugin(named, "in values()", view.tracker, async () =>
    fromPlain((await plugin.values!(plain)) ?? plain, view),
  );
  const { level } = view.tracker;
  if (!isDict(after))
    fail({ code: "plugin", message: `plugin ${origin} must return an object from values()`, at, quotesNothing: true });
  const mark: Mark = (value) => {
    if (level === "secret") return secrecy.conceal(value);
    return level ? conceal(value, level) : value;
  };
  const changed = secrecy.protect(changes(before, after, mark));
  return {
    under: [...under, { origin, values: changed, derived: true }],
    over: [...over, { origin, values: overlap(changed, mergeLayers(over)), derived: true }],
  };
}

/** Only the keys that differ, at every depth, so that the rest keep their place among the layers. */
function changes(before: Dict, after: Dict, mark: Mark): Dict {
  const changed = new Map<string, Value>();
  for (const [key, value] of entriesOf(after)) {
    const old = before.get(key);
    if (isSame(old, value)) continue;
    changed.set(key, isDict(old) && isDict(value) ? changes(old, value, mark) : replacement(old, value, mark));
  }
  return changed;
}

/** A list replaces the one below it whole, so its unchanged parts keep what they were: typed, secret or neither. */
function replacement(old: Value | undefined, value: Value, mark: Mark): Value {
  if (isSame(old, value)) return old!;
  if (Array.isArray(value)) return value.map((item, i) => replacement(member(old, String(i)), item, mark));
  if (!isDict(value)) return mark(value);
  return new Map(entriesOf(value).map(([key, item]) => [key, replacement(member(old, key), item, mark)]));
}

/** The part of `changed` that `given` would hide. */
function overlap(changed: Dict, given: Dict): Dict {
  const hidden = new Map<string, Value>();
  for (const [key, value] of entriesOf(changed)) {
    const other = given.get(key);
    if (other !== undefined) hidden.set(key, isDict(value) && isDict(other) ? overlap(value, other) : value);
  }
  return hidden;
}

function isSame(a: Value | undefined, b: Value): boolean {
  const jsonOf = (value: Value): string => JSON.stringify(new PlainView().of(mapScalars(value, peek)));
  return a !== undefined && jsonOf(a) === jsonOf(b);
}
