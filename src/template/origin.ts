// What an escaper is told of a printed value, besides the value itself.
import { ORDINARY, type ValueOrigin } from "../escape/core/escaper.js";
import { type Data, Serialized, type Value } from "../values/value.js";
import { Expression, type Term } from "./expression.js";

/** `lastInput` is what the tag's last filter was given, if it has one. */
export function originOf(
  value: Data,
  tag: Expression,
  { isSecret, mayBeSecret }: Pick<ValueOrigin, "isSecret" | "mayBeSecret">,
  lastInput: Value | undefined,
): ValueOrigin {
  const isUrlEncoded = value instanceof Serialized && value.syntax === "url";
  const isPlainName = tag.calls.length === 0 && !(tag.head instanceof Expression);
  if (!isSecret && !mayBeSecret && !isUrlEncoded && isPlainName) return ORDINARY;
  const isLiteral = typeof value === "string" && isWrittenIn(tag, value);
  const separator = typeof value === "string" ? separatorIn(value, tag, lastInput) : undefined;
  return { isSecret, mayBeSecret, isUrlEncoded, isLiteral, separator };
}

/** The literal that the tag has joined a list with, unless an item holds it too. */
function separatorIn(text: string, { calls }: Expression, list: Value | undefined): string | undefined {
  const last = calls.at(-1);
  const separator = last?.name === "join" ? last.args[0] : undefined;
  if (typeof separator !== "string" || !Array.isArray(list)) return undefined;
  return text.split(separator).length === list.length ? separator : undefined;
}

/** Whether the text is one of the expression's own literals, as in `| default "a b"`. */
export function isWrittenIn(term: Term, text: string): boolean {
  if (!(term instanceof Expression)) return term === text;
  return isWrittenIn(term.head, text) || term.calls.some(({ args }) => args.some((arg) => isWrittenIn(arg, text)));
}
