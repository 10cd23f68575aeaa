// What an earlier run of a git source decided, as sources of values for this one.
import { fail, type Problem } from "../../diagnostics/problem.js";
import { memberAt } from "../../template/scope.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { conceal } from "../../values/secrets.js";
import { type Dict, merge, type Value } from "../../values/value.js";
import type { InputSchema } from "../manifest/fields.js";
import type { SourceReader } from "../sources/reader.js";
import type { Stack, ValueSource } from "../sources/stack.js";
import { howToPass } from "./adopt.js";
import { validatorFor } from "./check.js";
import { coerce, type Input } from "./schema.js";

const ORIGIN = "tmpltr.lock";

export interface Remembered {
  answers: Dict;
  /** Those that `ask: true` inputs took. */
  defaults: Dict;
  /** For each secret that was given, the keys that lead to it. The lock never has its value. */
  secrets: readonly (readonly string[])[];
  /** Set if the earlier run itself is being made again: the secrets, which stand in for all flags and variables. */
  replayWith?: Layer[];
}

/** Gives the input the answer or default that it had, unless its `when` has become false. */
export function rememberedSource(
  input: Input,
  kind: "answers" | "defaults",
  { inline, loading }: SourceReader,
): ValueSource[] {
  const { name, schema, location } = input;
  const value = loading.remembered?.[kind].get(name);
  if (value === undefined) return [];
  const read: ValueSource["read"] = (known) =>
    inline.holds(schema.when, known, location) === true
      ? { origin: ORIGIN, values: new Map([[name, value]]) }
      : undefined;
  return [{ name, read }];
}

export function secretsGivenTo({ name }: Input, remembered: Remembered | undefined): (readonly string[])[] {
  return remembered?.secrets.filter(([first]) => first === name) ?? [];
}

/** Asks for each secret of the input that was given before and is not now. No default may take its place. */
export function givenSecretsSource(
  input: Input,
  { inline, loading }: SourceReader,
  givenIn: (stack: Stack) => Layer[],
): ValueSource[] {
  const { name, schema, location } = input;
  const { session, report, remembered } = loading;
  const wanted = secretsGivenTo(input, remembered);
  if (wanted.length === 0) return [];

  const read: ValueSource["read"] = (values, stack) => {
    if (inline.holds(schema.when, values, location) !== true) return undefined;
    const given = mergeLayers(givenIn(stack));
    const lacking = wanted.filter((keys) => memberAt(given, keys) === undefined && isStillDeclared(schema, keys));
    const [first] = lacking;
    if (!first) return undefined;
    if (!session.host.ask || report.failed) fail(notGivenAgain(input, first));
    return askFor(lacking);
  };

  async function askFor(lacking: readonly (readonly string[])[]): Promise<Layer> {
    let answers: Dict = new Map();
    for (const keys of lacking) {
      const part = { ...input, name: keys.join("."), schema: { ...schemaAt(schema, keys), secret: true } };
      const faultOf = (answer: Value): string | undefined =>
        answer === ""
          ? "it was given before, so it needs a value"
          : validatorFor(part)(coerce(answer, part.schema, true));
      const answer = session.answers.get(part.name) ?? (await session.host.ask?.({ ...part, faultOf })) ?? null;
      session.answers.set(part.name, answer);
      const nested = keys.reduceRight<Value>((inner, key) => new Map([[key, inner]]), conceal(answer, true));
      answers = merge(answers, nested as Dict);
    }
    return { origin: "a prompt", values: loading.secrecy.remember(answers), textual: true };
  }

  return [{ name, isInteractive: true, read }];
}

function schemaAt(schema: InputSchema, [, ...keys]: readonly string[]): InputSchema | undefined {
  return keys.reduce<InputSchema | undefined>((outer, key) => outer?.properties?.[key], schema);
}

/** A template may drop a property, and then forbid it. */
function isStillDeclared(schema: InputSchema, keys: readonly string[]): boolean {
  const outer = keys.length > 1 ? schemaAt(schema, keys.slice(0, -1)) : undefined;
  return outer?.additionalProperties !== false || schemaAt(schema, keys) !== undefined;
}

function notGivenAgain({ schema, location }: Input, keys: readonly string[]): Problem {
  const name = keys.join(".");
  const ways = howToPass({ name, schema: { secret: true, env: keys.length === 1 ? schema.env : undefined } });
  const isOptional = [schema.default, schema.file, schema.command].some((fallback) => fallback !== undefined);
  return {
    code: "missing-input",
    message: `input '${name}' has no value: it was given to an earlier run, and the lock keeps no secret`,
    at: location.key,
    hint: isOptional ? `${ways}; to do without, take it off the list of secrets in tmpltr.lock` : ways,
    safe: true,
  };
}
