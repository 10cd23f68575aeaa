// Holds values from any layer to what the inputs declare: their types, their secrecy and their schemas.
import type { Problem } from "../../diagnostics/problem.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { mapValues } from "../../values/secrets.js";
import { merge, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { Header, Located } from "../manifest/fields.js";
import { validatorFor } from "./check.js";
import type { Layers } from "./resolve.js";
import { coerce, hasNullSecret, holdsSecret, type Input } from "./schema.js";

/** The layer with its values for these inputs typed as declared, and the run's secret inputs made secret. */
export function adopt(layer: Layer, inputs: readonly Input[], { secrecy }: LoadContext): Layer {
  const given = inputs.filter(({ name }) => layer.values.get(name) !== undefined);
  const typed = (value: Value, key: string): Value => {
    const input = given.find(({ name }) => name === key);
    return input ? coerce(value, input.schema, layer.textual ?? false) : value;
  };
  return { ...layer, values: secrecy.protect(given.length > 0 ? mapValues(layer.values, typed) : layer.values) };
}

/** Gives a function that adopts and checks the `values` of an entry or a header. */
export function admitter(
  inputs: readonly Input[],
  layers: Layers,
  loading: LoadContext,
): (part: Located<Header>, origin: string) => void {
  const { report } = loading;
  const under = mergeLayers(layers.under);
  return (part, origin) => {
    if (!part.values) return;
    const own = (part.values = adopt({ origin, values: part.values }, inputs, loading).values);
    for (const input of inputs.filter(({ name }) => own.get(name) !== undefined)) {
      const value = mergeLayers(layers.over, merge(under, own)).get(input.name)!;
      const problem = report.attempt(() => problemWith(input, value, origin));
      if (problem) report.error({ ...problem, at: part.location.at("values", input.name) });
    }
  };
}

export function problemWith(input: Input, value: Value, origin: string): Problem | undefined {
  const at = input.location.key;
  if (hasNullSecret(value, input.schema)) {
    const message = `the secret '${input.name}' from ${origin} has no value`;
    return { code: "null-secret", message, at, hint: "quote it: unquoted, a value that starts with # is lost" };
  }
  const reason = validatorFor(input)(value);
  if (!reason) return undefined;
  return {
    code: "invalid-input",
    message: `input '${input.name}' from ${origin}: ${reason}`,
    at,
    hint: howToPass(input),
  };
}

export function howToPass({ name, schema }: Input): string {
  const flags = holdsSecret(schema) ? `'${name}' in --secrets FILE or --stdin` : `--set ${name}=VALUE or --values FILE`;
  return `pass it with ${schema.env ? `the variable ${schema.env}, or ` : ""}${flags}`;
}
