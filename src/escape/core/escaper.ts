// What every format's escaper is given, and how it says no.
import { type Data, textOf, Typed } from "../../values/value.js";

/**
 * A rendered file whose `{{x}}` values are not escaped yet: `texts[0]`, `values[0]`, `texts[1]`, and so on, with one
 * more text than values. Sections, partials and raw tags are already part of the texts, so a format sees all that
 * stands before and after each value.
 */
export interface UnescapedText {
  readonly texts: readonly string[];
  readonly values: readonly Data[];
}

/** Gives what to write for each value, or calls `refuse`. */
export type Escaper = (input: UnescapedText) => string[];

/** Completes "this value cannot …", and says what to write instead. Fixed text, since the value may be secret. */
export type Explanation = readonly [reason: string, hint: string];

/** There is no way to write `values[index]` where it stands. */
export class Refusal extends Error {
  constructor(
    readonly index: number,
    readonly reason: string,
    readonly hint: string,
  ) {
    super(reason);
  }
}

export function refuse(index: number, reason: string, hint: string): never {
  throw new Refusal(index, reason, hint);
}

export function textOrRefuse(value: Data, index: number): string {
  return textOf(value) ?? refuse(index, "be printed, because it is or holds a map", "add `| json`");
}

export function isNumber(value: Data): boolean {
  return typeof (value instanceof Typed ? value.value : value) === "number";
}

/** The line end that the template uses. */
export function lineEndOf(text: string): string {
  return text[text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
}
