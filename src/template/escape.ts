// Runs a format's escaper over a rendered text, and turns what it says into diagnostics at the tags.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { Failure, type Problem } from "../diagnostics/problem.js";
import { outermost, type Place } from "../diagnostics/source.js";
import {
  type Escaped,
  type Explanation,
  Refusal,
  remainingTexts,
  textOfEscaped,
  type UnescapedText,
  type ValueOrigin,
} from "../escape/core/escaper.js";
import { escapePastRefusals } from "../escape/core/refusals.js";
import { Unprintable } from "../escape/formats/unknown.js";
import type { FileEscaper, Maker, MarkedText, Stretch } from "../escape/nesting/marked-text.js";
import { kindOf, type Value } from "../values/value.js";
import type { Expression } from "./expression.js";
import type { Faults } from "./faults.js";

/** How an escaper's hint says to name a format. It knows nothing of where the text comes from. */
const ON_THE_ENTRY = /set escape: (\S+) on the entry/g;

/** A point in a pending text: which of its `texts`, and how far into that. */
export type Mark = readonly [text: number, offset: number];

/** Where a section or a partial that printed values starts and ends. */
export interface Marked {
  readonly maker: Maker;
  readonly start: Mark;
  end: Mark;
}

/** One render's text, with the escaper for its values and the tags that they came from. */
export interface PendingText extends UnescapedText {
  readonly format: FileEscaper;
  readonly origins: readonly ValueOrigin[];
  readonly tags: readonly Expression[];
  /** In the order in which they open. */
  readonly marked: readonly Marked[];
  readonly at: Place;
  /** The faults of the render that printed this value. */
  readonly faultsAt: (index: number) => Faults;
}

/** The same text with other line ends in the template's own part of it. */
export function withOwnLineEnd(pending: PendingText, eol: string): PendingText {
  const convert = (text: string): string => text.replace(/\r?\n/g, eol);
  const moved = ([text, offset]: Mark): Mark => [text, convert(pending.texts[text]!.slice(0, offset)).length];
  const marked = pending.marked.map(({ maker, start, end }) => ({ maker, start: moved(start), end: moved(end) }));
  return { ...pending, texts: pending.texts.map(convert), marked };
}

export function escapeAlone(pending: PendingText): string {
  return runEscaper(pending, (results) => fill(pending, results, 0));
}

/**
 * Escapes texts of one format that are parts of one file, in a single pass over it. `gaps` is the rest of the file:
 * what stands before each part, and after the last.
 */
export function escapeTogether(parts: readonly PendingText[], gaps: readonly string[]): string[] {
  const texts = [gaps[0] ?? ""];
  const marked: Marked[] = [];
  parts.forEach((part, i) => {
    const first = texts.length - 1;
    const lead = texts[first]!.length;
    const moved = ([text, offset]: Mark): Mark => [first + text, text === 0 ? lead + offset : offset];
    for (const { maker, start, end } of part.marked) marked.push({ maker, start: moved(start), end: moved(end) });
    texts[first] += part.texts[0] ?? "";
    for (const text of part.texts.slice(1)) texts.push(text);
    texts[texts.length - 1] += gaps[i + 1] ?? "";
  });
  const faults = parts.flatMap(({ values, faultsAt }) => values.map((_, index) => faultsAt(index)));
  const whole: PendingText = {
    ...parts[0]!,
    texts,
    marked,
    values: parts.flatMap(({ values }) => values),
    origins: parts.flatMap(({ origins }) => origins),
    tags: parts.flatMap(({ tags }) => tags),
    faultsAt: (index) => faults[index]!,
  };
  return runEscaper(whole, (results) => {
    const filled: string[] = [];
    let first = 0;
    for (const part of parts) {
      filled.push(fill(part, results, first));
      first += part.values.length;
    }
    return filled;
  });
}

