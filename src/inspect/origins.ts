import { howToPass } from "../load/inputs/problems.js";
import { holdsSecret, providerOf } from "../load/inputs/schema.js";
import type { Manifest } from "../load/manifest/index.js";
import type { ManifestRenderer } from "../render/manifest-renderer.js";
import { previewComputed } from "../template/index.js";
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

/** Each merged value with the layer that gave it, then the inputs that have none, then the entries' own values. */
export function originsOf(renderer: ManifestRenderer): ValueOrigin[] {
  const { entries, file, valueFiles } = renderer.manifest;
  const { report } = renderer.run;
  const missing = file.piped ? [] : missingInputsOf(renderer.manifest);
  const ofEntries = entries.flatMap(({ values, destination, valueFiles: sources }) => {
    const layers = [...valueFiles.possibleValues(sources), ...(values ? [{ origin: file.source.name, values }] : [])];
    return layers.flatMap((layer) => report.attempt(() => rowsOf(renderer, { layer, destination })) ?? []);
  });
  const ofManifest = report.attempt(() => rowsOf(renderer)) ?? [];
  return [...ofManifest, ...missing, ...ofEntries];
}

/** A row for each value. With `entry`, there are rows only for those that its layer gives. */
function rowsOf(renderer: ManifestRenderer, entry?: { layer: Layer; destination: string }): ValueOrigin[] {
  const { file } = renderer.manifest;
  const { under, over } = renderer.manifest.layers;
  const layers = asShown([...under, ...(entry ? [entry.layer] : []), ...over], renderer);
  const entryLayer = entry && layers[under.length];
  const merged = mergeLayers(layers);
  return leavesOf(entryLayer?.values ?? merged, []).flatMap((keys) => {
    const value = memberAt(merged, keys);
    const layer = layers.findLast(({ values }) => memberAt(values, keys) !== undefined);
    if (!layer || value === undefined) return [];
    if (entryLayer && layer !== entryLayer) return [];
    // In a piped manifest, a key with no value may be a piece of an unquoted password.
    if (value === null && file.piped) return [];
    return {
      manifest: file.source.name,
      entry: entry?.destination,
      name: keys.map(asWrittenInTag).join("."),
      value: masked(value),
      secret: hasSecretInside(value),
      origin: layer.origin,
    };
  });
}

/** The layers with their computed values worked out as far as they can be, and their secret inputs made secret. */
function asShown(layers: readonly Layer[], renderer: ManifestRenderer): Layer[] {
  const scope = { value: mergeLayers(layers) };
  const surroundings = renderer.surroundings({});
  return layers.map(({ origin, values }) => {
    const shown = isLazy(values) ? previewComputed(values, scope, surroundings, UNKNOWN) : values;
    return { origin, values: renderer.run.secrecy.protect(shown) };
  });
}

function missingInputsOf({ inputs, layers, file }: Manifest): ValueOrigin[] {
  const all = [...layers.under, ...layers.over];
  return inputs
    .filter(({ name }) => !providerOf(name, all))
    .map(({ name, schema }) => ({
      manifest: file.source.name,
      name,
      value: MISSING,
      secret: holdsSecret(schema),
      origin: `an input; ${howToPass({ name, schema })}`,
    }));
}

function asWrittenInTag(key: string): string {
  return /^[^.|"'\s]+$/.test(key) ? key : JSON.stringify(key);
}

/** The keys that lead to each value that is not a map. A map that was made from a secret counts as one value. */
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
