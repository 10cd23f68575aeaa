import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { type UnescapedText, type Escaper, Refusal } from "../escape/core/escaper.js";
import type { Expression } from "./expression.js";

/** One render's draft, with the format that is to spell its values and the tags that they came from. */
export interface Unspelled extends UnescapedText {
  readonly format: Escaper;
  readonly tags: readonly Expression[];
  readonly at: Place;
}

export function spellAlone(draft: Unspelled): string {
  return fill(draft, spellingsOf(draft), 0);
}

/**
 * Spells drafts of one format that are parts of one file, in a single pass over it. `gaps` is the rest of the file: what
 * stands before each draft, and after the last.
 */
export function spellTogether(drafts: readonly Unspelled[], gaps: readonly string[]): string[] {
  const texts = [gaps[0]!];
  drafts.forEach((draft, i) => {
    texts[texts.length - 1] += draft.texts[0]!;
    for (const text of draft.texts.slice(1)) texts.push(text);
    texts[texts.length - 1] += gaps[i + 1]!;
  });
  const [values, tags] = [drafts.flatMap((draft) => draft.values), drafts.flatMap((draft) => draft.tags)];
  const spellings = spellingsOf({ ...drafts[0]!, texts, values, tags });
  let end = 0;
  return drafts.map((draft) => fill(draft, spellings, (end += draft.values.length) - draft.values.length));
}

function spellingsOf(draft: Unspelled): string[] {
  try {
    return draft.format(draft);
  } catch (error) {
    if (error instanceof RangeError) passLimit("bytes", "the rendered text", draft.at);
    if (!(error instanceof Refusal)) throw error;
    const { name, at } = draft.tags[error.index]!;
    fail({ code: "unspellable", message: `the value of '${name.text}' cannot ${error.reason}`, at, hint: error.hint });
  }
}

function fill({ texts, at }: Unspelled, spellings: readonly string[], first: number): string {
  let whole = texts[0]!;
  for (let i = 1; i < texts.length; i++) {
    whole += spellings[first + i - 1]! + texts[i]!;
    if (whole.length > LIMITS.bytes) passLimit("bytes", "the rendered text", at);
  }
  return whole;
}
