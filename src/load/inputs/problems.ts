// What can be wrong with an input's value, and how to say it without quoting the value.
import type { Problem } from "../../diagnostics/problem.js";
import { listOf } from "../../values/list-of.js";
import { UnusableSecret, type Value } from "../../values/value.js";
import { validatorFor } from "./check.js";
import { hasNullSecret, holdsSecret, type Input } from "./schema.js";

/** Undefined if the value fits. `origin` says where it came from. */
export function problemWith(input: Input, value: Value, origin: string): Problem | undefined {
  const at = input.location.key;
  if (value instanceof UnusableSecret) {
    const takesNull = value.isStatedNull && listOf(input.schema.type).includes("null");
    return input.default === undefined && !takesNull ? value.problem : undefined;
  }
  if (hasNullSecret(value, input.schema)) {
    const message = `the secret '${input.name}' from ${origin} has no value`;
    return { code: "null-secret", message, at, hint: "quote it: unquoted, a value that starts with # is lost" };
  }
  const reason = validatorFor(input)(value);
  if (!reason) return undefined;
  return {
    code: "invalid-input",
    message: `input '${input.name}' from ${origin}: ${reason}`,
    at,
    hint: howToPass(input),
  };
}

/** `near` is a name that was given, and may have been meant for it. */
export function missingInput(input: Input, near?: string): Problem {
  const { name, schema, location } = input;
  const message = `input '${name}' has no value${schema.description ? ` (${schema.description})` : ""}`;
  const hint = `${near ? `found '${near}' instead; ` : ""}${howToPass(input)}`;
  return { code: "missing-input", message, at: location.key, hint, quotesNothing: !schema.description };
}

/** `emptiness` says which file or command gave nothing. */
export function emptyInput(input: Input, emptiness: string): Problem {
  const { name, schema, location } = input;
  const otherWays = howToPass({ name, schema: { ...schema, file: undefined, command: undefined } });
  const hint = schema.generate
    ? "restore the file; or delete it, and the next run generates a new secret"
    : `see that what writes it succeeds, or ${otherWays}`;
  return {
    code: "missing-input",
    message: `input '${name}' has no value: ${emptiness}`,
    at: location.key,
    hint,
    quotesNothing: true,
  };
}

export function howToPass({ name, schema }: Pick<Input, "name" | "schema">): string {
  const { env, file, command } = schema;
  const isSecret = holdsSecret(schema);
  const ways = [
    env && `the variable ${env}${isSecret ? ` or ${env}_FILE` : ""}`,
    file && `the file ${file}`,
    command && "its command's output",
    isSecret ? `'${name}' in --secrets FILE or --stdin` : `--set ${name}=VALUE or --values FILE`,
  ];
  return `pass it with ${ways.filter(Boolean).join(", or ")}`;
}
