// Adds and removes the entries of `[…]` and `{…}`, which JSON, YAML and TOML write alike.
import { indentAt, insertion, lineRemoval, matchAt, startsLine } from "./positions.js";
import type { Range, Splice } from "./tree.js";

export interface Brackets extends Range {
  entries: Range[];
}

const COMMENT = /(?:#|\/\/).*(?!.)|\/\*(?:[^*]|\*(?!\/))*\*\//.source;
const COMMA = new RegExp(`(?:\\s|${COMMENT})*,`, "y");
const REST_OF_LINE = new RegExp(`(?:[ \\t]|${COMMENT})*(?=\\r?\\n)`, "y");

/** The indentation of the entries, if they have lines of their own. */
export function entryIndent(text: string, { entries }: Brackets): string | undefined {
  const first = entries.findLast(({ start }) => startsLine(text, start));
  return first && indentAt(text, first.start);
}

export function addEntries(text: string, brackets: Brackets, added: readonly string[], separator = ", "): Splice[] {
  const last = brackets.entries.at(-1);
  if (!last) return [insertion(brackets.start + 1, added.join(separator))];
  const indent = entryIndent(text, brackets);
  if (indent === undefined) return [insertion(last.end, added.map((entry) => separator + entry).join(""))];
  const comma = matchAt(COMMA, text, last.end);
  const end = last.end + comma.length;
  // The new last entry has a comma after it only if the old one had.
  const lines = added.map((entry) => `\n${indent}${entry}`).join(",") + (comma ? "," : "");
  return [insertion(last.end, comma ? "" : ","), insertion(end + matchAt(REST_OF_LINE, text, end).length, lines)];
}

/**
 * `indexes` are in rising order. How the last entry goes depends on what is left before it, so it stays for another pass
 * unless it is the only one to go.
 */
export function removeEntries(text: string, brackets: Brackets, indexes: readonly number[]): Splice[] {
  const { entries } = brackets;
  const last = entries.length - 1;
  if (indexes[0] === last) return removeLastEntry(text, brackets);
  const splices: Splice[] = [];
  for (const index of indexes.filter((other) => other !== last)) {
    const { start, end } = entries[index]!;
    // Neighbours on one line go as one entry, so that a line which they fill goes too.
    const previous = splices.at(-1);
    const isNeighbour = previous?.end === start && text[start - 1] !== "\n";
    if (isNeighbour) splices.pop();
    splices.push(removalWithComma(text, isNeighbour ? previous.start : start, end));
  }
  return splices;
}

function removeLastEntry(text: string, brackets: Brackets): Splice[] {
  const { start, end } = brackets.entries.at(-1)!;
  const previous = brackets.entries.at(-2);
  const comma = matchAt(COMMA, text, end);
  const inside = { start: brackets.start + 1, end: brackets.end - 1, text: "" };
  if ((text.slice(inside.start, start) + text.slice(end + comma.length, inside.end)).trim() === "") return [inside];
  if (comma) return [removalWithComma(text, start, end)];
  const removal = fillsLines(text, start, end) ? lineRemoval(text, start, end) : { start, end, text: "" };
  if (!previous) return [removal];
  // This entry has no comma, so the one before it goes.
  const afterComma = previous.end + matchAt(COMMA, text, previous.end).length;
  if (!fillsLines(text, start, end) && text.slice(afterComma, start).trim() === "") removal.start = afterComma;
  return [{ start: afterComma - 1, end: afterComma, text: "" }, removal];
}

function removalWithComma(text: string, start: number, entryEnd: number): Splice {
  const end = entryEnd + matchAt(COMMA, text, entryEnd).length;
  if (fillsLines(text, start, end)) return lineRemoval(text, start, end);
  return { start, end: end + matchAt(/[ \t]*/y, text, end).length, text: "" };
}

/** Nothing but blanks and comments shares a line with the range. */
function fillsLines(text: string, start: number, end: number): boolean {
  REST_OF_LINE.lastIndex = end;
  return startsLine(text, start) && REST_OF_LINE.test(text);
}
