// Puts a manifest's layers of values in their order, reads them, and sees that every input has a value that fits.
import type { Layer, Layers } from "../../values/layer.js";
import { UnusableSecret, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { fromEnvironment, storedSource } from "../sources/input-sources.js";
import type { SourceReader } from "../sources/reader.js";
import { LayerStack, type Slot } from "../sources/stack.js";
import { AskOrCheck } from "./ask-or-check.js";
import { conform } from "./conform.js";
import { howToPass } from "./problems.js";
import { givenSecretsSource, rememberedSource, secretsGivenTo } from "./remembered-sources.js";
import { type Input, providerOf } from "./schema.js";
import { standInFor } from "./stand-ins.js";

/** What one manifest has for finding its top-level values. */
export interface ManifestValues {
  inputs: readonly Input[];
  /** The values and files of the manifest itself and of those that include it, the weakest first. */
  under: readonly Slot[];
  /** What the run was given, as by `--set`. */
  over: readonly Layer[];
  reader: SourceReader;
  /** Whether an entry or an include brings values of its own. */
  hasOtherScopes: boolean;
  /** Whether every entry brings its own value for the name. */
  isLeftToEntries(name: string): boolean;
}

export async function resolveInputs(manifest: ManifestValues): Promise<Layers> {
  const { inputs, reader } = manifest;
  const { loading } = reader;
  const defaults = inputs.flatMap((input) => defaultLayer(input, loading) ?? []);
  const given = [...variableLayers(manifest, loading), ...manifest.over];
  const askedInputs = inputs.filter(({ schema }) => schema.ask);
  const storedInputs = inputs.filter((input) => needsStoredValue(input, given, loading));

  // The order of precedence, from the weakest to the strongest.
  const under: Slot[] = [
    ...defaults,
    ...manifest.under,
    ...askedInputs.flatMap((input) => rememberedSource(input, "defaults", manifest) ?? []),
  ];
  const over: Slot[] = [
    // Prompts come last in time. They ask only for what the stronger layers lack.
    ...inputs.flatMap((input) => [givenSecretsSource(input, manifest) ?? [], new AskOrCheck(input, manifest)].flat()),
    ...inputs.flatMap((input) => rememberedSource(input, "answers", manifest) ?? []),
    ...storedInputs.map((input) => storedSource(input, reader)),
    ...given,
  ];
  const stack = new LayerStack({ under, over }, (layer) => conform(layer, inputs, loading), loading.report);
  await stack.readAll();
  return { under: stack.under(), over: stack.over() };
}

function defaultLayer(input: Input, { mode }: LoadContext): Layer | undefined {
  const value = input.default === undefined && mode.usesStandIns ? standInFor(input.schema) : defaultOf(input);
  if (value === undefined) return undefined;
  return { origin: "an input's default", values: new Map([[input.name, value]]), textual: false };
}

/** `default: null` makes a secret optional: a template may test it, but not print it. */
function defaultOf({ name, schema, location, default: value }: Input): Value | undefined {
  if (value !== null || !schema.secret) return value;
  const at = location.at("default");
  // Where nothing is written, YAML places the null at its key.
  const isStated = at.offset !== at.key.offset;
  const message = `the secret '${name}' has no value`;
  const hint = isStated
    ? `${howToPass({ name, schema })}; or print it only inside {{#${name}}}`
    : "quote the default: unquoted, one that starts with # is lost; for none, write null";
  return new UnusableSecret({ code: "null-secret", message, at, hint, quotesNothing: true }, isStated);
}

/** The values of the inputs' `env` variables. A replay reads none, since they may have changed since the last run. */
function variableLayers({ inputs, over }: ManifestValues, loading: LoadContext): Layer[] {
  if (loading.remembered?.replayWith) return [];
  const layerOf = (input: Input): Layer | undefined => {
    const isOverridden = providerOf(input.name, over) !== undefined;
    return fromEnvironment(input, { isOverridden }, loading);
  };
  return inputs.flatMap((input) => loading.report.attempt(() => layerOf(input)) ?? []);
}

/**
 * An input's `file` and `command` are not used if its value is given now, nor if it is a secret that was given before.
 */
function needsStoredValue(input: Input, given: readonly Layer[], { remembered }: LoadContext): boolean {
  const { file, command } = input.schema;
  if (file === undefined && command === undefined) return false;
  return !providerOf(input.name, given) && secretsGivenTo(input, remembered).length === 0;
}
