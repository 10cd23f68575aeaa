// What an input names as the source of its value: `env`, `file`, `command` and `generate`.
import path from "node:path";
import { readText } from "../../data/index.js";
import type { Source } from "../../diagnostics/source.js";
import { library } from "../../system/libraries.js";
import type { Layer } from "../../values/layer.js";
import { type Dict, guessType, UnusableSecret } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { Reading } from "../disk.js";
import { holdsSecret, type Input, providerOf } from "../inputs/schema.js";
import { needTrust } from "../trust.js";
import { damageToVariable } from "./environment.js";
import type { SourceReader } from "./reader.js";
import type { ValueSource } from "./stack.js";

const TEXT = { format: "text" } as const;
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** `isOverridden` says that a stronger layer has the value, so that `NAME_FILE` need not be readable. */
export function fromEnvironment(input: Input, isOverridden: boolean, loading: LoadContext): Layer | undefined {
  const { origin, inspecting } = loading;
  const { env } = input.schema;
  const at = input.location.at("env");
  if (env === undefined || (inspecting && origin.fetched?.confined)) return undefined;
  if (origin.fetched?.confined) needTrust("read the environment", at);
  const damage = isOverridden ? undefined : damageToVariable(env, at);
  if (damage && loading.secrecy.isInput(input.name)) {
    return { origin: `$${env}`, values: new Map([[input.name, new UnusableSecret(damage)]]) };
  }
  if (damage) loading.report.warn(damage);
  const layer = Object.hasOwn(process.env, env) ? layerOf(input, `$${env}`, process.env[env] ?? "") : undefined;
  const file = process.env[`${env}_FILE`];
  if (layer || !file || isOverridden || !holdsSecret(input.schema) || loading.standInFor) return layer;
  const read = fromFile(
    input,
    path.resolve(file),
    { at, given: true, shownAs: `the file that $${env}_FILE names` },
    loading,
  );
  return read && { ...read, origin: `$${env}_FILE`, derived: false };
}

/** The input's file, else its command, else a new random text for the file. */
export function storedSource(input: Input, reader: SourceReader): ValueSource {
  const { name, schema, location } = input;
  const { file, command, generate, when } = schema;
  const { loading } = reader;
  const { origin, disk } = loading;
  const subject = `input '${name}'`;
  // A generator's own folder serves many projects, and a fetched one's is gone after the run.
  const folder = generate && (origin.fetched || origin.kind === "generator") ? origin.root : reader.folder;
  const read: ValueSource["read"] = (values: Dict, stack) => {
    if (loading.standInFor || reader.inline.holds(when, values, location) !== true) return undefined;
    const at = location.at("file");
    if (generate && origin.fetched?.confined)
      return loading.inspecting ? undefined : needTrust("generate a secret", at);
    const relative = file === undefined ? undefined : reader.pathOf(file, location, values);
    const place = relative === undefined ? undefined : path.resolve(folder, relative);
    const recipe = place ? reader.recipeOfPath(file!, location, values, subject) : undefined;
    const withRecipe = (layer: Layer | undefined): Layer | undefined => layer && { ...layer, recipe };
    if (place && disk.exists(place)) return withRecipe(fromFile(input, place, { at }, loading));
    if (command !== undefined) {
      const fromThis = (output: Source): Layer | undefined => fromOutput(input, output, loading);
      return reader.run({ text: command, location, subject, data: TEXT, layerOf: fromThis }, values);
    }
    if (!place || !generate) return undefined;
    // Waits for all that could give it a value.
    values.get(name);
    if (providerOf(name, stack.layers())) return undefined;
    const text = loading.generated.get(place) ?? randomText(generate);
    loading.generated.set(place, text);
    return withRecipe(layerOf(input, `generate, for ${disk.nameOf(place)}`, text, true));
  };
  return { name, read };
}

function fromOutput(input: Input, output: Source, { emptySources }: LoadContext): Layer | undefined {
  const purpose = { ...TEXT, at: input.location.at("command"), isCommand: true, keys: [input.name] };
  if (emptySources.check(output, purpose) === "no value") return undefined;
  return layerOf(input, output.name, readText(output), true);
}

function fromFile(input: Input, file: string, reading: Reading, loading: LoadContext): Layer | undefined {
  const { disk, secrecy, emptySources } = loading;
  const source = disk.source(file, { ...reading, data: TEXT, secret: holdsSecret(input.schema) });
  const shown = { name: reading.shownAs ?? source.name, text: source.text };
  if (emptySources.check(shown, { ...TEXT, at: reading.at, keys: [input.name] }) === "no value") return undefined;
  const layer = layerOf(input, source.name, readText(source), true);
  // An input that holds secrets says itself which of its parts they are.
  if (!layer || holdsSecret(input.schema) || secrecy.claimValuesOf(source.real) === "plain") return layer;
  return { ...layer, values: secrecy.conceal(layer.values) };
}

/** CI systems and Compose give empty text for what was never set. */
function layerOf({ name, schema }: Input, origin: string, text: string, derived = false): Layer | undefined {
  const types = [schema.type ?? schema.enum?.map((option) => typeof option) ?? "string"].flat();
  if (text === "" && (schema.secret || !types.includes("string"))) return undefined;
  return { origin, values: new Map([[name, guessType(text)]]), textual: true, derived };
}

function randomText(length: number): string {
  return Array.from({ length }, () => ALPHABET[library("node:crypto").randomInt(ALPHABET.length)]).join("");
}
