import { camelCase, capitalCase, constantCase, kebabCase, pascalCase, snakeCase } from "change-case";
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { toJson, toYaml } from "../../escape/serialize.js";
import { library } from "../../libraries.js";
import { isDict, Serialized, type Value } from "../../values/value.js";
import { Pair } from "../scope.js";
import { formatDate, isForeignPattern } from "./date.js";
import { FilterFault, type Operands, type Rank } from "./operands.js";

export interface Filter {
  /** As usage shows them, optional ones in brackets. Absent for a plugin's filter, which takes any. */
  parameters?: readonly string[];
  /** Other filters are passed over when their input is missing. */
  takesMissing?: boolean;
  /** A section on its result is only a condition, and does not loop or change the context. */
  isTest?: boolean;
  apply(read: Operands, input: Value | undefined, ...args: (Value | undefined)[]): Value | undefined;
}

export type Filters = ReadonlyMap<string, Filter>;

/** Null passes through, so that a `default` further on still sees it. */
function nonNull(apply: Filter["apply"], ...parameters: string[]): Filter {
  return { parameters, apply: (read, input, ...args) => (input === null ? null : apply(read, input, ...args)) };
}

function onText(change: (text: string, ...args: string[]) => Value, ...parameters: string[]): Filter {
  return nonNull((read, input, ...args) => change(read.text(input), ...args.map((a) => read.text(a))), ...parameters);
}

/** A change of layout only, after which the result of `json` or `yaml` is still that. */
function onLayout(change: (text: string, read: Operands, arg?: Value) => string, ...parameters: string[]): Filter {
  return nonNull(
    (read, input, arg) => {
      const [before, after] = [read.tracker.open(input), change(read.text(input), read, arg)];
      return before instanceof Serialized ? new Serialized(after, before.syntax) : after;
    },
    ...parameters,
  );
}

function test(apply: Filter["apply"], ...parameters: string[]): Filter {
  return { parameters, apply, takesMissing: true, isTest: true };
}

function reject(message: string, hint?: string): never {
  throw new FilterFault(message, hint);
}

/** Numbers by size, then text by character code. Missing values come last in either direction. */
function compare(a: Rank, b: Rank, sign: number): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  const byKind = Number(typeof a === "string") - Number(typeof b === "string");
  return sign * (byKind || (a < b ? -1 : a > b ? 1 : 0));
}

function split(text: string, separator: string): string[] {
  const pieces = text === "" ? [] : text.split(separator || /(?:)/u, LIMITS.pieces + 1);
  return pieces.length > LIMITS.pieces ? passLimit("pieces", "this filter") : pieces;
}

function countCharacters(text: string): number {
  let count = text.length;
  for (const pairs = /[\ud800-\udbff][\udc00-\udfff]/g; pairs.test(text);) count--;
  return count;
}

const percentEncode = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;

const TEXT: Record<string, Filter> = {
  upper: onText((text) => text.toUpperCase()),
  lower: onText((text) => text.toLowerCase()),
  camel: onText((text) => camelCase(text, { locale: false, mergeAmbiguousCharacters: true })),
  pascal: onText((text) => pascalCase(text, { locale: false, mergeAmbiguousCharacters: true })),
  snake: onText((text) => snakeCase(text, { locale: false })),
  kebab: onText((text) => kebabCase(text, { locale: false })),
  constant: onText((text) => constantCase(text, { locale: false })),
  // Prose keeps its punctuation and its capitals; a name is split into words.
  title: onText((text) =>
    /\s/.test(text) && /[^\p{L}\p{N}\s_-]/u.test(text)
      ? text.replace(/(?<!\S)\p{Ll}/gu, (letter) => letter.toUpperCase())
      : capitalCase(text, { locale: false }),
  ),
  trim: onLayout((text) => text.trim()),
  replace: onText((text, from, to) => (from ? split(text, from).join(to) : text), '"FROM"', '"TO"'),
  split: onText(split, '"SEPARATOR"'),
  indent: onLayout((text, read, n) => text.replace(/\n(?=[^\r\n])/g, `\n${" ".repeat(read.width(n))}`), "NUMBER"),
  base64: onText((text) => Buffer.from(text).toString("base64")),
  urlencode: onText((text) => encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, percentEncode)),
  sha256: onText((text) => library("node:crypto").createHash("sha256").update(text).digest("hex")),
  date: onText((text, pattern = "YYYY-MM-DD") => {
    if (isForeignPattern(pattern))
      reject("does not know this pattern", 'write it like "YYYY-MM-DD HH:mm:ss", with text in [ ]');
    return formatDate(text, pattern) ?? reject("expected a date", "write it like 2024-01-15 or 2024-01-15T09:30:00Z");
  }, '["PATTERN"]'),
};

