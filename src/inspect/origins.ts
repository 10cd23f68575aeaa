import { howToPass } from "../load/inputs/adopt.js";
import { holdsSecret, providerOf } from "../load/inputs/schema.js";
import type { ManifestContext } from "../render/context.js";
import { previewComputed } from "../template/computed.js";
import { memberAt } from "../template/scope.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import {
  type Data,
  entriesOf,
  isDict,
  isLazy,
  Secret,
  secretShapeOf,
  UnusableSecret,
  type Value,
} from "../values/value.js";

export interface ValueOrigin {
  manifest: string;
  /** The destination of the entry that has this value, where it is not for all. */
  entry?: string;
  /** As a tag would have it. */
  name: string;
  /** With each secret in it replaced. */
  value: Data;
  secret: boolean;
  origin: string;
}

export const MASK = "<secret>";
export const MISSING = "<missing>";
/** A computed value that needs an item, or an input that has no value. */
export const UNKNOWN = "<not known yet>";

/** Each of the manifest's merged values, with the layer that had the last word on it, and the inputs that have none. */
export function originsOf(context: ManifestContext): ValueOrigin[] {
  const {
    layers: { under, over },
    entries,
    inputs,
    file,
    valueFiles,
  } = context.manifest;
  const { report, secrecy } = context.run;
  const manifest = file.source.name;
  const options = context.options(undefined, {}, "none", undefined);
  /** All rows, or those that come from `own`, which lies where an entry's values do. */
  const rowsOf = (own?: Layer, entry?: string): ValueOrigin[] => {
    const unbound = [...under, ...(own ? [own] : []), ...over];
    const scope = { value: mergeLayers(unbound) };
    const layers = unbound.map(({ origin, values }) => {
      const shown = isLazy(values) ? previewComputed(values, scope, options, UNKNOWN) : values;
      return { origin, values: secrecy.protect(shown) };
    });
    const only = own && layers[under.length];
    const merged = mergeLayers(layers);
    return leavesOf(only?.values ?? merged, []).flatMap((keys) => {
      const value = memberAt(merged, keys);
      const layer = layers.findLast(({ values }) => memberAt(values, keys) !== undefined);
      // In a piped manifest, a key with no value may be a piece of an unquoted password.
      if (!layer || value === undefined || (value === null && file.piped) || (only && layer !== only)) return [];
      const name = keys.map((key) => (/^[^.|"'\s]+$/.test(key) ? key : JSON.stringify(key))).join(".");
      return { manifest, entry, name, value: masked(value), secret: hasSecretInside(value), origin: layer.origin };
    });
  };
  const missing = inputs
    .filter(({ name }) => !providerOf(name, [...under, ...over]))
    .map(({ name, schema }) => {
      return {
        manifest,
        name,
        value: MISSING,
        secret: holdsSecret(schema),
        origin: `an input; ${howToPass({ name, schema })}`,
      };
    });
  const forEntries = entries.flatMap(({ values, destination, valueFiles: files }) => {
    const own = [...valueFiles.possibleValues(files), ...(values ? [{ origin: manifest, values }] : [])];
    return own.flatMap((layer) => report.attempt(() => rowsOf(layer, destination)) ?? []);
  });
  return [...(report.attempt(rowsOf) ?? []), ...(file.piped ? [] : missing), ...forEntries];
}

function leavesOf(value: Value, keys: string[]): string[][] {
  const entries = isDict(value) && !(keys.length > 0 && secretShapeOf(value)) ? entriesOf(value) : [];
  if (entries.length > 0) return entries.flatMap(([key, item]) => leavesOf(item, [...keys, key]));
  return keys.length > 0 ? [keys] : [];
}

function masked(value: Value): Data {
  if (value instanceof UnusableSecret && value.problem.code === "null-secret") return null;
  if (value instanceof Secret || secretShapeOf(value)) return MASK;
  if (Array.isArray(value)) return value.map(masked);
  return isDict(value) ? new Map(entriesOf(value).map(([key, item]) => [key, masked(item)])) : value;
}

function hasSecretInside(value: Value): boolean {
  if (secretShapeOf(value)) return true;
  if (isDict(value)) return entriesOf(value).some(([, item]) => hasSecretInside(item));
  return Array.isArray(value) ? value.some(hasSecretInside) : value instanceof Secret;
}
