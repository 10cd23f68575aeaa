import { library } from "../system/libraries.js";

/** Puts `lines` in place of the old lines from `start` up to `end`. */
export interface Edit {
  start: number;
  end: number;
  lines: string[];
}

/** A line's number before and after. */
type Match = readonly [before: number, after: number];

/** Some of a text's lines: their numbers, and the text itself. */
interface Side {
  numbers: number[];
  lines: readonly string[];
}

/** The search for the fewest edits is quadratic in the number of changed lines. */
const MOST_CHANGED_LINES = { whole: 500, stretch: 1500 };

export function editsBetween(before: readonly string[], after: readonly string[]): Edit[] {
  const old = { numbers: [...before.keys()], lines: before };
  const now = { numbers: [...after.keys()], lines: after };
  const edits: Edit[] = [];
  let start = 0;
  let from = 0;
  const kept = search(old, now, MOST_CHANGED_LINES.whole) ?? byStretches(old, now);
  // What lies between two kept lines is an edit. The ends of the texts close the last one.
  kept.push([before.length, after.length]);
  for (const [end, to] of kept) {
    if (end > start || to > from) edits.push({ start, end, lines: after.slice(from, to) });
    start = end + 1;
    from = to + 1;
  }
  return edits;
}

/**
 * Where too much has changed to search at once, each stretch between two landmarks is searched on its own. If even that
 * is too much, only the lines at its start and end can be kept.
 */
function byStretches(old: Side, now: Side): Match[] {
  const ends: Match[] = [...landmarks(old.lines, now.lines), [old.lines.length, now.lines.length]];
  let most = MOST_CHANGED_LINES.stretch;
  const matches = ends.flatMap((end, i) => {
    const [oldStart, newStart] = ends[i - 1] ?? [-1, -1];
    const stretch = [slice(old, oldStart + 1, end[0]), slice(now, newStart + 1, end[1])] as const;
    const found = search(...stretch, most);
    // A search that gives up has taken the longest, and the other stretches are likely to be alike.
    if (!found) most = Math.ceil(most / 2);
    return [...(found ?? commonEnds(...stretch).flat()), end];
  });
  return matches.slice(0, -1);
}

/** The lines that stay, unless more than `most` do not. A line that the other side lacks is no part of the search. */
function search(wholeOld: Side, wholeNew: Side, most: number): Match[] | undefined {
  const [head, tail] = commonEnds(wholeOld, wholeNew);
  const middle = (side: Side): Side => slice(side, head.length, side.numbers.length - tail.length);
  const old = sharedWith(middle(wholeOld), middle(wholeNew));
  const now = sharedWith(middle(wholeNew), old);
  if (now.numbers.length === 0) return [...head, ...tail];
  const parts = library("diff").diffArrays(textsOf(old), textsOf(now), { maxEditLength: most });
  if (!parts) return undefined;
  let i = 0;
  let j = 0;
  for (const { added, removed, count } of parts) {
    if (!added && !removed) {
      for (let k = 0; k < count; k++) head.push([old.numbers[i + k]!, now.numbers[j + k]!]);
    }
    if (!added) i += count;
    if (!removed) j += count;
  }
  return [...head, ...tail];
}

/** The lines that both sides start with, and those that both end with. No line is in both. */
function commonEnds(old: Side, now: Side): [head: Match[], tail: Match[]] {
  const shorter = Math.min(old.numbers.length, now.numbers.length);
  // A negative index counts from the end.
  const isSameAt = (index: number): boolean => old.lines[old.numbers.at(index)!] === now.lines[now.numbers.at(index)!];
  const matchAt = (index: number): Match => [old.numbers.at(index)!, now.numbers.at(index)!];
  const head: Match[] = [];
  for (let index = 0; head.length < shorter && isSameAt(index); index++) head.push(matchAt(index));
  const tail: Match[] = [];
  for (let index = -1; head.length + tail.length < shorter && isSameAt(index); index--) tail.push(matchAt(index));
  return [head, tail.reverse()];
}

function slice({ numbers, lines }: Side, start: number, end: number): Side {
  return { numbers: numbers.slice(start, end), lines };
}

function sharedWith({ numbers, lines }: Side, other: Side): Side {
  const known = new Set<string | undefined>(textsOf(other));
  return { numbers: numbers.filter((number) => known.has(lines[number])), lines };
}

function textsOf({ numbers, lines }: Side): string[] {
  return numbers.map((number) => lines[number] ?? "");
}

/** Finds the most lines that stand once in each text, and in the same order, as patience diff does. */
function landmarks(before: readonly string[], after: readonly string[]): Match[] {
  const later = loneLines(after);
  /** For each length, the chain of that length which ends soonest. */
  const chains: { match: Match; previous: (typeof chains)[number] | undefined }[] = [];
  for (const [line, old] of loneLines(before)) {
    const now = later.get(line);
    if (now === undefined) continue;
    let low = 0;
    let high = chains.length;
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

/** The number of each line that is in the text only once. */
function loneLines(lines: readonly string[]): Map<string, number> {
  const numbers = new Map<string, number>();
  lines.forEach((line, number) => numbers.set(line, numbers.has(line) ? -1 : number));
  return new Map([...numbers].filter(([, number]) => number >= 0));
}
