// What a table's file does not state: its separator, and which row is the header.
import type { Options } from "csv-parse/sync";
import { library } from "../../libraries.js";

export type Row = string[];

export const PARSING: Options = { record_delimiter: "\n", relax_column_count: true };
const SEPARATORS = [",", ";", "\t", "|"];
const NUMBER = /^\s*[-+]?[\d.,]+\s*$/;
const YEAR = /^(19|20)\d\d$/;
/** As programs name columns, and people do not write titles. */
const COLUMN_NAME = /^[a-z]\w*$/;
const SAMPLE_ROWS = 50;
const SAMPLE_CHARACTERS = 256 * 1024;

export interface CsvDialect {
  delimiter: string;
  /** The header has a space after each separator, so such spaces are not part of the cells. */
  ltrim: boolean;
  columns: number;
}

/** The separator under which most rows are as wide as the header; among equals, the one with most columns. */
export function detectDialect(text: string, usual: string, stated?: string): CsvDialect {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const options = { ...PARSING, relax_quotes: true, skip_records_with_error: true, to: SAMPLE_ROWS };
  let best = { delimiter: stated ?? usual, agreeing: 0, header: [] as Row };
  for (const delimiter of stated ? [stated] : new Set([usual, ...SEPARATORS])) {
    if (!sample.includes(delimiter)) continue;
    const all = library("csv-parse/sync").parse(sample, { ...options, delimiter, ltrim: delimiter !== "\t" });
    const rows = all.filter((row) => !isBlank(row));
    const start = rows.findIndex((row) => !isLoneCell(row));
    const header = rows[Math.max(start, 0)] ?? [];
    const agreeing = rows.filter((row) => row.length === header.length).length;
    // A separator that only a few cells of a single column happen to hold is none.
    if (header.length < 2 || (start > 0 && (agreeing < 2 || agreeing * 2 <= rows.length - start))) continue;
    if (agreeing > best.agreeing || (agreeing === best.agreeing && header.length > best.header.length)) {
      best = { delimiter, agreeing, header };
    }
  }
  const { delimiter, header } = best;
  const spaced = header.length > 1 && sample.replaceAll('"', "").includes(header.join(`${delimiter} `));
  return { delimiter, ltrim: spaced && delimiter !== "\t", columns: header.length };
}

/** Lone cells above the first wider row are a title, unless they could as well be the header of a broken table. */
export function headerIndex(rows: Row[], { ltrim }: CsvDialect): number {
  const first = rows.findIndex((row) => !isBlank(row));
  const wide = rows.findIndex((row) => !isBlank(row) && !isLoneCell(row));
  if (wide <= first) return first;
  const above = rows[wide - 1]!;
  if (isBlank(above) && rows.slice(first, wide).filter(isLoneCell).length === 1) return wide;
  const hasData = rows.findLastIndex((row) => !isBlank(row)) > wide;
  // Below a lone cell, `Doe, John` is more likely one column's text than two names.
  const readsAsTitle = isBlank(above) || (above.length > 1 ? !COLUMN_NAME.test(above[0]!) : !ltrim);
  const readsAsNames = rows[wide]!.every((cell, column) => !NUMBER.test(cell) || (column > 0 && YEAR.test(cell)));
  return hasData && readsAsTitle && readsAsNames ? wide : first;
}

export function isEmpty(cell: string): boolean {
  return cell.trim() === "";
}

export function isBlank(row: Row): boolean {
  return row.every(isEmpty);
}

function isLoneCell(row: Row): boolean {
  return row.every((cell, column) => isEmpty(cell) === column > 0);
}
