import type { Key } from "node:readline";
import * as prompts from "@clack/prompts";
import { fail } from "../diagnostics/problem.js";
import { holdsSecret } from "../load/inputs/schema.js";
import type { InputSchema } from "../load/manifest/fields.js";
import type { Question } from "../session.js";
import { fromPlain } from "../values/plain.js";
import { guessType, type Value } from "../values/value.js";
import { printable } from "./log.js";
import { asPasted, withPasting } from "./paste.js";

/** Asks until the answer fits the input's schema. */
export async function ask(question: Question, signal: AbortSignal): Promise<Value> {
  // A terminal that states no width would get one character on each line.
  for (const stream of [process.stdout, process.stderr]) stream.columns ||= 80;
  // At the end of input a prompt stops reading, and would never settle.
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const onKey = (_text: string, { ctrl, name }: Key): unknown => ctrl && name === "d" && end();
  process.stdin.on("keypress", onKey).on("end", end);
  try {
    for (;;) {
      const answer = await askOnce(question, AbortSignal.any([signal, ending.signal]));
      if (prompts.isCancel(answer)) fail({ code: "interrupted", message: "the run was interrupted" });
      const value = fromPlain(answer) ?? "";
      const faultOf = question.faultOf(value);
      if (!faultOf) return value;
      prompts.log.error(printable(faultOf), { output: process.stderr });
    }
  } finally {
    process.stdin.off("keypress", onKey).off("end", end);
  }
}

async function askOnce({ name, schema: declared, faultOf }: Question, signal: AbortSignal): Promise<unknown> {
  const schema = declared as InputSchema;
  const message = printable(schema.description ? `${schema.description.trim().replace(/\s+/g, " ")} (${name})` : name);
  const common = { message, output: process.stderr, signal };
  const read = (text: string): Value => (holdsSecret(schema) ? text : guessType(text));
  const validate = (text = ""): string | undefined => printable(faultOf(read(asPasted(text))) ?? "") || undefined;
  if (holdsSecret(schema))
    return withPasting((input) => prompts.password({ ...common, input, validate, clearOnError: true }));
  if (schema.enum) return prompts.select({ ...common, options: optionsOf(schema.enum) });
  if (schema.items?.enum)
    return prompts.multiselect({ ...common, options: optionsOf(schema.items.enum), required: false });
  if (schema.type === "boolean") return prompts.confirm(common);
  const placeholder = schema.type === "array" ? "separated by commas" : undefined;
  const text = await withPasting((input) => prompts.text({ ...common, input, validate, placeholder }));
  return typeof text === "string" ? read(text) : text;
}

function optionsOf(values: unknown[]): prompts.Option<unknown>[] {
  return values.map((value) => ({
    value,
    label: printable(typeof value === "string" ? value : JSON.stringify(value)),
  }));
}
