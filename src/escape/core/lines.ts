// The core of the line-based formats, each of which is a table of its kinds of line.
import { type Cursor, scan, TAG } from "./cursor.js";
import type { Escaper, Explanation } from "./escaper.js";
import { unless } from "./rules.js";
import type { Rule, Span } from "./span.js";

/** Escapes the values in one part of a line, such as its key. `line` holds all its parts, as the template has them. */
export type Part = (span: Span, line: RegExpExecArray) => void;

/** A sticky pattern, and what escapes each of its groups. No tag may be matched outside a group. */
export type LineKind = readonly [pattern: RegExp, ...parts: Part[]];

/**
 * Reads each line as the first kind that matches it. What none matches, such as a line end, is passed over. `nowhere`
 * is what the format has no way to hold.
 */
export function byLines(kinds: readonly LineKind[], nowhere?: readonly [RegExp, Explanation]): Escaper {
  return (input) =>
    scan(input, (cursor) => {
      if (nowhere) cursor.rejectAnywhere(...nowhere);
      while (cursor.hasValuesLeft) {
        const wasRead = kinds.some((kind) => readLine(cursor, kind));
        if (!wasRead) cursor.at++;
      }
    });
}

function readLine(cursor: Cursor, kind: LineKind): boolean {
  const line = cursor.match(kind[0]);
  if (!line?.[0]) return false;
  line.forEach((piece: string | undefined, group) => {
    if (group === 0 || !piece?.includes(TAG)) return;
    const escapePart = kind[group] as Part;
    escapePart(cursor.span(piece), line);
  });
  return true;
}

/** A part in which one rule serves for every value. */
export function each(rule: Rule): Part {
  return (span) => span.escape(rule);
}

/** A part with no escapes, such as a key. */
export function refusing(unsafe: RegExp, explanation: Explanation): Part {
  return each(unless(unsafe, explanation));
}
