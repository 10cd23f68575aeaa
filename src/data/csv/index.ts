// A table is a list of maps, one for each row, with the header's names as keys.
import { isRecoverable } from "../../diagnostics/problem.js";
import { type Data, guessType, ObjectView, type Scalar } from "../../values/value.js";
import type { DataFormat } from "../format.js";
import { documentsOf, type Outline } from "../outline.js";
import { type Complaint, type DataText, quote } from "../text.js";
import { type CsvDialect, Grid } from "./grid.js";
import { detectDialect, headerIndex } from "./layout.js";

/** Excel reads the separator from such a first line. */
const STATED_SEPARATOR = /^"?sep=([^\w\n"])"?[,;\t]*\n/i;
const TITLE_HINT = "if the first row is a title, leave a blank row below it";
/** pandas and R leave the heading of their row labels empty. This is what pandas calls them. */
const ROW_LABELS = "index";
/** Cells cost nothing until they are read, since the grid keeps only their offsets, outside the heap. */
const HEAP_COST = { row: 80, column: 160 };

export function csv(usualSeparator: string): DataFormat {
  return tableFormat((input) => {
    const [statement = "", stated] = STATED_SEPARATOR.exec(input.text) ?? [];
    const dialect = detectDialect(input.text.slice(statement.length), usualSeparator, stated);
    try {
      return new Table(input, statement.length, dialect);
    } catch (error) {
      if (dialect.separator !== "\t" || !isRecoverable(error)) throw error;
      // Spreadsheets quote the cells of a TSV file, and databases and scripts do not.
      return new Table(input, statement.length, { ...dialect, quoting: false });
    }
  });
}

export function tableFormat(open: (input: DataText) => Table): DataFormat {
  return {
    read: (input) => documentsOf(input, (outline) => [open(input).maps(outline)], { textual: true }),
    view: (input) => open(input).views(),
  };
}

export class Table {
  /** The number of each named column. */
  readonly columns = new Map<string, number>();
  private readonly grid: Grid;
  /** The numbers of the rows below the header that are not blank. */
  private readonly rows: number[] = [];

  constructor(
    private readonly input: DataText,
    start: number,
    dialect: CsvDialect,
    private readonly typeOf: (cell: string) => Scalar = guessType,
  ) {
    const grid = new Grid(input.text, start, dialect);
    this.grid = grid;
    if (grid.fault) {
      const message = grid.fault.isClosed
        ? "found text after this cell's closing quote, expected a separator"
        : "found a quote that is not closed, expected a closing quote";
      input.fail(grid.fault.offset, { message, hint: 'write "" for a quote in a cell', quotesNothing: true });
    }
    input.heap.reserve(grid.rowCount * HEAP_COST.row);
    const header = headerIndex(grid, dialect);
    if (header < 0) return;
    for (let row = header + 1; row < grid.rowCount; row++) if (!grid.isBlank(row)) this.rows.push(row);
    this.checkRows(header, this.readHeader(header));
  }

  value(row: number, column: number): Scalar {
    return this.typeOf(this.grid.cell(row, column));
  }

  views(): RowView[] {
    return this.rows.map((row) => new RowView(this, row));
  }

  maps(outline?: Outline): Data[] {
    const list: Data[] = [];
    for (const row of this.rows) {
      const map = new Map<string, Data>();
      for (const [name, column] of this.columns) {
        this.input.heap.countValue();
        map.set(name, this.value(row, column));
        outline?.note(map, name, this.grid.offset(row, column));
      }
      outline?.note(list, list.length, this.grid.offset(row, 0));
      list.push(map);
    }
    return list;
  }

  private readHeader(header: number): string[] {
    this.input.heap.reserve(this.grid.width(header) * HEAP_COST.column);
    const names = this.grid.cells(header).map((cell) => cell.trim());
    if (!names[0] && this.rows.some((row) => !this.grid.isEmpty(row, 0))) {
      names[0] = names.includes(ROW_LABELS) ? `_${ROW_LABELS}` : ROW_LABELS;
    }
    for (const [column, name] of names.entries()) {
      if (this.columns.has(name)) {
        const message = `found the column ${quote(name)} again, expected each name once`;
        this.fail(header, column, { code: "duplicate-key", message });
      }
      if (name) this.columns.set(name, column);
    }
    return names;
  }

  private checkRows(header: number, names: string[]): void {
    const { grid } = this;
    const width = names.findLastIndex(Boolean) + 1;
    for (const row of this.rows) {
      if (grid.width(row) < width) this.failOnWidth(row, width, 0);
      for (let column = 0; column < grid.width(row); column++) {
        if (names[column] || grid.isEmpty(row, column)) continue;
        if (column >= names.length) this.failOnWidth(row, width, column);
        const message = `found no name for column ${column + 1}, expected one in the header`;
        const hint = `the header is one row that names every column; ${TITLE_HINT}`;
        this.fail(header, column, { message, hint, quotesNothing: true });
      }
    }
  }

  private failOnWidth(row: number, width: number, column: number): never {
    const found = this.grid.width(row);
    const message = `found ${found} ${found === 1 ? "cell" : "cells"} in this row, expected ${width} as in the header`;
    const advice = found < width ? "keep the separators of empty cells" : "quote a cell that holds the separator";
    this.fail(row, column, { message, hint: width === 1 ? `${advice}; ${TITLE_HINT}` : advice, quotesNothing: true });
  }

  private fail(row: number, column: number, complaint: Complaint): never {
    this.input.fail(this.grid.offset(row, column), complaint);
  }
}

const NOTHING = {};

/** A row that reads a cell from the text when it is asked for. */
class RowView extends ObjectView {
  constructor(
    private readonly table: Table,
    private readonly row: number,
  ) {
    super(NOTHING);
  }

  override get(name: string): Scalar | undefined {
    const column = this.table.columns.get(name);
    return column === undefined ? undefined : this.table.value(this.row, column);
  }

  override keys(): Iterable<string> {
    return this.table.columns.keys();
  }
}
