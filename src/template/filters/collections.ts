// Filters on lists and maps.
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { toJson } from "../../escape/serialize.js";
import { deepMerge } from "../../values/deep-merge.js";
import { isDict, type Value } from "../../values/value.js";
import { makeRoomForList } from "../budget.js";
import { Pair } from "../scope.js";
import { needInteger } from "./decimal.js";
import { type Filter, onKind, strictOnNull } from "./filter.js";
import { type Operand, type Operands, type Rank, refuse } from "./operands.js";
import { countCharacters } from "./text.js";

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
  where: selecting({ keepsMatches: true }),
  reject: selecting({ keepsMatches: false }),
  map: onKind("list", "fields", ['"KEY"', "[FALLBACK]"], (read, input, key, fallback) =>
    read.fields(input, key, fallback),
  ),
  groupBy: onKind("list", "groups", ['"KEY"'], (read, input, key) => {
    const groups = new Map<string, Value[]>();
    const names = read.fields(input, key).map((field) => read.text(field));
    for (const name of names) groups.set(name, []);
    read.list(input).forEach((item, i) => groups.get(names[i]!)!.push(item));
    return groups;
  }),
  unique: onKind("list", "input", [], (read, input) => {
    const seen = new Set<unknown>();
    return read.list(input).filter((item) => {
      const marks = marksOf(read, item);
      const isNew = !marks.some((mark) => seen.has(mark));
      for (const mark of marks) seen.add(mark);
      return isNew;
    });
  }),
  flatten: onKind("list", "anything", [], (read, input) => {
    const flat: Value[] = [];
    const visit = (list: Operand): void => {
      for (const item of read.list(list)) {
        if (Array.isArray(item)) visit(item);
        else flat.push(item);
        if (flat.length > LIMITS.pieces) passLimit("pieces", "this filter");
      }
    };
    visit(input);
    return flat;
  }),
  range: strictOnNull(
    onKind("text", "texts", [], (read, input) => {
      const count = Number(needInteger(read, input));
      if (count < 0) refuse("expected a count, found a negative number", "add | max 0");
      makeRoomForList(count);
      read.budget.spend(count);
      return Array.from({ length: count }, (_, i) => i);
    }),
  ),
  merge: {
    parameters: ["MAP…"],
    takes: ["map"],
    gives: "operand",
    apply: (read, ...maps) =>
      mergeMaps(
        read,
        maps.filter((map) => map !== null),
      ),
  },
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

function selecting({ keepsMatches }: { keepsMatches: boolean }): Filter {
  return onKind("list", "input", ['"KEY"', "[VALUE]"], (read, input, key, ...wanted) =>
    read.list(input).filter((item) => {
      const field = read.text(key) === "." ? item : read.field(item, key);
      const matches = wanted.length > 0 ? read.equal(field, wanted[0]) : read.truth(field);
      return matches === keepsMatches;
    }),
  );
}

/** Two values are equal, as `eq` has it, if they share one of these. */
function marksOf(read: Operands, item: Value): unknown[] {
  read.budget.spend(4);
  if (item === null) return [null];
  if (Array.isArray(item) || isDict(item)) return [read.text(toJson(read.data(item)))];
  const meaning = read.meaning(item);
  return meaning === undefined ? [read.text(item)] : [read.text(item), meaning];
}

function mergeMaps(read: Operands, maps: readonly Operand[]): Value {
  return deepMerge(maps, (map) => read.entries(map));
}

/** Numbers by size, then text by character code. Missing values come last in either direction. */
function compare(a: Rank, b: Rank, sign: number): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  const byKind = Number(typeof a === "string") - Number(typeof b === "string");
  if (byKind !== 0) return sign * byKind;
  if (a < b) return -sign;
  return a > b ? sign : 0;
}
