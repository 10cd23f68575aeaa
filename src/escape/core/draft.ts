import type { Data } from "../../values/value.js";

/**
 * A rendered file whose `{{x}}` values are not spelled yet: `texts[0]`, `values[0]`, `texts[1]`, and so on, with one
 * more text than values. Sections, partials and raw tags are already part of the texts, so a format sees all that
 * stands before and after each value.
 */
export interface Draft {
  readonly texts: readonly string[];
  readonly values: readonly Data[];
}

/** Gives one spelling for each of the draft's values, or calls `refuse`. */
export type Format = (draft: Draft) => string[];

/** No spelling exists for `values[index]`. The wording is fixed text: the value and the texts may be secret. */
export class Refusal extends Error {
  constructor(
    readonly index: number,
    /** Completes "this value cannot …". */
    readonly reason: string,
    /** What to write instead. */
    readonly hint: string,
  ) {
    super(reason);
  }
}

export function refuse(index: number, reason: string, hint: string): never {
  throw new Refusal(index, reason, hint);
}
