// Cells that show an error such as `#DIV/0!`. They do not stop a run, because no template may read their column.
import type { Problem } from "../../diagnostics/problem.js";
import type { ShownCell } from "./sheet.js";

const HINT = "a template that reads it gets the error's text; mend the formula, or wrap it in IFERROR";

export class ErrorCells {
  private readonly byColumn = new Map<number, { first: string; others: number }>();

  add({ name, column }: ShownCell): void {
    const found = this.byColumn.get(column);
    if (found) found.others++;
    else this.byColumn.set(column, { first: name, others: 0 });
  }

  /** One for each column, so that a column full of errors does not hide a single one elsewhere. */
  warnings(): Problem[] {
    return Array.from(this.byColumn.values(), ({ first, others }) => {
      const more = others > 0 ? `, like ${others} more in its column` : "";
      const message = `cell ${first} holds an error in place of a value${more}`;
      return { code: "invalid-data", message, hint: HINT, quotesNothing: true };
    });
  }
}
