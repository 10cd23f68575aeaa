// Loading ajv takes longer than a small run does, and most inputs use a few plain keywords. This says when a value fits
// those. Any other schema, and saying why a value does not fit, are left to ajv.
import { compilePattern, isAnnotation, isMap, isMultiple, type JsonSchema } from "./keywords.js";

type Test = (value: unknown) => boolean;

const TYPES: Record<string, Test> = {
  string: (value) => typeof value === "string",
  number: Number.isFinite,
  integer: Number.isInteger,
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
  array: Array.isArray,
  object: isMap,
};

// A keyword holds for every value that is not of its own type.
const ofText =
  (test: (text: string) => boolean): Test =>
  (value) =>
    typeof value !== "string" || test(value);
const ofNumber =
  (test: (number: number) => boolean): Test =>
  (value) =>
    typeof value !== "number" || test(value);
const ofList =
  (test: (list: unknown[]) => boolean): Test =>
  (value) =>
    !Array.isArray(value) || test(value);
const ofMap =
  (test: (map: Record<string, unknown>) => boolean): Test =>
  (value) =>
    !isMap(value) || test(value);

/** Each makes a test from the keyword's argument, or nothing if that is not simple. */
const KEYWORDS: Record<string, (argument: never, schema: JsonSchema) => Test | undefined> = {
  type: (names: string | string[]) => (value) => [names].flat().some((name) => TYPES[name]?.(value)),
  enum: (options: unknown[]) => (value) => options.some((option) => option === value),
  const: (only: unknown) => (value) => value === only,
  minLength: (least: number) => ofText((text) => [...text].length >= least),
  maxLength: (most: number) => ofText((text) => [...text].length <= most),
  pattern(source: string) {
    try {
      const pattern = compilePattern(source);
      return ofText((text) => pattern.test(text));
    } catch {
      return undefined;
    }
  },
  minimum: (least: number) => ofNumber((number) => number >= least),
  maximum: (most: number) => ofNumber((number) => number <= most),
  exclusiveMinimum: (bound: number) => ofNumber((number) => number > bound),
  exclusiveMaximum: (bound: number) => ofNumber((number) => number < bound),
  multipleOf: (step: number) => ofNumber((number) => isMultiple(number, step)),
  minItems: (least: number) => ofList((list) => list.length >= least),
  maxItems: (most: number) => ofList((list) => list.length <= most),
  items(schema: unknown) {
    const fits = simpleTestFor(schema);
    return fits && ofList((list) => list.every(fits));
  },
  required: (keys: string[]) => ofMap((map) => keys.every((key) => Object.hasOwn(map, key))),
  properties(schemas: Record<string, unknown>) {
    const tests = new Map(Object.entries(schemas).map(([key, schema]) => [key, simpleTestFor(schema)]));
    if ([...tests.values()].includes(undefined)) return undefined;
    return ofMap((map) => Object.entries(map).every(([key, item]) => tests.get(key)?.(item) ?? true));
  },
  additionalProperties(schema: unknown, { properties = {} }) {
    const fits = simpleTestFor(schema);
    return fits && ofMap((map) => Object.keys(map).every((key) => Object.hasOwn(properties, key) || fits(map[key])));
  },
};

/** A test that passes only what fits the schema, if the schema is simple. */
export function simpleTestFor(schema: unknown): Test | undefined {
  if (typeof schema === "boolean") return () => schema;
  if (!isMap(schema)) return undefined;
  const tests: Test[] = [];
  for (const [keyword, argument] of Object.entries(schema)) {
    if (isAnnotation(keyword)) continue;
    const test = Object.hasOwn(KEYWORDS, keyword) && KEYWORDS[keyword]?.(argument as never, schema);
    if (!test) return undefined;
    tests.push(test);
  }
  return (value) => tests.every((test) => test(value));
}
