// An escaper stops at its first refusal. This goes on past it, to find the others.
import { type Escaped, type Explanation, Refusal, type UnescapedText } from "./escaper.js";

/** Each refusal takes another pass over the file. */
const MOST_PASSES = 100;

interface Listener {
  /** `index` counts the values of the whole input, and the refusal's own may not. */
  readonly onRefusal: (index: number, refusal: Refusal) => void;
  /** Whether two values come from one tag, so that a refusal of the first speaks for both. */
  readonly areAlike?: (refused: number, other: number) => boolean;
}

/**
 * Gives what to write for each value that is not refused. After a refusal, a letter of the template's own takes that
 * value's place, since no format judges those. A tag counts as one character too, so no offset in the text changes.
 */
export function escapePastRefusals<Input extends UnescapedText>(
  escape: (input: Input) => Escaped[],
  whole: Input,
  { onRefusal, areAlike }: Listener,
): (Escaped | undefined)[] {
  const results: (Escaped | undefined)[] = [];
  let kept = whole.values.map((_, index) => index);
  for (let pass = 0; pass < MOST_PASSES && kept.length > 0; pass++) {
    try {
      escape(withOnly(kept, whole)).forEach((result, position) => {
        results[kept[position]!] = result;
      });
      break;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const refused = kept[error.index]!;
      onRefusal(refused, error);
      kept = kept.filter((index) => index !== refused && !areAlike?.(refused, index));
    }
  }
  return results;
}

function withOnly<Input extends UnescapedText>(kept: readonly number[], whole: Input): Input {
  const { texts, values, origins, warn } = whole;
  if (kept.length === values.length) return whole;
  const starts = [0, ...kept.map((index) => index + 1)];
  return {
    ...whole,
    texts: starts.map((start, position) => texts.slice(start, starts[position + 1]).join("x")),
    values: kept.map((index) => values[index]!),
    origins: origins && kept.map((index) => origins[index]!),
    warn: (position: number, explanation: Explanation) => warn?.(kept[position]!, explanation),
  };
}
