// Filters on lists and maps.
import { isDict } from "../../values/value.js";
import { Pair } from "../scope.js";
import { type Filter, onKind } from "./filter.js";
import { type Rank, refuse } from "./operands.js";

export const COLLECTIONS: Record<string, Filter> = {
  join: onKind("list", "text", ['["SEPARATOR"]'], (read, input, separator = ",") => {
    const items = read.list(input).map((item) => read.text(item));
    return items.join(read.text(separator));
  }),
  entries: onKind("map", "pairs", [], (read, input) =>
    read.entries(input).map(([key, value]) => new Pair().set("key", key).set("value", value)),
  ),
  keys: onKind("map", "texts", [], (read, input) => read.entries(input).map(([key]) => key)),
  sort: onKind("list", "input", ['["KEY"]', '["desc"]'], (read, input, key = ".", direction = "asc") => {
    const order = read.text(direction);
    if (order !== "asc" && order !== "desc") refuse('expected "asc" or "desc" after the key');
    const keyed = read.list(input).map((item) => ({ item, by: read.rank(key === "." ? item : read.field(item, key)) }));
    if (keyed.length > 0 && keyed.every(({ by }) => by === undefined)) refuse("found its key in no item");
    return keyed.sort((a, b) => compare(a.by, b.by, order === "asc" ? 1 : -1)).map(({ item }) => item);
  }),
  where: onKind("list", "input", ['"KEY"', "[VALUE]"], (read, input, key, ...wanted) =>
    read.list(input).filter((item) => {
      const field = read.field(item, key);
      return wanted.length > 0 ? read.equal(field, wanted[0]) : read.truth(field);
    }),
  ),
  get: { parameters: ["KEY"], apply: (read, input, key) => (input === null ? null : read.field(input, key)) },
  length: {
    parameters: [],
    gives: "number",
    apply(read, input) {
      if (input instanceof Map) return input.size;
      if (Array.isArray(input)) return input.length;
      return isDict(input) ? read.entries(input).length : countCharacters(read.text(input));
    },
  },
};

/** Numbers by size, then text by character code. Missing values come last in either direction. */
function compare(a: Rank, b: Rank, sign: number): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  const byKind = Number(typeof a === "string") - Number(typeof b === "string");
  return sign * (byKind || (a < b ? -1 : a > b ? 1 : 0));
}

function countCharacters(text: string): number {
  let count = text.length;
  for (const pairs = /[\ud800-\udbff][\udc00-\udfff]/g; pairs.test(text);) count--;
  return count;
}
