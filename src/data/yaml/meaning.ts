// What YAML's scalars, aliases and merges mean. Both readers use this, so they can differ only in syntax.
import { LIMITS } from "../../diagnostics/limits.js";
import { asTyped, type Data, type Scalar, scalarText, Typed } from "../../values/value.js";
import { UNNAMED_DATA } from "../heap.js";
import type { Outline } from "../outline.js";

const NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/;
/** The words that are not text. All uses of one share its `Typed`, which saves memory. */
const WORDS = new Map<string, Scalar>([
  ["", null],
  ["~", null],
  ["null", null],
  ["Null", null],
  ["NULL", null],
  ["true", true],
  ["True", new Typed(true, "True")],
  ["TRUE", new Typed(true, "TRUE")],
  ["false", false],
  ["False", new Typed(false, "False")],
  ["FALSE", new Typed(false, "FALSE")],
  [".inf", new Typed(Infinity, ".inf")],
  [".Inf", new Typed(Infinity, ".Inf")],
  [".INF", new Typed(Infinity, ".INF")],
  ["+.inf", new Typed(Infinity, "+.inf")],
  ["+.Inf", new Typed(Infinity, "+.Inf")],
  ["+.INF", new Typed(Infinity, "+.INF")],
  ["-.inf", new Typed(-Infinity, "-.inf")],
  ["-.Inf", new Typed(-Infinity, "-.Inf")],
  ["-.INF", new Typed(-Infinity, "-.INF")],
  [".nan", new Typed(NaN, ".nan")],
  [".NaN", new Typed(NaN, ".NaN")],
  [".NAN", new Typed(NaN, ".NAN")],
]);
const CHARACTERS_PER_VALUE = 16;
/** An alias only shares, but a merge copies, and so uses up memory long before it would use up the limit. */
const VALUES_PER_MERGED_KEY = 4;
/** The size of the text says nothing of this cost: the six characters of `<<: *a` may copy a million keys. */
const HEAP_COST = { mergedKey: 64 };

/** An unquoted scalar under the core schema. */
export function plainScalar(text: string): Scalar {
  if (text.charCodeAt(0) <= 0x39 && NUMBER.test(text)) return asTyped(Number(text), text);
  const word = text.length <= 5 ? WORDS.get(text) : undefined;
  return word === undefined ? text : word;
}

export type AliasFault = "unknown" | "circular" | "unmergeable" | "depth" | "aliasedValues";

interface Extent {
  values: number;
  height: number;
}

/** One document's anchors, and the count of what its aliases expand to. */
export class Anchors {
  private readonly named = new Map<string, { data?: Data }>();
  private readonly extents = new Map<Data, Extent>();
  private expanded = 0;

  constructor(
    private readonly refuse: (why: AliasFault, offset: number) => never,
    private readonly outline?: Outline,
  ) {}

  /** The caller fills in `data` once the node is read; an alias before then is inside its own anchor. */
  open(name: string): { data?: Data } {
    const anchor = {};
    this.named.set(name, anchor);
    return anchor;
  }

  /** `depth` counts the collections around the alias. */
  resolve(name: string, depth: number, offset: number): Data {
    const { data } = this.named.get(name) ?? this.refuse("unknown", offset);
    if (data === undefined) return this.refuse("circular", offset);
    const { values, height } = this.extentOf(data);
    if (depth + height > LIMITS.depth) this.refuse("depth", offset);
    this.count(values, offset);
    return data;
  }

  /** `own` with the keys of the maps under its `<<` in that key's place. Own keys win, then earlier maps. */
  merge(own: Map<string, Data>, offset: number): Map<string, Data> {
    const merged = new Map<string, Data>();
    for (const [key, value] of own) {
      if (key !== "<<") {
        this.copy(key, own, merged);
        continue;
      }
      for (const base of Array.isArray(value) ? value : [value]) {
        if (!(base instanceof Map)) return this.refuse("unmergeable", offset);
        UNNAMED_DATA.reserve(base.size * HEAP_COST.mergedKey);
        this.count(base.size * VALUES_PER_MERGED_KEY, offset);
        for (const inherited of base.keys()) if (!merged.has(inherited)) this.copy(inherited, base, merged);
      }
    }
    return merged;
  }

  private copy(key: string, from: Map<string, Data>, to: Map<string, Data>): void {
    to.set(key, from.get(key)!);
    this.outline?.note(to, key, ...this.outline.find(from, key)!);
  }

  private count(values: number, offset: number): void {
    this.expanded += values;
    if (this.expanded > LIMITS.aliasedValues) this.refuse("aliasedValues", offset);
  }

  private extentOf(data: Data): Extent {
    if (!(data instanceof Map || Array.isArray(data))) {
      return { values: 1 + Math.floor(scalarText(data).length / CHARACTERS_PER_VALUE), height: 0 };
    }
    let extent = this.extents.get(data);
    if (extent) return extent;
    extent = { values: 1, height: 1 };
    for (const [key, member] of data.entries()) {
      const { values, height } = this.extentOf(member);
      extent.values += values + (typeof key === "string" ? Math.floor(key.length / CHARACTERS_PER_VALUE) : 0);
      extent.height = Math.max(extent.height, height + 1);
    }
    this.extents.set(data, extent);
    return extent;
  }
}
