// What an escaper is told of a printed value, besides the value itself.
import { ORDINARY, type ValueOrigin } from "../escape/core/escaper.js";
import { type Data, Serialized } from "../values/value.js";
import { Expression, type Term } from "./expression.js";

export function originOf(value: Data, tag: Expression, isSecret: boolean): ValueOrigin {
  const isUrlEncoded = value instanceof Serialized && value.syntax === "url";
  if (!isSecret && !isUrlEncoded && tag.calls.length === 0 && !(tag.head instanceof Expression)) return ORDINARY;
  const last = tag.calls.at(-1);
  const separator = last?.name === "join" && typeof last.args[0] === "string" ? last.args[0] : undefined;
  return { isSecret, isUrlEncoded, isLiteral: typeof value === "string" && isWrittenIn(tag, value), separator };
}

/** Whether the text is one of the expression's own literals, as in `| default "a b"`. */
export function isWrittenIn(term: Term, text: string): boolean {
  if (!(term instanceof Expression)) return term === text;
  return isWrittenIn(term.head, text) || term.calls.some(({ args }) => args.some((arg) => isWrittenIn(arg, text)));
}