const DATA: Record<string, Filter> = {
  json: {
    parameters: ["[NUMBER]"],
    apply: (read, input, n = 0) => new Serialized(toJson(read.tracker.reveal(input!), read.width(n)), "json"),
  },
  yaml: { parameters: [], apply: (read, input) => new Serialized(toYaml(read.tracker.reveal(input!)), "yaml") },
  join: nonNull((read, input, separator = ",") => {
    const items = read.list(input).map((item) => read.text(item));
    return items.join(read.text(separator));
  }, '["SEPARATOR"]'),
  entries: nonNull((read, input) =>
    read.entries(input).map(([key, value]) => new Pair().set("key", key).set("value", value)),
  ),
  keys: nonNull((read, input) => read.entries(input).map(([key]) => key)),
  sort: nonNull(
    (read, input, key = ".", direction = "asc") => {
      const sign = ["desc", "", "asc"].indexOf(read.text(direction)) - 1;
      if (Math.abs(sign) !== 1) reject('expected "asc" or "desc" after the key');
      const keyed = read
        .list(input)
        .map((item) => ({ item, by: read.rank(key === "." ? item : read.field(item, key)) }));
      if (keyed.length > 0 && keyed.every(({ by }) => by === undefined)) reject("found its key in no item");
      return keyed.sort((a, b) => compare(a.by, b.by, sign)).map(({ item }) => item);
    },
    '["KEY"]',
    '["desc"]',
  ),
  where: nonNull(
    (read, input, key, ...wanted) =>
      read.list(input).filter((item) => {
        const field = read.field(item, key);
        return wanted.length > 0 ? read.equal(field, wanted[0]) : read.truth(field);
      }),
    '"KEY"',
    "[VALUE]",
  ),
  get: nonNull((read, input, key) => read.field(input, key), "KEY"),
  length: {
    parameters: [],
    apply(read, input) {
      if (input instanceof Map) return input.size;
      if (Array.isArray(input)) return input.length;
      return isDict(input) ? read.entries(input).length : countCharacters(read.text(input));
    },
  },
};

const LOGIC: Record<string, Filter> = {
  default: { parameters: ["VALUE"], takesMissing: true, apply: (_, input, fallback) => input ?? fallback },
  required: {
    parameters: ['["MESSAGE"]'],
    takesMissing: true,
    apply(read, input, message) {
      if ((read.tracker.open(input) ?? "") !== "") return input;
      return reject("found no value", typeof message === "string" ? message : "give it a value that is not empty");
    },
  },
  defined: test((_, input) => input !== undefined && input !== null),
  not: test((read, input) => !read.truth(input)),
  eq: test((read, input, other) => read.equal(input, other), "VALUE"),
  ne: test((read, input, other) => !read.equal(input, other), "VALUE"),
  has: test((read, input, part) => {
    if (input === undefined || input === null || part === undefined) return false;
    if (Array.isArray(input)) return read.list(input).some((item) => read.equal(item, part));
    return isDict(input) ? input.get(read.text(part)) !== undefined : read.text(input).includes(read.text(part));
  }, "VALUE"),
  and: test((read, input, other) => (read.truth(input) ? other : input) ?? false, "VALUE"),
  or: test((read, input, other) => (read.truth(input) ? input : other) ?? false, "VALUE"),
};

export const BUILT_IN_FILTERS: Filters = new Map(Object.entries({ ...TEXT, ...DATA, ...LOGIC }));
