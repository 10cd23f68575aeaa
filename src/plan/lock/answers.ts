// What was decided for a git source's inputs: from a run into the lock, and from the lock into the next run.
import { unlessFailing } from "../../diagnostics/problem.js";
import type { Remembered } from "../../load/inputs/remembered.js";
import { coerce, type Input } from "../../load/inputs/schema.js";
import type { InputSchema } from "../../load/manifest/fields.js";
import type { Manifest } from "../../load/manifest/index.js";
import { memberAt } from "../../template/scope.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { fromPlain, PlainView } from "../../values/plain.js";
import { mapScalars, peek } from "../../values/secrets.js";
import { type Dict, entriesOf, isDict, Secret, secretShapeOf, type Value } from "../../values/value.js";
import type { Decisions, Fetched } from "./format.js";
import { fromSpelling, spellingOf } from "./spelling.js";

export function decisionsOf(manifests: readonly Manifest[]): Decisions {
  const answers = new Map<string, unknown>();
  const defaults = new Map<string, unknown>();
  const spellings = new Map<string, unknown>();
  const secrets = new Map<string, string[]>();
  /** Puts the value in as JSON. Where that would read back as something else, its spelling is kept too. */
  const keep = (decided: Map<string, unknown>, { name, schema }: Input, value: Value | undefined): void => {
    if (value === undefined) return;
    const json = new PlainView().of(value);
    decided.set(name, json);
    const readBack = coerce(fromPlain(JSON.parse(JSON.stringify(json))) ?? null, schema, false);
    if (!isSame(readBack, value)) spellings.set(name, spellingOf(value));
  };
  const uneven = unevenDefaultsOf(manifests);
  for (const manifest of manifests) {
    const given = mergeLayers(manifest.layers.over.filter(({ derived }) => !derived));
    const fallbacks = mergeLayers(manifest.layers.under);
    for (const input of manifest.inputs) {
      const { name, schema } = input;
      const value = given.get(name);
      if (value === undefined) {
        if (!uneven.has(name)) keep(defaults, input, defaultTaken(input, manifest));
        continue;
      }
      keep(answers, input, withoutSecrets(value));
      for (const keys of secretsIn(value, schema, [name])) {
        // Whoever gives the default, or takes it at a prompt, has decided nothing that an update could lose.
        if (!isSame(memberAt(given, keys), memberAt(fallbacks, keys))) secrets.set(keys.join("\0"), keys);
      }
    }
  }
  return {
    answers: sorted(answers) ?? {},
    defaults: sorted(defaults),
    secrets: secrets.size > 0 ? Object.values(sorted(secrets) ?? {}) : undefined,
    spellings: sorted(spellings),
  };
}

export function rememberedFrom(decisions: Fetched, { withDefaults }: { withDefaults: boolean }): Remembered {
  const { answers, defaults = {}, secrets = [], spellings = {}, safe } = decisions;
  const valuesOf = (record: Record<string, unknown>): Map<string, Value> =>
    new Map(Object.entries(record).map(([name, json]) => [name, valueOf(name, json)]));
  const valueOf = (name: string, json: unknown): Value => {
    const exact = Object.hasOwn(spellings, name) ? fromSpelling(spellings[name]) : undefined;
    // A person may have edited the answer in the lock.
    const isCurrent = exact !== undefined && JSON.stringify(new PlainView().of(exact)) === JSON.stringify(json);
    return isCurrent ? exact : (fromPlain(json) ?? null);
  };
  return { answers: valuesOf(answers), defaults: valuesOf(withDefaults ? defaults : {}), secrets, safe };
}

/** The secrets that a run was given, from wherever, and nothing else of what it was given. */
export function givenSecretsOf(manifests: readonly Manifest[]): Layer[] {
  const onlySecrets = (values: Dict): Dict => {
    const secret = entriesOf(values).filter(([, value]) => hasSecret(value));
    const isMixed = (value: Value): value is Dict => isDict(value) && !secretShapeOf(value);
    return new Map(secret.map(([key, value]) => [key, isMixed(value) ? onlySecrets(value) : value]));
  };
  const given = new Set(manifests.flatMap(({ layers }) => layers.over.filter(({ derived }) => !derived)));
  return Array.from(given, (layer) => ({ ...layer, values: onlySecrets(layer.values) }));
}

/** The inputs whose default was not the same for all files. The lock has only one value for a name. */
function unevenDefaultsOf(manifests: readonly Manifest[]): Set<string> {
  const uneven = new Set(manifests.flatMap(({ varyingDefaults = [] }) => [...varyingDefaults]));
  const taken = new Map<string, Value>();
  for (const manifest of manifests) {
    for (const input of manifest.inputs) {
      const value = defaultTaken(input, manifest);
      if (value === undefined) continue;
      if (!isSame(taken.get(input.name) ?? value, value)) uneven.add(input.name);
      taken.set(input.name, value);
    }
  }
  return uneven;
}

/** What an `ask: true` input took where nobody was asked. Other defaults are the template's to change. */
function defaultTaken({ name, schema, location }: Input, { layers, inline }: Manifest): Value | undefined {
  if (!schema.ask || mergeLayers(layers.over).get(name) !== undefined) return undefined;
  // A plugin works on the default anew in each run.
  const values = mergeLayers([...layers.under.filter(({ derived }) => !derived), ...layers.over]);
  return unlessFailing(() => {
    const value = inline.holds(schema.when, values, location) === true ? inline.bound(values).get(name) : undefined;
    return value === undefined || hasSecret(value) ? undefined : value;
  });
}

/** A list replaces the one below it whole, so one with a secret in it has no part that is worth keeping. */
function withoutSecrets(value: Value): Value | undefined {
  if (!hasSecret(value)) return value;
  if (!isDict(value) || secretShapeOf(value)) return undefined;
  const plain = new Map<string, Value>();
  for (const [key, item] of entriesOf(value)) {
    const part = withoutSecrets(item);
    if (part !== undefined) plain.set(key, part);
  }
  return plain.size > 0 ? plain : undefined;
}

/** The keys that lead to each secret. Those of a map that is all secret are named only if the schema declares them. */
function secretsIn(value: Value, schema: InputSchema | undefined, keys: string[]): string[][] {
  if (!hasSecret(value)) return [];
  if (!isDict(value) || secretShapeOf(value)) return [keys];
  const properties = schema?.properties ?? {};
  const entries = entriesOf(value);
  const isDeclared = entries.every(([key]) => Object.hasOwn(properties, key));
  if (!isDeclared && withoutSecrets(value) === undefined) return [keys];
  return entries.flatMap(([key, item]) => secretsIn(item, properties[key], [...keys, key]));
}

function hasSecret(value: Value): boolean {
  if (value instanceof Secret || secretShapeOf(value)) return true;
  if (Array.isArray(value)) return value.some(hasSecret);
  return isDict(value) && entriesOf(value).some(([, item]) => hasSecret(item));
}

function isSame(a: Value | undefined, b: Value | undefined): boolean {
  const spelt = (value: Value): string => JSON.stringify(spellingOf(mapScalars(value, peek)));
  return a !== undefined && b !== undefined && spelt(a) === spelt(b);
}

/** Undefined if it is empty, so that the lock leaves it out. */
function sorted<T>(items: ReadonlyMap<string, T>): Record<string, T> | undefined {
  return items.size > 0 ? Object.fromEntries([...items].sort(([a], [b]) => (a < b ? -1 : 1))) : undefined;
}
