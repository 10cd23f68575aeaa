import { library } from "../../libraries.js";
import { type Data, guessType } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import { type Complaint, type DataText, quote } from "../text.js";
import { detectDialect, type CsvDialect, headerIndex, isBlank, isEmpty, PARSING, type Row } from "./layout.js";

const TITLE_HINT = "if the first row is a title, leave a blank row below it";

/** A list of maps, one for each row, with the header's names as keys. */
export function readTable(input: DataText, usualSeparator: string): Document {
  return documentsOf(input, (outline) => [new CsvTable(input, usualSeparator).records(outline)], true)[0]!;
}

class CsvTable {
  private readonly dialect: CsvDialect;
  private readonly rows: Row[] = [];
  /** Of each row, and of the one after the last. */
  private readonly starts: number[];

  constructor(
    private readonly input: DataText,
    usualSeparator: string,
  ) {
    // Excel reads the separator from such a first line.
    const [statement = "", stated] = /^"?sep=([^\w\n"])"?[,;\t]*\n/i.exec(input.text) ?? [];
    this.dialect = detectDialect(input.text.slice(statement.length), usualSeparator, stated);
    this.starts = [statement.length];
    this.parse(false);
  }

  records(outline?: Outline): Data[] {
    const records: Data[] = [];
    const header = headerIndex(this.rows, this.dialect);
    if (header < 0) return records;
    const names = this.names(header);
    const width = names.findLastIndex(Boolean) + 1;
    for (let index = header + 1; index < this.rows.length; index++) {
      const row = this.rows[index]!;
      if (isBlank(row)) continue;
      if (row.length < width) this.failOnWidth(index, width, row.length);
      const record = new Map<string, Data>();
      const offsets = outline && this.cellOffsets(index);
      for (const [column, cell] of row.entries()) {
        const name = names[column];
        if (name) record.set(name, guessType(cell));
        else if (isEmpty(cell)) continue;
        else if (name === undefined) this.failOnWidth(index, width, column);
        else this.fail(header, column, unnamedColumn(column));
        if (name && offsets) outline.note(record, name, offsets[column] ?? offsets[0]!);
      }
      outline?.note(records, records.length, this.starts[index]!);
      records.push(record);
    }
    return records;
  }

  private parse(quotesInCells: boolean): void {
    const { parse, CsvError } = library("csv-parse/sync");
    const { delimiter, ltrim, columns } = this.dialect;
    const options = { ...PARSING, delimiter, ltrim, relax_quotes: quotesInCells, from: 2 };
    // The parser is slow on each row that is not as wide as the first, which may be a title. So it gets one that is.
    const text = `${Array(columns).fill("x").join(delimiter)}\n${this.input.text.slice(this.starts[0])}`;
    try {
      this.add(parse(text, options));
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      // `5" disk` is clear enough, but allowing it also lets broken quoting through, so that is not the default.
      if (error.code === "INVALID_OPENING_QUOTE" && !quotesInCells) return this.parse(true);
      if (Number(error.records) > 1) this.add(parse(text, { ...options, to: Number(error.records) }));
      const message =
        error.code === "CSV_QUOTE_NOT_CLOSED"
          ? "found a quote that is not closed, expected a closing quote"
          : "found text after this cell's closing quote, expected a separator";
      this.fail(this.rows.length, Number(error.index), { message, hint: 'write "" for a quote in a cell', safe: true });
    }
  }

  private add(rows: Row[]): void {
    for (const row of rows) {
      let end = this.starts.at(-1)!;
      for (let lines = row.join("").split("\n").length; lines > 0; lines--)
        end = this.input.text.indexOf("\n", end) + 1;
      this.rows.push(row);
      this.starts.push(end);
    }
  }

  private names(header: number): string[] {
    const names = this.rows[header]!.map((cell) => cell.trim());
    const seen = new Set<string>();
    for (const [column, name] of names.entries()) {
      if (name && seen.has(name)) {
        const message = `found the column ${quote(name)} again, expected each name once`;
        this.fail(header, column, { code: "duplicate-key", message });
      }
      seen.add(name);
    }
    return names;
  }

  private failOnWidth(index: number, width: number, column: number): never {
    const { length } = this.rows[index]!;
    const message = `found ${length} ${length === 1 ? "cell" : "cells"} in this row, expected ${width} as in the header`;
    const advice = length < width ? "keep the separators of empty cells" : "quote a cell that holds the separator";
    this.fail(index, column, { message, hint: width === 1 ? `${advice}; ${TITLE_HINT}` : advice, safe: true });
  }

  private fail(index: number, column: number, complaint: Complaint): never {
    const offsets = this.cellOffsets(index);
    this.input.fail(offsets[column] ?? offsets[0]!, complaint);
  }

  private cellOffsets(index: number): number[] {
    const { text } = this.input;
    const offsets = [this.starts[index]!];
    let [inQuotes, cellIsQuoted] = [false, false];
    for (let at = offsets[0]!; at < text.length && (inQuotes || text[at] !== "\n"); at++) {
      if (at === offsets.at(-1)) cellIsQuoted = /^ *"/.test(text.slice(at, at + 8));
      if (text[at] === '"' && cellIsQuoted) inQuotes = !inQuotes;
      else if (text[at] === this.dialect.delimiter && !inQuotes) offsets.push(at + 1);
    }
    return offsets;
  }
}

function unnamedColumn(column: number): Complaint {
  const message = `found no name for column ${column + 1}, expected one in the header`;
  return { message, hint: `the header is one row that names every column; ${TITLE_HINT}`, safe: true };
}
