// A workbook's first sheet is turned into CSV, a line for each row. So it is read by the same rules, and an error
// shows the row.
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { asTyped, guessType, type Scalar } from "../../values/value.js";
import { refuseBinary } from "../binary.js";
import { Table, tableFormat } from "../csv/index.js";
import type { Decoded } from "../decode.js";
import type { DataFormat } from "../format.js";
import { ErrorCells } from "./error-cells.js";
import { HEAP_COST, WORKBOOK_HEAP } from "./heap.js";
import { visitFirstSheet } from "./sheet.js";

export const xlsx: DataFormat = {
  ...tableFormat((input) => new Table(input, 0, { separator: ",", spaced: false, quoting: true }, typeOf)),
  unpack,
};

function unpack(bytes: Uint8Array): Decoded {
  // A zip archive starts with PK. Anything else may be an .xls or password-protected workbook, which has its own error.
  if (bytes[0] !== "P".charCodeAt(0)) refuseBinary(bytes, { hasParser: true });
  const rows: (string[] | undefined)[] = [];
  // The table is the columns from `left` up to `right`.
  let left = Infinity;
  let right = 0;
  let size = 0;
  const errorCells = new ErrorCells();
  visitFirstSheet(bytes, (cell) => {
    const { row, column, text } = cell;
    if (cell.isError) errorCells.add(cell);
    const cells = rows[row] ?? [];
    rows[row] = cells;
    // One shared text may stand in every cell, so a small workbook can be a huge table.
    const growth = text.length + Math.max(column - cells.length, 0);
    size += growth;
    if (size > LIMITS.bytes) passLimit("bytes", "the unpacked workbook");
    WORKBOOK_HEAP.reserve(growth * HEAP_COST.characterOfCell);
    cells[column] = /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    left = Math.min(left, column);
    right = Math.max(right, column + 1);
  });
  size += rows.filter(Boolean).length * Math.max(right - left, 0);
  if (size > LIMITS.bytes) passLimit("bytes", "the unpacked workbook");
  WORKBOOK_HEAP.reserve(size * HEAP_COST.characterOfTable);
  const lineOf = (cells: string[] | undefined): string =>
    cells ? cells.slice(left).join() + ",".repeat(right - cells.length) : "";
  return { text: Array.from(rows, lineOf).join("\n"), bom: false, warnings: errorCells.warnings() };
}

/** A workbook, unlike CSV, has booleans. */
function typeOf(cell: string): Scalar {
  return cell === "TRUE" || cell === "FALSE" ? asTyped(cell === "TRUE", cell) : guessType(cell);
}
