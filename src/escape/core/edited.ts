// The way back from a text that a reader has edited to the template's own.
import { Cursor } from "./cursor.js";
import type { UnescapedText } from "./escaper.js";
import { type Span, TAG } from "./span.js";
import { applyEdits, type Edit, type FileString } from "./strings.js";

/** For each character of an edited text: where it starts and ends in the text as the template has it. */
export interface Origins {
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

export function unedited({ length }: string): Origins {
  const starts = Array.from({ length }, (_, at) => at);
  return { starts, ends: starts.map((at) => at + 1) };
}

export function afterEdits(before: Origins, edits: readonly Edit[]): Origins {
  const starts: number[] = [];
  const ends: number[] = [];
  let next = 0;
  const add = (from: number, to: number): void => {
    starts.push(before.starts[from]!);
    ends.push(before.ends[to]!);
  };
  for (const [at, length, replacement] of edits) {
    for (; next < at; next++) add(next, next);
    for (let count = replacement.length; count > 0; count--) add(at, at + length - 1);
    next = at + length;
  }
  for (; next < before.starts.length; next++) add(next, next);
  return { starts, ends };
}

/** The offset of each tag. */
export function tagOffsets(source: string): number[] {
  const offsets: number[] = [];
  for (let at = source.indexOf(TAG); at >= 0; at = source.indexOf(TAG, at + 1)) offsets.push(at);
  return offsets;
}

/** How many of the first positions pass the test, where none passes after one has failed. */
export function countWhile(length: number, passes: (position: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A cursor over the span as a second reader gets it, as a shell gets a recipe once make has made `edits` to it. */
export function cursorAfter(edits: readonly Edit[], span: Span): Cursor {
  const input = notingAsWritten(span.state.input, span, edits);
  return new Cursor(applyEdits(span.own, edits), { ...span.state, input });
}

/** Has the strings that are found in the edited text noted as `own` has them, since sections are placed by that. */
export function notingAsWritten(
  input: UnescapedText,
  { first, own }: Pick<FileString, "first" | "own">,
  edits: readonly Edit[],
): UnescapedText {
  const { onString } = input;
  if (!onString || edits.length === 0) return input;
  const edited = applyEdits(own, edits);
  const tags = tagOffsets(edited);
  const { starts, ends } = afterEdits(unedited(own), edits);
  const editsBefore = (offset: number): number => countWhile(edits.length, (i) => edits[i]![0] < offset);

  const asWritten = (string: FileString): FileString => {
    const at = tags[string.first - first]! - string.own.indexOf(TAG);
    const start = starts[at] ?? 0;
    const end = ends[at + string.own.length - 1] ?? 0;
    const written = own.slice(start, end);
    const inside = edits
      .slice(editsBefore(start), editsBefore(end))
      .map(([from, ...rest]): Edit => [from - start, ...rest]);
    // One in backticks has been edited once more, and has no such place.
    if (applyEdits(written, inside) !== string.own) return string;
    const syntax = { ...string.syntax, unescapes: [() => inside, ...string.syntax.unescapes] };
    const commandLead = string.commandLead && start - (starts[at - string.commandLead] ?? 0);
    return { first: string.first, own: written, syntax, commandLead };
  };
  return { ...input, onString: (string) => onString(asWritten(string)) };
}
