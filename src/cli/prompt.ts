import type { Readable, Writable } from "node:stream";
import * as prompts from "@clack/prompts";
import { fail } from "../diagnostics/problem.js";
import { toJson } from "../escape/serialize.js";
import { holdsSecret } from "../load/inputs/schema.js";
import type { InputSchema } from "../load/manifest/fields.js";
import type { Question } from "../session/session.js";
import { fromPlain, PlainView } from "../values/plain.js";
import { SecretTracker } from "../values/secrets.js";
import { guessType, textOf, Typed, type Value } from "../values/value.js";
import { type Keyboard, withKeys } from "./keyboard.js";
import { printable } from "./log.js";
import { asPasted } from "./paste.js";
import { YesNoKeys } from "./yes-no.js";

/** One showing of a question, and how it takes its keys. */
interface Prompt extends Pick<Keyboard, "kind" | "translate"> {
  show(terminal: { input: Readable; output: Writable; signal: AbortSignal }): Promise<unknown>;
}

/** Asks until the answer fits the input's schema. */
export async function ask(question: Question, interruption: AbortSignal): Promise<Value> {
  for (;;) {
    const given = await answerTo(promptFor(question), interruption);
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
  const settings = { message: printable(message), options: [...options] };
  const show: Prompt["show"] = (terminal) => prompts.select<string>({ ...terminal, ...settings });
  return (await answerTo({ kind: "choice", show }, interruption)) as T;
}

/** Ctrl-C, Ctrl-D and the end of input all stop the run. */
async function answerTo({ kind, translate, show }: Prompt, interruption: AbortSignal | undefined): Promise<unknown> {
  // A terminal that states no width would get one character on each line.
  for (const stream of [process.stdout, process.stderr]) stream.columns ||= 80;
  // At the end of input a prompt stops reading, and would never settle.
  const ending = new AbortController();
  const signal = AbortSignal.any([interruption ?? ending.signal, ending.signal]);
  const keyboard = { kind, translate, onEndOfInput: (): void => ending.abort() };
  const answer = await withKeys(keyboard, (input) => show({ input, output: process.stderr, signal }));
  return prompts.isCancel(answer) ? fail({ code: "interrupted", message: "the run was interrupted" }) : answer;
}

function promptFor({ name, schema: declared, offer, faultOf }: Question): Prompt {
  const schema = declared as InputSchema;
  const tracker = new SecretTracker();
  const data = offer === undefined ? undefined : tracker.reveal(offer);
  const shown = tracker.reads > 0 || holdsSecret(schema) ? undefined : data;
  const initial = new PlainView({ keepTyping: false }).of(shown);
  const title = schema.description ? `${schema.description.trim().replace(/\s+/g, " ")} (${name})` : name;
  const message = printable(data !== undefined && shown === undefined ? `${title}; Enter keeps the default` : title);
  const read = (text: string): Value => (holdsSecret(schema) ? text : guessType(text));
  const validate = (text = ""): string | undefined =>
    text === "" && offer !== undefined ? undefined : printable(faultOf(read(asPasted(text))) ?? "") || undefined;
  const readAnswer = (answer: unknown): unknown => (typeof answer === "string" ? read(asPasted(answer)) : answer);
  if (holdsSecret(schema)) {
    const settings = { message, validate, clearOnError: true };
    return { kind: "secret", show: (terminal) => prompts.password({ ...terminal, ...settings }).then(readAnswer) };
  }
  if (schema.enum) {
    const initialValue = schema.enum.find((option) => shown !== undefined && String(option) === textOf(shown));
    const settings = { message, options: optionsOf(schema.enum), initialValue };
    return { kind: "choice", show: (terminal) => prompts.select({ ...terminal, ...settings }) };
  }
  if (schema.items?.enum) {
    const initialValues = Array.isArray(initial) ? initial : [];
    const settings = { message, options: optionsOf(schema.items.enum), initialValues, required: false };
    return { kind: "choice", show: (terminal) => prompts.multiselect({ ...terminal, ...settings }) };
  }
  if (schema.type === "boolean") {
    const initialValue = initial !== false;
    const keys = new YesNoKeys(initialValue);
    return {
      kind: "choice",
      translate: (typed) => keys.translate(typed),
      show: (terminal) => prompts.confirm({ ...terminal, message, initialValue }),
    };
  }
  const usage = schema.type === "array" ? "separated by commas" : undefined;
  const placeholder = shown === undefined ? usage : printable(textOf(shown) ?? toJson(shown));
  const settings = { message, validate, placeholder };
  return { kind: "text", show: (terminal) => prompts.text({ ...terminal, ...settings }).then(readAnswer) };
}

function optionsOf(values: unknown[]): prompts.Option<unknown>[] {
  return values.map((value) => ({
    value,
    label: printable(typeof value === "string" ? value : JSON.stringify(value)),
  }));
}