/** `use` is called here, since joining the results can pass the limit of a text's length too. */
function runEscaper<T>(pending: PendingText, use: (results: Escaped[]) => T): T {
  const { texts, values, origins, eol, tags, faultsAt } = pending;
  const warn = (index: number, explanation: Explanation): void => {
    // The subject is the tag's place, because the tag itself is that of the warning that it gives no value.
    faultsAt(index).warn(tags[index]!.at, () => problemAt(pending, index, "misread", explanation));
  };
  // With `withheld` in place, a mode that sets it keeps the object's shape, which is faster.
  const input: MarkedText = { texts, values, origins, eol, warn, withheld: undefined, stretches: stretchesOf(pending) };
  try {
    return use(pending.format(input));
  } catch (error) {
    if (error instanceof RangeError) passLimit("bytes", "the rendered text", pending.at);
    if (!(error instanceof Refusal)) throw error;
    const [first = problemOf(error, error.index, pending), ...others] = allRefusals(pending, input);
    throw new Failure(first, others);
  }
}

/** One for each tag whose value the format refuses. */
function allRefusals(pending: PendingText, input: MarkedText): Problem[] {
  const { tags } = pending;
  const problems: Problem[] = [];
  try {
    escapePastRefusals(pending.format, input, {
      onRefusal: (index, refusal) => problems.push(problemOf(refusal, index, pending)),
      areAlike: (refused, other) => tags[refused] === tags[other],
    });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return problems;
}

function stretchesOf({ texts, marked }: PendingText): Stretch[] | undefined {
  if (marked.length === 0) return undefined;
  const starts = [0];
  // A value counts as one character.
  for (const text of texts) starts.push(starts.at(-1)! + text.length + 1);
  const offsetOf = ([text, offset]: Mark): number => starts[text]! + offset;
  return marked.map(({ maker, start, end }) => ({ maker, start: offsetOf(start), end: offsetOf(end) }));
}

function problemOf(refusal: Refusal, index: number, pending: PendingText): Problem {
  if (refusal instanceof Unprintable) return unprintable(pending.values[index] ?? null, pending.tags[index]!);
  return problemAt(pending, index, "unspellable", refusal.explanation);
}

function problemAt(pending: PendingText, index: number, code: Problem["code"], explanation: Explanation): Problem {
  const [reason, advice, ifRaw] = explanation;
  const { name, text, at } = pending.tags[index]!;
  const { howToName } = pending.faultsAt(index).surroundings;
  const worded = howToName ? advice.replace(ON_THE_ENTRY, (_, format: string) => howToName(format)) : advice;
  // A raw secret is the commonest way to a broken login.
  const { isSecret, mayBeSecret } = pending.origins[index]!;
  const hint = ifRaw === undefined || isSecret || mayBeSecret ? worded : `${worded}; or write {{{name}}} ${ifRaw}`;
  // In a piped manifest, even a tag may be a piece of a secret.
  if (outermost(at).source.secret)
    return { code, message: `this value cannot ${reason}`, at, hint, quotesNothing: true };
  const message = `the value of '${name.text}' cannot ${reason}`;
  return { code, message, at, hint: hint.replace(/\{\{name\b/g, () => `{{${text}`) };
}

export function unprintable(data: Value, { name, at }: Expression): Problem {
  const kind = Array.isArray(data) ? "a list that holds a map" : kindOf(data);
  const message = `'${name.text}' is ${kind}, which has no text`;
  return { code: "unprintable", message, at, hint: `print one of its keys, or write ${name.text} | json` };
}

/** The text with its values in it. `first` is where those start among the results. */
function fill(pending: PendingText, results: readonly Escaped[], first: number): string {
  const texts = remainingTexts(pending.texts, results, first);
  let whole = texts[0] ?? "";
  for (let i = 1; i < texts.length; i++) {
    whole += textOfEscaped(results[first + i - 1] ?? "") + texts[i];
    if (whole.length > LIMITS.bytes) passLimit("bytes", "the rendered text", pending.at);
  }
  return whole;
}
