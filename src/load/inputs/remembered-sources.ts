// What an earlier run of a git source decided, as sources of values for this one.
import { fail, type Problem, unlessFailing } from "../../diagnostics/problem.js";
import { memberAt } from "../../template/scope.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { conceal } from "../../values/secrets.js";
import { type Dict, merge, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { InputSchema } from "../manifest/fields.js";
import type { SourceReader } from "../sources/reader.js";
import type { LayerStack, ValueSource } from "../sources/stack.js";
import { faultOfAnswer } from "./check.js";
import { howToPass } from "./problems.js";
import type { Remembered } from "./remembered.js";
import type { Input } from "./schema.js";

const ORIGIN = "tmpltr.lock";

/** What these sources need to know of the input's manifest. */
interface InputOwner {
  reader: SourceReader;
  /** Whether an entry or an include brings values of its own, with which a `when` may come out otherwise. */
  hasOtherScopes: boolean;
}

/** The keys that lead to a secret, from the input's name on, as `["db", "password"]`. */
type SecretKeys = readonly string[];

/** Gives the input the answer or default that it had in the last run, unless its `when` has become false. */
export function rememberedSource(
  input: Input,
  kind: "answers" | "defaults",
  manifest: InputOwner,
): ValueSource | undefined {
  const { name } = input;
  const value = manifest.reader.loading.remembered?.[kind].get(name);
  if (value === undefined) return undefined;
  return {
    name,
    read(values, stack) {
      if (!stillApplies(input, values, stack, manifest)) return undefined;
      return { origin: ORIGIN, values: new Map([[name, value]]) };
    },
  };
}

/** Whether what the last run decided for the input is still of use. */
function stillApplies({ schema, location }: Input, known: Dict, stack: LayerStack, manifest: InputOwner): boolean {
  const { inline, loading } = manifest.reader;
  const holdsWith = (values: Dict): boolean => inline.holds(schema.when, values, location) === true;
  if (holdsWith(known)) return true;
  if (!manifest.hasOtherScopes) return false;
  // If `when` was false at the top level in the last run too, the answer was given for an entry where it is true.
  const withOldAnswers = merge(mergeLayers(stack.under()), loading.remembered?.answers);
  return !unlessFailing(() => holdsWith(withOldAnswers));
}

/** The secrets of this input that the last run was given. */
export function secretsGivenTo({ name }: Input, remembered: Remembered | undefined): SecretKeys[] {
  return remembered?.secrets.filter(([first]) => first === name) ?? [];
}

/** Asks for each secret of the input that was given before and is not now. No default may take its place. */
export function givenSecretsSource(input: Input, manifest: InputOwner): ValueSource | undefined {
  const { name, schema } = input;
  const { loading } = manifest.reader;
  const wanted = secretsGivenTo(input, loading.remembered);
  if (wanted.length === 0) return undefined;
  return {
    name,
    isInteractive: true,
    read(values, stack) {
      if (!stillApplies(input, values, stack, manifest)) return undefined;
      const given = mergeLayers(stack.over());
      const lacking = wanted.filter((keys) => memberAt(given, keys) === undefined && isStillDeclared(schema, keys));
      const [first] = lacking;
      if (!first) return undefined;
      if (!loading.session.host.ask || loading.report.failed) fail(notGivenAgain(input, first));
      return askForSecrets(input, lacking, loading);
    },
  };
}

async function askForSecrets(input: Input, lacking: readonly SecretKeys[], loading: LoadContext): Promise<Layer> {
  const { session, secrecy } = loading;
  let answers: Dict = new Map();
  for (const keys of lacking) {
    const part = { ...input, name: keys.join("."), schema: { ...schemaAt(input.schema, keys), secret: true } };
    const faultOf = (answer: Value): string | undefined =>
      answer === "" ? "it was given before, so it needs a value" : faultOfAnswer(part, answer);
    const answer = session.answers.get(part.name) ?? (await session.host.ask?.({ ...part, faultOf })) ?? null;
    session.answers.set(part.name, answer);
    const nested = keys.reduceRight<Value>((inner, key) => new Map([[key, inner]]), conceal(answer, "secret"));
    answers = merge(answers, nested as Dict);
  }
  return { origin: "a prompt", values: secrecy.remember(answers), textual: true };
}

function schemaAt(schema: InputSchema, [, ...keys]: SecretKeys): InputSchema | undefined {
  return keys.reduce<InputSchema | undefined>((outer, key) => outer?.properties?.[key], schema);
}

/** A template may drop a property, and then forbid it. */
function isStillDeclared(schema: InputSchema, keys: SecretKeys): boolean {
  const outer = keys.length > 1 ? schemaAt(schema, keys.slice(0, -1)) : undefined;
  return outer?.additionalProperties !== false || schemaAt(schema, keys) !== undefined;
}

function notGivenAgain({ schema, location }: Input, keys: SecretKeys): Problem {
  const name = keys.join(".");
  const ways = howToPass({ name, schema: { secret: true, env: keys.length === 1 ? schema.env : undefined } });
  return {
    code: "missing-input",
    message: `input '${name}' has no value: it was given to an earlier run, and the lock keeps no secret`,
    at: location.key,
    hint: [ways, ...waysToDoWithout(schema)].join("; "),
    quotesNothing: true,
  };
}

/** A version 1 lock has no list of secrets yet, but giving the default always works. */
function waysToDoWithout({ default: fallback, file, command }: InputSchema): string[] {
  if (fallback !== undefined) return ["to go back to its default, pass that"];
  return (file ?? command) === undefined ? [] : ["to do without, take it off the list of secrets in tmpltr.lock"];
}
