import type { InputSchema } from "../load/manifest/fields.js";
import { type Call, type Expression, Name } from "../template/expression.js";
import { member } from "../template/scope.js";
import { fromPlain } from "../values/plain.js";
import { entriesOf, isDict, type Value } from "../values/value.js";

/** Every value that something could be. Empty where nothing could supply it. */
export type Shape = readonly Value[];

/** The contexts around a tag, innermost first. */
export interface ShapeScope {
  shape: Shape;
  parent?: ShapeScope;
}

/** Stands for a value of which nothing is known, so that it may have any key. */
export const ANYTHING: Value = new Map();

const SCALAR_BUILT_INS = new Set(["@index", "@first", "@last", "@key", "@now", "@template", "@destination"]);

/** What an input could be: each of its options, which may name partials, or else a value with its structure. */
export function samplesOf(schema: InputSchema): Shape {
  const options = Array.isArray(schema.enum) ? schema.enum.map((option) => fromPlain(option) ?? null) : [];
  return options.length > 0 ? options : [sampleOf(schema)];
}

function sampleOf(schema: InputSchema): Value {
  const types = [schema.type ?? []].flat();
  if (types.includes("array")) return [sampleOf(schema.items ?? {})];
  if (schema.properties && !schema.additionalProperties && !schema.patternProperties) {
    return new Map(Object.entries(schema.properties).map(([key, inner]) => [key, sampleOf(inner ?? {})]));
  }
  const isScalar = schema.enum || ["string", "number", "boolean"].includes(typeof schema.default);
  return types.includes("object") || (types.length === 0 && !isScalar) ? ANYTHING : "";
}

/** `scope` with more that its outermost context could hold. */
export function addToRoot({ shape, parent }: ShapeScope, values: Value): ShapeScope {
  return parent ? { shape, parent: addToRoot(parent, values) } : { shape: [...shape, values] };
}

/** The scope where `condition` holds. A name that it tests with `defined` is there, wherever it came from. */
export function assuming({ name, calls }: Expression, scope: ShapeScope): ShapeScope {
  if (calls[0]?.name !== "defined" || lookUp(name, scope).length > 0) return scope;
  const supplied = name.keys.reduceRight((value, key) => new Map([[key, value]]), ANYTHING);
  return { ...scope, shape: [...scope.shape, supplied] };
}

export function lookUp({ keys, local }: Name, scope: ShapeScope): Shape {
  const [first, ...rest] = keys;
  if (first === undefined) return scope.shape;
  let [shape, root] = [members(scope.shape, first), scope];
  // Every level counts, since an item that lacks the key lets the lookup go on outward.
  for (; root.parent && !local; root = root.parent) shape = shape.concat(members(root.parent.shape, first));
  if (shape.length === 0) {
    shape =
      first === "@root" ? [...root.shape] : first === "@env" ? [ANYTHING] : SCALAR_BUILT_INS.has(first) ? [""] : [];
  }
  return rest.reduce((found, key) => (key === "length" && found.length > 0 ? [0] : members(found, key)), shape);
}

export function shapeOf({ name, calls }: Expression, scope: ShapeScope): Shape {
  return calls.reduce((shape, call) => afterFilter(shape, call, scope), lookUp(name, scope));
}

/** What a section or `each` makes the innermost context. */
export function itemsOf(shape: Shape, loopsOverMaps: boolean): Shape {
  const items = shape.flatMap((value) => {
    if (value === ANYTHING) return [value];
    if (Array.isArray(value)) return value;
    return loopsOverMaps && isDict(value) ? entriesOf(value).map(([, item]) => item) : [value];
  });
  return items.length > 0 ? [...new Set(items)] : [ANYTHING];
}

function afterFilter(shape: Shape, { filter, args }: Call, scope: ShapeScope): Shape {
  switch (filter.gives ?? "anything") {
    case "text":
    case "boolean":
      return [""];
    case "texts":
      return [[""]];
    case "input":
      return shape;
    case "operand":
      return [...shape, ...(args[0] instanceof Name ? lookUp(args[0], scope) : [""])];
    case "pairs":
      return [itemsOf(shape, true).map((value) => new Map(Object.entries({ key: "", value })))];
    case "anything":
      return [ANYTHING];
  }
}

function members(shape: Shape, key: string): Value[] {
  const found = shape.map((value) => (value === ANYTHING ? value : member(value, key)));
  return [...new Set(found)].filter((value) => value !== undefined);
}
