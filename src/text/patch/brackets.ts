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
  const lines = added.map((entry) => `\n${indent}${entry}`).join(",") + (comma && ",");
  return [insertion(last.end, comma ? "" : ","), insertion(end + matchAt(REST_OF_LINE, text, end).length, lines)];
}

export function removeEntry(text: string, brackets: Brackets, index: number): Splice[] {
  const { start, end: valueEnd } = brackets.entries[index]!;
  const previous = brackets.entries[index - 1];
  const comma = matchAt(COMMA, text, valueEnd);
  const end = valueEnd + comma.length;
  const inside = { start: brackets.start + 1, end: brackets.end - 1, text: "" };
  if ((text.slice(inside.start, start) + text.slice(end, inside.end)).trim() === "") return [inside];
  // The last entry has no comma, so the one before it goes.
  const afterComma = previous && !comma ? previous.end + matchAt(COMMA, text, previous.end).length : undefined;
  const commaRemoval = afterComma === undefined ? [] : [{ start: afterComma - 1, end: afterComma, text: "" }];
  REST_OF_LINE.lastIndex = end;
  if (startsLine(text, start) && REST_OF_LINE.test(text)) return [...commaRemoval, lineRemoval(text, start, end)];
  if (comma) return [{ start, end: end + matchAt(/[ \t]*/y, text, end).length, text: "" }];
  const isBlank = afterComma !== undefined && text.slice(afterComma, start).trim() === "";
  return [...commaRemoval, { start: isBlank ? afterComma : start, end, text: "" }];
}
