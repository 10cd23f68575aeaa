// What an input names as the source of its value: `env`, `file`, `command` and `generate`.
import path from "node:path";
import { readText } from "../../data/index.js";
import type { Source } from "../../diagnostics/source.js";
import { library } from "../../system/libraries.js";
import type { Layer, Recipe } from "../../values/layer.js";
import { type Dict, guessType, UnusableSecret } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { Reading } from "../disk.js";
import { holdsSecret, type Input, providerOf, typesOf } from "../inputs/schema.js";
import { needTrust } from "../trust.js";
import { damageToVariable } from "./environment.js";
import type { SourceReader } from "./reader.js";
import type { ValueSource } from "./stack.js";

const TEXT = { format: "text" } as const;
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/**
 * The value of the input's variable, or for a secret that of the file which `NAME_FILE` names. `isOverridden` says that
 * a stronger layer has the value, so that neither needs to be readable.
 */
export function fromEnvironment(
  input: Input,
  { isOverridden }: { isOverridden: boolean },
  loading: LoadContext,
): Layer | undefined {
  const { origin, mode } = loading;
  const { env } = input.schema;
  if (env === undefined) return undefined;
  const at = input.location.at("env");
  if (origin.fetched?.confined) {
    if (mode.ifUntrusted === "fail") needTrust("read the environment", at);
    return undefined;
  }
  const damage = isOverridden ? undefined : damageToVariable(env, at);
  if (damage && loading.secrecy.isInput(input.name)) {
    return { origin: `$${env}`, values: new Map([[input.name, new UnusableSecret(damage)]]) };
  }
  if (damage) loading.report.warn(damage);
  const layer = Object.hasOwn(process.env, env) ? textLayer(input, `$${env}`, process.env[env] ?? "") : undefined;
  if (layer) return layer;

  const file = process.env[`${env}_FILE`];
  if (!file || isOverridden || !holdsSecret(input.schema) || !mode.readsStoredInputs) return undefined;
  const reading = { at, given: true, shownAs: `the file that $${env}_FILE names` };
  const read = fromFile(input, path.resolve(file), reading, loading);
  return read && { ...read, origin: `$${env}_FILE`, derived: false };
}

/** Gives the text of the input's file, else the output of its command, else a new random text for the file. */
export function storedSource(input: Input, reader: SourceReader): ValueSource {
  const { name, schema, location } = input;
  const { command, generate, when } = schema;
  const { loading } = reader;
  const { origin, disk, mode } = loading;

  const read: ValueSource["read"] = (values, stack) => {
    if (!mode.readsStoredInputs || reader.inline.holds(when, values, location) !== true) return undefined;
    const at = location.at("file");
    if (generate && origin.fetched?.confined) {
      if (mode.ifUntrusted === "fail") needTrust("generate a secret", at);
      return undefined;
    }
    const file = fileOf(input, values, reader);
    if (file && disk.exists(file.path)) {
      const layer = fromFile(input, file.path, { at }, loading);
      return layer && { ...layer, recipe: file.recipe };
    }
    if (command !== undefined) {
      const layerOf = (output: Source): Layer | undefined => fromOutput(input, output, loading);
      return reader.run({ text: command, location, subject: `input '${name}'`, data: TEXT, layerOf }, values);
    }
    if (!file || !generate) return undefined;
    // Looking the name up waits for every source that could give it a value.
    values.get(name);
    if (providerOf(name, stack.layers())) return undefined;
    const text = loading.generated.get(file.path) ?? randomText(generate);
    loading.generated.set(file.path, text);
    const layer = derivedLayer(input, `generate, for ${disk.nameOf(file.path)}`, text);
    return layer && { ...layer, recipe: file.recipe };
  };
  return { name, read };
}

/** Where the input's `file` is or would be, and how its tags were filled in. */
function fileOf(
  { name, schema, location }: Input,
  values: Dict,
  reader: SourceReader,
): { path: string; recipe: Recipe | undefined } | undefined {
  const { file, generate } = schema;
  if (file === undefined) return undefined;
  const relative = reader.pathOf(file, location, values);
  if (relative === undefined) return undefined;
  const { origin } = reader.loading;
  // A generator's own folder serves many projects, and a fetched one's is gone after the run.
  const folder = generate && (origin.fetched || origin.kind === "generator") ? origin.root : reader.folder;
  return {
    path: path.resolve(folder, relative),
    recipe: reader.recipeOfPath(file, location, values, `input '${name}'`),
  };
}

function fromOutput(input: Input, output: Source, { emptySources }: LoadContext): Layer | undefined {
  const purpose = { ...TEXT, at: input.location.at("command"), isCommand: true, keys: [input.name] };
  if (emptySources.check(output, purpose) === "no value") return undefined;
  return derivedLayer(input, output.name, readText(output));
}

function fromFile(input: Input, file: string, reading: Reading, loading: LoadContext): Layer | undefined {
  const { disk, secrecy, emptySources } = loading;
  const source = disk.source(file, { ...reading, data: TEXT, secret: holdsSecret(input.schema) });
  const shown = { name: reading.shownAs ?? source.name, text: source.text };
  if (emptySources.check(shown, { ...TEXT, at: reading.at, keys: [input.name] }) === "no value") return undefined;
  const layer = derivedLayer(input, source.name, readText(source));
  // An input that holds secrets says itself which of its parts they are.
  if (!layer || holdsSecret(input.schema) || secrecy.claimValuesOf(source.real) === "plain") return layer;
  return { ...layer, values: secrecy.conceal(layer.values) };
}

/** Empty text is no value for a secret, or where no text would fit: CI systems give it for what was never set. */
function textLayer({ name, schema }: Input, origin: string, text: string): Layer | undefined {
  const takesText = typesOf(schema)?.includes("string") ?? true;
  if (text === "" && (schema.secret || !takesText)) return undefined;
  return { origin, values: new Map([[name, guessType(text)]]), textual: true, derived: false };
}

/** A file or a command gives its text anew in each run, so the lock does not keep that as an answer. */
function derivedLayer(input: Input, origin: string, text: string): Layer | undefined {
  const layer = textLayer(input, origin, text);
  return layer && { ...layer, derived: true };
}

function randomText(length: number): string {
  return Array.from({ length }, () => ALPHABET[library("node:crypto").randomInt(ALPHABET.length)]).join("");
}
