// Filters that treat a list's items and a text's characters alike.
import type { Value } from "../../values/value.js";
import { makeRoomForList } from "../budget.js";
import { needInteger } from "./decimal.js";
import type { Filter, Result } from "./filter.js";
import { expected, type Operand, type Operands } from "./operands.js";
import { split } from "./text.js";

export const SEQUENCES: Record<string, Filter> = {
  concat: onSequence("joined", ["VALUE…"], (read, input, ...args) => {
    if (!Array.isArray(input)) return [input, ...args].map((part) => read.givenText(part)).join("");
    const lists = [input, ...args].map((part) => {
      if (part === undefined) throw expected(["list"], part);
      if (part === null) return [];
      return Array.isArray(part) ? read.list(part) : [part];
    });
    makeRoomForList(lists.reduce((count, list) => count + list.length, 0));
    return lists.flat();
  }),
  first: onSequence("item", [], (read, input) => (Array.isArray(input) ? input : charactersOf(read, input))[0]),
  last: onSequence("item", [], (read, input) => (Array.isArray(input) ? input : charactersOf(read, input)).at(-1)),
  reverse: rearranging([], (items) => items.toReversed()),
  slice: rearranging(["START", "[END]"], (items, read, bounds) =>
    items.slice(...bounds.map((bound) => Number(needInteger(read, bound)))),
  ),
};

function onSequence(gives: Result, parameters: string[], apply: Filter["apply"]): Filter {
  return { parameters, takes: ["text", "list"], gives, refusesNull: true, apply };
}

function rearranging(
  parameters: string[],
  change: (items: Value[], read: Operands, args: Operand[]) => Value[],
): Filter {
  return onSequence("input", parameters, (read, input, ...args) =>
    Array.isArray(input)
      ? change(read.list(input), read, args)
      : change(charactersOf(read, input), read, args).join(""),
  );
}

function charactersOf(read: Operands, input: Operand): string[] {
  const text = read.text(input, ["text", "list"]);
  makeRoomForList(text.length);
  read.budget.spend(text.length / 4);
  return split(text, "");
}
