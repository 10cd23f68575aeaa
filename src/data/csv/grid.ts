// Splits a table into cells, after RFC 4180. It keeps only where each cell starts: a parser that makes a string of
// each, as csv-parse does, takes twenty times the file's size in memory.
import { countOf } from "../count-of.js";

const NEWLINE = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;

export interface CsvDialect {
  separator: string;
  /** The header has a space after each separator, so such spaces are not part of the cells. */
  spaced: boolean;
  /** False where a quote is a character like any other. */
  quoting: boolean;
}

export class Grid {
  rowCount = 0;
  /** The first cell with broken quoting. It was read as if it had none. */
  fault?: { offset: number; isClosed: boolean };
  /** The offset of each cell, and one past the end of the last. */
  private readonly cellStarts: Uint32Array;
  /** The number of each row's first cell, and one past the last. */
  private readonly rowStarts: Uint32Array;
  /** Cells that start with a quote and are not quoted. */
  private readonly literal = new Set<number>();
  /** A cell such as `5" disk` shows that the writer does not quote, so `"Big" Al` is no fault after it. */
  private hasLooseQuotes = false;

  constructor(
    private readonly text: string,
    start: number,
    private readonly dialect: CsvDialect,
  ) {
    const lines = countOf("\n", text) + 2;
    this.rowStarts = new Uint32Array(lines);
    this.cellStarts = new Uint32Array(lines + countOf(dialect.separator, text));
    const separator = dialect.separator.charCodeAt(0);
    let cells = 0;
    let at = start;
    while (at < text.length) {
      do {
        this.cellStarts[cells] = at;
        cells++;
        at = this.endOfCell(at, separator) + 1;
      } while (text.charCodeAt(at - 1) === separator);
      this.rowCount++;
      this.rowStarts[this.rowCount] = cells;
    }
    this.cellStarts[cells] = at;
  }

  width(row: number): number {
    return this.rowStarts[row + 1]! - this.rowStarts[row]!;
  }

  offset(row: number, column: number): number {
    return this.cellStarts[this.rowStarts[row]! + column]!;
  }

  cell(row: number, column: number): string {
    const start = this.afterSpaces(this.offset(row, column));
    const spelling = this.text.slice(start, this.offset(row, column + 1) - 1);
    if (!this.opensQuote(start) || this.literal.has(start)) return spelling;
    return spelling.slice(1, spelling.lastIndexOf('"')).replaceAll('""', '"');
  }

  cells(row: number): string[] {
    return Array.from({ length: this.width(row) }, (_, column) => this.cell(row, column));
  }

  isEmpty(row: number, column: number): boolean {
    return this.cell(row, column).trim() === "";
  }

  isBlank(row: number): boolean {
    for (let column = 0; column < this.width(row); column++) if (!this.isEmpty(row, column)) return false;
    return true;
  }

  private afterSpaces(offset: number): number {
    let at = offset;
    while (this.dialect.spaced && this.text.charCodeAt(at) === SPACE) at++;
    return at;
  }

  private opensQuote(at: number): boolean {
    return this.dialect.quoting && this.text.charCodeAt(at) === QUOTE;
  }

  /** The offset of the separator or line end after the cell. */
  private endOfCell(offset: number, separator: number): number {
    const { text } = this;
    let at = this.afterSpaces(offset);
    const end = this.opensQuote(at) ? this.endOfQuoted(at, separator) : undefined;
    if (end !== undefined) return end;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === separator || code === NEWLINE) break;
      if (code === QUOTE) this.hasLooseQuotes = true;
    }
    return at;
  }

  private endOfQuoted(start: number, separator: number): number | undefined {
    const { text } = this;
    let closing = text.indexOf('"', start + 1);
    while (closing >= 0 && text.charCodeAt(closing + 1) === QUOTE) closing = text.indexOf('"', closing + 2);
    let end = closing + 1;
    while (text.charCodeAt(end) === SPACE && separator !== SPACE) end++;
    const next = end === text.length ? NEWLINE : text.charCodeAt(end);
    if (closing >= 0 && (next === separator || next === NEWLINE)) return end;
    if (closing < 0 || !this.hasLooseQuotes) this.fault ??= { offset: start, isClosed: closing >= 0 };
    this.literal.add(start);
    return undefined;
  }
}
