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

/** An input as it is found before any value is read. Its manifest has not been checked, so the schema may be unsound. */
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

/** Whether all of the input's part at `keys` is secret. No keys stand for the whole input. */
export function isSecretAt(schema: InputSchema | undefined, [key, ...rest]: readonly string[]): boolean {
  if (schema?.secret === true) return true;
  return key !== undefined && isSecretAt(schema?.properties?.[key], rest);
}

/** The types that the schema allows, by its `type` or else by the values in its `enum`. Undefined if it has neither. */
export function typesOf(schema: InputSchema): string[] | undefined {
  const types = schema.type ?? schema.enum?.map((option) => typeof option);
  return types === undefined ? undefined : [types].flat();
}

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

export function hasNullSecret(value: Value, schema: InputSchema, isSecret = schema.secret === true): boolean {
  if (value === null) return isSecret;
  const check = (part: Value, inner: InputSchema | undefined): boolean =>
    hasNullSecret(part, inner ?? {}, isSecret || inner?.secret === true);
  if (Array.isArray(value)) return value.some((item) => check(item, schema.items));
  return isDict(value) && entriesOf(value).some(([key, item]) => check(item, schema.properties?.[key]));
}

/** Lets the declared type decide what a scalar is. One that cannot be of that type is left for ajv to refuse. */
export function coerce(value: Value, schema: InputSchema, textual: boolean): Value {
  const parts = mapParts(value, schema, (part, inner) => coerce(part, inner, textual));
  if (parts || value === null || isDict(value) || Array.isArray(value)) return parts ?? value;
  if (value instanceof UnusableSecret) return value;
  const tracker = new SecretTracker();
  return tracker.derive(() => {
    const scalar = tracker.open(value) as Scalar;
    const text = scalarText(scalar);
    const types = [schema.type ?? schema.enum?.map((option) => typeof option) ?? []].flat();
    const isNumeric = types.includes("number") || types.includes("integer");
    if (isNumeric && NUMBER.test(text)) return asTyped(Number(text), text);
    const truth = types.includes("boolean") ? booleanOf(text) : undefined;
    if (truth !== undefined) {
      // Where text or a list would do as well, `on` stays what it is.
      const isAmbiguous = (types.includes("string") || types.includes("array")) && !/^(true|false)$/i.test(text);
      if (!isAmbiguous) return truth;
    }
    if (types.includes("string")) return text;
    if (types.length === 0 && textual && schema.secret) return asGuessedText(text);
    if (types.includes("array") || types.includes("object")) {
      const collection = /^\s*[[{]/.test(text)
        ? parseFlow(text, schema.secret === true)
        : types.includes("array")
          ? splitList(text)
          : undefined;
      if (collection) return coerce(collection, schema, true);
    }
    return scalar;
  })!;
}

function mapParts(
  value: Value,
  schema: InputSchema,
  map: (part: Value, schema: InputSchema) => Value,
): Value | undefined {
  const { properties, items } = schema;
  const ofItems = Array.isArray(items) ? undefined : items;
  if (Array.isArray(value)) return ofItems && value.map((item) => map(item, ofItems));
  if (value instanceof Assignments && ofItems) return mapValues(value, (item) => map(item, ofItems));
  if (!isDict(value) || !properties) return undefined;
  return mapValues(value, (item, key) => map(item, (Object.hasOwn(properties, key) && properties[key]) || {}));
}

function splitList(text: string): Value[] {
  return text === "" ? [] : text.split(",").map((item) => item.trim());
}

function parseFlow(text: string, isSecret: boolean): Value | undefined {
  try {
    const [document] = readYaml({ name: "", text, secret: true });
    if (!document || !(isDict(document.data) || Array.isArray(document.data))) return undefined;
    return isSecret ? withNullSecrets(document) : document.data;
  } catch {
    return undefined;
  }
}
