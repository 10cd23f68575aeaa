// CSV as RFC 4180 has it, with the separator that the template uses. Formulas are disarmed as OWASP's page "CSV
// Injection" advises.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import type { Escaper, Explanation } from "../core/escaper.js";
import type { Span } from "../core/span.js";
import { droppingFirst, PLAIN_STRING, type StringSyntax } from "../core/strings.js";

const SEPARATORS = [",", ";", "\t"];
const FORMULA = /^(?:[=+@\t\r]|-[^])/;
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

const QUOTED_CELL: StringSyntax = { kind: "string", unescapes: [droppingFirst(/""/g)] };

const PART_OF_CELL: Explanation = [
  "be part of an unquoted cell, because it holds a separator, a quote or a line break",
  'put the whole cell in double quotes, with no space before them: "text {{name}}"',
];
const AFTER_QUOTES: Explanation = ["follow a cell's closing quote", "move the tag inside the quotes"];

export const csv: Escaper = (input) =>
  scan(input, (cursor) => {
    const separators = likelySeparators(cursor.source);
    const cellEnd = new RegExp(`[${separators[0]}\r\n]`, "g");
    const needsQuotes = new RegExp(`[${separators.join("")}"\r\n]|^\ufeff`, "g");
    cursor.skip("\ufeff");
    let startsRow = true;
    while (!cursor.done) {
      if (cursor.next === '"') {
        readQuoted(cursor);
        cursor.reject(cursor.takeUntil(cellEnd), AFTER_QUOTES);
      } else {
        const cell = cursor.takeUntil(cellEnd);
        const isWholeRow = startsRow && cursor.next !== separators[0];
        if (cell.includes(TAG)) escapeBare(cursor.span(cell).noteString(PLAIN_STRING), needsQuotes, isWholeRow);
      }
      const afterCell = cursor.take(/[^]/y);
      startsRow = afterCell !== separators[0];
    }
  });

/** The separators that the template uses, the one on most lines first. With a single column it could be any. */
function likelySeparators(source: string): string[] {
  const lines = source.replace(/"[^"]*"/g, "").split("\n");
  // Beside another separator, a bar more likely joins the items of one cell.
  const hasUsual = lines.some((line) => SEPARATORS.some((separator) => line.includes(separator)));
  const used = (hasUsual ? SEPARATORS : ["|"])
    .map((separator) => {
      const counts = lines.map((line) => line.split(separator).length - 1).filter((count) => count > 0);
      return { separator, lines: counts.length, onFirstLine: counts[0] ?? 0 };
    })
    .filter((use) => use.lines > 0);
  used.sort((a, b) => b.lines - a.lines || b.onFirstLine - a.onFirstLine);
  return used.length > 0 ? used.map((use) => use.separator) : SEPARATORS;
}

function readQuoted(cursor: Cursor): void {
  const start = cursor.at + 1;
  const pieces = [];
  while (cursor.skip('"')) pieces.push(cursor.takeQuoted('"'));
  const cell = pieces.join('"');
  if (cell.includes(TAG)) doubleQuotes(disarm(cursor.span(cell)));
  cursor.noteStringSince(start, QUOTED_CELL, { closer: '"' });
}

function escapeBare(cell: Span, needsQuotes: RegExp, isWholeRow: boolean): void {
  disarm(cell);
  // Many readers pass over an empty line.
  const wantsQuotes = cell.culprit(needsQuotes) !== undefined || (isWholeRow && cell.text === "");
  if (wantsQuotes && cell.isBetweenTags && !cell.parts.some((part) => part.includes('"'))) {
    doubleQuotes(cell).enclose('"');
  } else {
    cell.forbid(needsQuotes, PART_OF_CELL);
    if (cell.text.startsWith('"')) cell.refuseAt(0, PART_OF_CELL);
  }
}

function doubleQuotes(cell: Span): Span {
  return cell.escape(({ text }) => text.replaceAll('"', '""'));
}

/** Puts `'` before a formula that a value starts. One that the template starts is meant. */
function disarm(cell: Span): Span {
  const whole = cell.text;
  let armed = FORMULA.test(whole) && !NUMBER.test(whole);
  return cell.escape(({ text, preceding }) => {
    if (!armed || preceding !== "" || text === "") return text;
    armed = false;
    return cell.tagCount === 1 && NUMBER.test(text) ? text : `'${text}`;
  });
}
