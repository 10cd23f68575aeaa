// Holds the values of any layer to what the inputs declare: their types, their secrecy and their schemas.
import { fail } from "../../diagnostics/problem.js";
import { Computed } from "../../template/computed.js";
import type { Layer } from "../../values/layer.js";
import { mapValues } from "../../values/secrets.js";
import { isDict, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { problemWith } from "./problems.js";
import { coerce, type Input } from "./schema.js";

/**
 * The layer, with its values for `inputs` given their declared types, and with what any manifest of the run declares
 * secret made secret. So `--set port=80` gives text to an input of `type: string`, and a number to one of `integer`.
 */
export function conform(layer: Layer, inputs: readonly Input[], loading: LoadContext): Layer {
  if (layer.values instanceof Computed) return { ...layer, values: conformComputed(layer.values, inputs, loading) };
  const given = inputs.filter(({ name }) => layer.values.get(name) !== undefined);
  const withType = (value: Value, key: string): Value => {
    const input = given.find(({ name }) => name === key);
    return input ? coerce(value, input.schema, layer.textual ?? false) : value;
  };
  const typed = given.length > 0 ? mapValues(layer.values, withType) : layer.values;
  return { ...layer, values: loading.secrecy.protect(typed) };
}

/**
 * A computed value does not exist yet, so it is conformed when it is worked out. Nothing else checks it, so this does.
 */
function conformComputed(computed: Computed, inputs: readonly Input[], loading: LoadContext): Computed {
  const declared = new Set(loading.declared.map(({ name }) => name));
  return computed.finishing(declared, (name, value, at) => {
    const layer = conform({ origin: "", values: new Map([[name, value]]) }, inputs, loading);
    const conformed = layer.values.get(name) ?? null;
    const input = inputs.find((other) => other.name === name);
    // A map may be only a part of the input's value.
    const problem = input && !isDict(conformed) ? problemWith(input, conformed, "computed") : undefined;
    if (problem) fail({ ...problem, at });
    return conformed;
  });
}
