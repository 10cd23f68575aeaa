import { nearest } from "../../diagnostics/suggest.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { type Dict, guessType, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { DocumentPath } from "../manifest/document-path.js";
import type { Parts } from "../manifest/parts.js";
import { needTrust } from "../trust.js";
import { adopt, howToPass, problemWith } from "./adopt.js";
import { validatorFor } from "./check.js";
import { coerce, type Input } from "./schema.js";

/** A manifest's layers, weakest first. An entry's own values go between the two lists. */
export interface Layers {
  under: Layer[];
  over: Layer[];
}

/** Adds the layers that inputs bring, asks for what is missing, and checks every input that applies. */
export async function resolveInputs(
  { inputs, entries }: Pick<Parts, "inputs" | "entries">,
  { under, over }: Layers,
  loading: LoadContext,
  holds: (when: string | boolean | undefined, values: Dict, at: DocumentPath) => boolean,
): Promise<Layers> {
  const { session, report, inspecting, remembered } = loading;
  const defaults = inputs.flatMap((input) =>
    single(
      "an input's default",
      input,
      input.default === undefined ? loading.standInFor?.(input.schema) : input.default,
    ),
  );
  const kept = inputs.flatMap((input) => single("tmpltr.lock", input, remembered?.get(input.name)));
  const variables = inputs.flatMap((input) => report.attempt(() => fromEnvironment(input, loading)) ?? []);
  const layers = {
    under: [...defaults, ...under].map((layer) => adopt(layer, inputs, loading)),
    over: [...kept, ...variables, ...over].map((layer) => adopt(layer, inputs, loading)),
  };
  for (const input of inputs) {
    const { name, schema, location } = input;
    const faultOf = report.attempt(() => validatorFor(input));
    const all = [...layers.under, ...layers.over];
    const values = mergeLayers(all);
    if (!faultOf || inspecting || !report.attempt(() => holds(schema.when, values, location))) continue;
    const value = values.get(name);
    if (value !== undefined) {
      const { origin } = all.findLast((layer) => layer.values.get(name) !== undefined)!;
      const problem = problemWith(input, value, origin);
      if (problem) report.error(problem);
    } else if (entries.length > 0 && entries.every((entry) => entry.values?.get(name) !== undefined)) {
      continue;
    } else if (session.host.ask && !report.failed) {
      const question = { name, schema, faultOf: (answer: Value) => faultOf(coerce(answer, schema, true)) };
      if (!session.answers.has(name)) session.answers.set(name, await session.host.ask(question));
      layers.over.unshift(adopt(single("a prompt", input, session.answers.get(name), true)[0]!, inputs, loading));
    } else {
      const message = `input '${name}' has no value${schema.description ? ` (${schema.description})` : ""}`;
      const keys = [...mergeLayers(layers.over).keys()].filter((key) => !inputs.some((other) => other.name === key));
      const near = keys.find((key) => key === schema.env) ?? nearest(name, keys);
      const hint = `${near ? `found '${near}' instead; ` : ""}${howToPass(input)}`;
      report.error({ code: "missing-input", message, at: location.key, hint, safe: !schema.description });
    }
  }
  return layers;
}

function single(origin: string, { name }: Input, value: Value | undefined, textual = false): Layer[] {
  return value === undefined ? [] : [{ origin, values: new Map([[name, value]]), textual }];
}

function fromEnvironment(input: Input, { origin, inspecting }: LoadContext): Layer[] {
  const { env, secret } = input.schema;
  if (env === undefined || (inspecting && origin.fetched?.confined)) return [];
  if (origin.fetched?.confined) needTrust("read the environment", input.location.at("env"));
  const text = Object.hasOwn(process.env, env) ? process.env[env] : undefined;
  // CI systems give an empty variable for a secret that was never set.
  return text === undefined || (secret && text === "") ? [] : single(`$${env}`, input, guessType(text), true);
}
