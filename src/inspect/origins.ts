import type { Manifest } from "../load/manifest/index.js";
import { memberAt } from "../template/scope.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import { type Data, type Dict, entriesOf, isDict, Secret, type Value } from "../values/value.js";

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

/** Each of the manifest's merged values, with the layer that had the last word on it. */
export function originsOf({ layers: { under, over }, entries, file }: Manifest): ValueOrigin[] {
  const manifest = file.source.name;
  const rowsOf = (layers: Layer[], shown: Dict, only?: Layer, entry?: string): ValueOrigin[] => {
    const merged = mergeLayers(layers);
    return leavesOf(shown, []).flatMap((keys) => {
      const valueIn = (values: Dict): Value | undefined => memberAt(values, keys);
      const [layer, value] = [layers.findLast(({ values }) => valueIn(values) !== undefined)!, valueIn(merged)];
      // In a piped manifest, a key with no value may be a piece of an unquoted password.
      if (value === undefined || (value === null && file.piped) || (only && layer !== only)) return [];
      const name = keys.map((key) => (/^[^.|"'\s]+$/.test(key) ? key : JSON.stringify(key))).join(".");
      return { manifest, entry, name, value: masked(value), secret: hasSecretInside(value), origin: layer.origin };
    });
  };
  const forEntries = entries.flatMap(({ values, destination }) => {
    const own = values && { origin: manifest, values };
    return own ? rowsOf([...under, own, ...over], values, own, destination) : [];
  });
  return [...rowsOf([...under, ...over], mergeLayers([...under, ...over])), ...forEntries];
}

function leavesOf(value: Value, keys: string[]): string[][] {
  const entries = isDict(value) ? entriesOf(value) : [];
  if (entries.length > 0) return entries.flatMap(([key, item]) => leavesOf(item, [...keys, key]));
  return keys.length > 0 ? [keys] : [];
}

function masked(value: Value): Data {
  if (value instanceof Secret) return MASK;
  if (Array.isArray(value)) return value.map(masked);
  return isDict(value) ? new Map(entriesOf(value).map(([key, item]) => [key, masked(item)])) : value;
}

function hasSecretInside(value: Value): boolean {
  if (isDict(value)) return entriesOf(value).some(([, item]) => hasSecretInside(item));
  return Array.isArray(value) ? value.some(hasSecretInside) : value instanceof Secret;
}
