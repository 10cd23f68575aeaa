// Made-up values for `--list` and `--lint`, which look at a manifest without its real ones.
import { fromPlain } from "../../values/plain.js";
import type { Value } from "../../values/value.js";
import type { InputSchema } from "../manifest/fields.js";

/** Stands for a value of which nothing is known, so that it may have any key. */
export const ANYTHING: Value = new Map();

/** One value that the input could have. */
export function standInFor(schema: InputSchema): Value {
  return samplesOf(schema)[0]!;
}

/** What an input could be: each of its options, which may name partials, or else a value with its structure. */
export function samplesOf(schema: InputSchema): readonly Value[] {
  const options = Array.isArray(schema.enum) ? schema.enum.map((option) => fromPlain(option) ?? null) : [];
  return options.length > 0 ? options : [sampleOf(schema)];
}

function sampleOf(schema: InputSchema): Value {
  const types = [schema.type ?? []].flat().filter((type) => type !== "null");
  if (types.length > 1 && (types.includes("array") || types.includes("object"))) return ANYTHING;
  if (types.includes("array")) return [sampleOf(schema.items ?? {})];
  if (schema.properties && !schema.additionalProperties && !schema.patternProperties) {
    return new Map(Object.entries(schema.properties).map(([key, inner]) => [key, sampleOf(inner ?? {})]));
  }
  if (types.includes("boolean") || typeof schema.default === "boolean") return false;
  const isScalar = schema.enum || ["string", "number"].includes(typeof schema.default);
  return types.includes("object") || (types.length === 0 && !isScalar) ? ANYTHING : "";
}
