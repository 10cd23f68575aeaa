// Holds values from any layer to what the inputs declare: their types, their secrecy and their schemas.
import { fail, type Problem } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { Computed } from "../../template/computed.js";
import { type Layer, type Layers, mergeLayers } from "../../values/layer.js";
import { listOf } from "../../values/list-of.js";
import { mapValues } from "../../values/secrets.js";
import { isDict, merge, UnusableSecret, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { validatorFor } from "./check.js";
import { coerce, hasNullSecret, holdsSecret, type Input } from "./schema.js";

/** The layer with its values for these inputs typed as declared, and the run's secret inputs made secret. */
export function adopt(layer: Layer, inputs: readonly Input[], loading: LoadContext): Layer {
  if (layer.values instanceof Computed) return { ...layer, values: adoptComputed(layer.values, inputs, loading) };
  const given = inputs.filter(({ name }) => layer.values.get(name) !== undefined);
  const typed = (value: Value, key: string): Value => {
    const input = given.find(({ name }) => name === key);
    return input ? coerce(value, input.schema, layer.textual ?? false) : value;
  };
  return {
    ...layer,
    values: loading.secrecy.protect(given.length > 0 ? mapValues(layer.values, typed) : layer.values),
  };
}

/** The same for values that do not exist yet. They are checked too, since nothing else will. */
function adoptComputed(computed: Computed, inputs: readonly Input[], loading: LoadContext): Computed {
  const declared = new Set(loading.declared.map(({ name }) => name));
  return computed.finishing(declared, (name, value, at) => {
    const adopted = adopt({ origin: "", values: new Map([[name, value]]) }, inputs, loading).values.get(name) ?? null;
    const input = inputs.find((other) => other.name === name);
    // A map may be only a part of the input's value.
    const problem = input && !isDict(adopted) ? problemWith(input, adopted, "computed") : undefined;
    return problem ? fail({ ...problem, at }) : adopted;
  });
}

/** Gives a function that adopts and checks a layer of an entry or a header. `placeOf` says where a value stands. */
export function admitter(
  inputs: readonly Input[],
  layers: Layers,
  loading: LoadContext,
): (layer: Layer, placeOf: (name: string) => Place) => Layer {
  const { report } = loading;
  const under = mergeLayers(layers.under);
  return (layer, placeOf) => {
    const own = adopt(layer, inputs, loading);
    for (const input of inputs.filter(({ name }) => own.values.get(name) !== undefined)) {
      const value = mergeLayers(layers.over, merge(under, own.values)).get(input.name) ?? null;
      const problem = report.attempt(() => problemWith(input, value, layer.origin));
      if (problem) report.error({ ...problem, at: placeOf(input.name) });
    }
    return own;
  };
}

export function problemWith(input: Input, value: Value, origin: string): Problem | undefined {
  const at = input.location.key;
  if (value instanceof UnusableSecret) {
    const takesNull = value.isStatedNull && listOf(input.schema.type).includes("null");
    return input.default === undefined && !takesNull ? value.problem : undefined;
  }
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

/** `near` is a name that was given, and may have been meant for it. */
export function missingInput(input: Input, near?: string): Problem {
  const { name, schema, location } = input;
  const message = `input '${name}' has no value${schema.description ? ` (${schema.description})` : ""}`;
  const hint = `${near ? `found '${near}' instead; ` : ""}${howToPass(input)}`;
  return { code: "missing-input", message, at: location.key, hint, safe: !schema.description };
}

/** `emptiness` says which file or command gave nothing. */
export function emptyInput(input: Input, emptiness: string): Problem {
  const { name, schema, location } = input;
  const otherWays = howToPass({ name, schema: { ...schema, file: undefined, command: undefined } });
  const hint = schema.generate
    ? "restore the file; or delete it, and the next run generates a new secret"
    : `see that what writes it succeeds, or ${otherWays}`;
  return {
    code: "missing-input",
    message: `input '${name}' has no value: ${emptiness}`,
    at: location.key,
    hint,
    safe: true,
  };
}

export function howToPass({ name, schema }: Pick<Input, "name" | "schema">): string {
  const { env, file, command } = schema;
  const isSecret = holdsSecret(schema);
  const ways = [
    env && `the variable ${env}${isSecret ? ` or ${env}_FILE` : ""}`,
    file && `the file ${file}`,
    command && "its command's output",
    isSecret ? `'${name}' in --secrets FILE or --stdin` : `--set ${name}=VALUE or --values FILE`,
  ];
  return `pass it with ${ways.filter(Boolean).join(", or ")}`;
}
