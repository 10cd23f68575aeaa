import type { Action } from "../api.js";
import type { Diagnostic } from "../diagnostics/error.js";
import { type Change, isOutOfDate } from "../plan/change.js";
import { shownPath } from "../system/paths.js";
import type { Flags } from "./flags.js";
import type { Streams } from "./streams.js";

const MOST_DIAGNOSTICS = 20;
const MOST_FILES = 50;
const PROGRESS_AFTER_MS = 500;

const COLOURS = {
  error: 31,
  warning: 33,
  create: 32,
  update: 33,
  remove: 31,
  conflict: 35,
  dim: 2,
  unchanged: 2,
  skip: 2,
};
const DONE: Record<Action, string> = {
  create: "created",
  update: "updated",
  remove: "removed",
  conflict: "in conflict",
  skip: "skipped",
  unchanged: "unchanged",
};
const PLANNED: Record<Action, string> = { ...DONE, create: "to create", update: "to update", remove: "to remove" };

/** All that goes to standard error. */
export class Log {
  private readonly colours: boolean;
  private progressFrom = Date.now() + PROGRESS_AFTER_MS;
  private showsProgress = false;

  constructor(
    private readonly streams: Streams,
    private readonly flags: Flags,
  ) {
    this.colours = streams.errIsTerminal && wantsColour();
  }

  info(message: string): void {
    if (!this.flags.quiet) this.write([printable(message)]);
  }

  debug(message: string): void {
    this.write([this.paint("dim", printable(message))]);
  }

  progress(stage: string, done: number, total: number): void {
    if (!this.streams.errIsTerminal || this.flags.quiet || process.env.TERM === "dumb") return;
    if (stage === "") return this.write([]);
    if (Date.now() < this.progressFrom) return;
    this.streams.err(`\r\x1b[K${stage}${total > 0 ? ` ${done}/${total}` : ""}`);
    this.showsProgress = true;
  }

  diagnostics(all: readonly Diagnostic[]): void {
    const severities: Diagnostic["severity"][] = this.flags.quiet ? ["error"] : ["warning", "error"];
    for (const severity of severities) {
      const found = all.filter((diagnostic) => diagnostic.severity === severity);
      const lines = found.slice(0, MOST_DIAGNOSTICS).flatMap((diagnostic) => this.linesOf(diagnostic));
      const more = found.length - MOST_DIAGNOSTICS;
      if (more > 0) lines.push(`… and ${more} more ${severity}s; --json lists all`);
      this.write(lines);
    }
  }

  /** A line for each file that changes, then the counts. */
  changes(changes: readonly Change[], { hasWritten }: { hasWritten: boolean }): void {
    if (this.flags.quiet) return;
    const listed = this.flags.verbose ? changes : changes.filter(isOutOfDate);
    const shown = this.flags.verbose ? listed : listed.slice(0, MOST_FILES);
    const lines = shown.map(({ action, outputs, target }) => {
      const file = shownPath(outputs[0]?.path ?? target);
      return `${this.paint(action, action)} ${printable(file)}`;
    });
    if (listed.length > shown.length) lines.push(`… and ${listed.length - shown.length} more`);
    const summary = hasWritten ? countsOf(changes, DONE) : `${countsOf(changes, PLANNED)}; nothing was written`;
    this.write([...lines, summary]);
  }

  private linesOf({ severity, code, message, file, line, column, frame, hint, entry, making }: Diagnostic): string[] {
    const where = file === undefined ? "" : `${printable(file)}:${line}:${column}: `;
    const details = [
      ...(frame?.split("\n") ?? []),
      hint && `hint: ${hint}`,
      making && `while making ${making}`,
      entry && `for the entry at ${entry}`,
    ];
    return [
      `${where}${this.paint(severity, severity)}: ${printable(message)} ${this.paint("dim", `[${code}]`)}`,
      ...details.flatMap((detail) => (detail ? `  ${printable(detail)}` : [])),
    ];
  }

  private paint(role: keyof typeof COLOURS, text: string): string {
    return this.colours ? `\x1b[${COLOURS[role]}m${text}\x1b[0m` : text;
  }

  private write(lines: readonly string[]): void {
    this.streams.err((this.showsProgress ? "\r\x1b[K" : "") + lines.map((line) => `${line}\n`).join(""));
    this.showsProgress = false;
    this.progressFrom = Date.now() + PROGRESS_AFTER_MS;
  }
}

/** As in "2 created, 1 unchanged". */
function countsOf(changes: readonly Change[], wordFor: Record<Action, string>): string {
  const counts = Object.entries(wordFor).flatMap(([action, word]) => {
    const count = changes.filter((change) => change.action === action).length;
    return count === 0 ? [] : `${count} ${word}`;
  });
  return counts.join(", ") || "no files";
}

/** Text from an input must not steer the terminal or forge a line of the log. */
export function printable(text: string): string {
  return text.replace(/[\0-\x08\n-\x1f\x7f-\x9f]/g, "\uFFFD");
}

export function wantsColour(): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== "dumb";
}
