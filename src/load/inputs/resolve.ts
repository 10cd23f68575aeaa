// Puts a manifest's layers of values together, and sees that every input has one that fits.
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import { nearest } from "../../diagnostics/suggest.js";
import { Computed } from "../../template/computed.js";
import { type Layer, type Layers, mergeLayers } from "../../values/layer.js";
import { peek } from "../../values/secrets.js";
import { UnusableSecret, type Value } from "../../values/value.js";
import { isBlank } from "../sources/empty.js";
import { fromEnvironment, storedSource } from "../sources/input-sources.js";
import type { SourceReader } from "../sources/reader.js";
import { Stack, type ValueSource } from "../sources/stack.js";
import { adopt, emptyInput, howToPass, missingInput, problemWith } from "./adopt.js";
import { validatorFor } from "./check.js";
import { givenSecretsSource, rememberedSource, secretsGivenTo } from "./remembered-sources.js";
import { coerce, type Input, providerOf } from "./schema.js";
import { standInFor } from "./stand-ins.js";

export interface Resolution {
  inputs: readonly Input[];
  /** The manifest's own, and those that it inherits. */
  under: readonly (Layer | ValueSource)[];
  over: readonly Layer[];
  reader: SourceReader;
  /** Whether an entry or an include brings values of its own. */
  hasOtherScopes: boolean;
  /** Whether every entry brings its own value for the name. */
  isLeftToEntries(name: string): boolean;
}

export async function resolveInputs(resolution: Resolution): Promise<Layers> {
  const { inputs, reader } = resolution;
  const { loading } = reader;
  const { report, remembered } = loading;
  const defaults = inputs.flatMap((input) =>
    single(
      "an input's default",
      input,
      input.default === undefined && loading.mode.usesStandIns ? standInFor(input.schema) : defaultOf(input),
    ),
  );
  const variables = (remembered?.replayWith ? [] : inputs).flatMap(
    (input) =>
      report.attempt(() =>
        fromEnvironment(input, { isOverridden: providerOf(input.name, resolution.over) !== undefined }, loading),
      ) ?? [],
  );
  const given = [...variables, ...resolution.over];
  const isStored = (input: Input): boolean =>
    (input.schema.file ?? input.schema.command) !== undefined &&
    !providerOf(input.name, given) &&
    secretsGivenTo(input, remembered).length === 0;
  const givenIn = (stack: Stack): Layer[] => stack.layers(over);
  const ownIn = (stack: Stack): Layer[] => stack.layers(under);
  const recollection = { reader, hasOtherScopes: resolution.hasOtherScopes, ownIn, givenIn };
  const under: (Layer | ValueSource)[] = [
    ...defaults,
    ...resolution.under,
    ...inputs.filter(({ schema }) => schema.ask).flatMap((input) => rememberedSource(input, "defaults", recollection)),
  ];
  const over: (Layer | ValueSource)[] = [
    ...inputs.flatMap((input) => [...givenSecretsSource(input, recollection), lastResort(input, resolution, givenIn)]),
    ...inputs.flatMap((input) => rememberedSource(input, "answers", recollection)),
    ...inputs.filter(isStored).map((input) => storedSource(input, reader)),
    ...given,
  ];
  const stack = new Stack([...under, ...over], (layer) => adopt(layer, inputs, loading), report);
  await stack.readAll();
  return { under: stack.layers(under), over: stack.layers(over) };
}

/** Checks the input once all other sources have been heard, and asks for it if need be. */
function lastResort(input: Input, resolution: Resolution, givenIn: (stack: Stack) => Layer[]): ValueSource {
  const { name, schema, location } = input;
  const { inline, loading } = resolution.reader;
  const { session, report, mode } = loading;
  const read: ValueSource["read"] = (values, stack) => {
    const validator = validatorFor(input);
    if (!mode.needsValues || inline.holds(schema.when, values, location) !== true) return undefined;
    const value = values.get(name);
    const provider = providerOf(name, stack.layers());
    const isDecided = providerOf(name, givenIn(stack)) ?? loading.remembered?.defaults.get(name);
    const isWanted = provider ? schema.ask && isDecided === undefined : !resolution.isLeftToEntries(name);
    const { ask } = session.host;
    if (isWanted && ask && !report.failed) {
      const offer = unlessFailing(() => inline.bound(values).get(name));
      const faultOf = (answer: Value): string | undefined => validator(coerce(answer, schema, true));
      const answered = async (): Promise<Layer | undefined> => {
        if (!session.answers.has(name)) session.answers.set(name, await ask({ name, schema, offer, faultOf }));
        return single("a prompt", input, session.answers.get(name), true)[0];
      };
      // A default that needs the item of an `each` cannot be offered, and one answer would stand for all items.
      if (!provider || offer !== undefined) return answered();
    }
    const emptiness = loading.emptySources.emptinessOf(name);
    if (provider) {
      const text = peek(value);
      const isRequiredSecret = schema.secret && input.default === undefined;
      if (emptiness && isRequiredSecret && typeof text === "string" && isBlank(text))
        fail(emptyInput(input, emptiness));
      // A computed value is checked when it is worked out.
      const problem =
        provider.values instanceof Computed ? undefined : problemWith(input, value ?? null, provider.origin);
      return problem && fail(problem);
    }
    const isReported = schema.command !== undefined || secretsGivenTo(input, loading.remembered).length > 0;
    if (!isWanted || (report.failed && isReported)) return undefined;
    if (emptiness) fail(emptyInput(input, emptiness));
    const keys = [...mergeLayers(givenIn(stack)).keys()].filter(
      (key) => !resolution.inputs.some((other) => other.name === key),
    );
    fail(missingInput(input, keys.find((key) => key === schema.env) ?? nearest(name, keys)));
  };
  return { name, isInteractive: true, read };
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
  return new UnusableSecret({ code: "null-secret", message, at, hint, safe: true }, isStated);
}

function single(origin: string, { name }: Input, value: Value | undefined, textual = false): Layer[] {
  return value === undefined ? [] : [{ origin, values: new Map([[name, value]]), textual }];
}
