// What an earlier run of a git source decided, as sources of values for this one.
import { fail, type Problem, unlessFailing } from "../../diagnostics/problem.js";
import { memberAt } from "../../template/scope.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { conceal } from "../../values/secrets.js";
import { type Dict, merge, type Value } from "../../values/value.js";
import type { InputSchema } from "../manifest/fields.js";
import type { SourceReader } from "../sources/reader.js";
import type { Stack, ValueSource } from "../sources/stack.js";
import { howToPass } from "./adopt.js";
import { validatorFor } from "./check.js";
import type { Remembered } from "./remembered.js";
import { coerce, type Input } from "./schema.js";

const ORIGIN = "tmpltr.lock";

/** What the sources of remembered values need to know of their manifest. */
export interface Recollection {
  reader: SourceReader;
  /** Whether an entry or an include brings values of its own, with which a `when` may come out otherwise. */
  hasOtherScopes: boolean;
  /** The layers of defaults, files and values that the manifest itself has. */
  ownIn(stack: Stack): Layer[];
  /** The layers of this run's flags, variables and answers. */
  givenIn(stack: Stack): Layer[];
}

/** Gives the input the answer or default that it had, unless its `when` has become false. */
export function rememberedSource(
  input: Input,
  kind: "answers" | "defaults",
  recollection: Recollection,
): ValueSource[] {
  const { name } = input;
  const value = recollection.reader.loading.remembered?.[kind].get(name);
  if (value === undefined) return [];
  const read: ValueSource["read"] = (known, stack) =>
    stillApplies(input, known, stack, recollection) ? { origin: ORIGIN, values: new Map([[name, value]]) } : undefined;
  return [{ name, read }];
}

/** A `when` that was false at the top level before too may be true for an item, for which the answer was given. */
function stillApplies({ schema, location }: Input, known: Dict, stack: Stack, recollection: Recollection): boolean {
  const { inline, loading } = recollection.reader;
  const holdsWith = (values: Dict): boolean => inline.holds(schema.when, values, location) === true;
  if (holdsWith(known)) return true;
  if (!recollection.hasOtherScopes) return false;
  const withOldAnswers = merge(mergeLayers(recollection.ownIn(stack)), loading.remembered?.answers ?? new Map());
  return !unlessFailing(() => holdsWith(withOldAnswers));
}

export function secretsGivenTo({ name }: Input, remembered: Remembered | undefined): (readonly string[])[] {
  return remembered?.secrets.filter(([first]) => first === name) ?? [];
}

/** Asks for each secret of the input that was given before and is not now. No default may take its place. */
export function givenSecretsSource(input: Input, recollection: Recollection): ValueSource[] {
  const { name, schema } = input;
  const { loading } = recollection.reader;
  const { session, report, remembered } = loading;
  const wanted = secretsGivenTo(input, remembered);
  if (wanted.length === 0) return [];

  const read: ValueSource["read"] = (values, stack) => {
    if (!stillApplies(input, values, stack, recollection)) return undefined;
    const given = mergeLayers(recollection.givenIn(stack));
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
      const nested = keys.reduceRight<Value>((inner, key) => new Map([[key, inner]]), conceal(answer, "secret"));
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
  return {
    code: "missing-input",
    message: `input '${name}' has no value: it was given to an earlier run, and the lock keeps no secret`,
    at: location.key,
    hint: [ways, ...waysToDoWithout(schema)].join("; "),
    safe: true,
  };
}

/** A version 1 lock has no list of secrets yet, but giving the default always works. */
function waysToDoWithout({ default: fallback, file, command }: InputSchema): string[] {
  if (fallback !== undefined) return ["to go back to its default, pass that"];
  return (file ?? command) === undefined ? [] : ["to do without, take it off the list of secrets in tmpltr.lock"];
}
