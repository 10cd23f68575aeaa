// Filters that turn one type of value into another.
import { toJson, toYaml } from "../../escape/serialize.js";
import { Serialized } from "../../values/value.js";
import type { Filter } from "./filter.js";

export const TYPES: Record<string, Filter> = {
  json: {
    parameters: ["[NUMBER]"],
    gives: "text",
    apply: (read, input, n = 0) => new Serialized(toJson(read.data(input), read.width(n)), "json"),
  },
  yaml: { parameters: [], gives: "text", apply: (read, input) => new Serialized(toYaml(read.data(input)), "yaml") },
};
