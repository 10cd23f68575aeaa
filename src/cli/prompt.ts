import type { Key } from "node:readline";
import * as prompts from "@clack/prompts";
import { fail } from "../diagnostics/problem.js";
import { toJson } from "../escape/serialize.js";
import { holdsSecret } from "../load/inputs/schema.js";
import type { InputSchema } from "../load/manifest/fields.js";
import type { Question } from "../session.js";
import { fromPlain, PlainView } from "../values/plain.js";
import { SecretTracker } from "../values/secrets.js";
import { guessType, textOf, Typed, type Value } from "../values/value.js";
import { printable } from "./log.js";
import { asPasted, withPasting } from "./paste.js";

/** Asks until the answer fits the input's schema. */
export async function ask(question: Question, interruption: AbortSignal): Promise<Value> {
  for (;;) {
    const given = await prompting(interruption, (signal) => askOnce(question, signal));
    const value = given instanceof Typed ? given : (fromPlain(given) ?? "");
    const answer = value === "" && question.offer !== undefined ? question.offer : value;
    const fault = question.faultOf(answer);
    if (!fault) return answer;
    prompts.log.error(printable(fault), { output: process.stderr });
  }
}

export async function select<const T extends string>(
  message: string,
  options: readonly { value: T; label: string; hint?: string }[],
  interruption: AbortSignal | undefined,
): Promise<T> {
  const common = { message: printable(message), output: process.stderr, options: [...options] };
  return (await prompting(interruption, (signal) => prompts.select<string>({ ...common, signal }))) as T;
}

/** Ctrl-C, Ctrl-D and the end of input all stop the run. */
async function prompting(
  interruption: AbortSignal | undefined,
  prompt: (signal: AbortSignal) => Promise<unknown>,
): Promise<unknown> {
  // A terminal that states no width would get one character on each line.
  for (const stream of [process.stdout, process.stderr]) stream.columns ||= 80;
  // At the end of input a prompt stops reading, and would never settle.
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const onKey = (_text: string, { ctrl, name }: Key): unknown => ctrl && name === "d" && end();
  process.stdin.on("keypress", onKey).on("end", end);
  try {
    const answer = await prompt(AbortSignal.any([interruption ?? ending.signal, ending.signal]));
    return prompts.isCancel(answer) ? fail({ code: "interrupted", message: "the run was interrupted" }) : answer;
  } finally {
    process.stdin.off("keypress", onKey).off("end", end);
  }
}

async function askOnce({ name, schema: declared, offer, faultOf }: Question, signal: AbortSignal): Promise<unknown> {
  const schema = declared as InputSchema;
  const tracker = new SecretTracker();
  const data = offer === undefined ? undefined : tracker.reveal(offer);
  const shown = tracker.reads > 0 || holdsSecret(schema) ? undefined : data;
  const initial = new PlainView(undefined, false).of(shown);
  const title = schema.description ? `${schema.description.trim().replace(/\s+/g, " ")} (${name})` : name;
  const message = printable(data !== undefined && shown === undefined ? `${title}; Enter keeps the default` : title);
  const common = { message, output: process.stderr, signal };
  const read = (text: string): Value => (holdsSecret(schema) ? text : guessType(text));
  const validate = (text = ""): string | undefined =>
    text === "" && offer !== undefined ? undefined : printable(faultOf(read(asPasted(text))) ?? "") || undefined;
  if (holdsSecret(schema))
    return withPasting((input) => prompts.password({ ...common, input, validate, clearOnError: true }));
  if (schema.enum) {
    const initialValue = schema.enum.find((option) => shown !== undefined && String(option) === textOf(shown));
    return prompts.select({ ...common, options: optionsOf(schema.enum), initialValue });
  }
  if (schema.items?.enum) {
    const initialValues = Array.isArray(initial) ? initial : [];
    return prompts.multiselect({ ...common, options: optionsOf(schema.items.enum), initialValues, required: false });
  }
  if (schema.type === "boolean") return prompts.confirm({ ...common, initialValue: initial !== false });
  const usage = schema.type === "array" ? "separated by commas" : undefined;
  const placeholder = shown === undefined ? usage : printable(textOf(shown) ?? toJson(shown));
  const text = await withPasting((input) => prompts.text({ ...common, input, validate, placeholder }));
  return typeof text === "string" ? read(text) : text;
}

function optionsOf(values: unknown[]): prompts.Option<unknown>[] {
  return values.map((value) => ({
    value,
    label: printable(typeof value === "string" ? value : JSON.stringify(value)),
  }));
}
