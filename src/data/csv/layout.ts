// What a table's file does not state: its separator, and which row is the header.
import { type CsvDialect, Grid } from "./grid.js";

type Row = string[];

const SEPARATORS = [",", ";", "\t", "|"];
const NUMBER = /^\s*[-+]?[\d.,]+\s*$/;
const YEAR = /^(19|20)\d\d$/;
/** Programs name columns like `user_id`, and people do not write titles so. */
const COLUMN_NAME = /^[a-z]\w*$/;
/** A comma that is neither a decimal one, as in `1,5`, nor one in a sentence. */
const SEPARATING_COMMA = /(?<!\d),(?! )|,(?![\d ])/;
const BLANK: Row = [];
const SAMPLE_ROWS = 50;
const SAMPLE_CHARACTERS = 256 * 1024;

/** How well one separator explains the text. */
interface Candidate {
  separator: string;
  header: Row;
  /** The rows that are as wide as the header, itself included. */
  agreeing: Row[];
}

/** The separator under which most rows are as wide as the header; among equals, the one with most columns. */
export function detectDialect(text: string, usual: string, stated?: string): CsvDialect {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const separators = stated ? [stated] : [...new Set([usual, ...SEPARATORS])];
  const candidates = separators.flatMap((separator) => candidateFor(sample, separator, usual) ?? []);
  const hasOnlyTextCommas = ({ separator, agreeing }: Candidate): boolean =>
    separator !== "," && agreeing.length > 1 && !SEPARATING_COMMA.test(agreeing.slice(1).flat().join("\n"));
  const [best] = candidates
    .filter(({ separator }) => separator !== "," || !candidates.some(hasOnlyTextCommas))
    .sort((a, b) => b.agreeing.length - a.agreeing.length || b.header.length - a.header.length);
  const separator = best?.separator ?? stated ?? usual;
  const spaced = best && separator !== "\t" && sample.replaceAll('"', "").includes(best.header.join(`${separator} `));
  return { separator, spaced: spaced ?? false, quoting: true };
}

/** Gives undefined if the table seems to have one column, whose cells merely hold the separator. */
function candidateFor(sample: string, separator: string, usual: string): Candidate | undefined {
  if (!sample.includes(separator)) return undefined;
  const all = firstRows(new Grid(sample, 0, { separator, spaced: separator !== "\t", quoting: true }));
  const rows = all.filter((row) => !isBlank(row));
  const firstWide = rows.findIndex((row) => !isLoneCell(row));
  const [header = [], ...below] = rows.slice(Math.max(firstWide, 0));
  const agreeing = rows.filter((row) => row.length === header.length);
  if (header.length < 2) return undefined;
  if (firstWide > 0 && (agreeing.length < 2 || agreeing.length * 2 <= below.length + 1)) return undefined;
  if (separator !== usual && separator !== "\t") {
    if (below.length > 0 && below.every((row) => row.length === 1)) return undefined;
    const [above, ...others] = all[all.indexOf(header) - 1] ?? [];
    if (firstWide === 1 && above && others.length === 0 && headsOneColumn(above, header, below)) return undefined;
  }
  return { separator, header, agreeing };
}

/** Tells `tags`, `red;blue`, `green;pink` from a title, a header and a row. */
function headsOneColumn(top: string, second: Row, below: Row[]): boolean {
  const isOverNumbers = (cell: string, column: number): boolean =>
    /^\p{L}/u.test(cell) && below.every((row) => NUMBER.test(row[column] ?? ""));
  if (second.some(isOverNumbers)) return false;
  if (COLUMN_NAME.test(top) || second.some((cell) => /^[^\p{L}_#]|@|:[/\\]/u.test(cell) && !YEAR.test(cell)))
    return true;
  if (below.some((row) => row.length !== second.length || row.some((cell) => cell && second.includes(cell))))
    return true;
  const isCapitalised = second.every((cell) => /^\p{Lu}\D*$/u.test(cell));
  return !isCapitalised && below.some((row) => shapeOf(row) === shapeOf(second));
}

/** `Web01` gives `Aa0`. */
function shapeOf(row: Row): string {
  return row
    .join()
    .replace(/\p{Ll}+/gu, "a")
    .replace(/\p{Lu}+/gu, "A")
    .replace(/\d+/g, "0");
}

/** Lone cells above the first wider row are a title, unless they could as well be the header of a broken table. */
export function headerIndex(grid: Grid, { spaced }: CsvDialect): number {
  const rows = firstRows(grid);
  const first = rows.findIndex((row) => !isBlank(row));
  const wide = rows.findIndex((row) => !isBlank(row) && !isLoneCell(row));
  if (wide <= first) return first;
  const [above = [], names = [], ...below] = rows.slice(wide - 1);
  if (isBlank(above) && rows.slice(first, wide).filter(isLoneCell).length === 1) return wide;
  // Below a lone cell, `Doe, John` is more likely one column's text than two names.
  const couldBeHeader = above.length > 1 ? COLUMN_NAME.test(above[0] ?? "") : spaced;
  const readsAsTitle = isBlank(above) || !couldBeHeader;
  const readsAsNames = names.every((cell, column) => !NUMBER.test(cell) || (column > 0 && YEAR.test(cell)));
  return readsAsTitle && readsAsNames && !below.every(isBlank) ? wide : first;
}

/** A sample of the table. Blank rows are in it, but do not count towards its size. */
function firstRows(grid: Grid): Row[] {
  const rows: Row[] = [];
  for (let filled = 0; filled < SAMPLE_ROWS && rows.length < grid.rowCount;) {
    const isFilled = !grid.isBlank(rows.length);
    rows.push(isFilled ? grid.cells(rows.length) : BLANK);
    if (isFilled) filled++;
  }
  return rows;
}

function isBlank(row: Row): boolean {
  return row.length === 0;
}

/** Only the first cell holds anything, as in the row of a title. */
function isLoneCell(row: Row): boolean {
  return !isBlank(row) && row.findLastIndex((cell) => cell.trim() !== "") === 0;
}
