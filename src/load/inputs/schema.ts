// An input, and what its schema says about the type and the secrecy of a value.
import { withNullSecrets } from "../../data/secrets.js";
import { readYaml } from "../../data/yaml/index.js";
import { hasName } from "../../template/computed.js";
import type { Layer } from "../../values/layer.js";
import { conceal, mapValues, SecretTracker } from "../../values/secrets.js";
import {
  asGuessedText,
  Assignments,
  asTyped,
  booleanOf,
  entriesOf,
  isDict,
  type Scalar,
  scalarText,
  UnusableSecret,
  type Value,
} from "../../values/value.js";
import type { DocumentPath } from "../manifest/document-path.js";
import type { InputSchema } from "../manifest/fields.js";

/**
 * An input as it is found before any value is read. Its manifest has not been checked, so the schema may be unsound.
 */
export interface Declaration {
  name: string;
  schema: InputSchema;
  /** The manifest, as messages name it. */
  file: string;
}

/** An input of a manifest that has been checked. */
export interface Input {
  name: string;
  schema: InputSchema;
  default: Value | undefined;
  location: DocumentPath;
}

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** The strongest layer that has the name, if only as a computed value. */
export function providerOf(name: string, layers: readonly Layer[]): Layer | undefined {
  return layers.findLast(({ values }) => hasName(values, name));
}

/** `generate` implies `secret`, even beside `secret: false`. Every input's schema passes through here as it is read. */
export function withImpliedSecret(schema: InputSchema): InputSchema {
  return schema.generate === undefined ? schema : { ...schema, secret: true };
}

/** Whether the schema says `secret: true` of the part at these keys, or of a map around it. `[]` is the whole input. */
export function marksSecret(schema: InputSchema | undefined, [key, ...rest]: readonly string[]): boolean {
  if (schema?.secret === true) return true;
  return key !== undefined && marksSecret(schema?.properties?.[key], rest);
}

/** The types that the schema allows, by its `type` or else by the values in its `enum`. Undefined if it has neither. */
export function typesOf(schema: InputSchema): string[] | undefined {
  const types = schema.type ?? schema.enum?.map((option) => typeof option);
  return types === undefined ? undefined : [types].flat();
}

/** Whether the schema says `secret: true` anywhere, be it of the input or of one of its parts. */
export function holdsSecret(schema: unknown): boolean {
  if (typeof schema !== "object" || schema === null) return false;
  return (schema as InputSchema).secret === true || Object.values(schema).some(holdsSecret);
}

/** Makes secret what the schema says is secret; all of the value, if that cannot be told by key. */
export function protect(value: Value, schema: InputSchema): Value {
  if (!holdsSecret(schema)) return value;
  const { properties, items, ...rest } = schema;
  if (holdsSecret(rest)) return conceal(value, "secret");
  return mapParts(value, { properties, items }, protect) ?? conceal(value, "secret");
}

/** Whether a secret part of the value is null, as YAML makes of an unquoted `#abc`. */
export function hasNullSecret(value: Value, schema: InputSchema, isSecret = schema.secret === true): boolean {
  if (value === null) return isSecret;
  const check = (part: Value, inner: InputSchema | undefined): boolean =>
    hasNullSecret(part, inner ?? {}, isSecret || inner?.secret === true);
  if (Array.isArray(value)) return value.some((item) => check(item, schema.items));
  return isDict(value) && entriesOf(value).some(([key, item]) => check(item, schema.properties?.[key]));
}

/**
 * Lets the declared type decide what each scalar is: `on` becomes true for a boolean, and `a,b` a list for an array.
 * One that cannot be of that type is left for the check to refuse. `textual` says that the value's source has no types
 * of its own, as a flag has none.
 */
export function coerce(value: Value, schema: InputSchema, textual: boolean): Value {
  if (isDict(value) || Array.isArray(value)) {
    return mapParts(value, schema, (part, inner) => coerce(part, inner, textual)) ?? value;
  }
  if (value === null || value instanceof UnusableSecret) return value;
  // What is made from a secret stays secret.
  const tracker = new SecretTracker();
  return tracker.derive(() => coerceScalar(tracker.open(value), schema, textual))!;
}

function coerceScalar(scalar: Scalar, schema: InputSchema, textual: boolean): Value {
  const text = scalarText(scalar);
  const types = typesOf(schema) ?? [];
  const isNumeric = types.includes("number") || types.includes("integer");
  if (isNumeric && NUMBER.test(text)) return asTyped(Number(text), text);
  const truth = asBoolean(text, types);
  if (truth !== undefined) return truth;
  if (types.includes("string")) return text;
  // A password such as `12345` must stay text.
  if (types.length === 0 && textual && schema.secret) return asGuessedText(text);
  const collection = asCollection(text, types, schema);
  return collection ? coerce(collection, schema, true) : scalar;
}

function asBoolean(text: string, types: readonly string[]): boolean | undefined {
  if (!types.includes("boolean")) return undefined;
  // Where text or a list would do as well, `on` stays what it is.
  const isAmbiguous = (types.includes("string") || types.includes("array")) && !/^(true|false)$/i.test(text);
  return isAmbiguous ? undefined : booleanOf(text);
}

/** The list or map that a text spells, as `[a, b]`, `{a: 1}` or `a,b`, if the input takes one. */
function asCollection(text: string, types: readonly string[], schema: InputSchema): Value | undefined {
  if (!types.includes("array") && !types.includes("object")) return undefined;
  if (/^\s*[[{]/.test(text)) return parseFlow(text, schema);
  return types.includes("array") ? splitList(text) : undefined;
}

/** A copy with each item or property changed. Undefined if the value has no parts that the schema describes. */
function mapParts(
  value: Value,
  schema: InputSchema,
  change: (part: Value, schema: InputSchema) => Value,
): Value | undefined {
  const { properties, items } = schema;
  const ofItems = Array.isArray(items) ? undefined : items;
  if (Array.isArray(value)) return ofItems && value.map((item) => change(item, ofItems));
  // `--set list.0=x` gives a map, which stands for items of a list.
  if (value instanceof Assignments && ofItems) return mapValues(value, (item) => change(item, ofItems));
  if (!isDict(value) || !properties) return undefined;
  return mapValues(value, (item, key) => {
    const ofProperty = Object.hasOwn(properties, key) ? properties[key] : undefined;
    return change(item, ofProperty || {});
  });
}

function splitList(text: string): Value[] {
  return text === "" ? [] : text.split(",").map((item) => item.trim());
}

function parseFlow(text: string, schema: InputSchema): Value | undefined {
  try {
    const [document] = readYaml({ name: "", text, secret: true });
    if (!document || !(isDict(document.data) || Array.isArray(document.data))) return undefined;
    return schema.secret === true ? withNullSecrets(document) : document.data;
  } catch {
    return undefined;
  }
}
