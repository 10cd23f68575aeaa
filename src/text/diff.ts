import { library } from "../libraries.js";

/** Puts `lines` in place of the old lines from `start` up to `end`. */
export interface Edit {
  start: number;
  end: number;
  lines: string[];
}

/** A line's number before and after. */
type Match = readonly [before: number, after: number];

/** The search for the fewest edits is quadratic in the number of changed lines. */
const MOST_CHANGED_LINES = 3000;

/** Where too much has changed to search at once, the stretches between landmarks are searched one by one. */
export function editsBetween(before: readonly string[], after: readonly string[]): Edit[] {
  const fewest = search(before, after, 0);
  if (fewest.isFewest) return fewest.edits;
  const ends = landmarks(before, after);
  if (ends.length === 0) return fewest.edits;
  let [from, to] = [0, 0];
  return [...ends, [before.length, after.length]].flatMap(([old, now]) => {
    const { edits } = search(before.slice(from, old), after.slice(to, now), from);
    [from, to] = [old + 1, now + 1];
    return edits;
  });
}

/** Past the bound, one edit covers all that differs. `offset` is the number of the first line. */
function search(
  before: readonly string[],
  after: readonly string[],
  offset: number,
): { edits: Edit[]; isFewest: boolean } {
  let [head, tail] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const [old, now] = [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
  let position = offset + head;
  const whole = old.length + now.length === 0 ? [] : [{ start: position, end: position + old.length, lines: now }];
  if (old.length === 0 || now.length === 0) return { edits: whole, isFewest: true };
  const parts = library("diff").diffArrays(old, now, { maxEditLength: MOST_CHANGED_LINES });
  if (!parts) return { edits: whole, isFewest: false };
  const edits: Edit[] = [];
  for (const { added, removed, value } of parts) {
    if ((added || removed) && edits.at(-1)?.end !== position) edits.push({ start: position, end: position, lines: [] });
    if (added) edits.at(-1)!.lines = edits.at(-1)!.lines.concat(value);
    else position += value.length;
    if (removed) edits.at(-1)!.end = position;
  }
  return { edits, isFewest: true };
}

/** As in patience diff: the most lines that stand once in each text, and in the same order. */
function landmarks(before: readonly string[], after: readonly string[]): Match[] {
  const later = loneLines(after);
  /** For each length, the chain of that length which ends soonest. */
  const chains: { match: Match; previous: (typeof chains)[number] | undefined }[] = [];
  for (const [line, old] of loneLines(before)) {
    const now = later.get(line);
    if (now === undefined) continue;
    let [low, high] = [0, chains.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (chains[middle]!.match[1] < now) low = middle + 1;
      else high = middle;
    }
    chains[low] = { match: [old, now], previous: chains[low - 1] };
  }
  const matches: Match[] = [];
  for (let link = chains.at(-1); link; link = link.previous) matches.push(link.match);
  return matches.reverse();
}

function loneLines(lines: readonly string[]): Map<string, number> {
  const numbers = new Map<string, number>();
  lines.forEach((line, number) => numbers.set(line, numbers.has(line) ? -1 : number));
  return new Map([...numbers].filter(([, number]) => number >= 0));
}
