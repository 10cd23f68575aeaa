// Makes all of a plan's changes or none, by the states that docs/architecture.md draws. The caller holds the root.
import fs from "node:fs";
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { type Change, hasEffect } from "../plan/change.js";
import { exposureOf } from "../plan/modes.js";
import type { Changes } from "../plan/plan.js";
import { partOf } from "../render/output.js";
import type { Session } from "../session/session.js";
import { statOf } from "../system/files.js";
import { shownPath } from "../system/paths.js";
import { bufferOf } from "../text/lines.js";
import { HookRunner } from "./hooks.js";
import type { Journal } from "./journal/journal.js";
import type { JournalLine } from "./journal/record.js";
import { existingFoldersOf } from "./root.js";
import { adoptDigests, discardStagedDigests, stageDigests } from "./sensitive-digests.js";
import { removeEmptiedFolders } from "./tidy.js";
import { type Move, Transaction } from "./transaction.js";
import { writing } from "./write-errors.js";

export interface Applying {
  journal: Journal;
  session: Session;
  report: Report;
  hooks?: HookRunner;
}

export function hasSomethingToWrite({ files, lock, sensitiveDigests }: Changes): boolean {
  return files.some(hasEffect) || (lock !== undefined && hasEffect(lock)) || sensitiveDigests?.isOutOfDate === true;
}

export async function applyChanges(changes: Changes, applying: Applying): Promise<void> {
  const application = new Application(changes, applying);
  try {
    await application.stage();
    await application.replace();
    application.commit();
  } catch (error) {
    application.rollBack();
    throw error;
  }
  application.settle();
}

class Application {
  private readonly journal: Journal;
  private readonly session: Session;
  private readonly report: Report;
  private readonly hooks: HookRunner;
  private readonly transaction: Transaction;
  private readonly files: Change[];
  /**
   * Whether the journal is flushed, and describes files by their content. Where there is no `verify` hook, no lock and
   * no text of a person's to lose, running again makes up for whatever a recovery misses.
   */
  private readonly isCareful: boolean;
  /** The moves of the files. The lock's move stays in the transaction, since it comes after `verify`. */
  private fileMoves: Move[] = [];

  constructor(
    private readonly changes: Changes,
    { journal, session, report, hooks }: Applying,
  ) {
    this.journal = journal;
    this.session = session;
    this.report = report;
    this.hooks = hooks ?? new HookRunner([], changes.root, session);
    this.files = changes.files.filter(hasEffect);
    this.isCareful = this.hooks.has("verify") || changes.lock !== undefined || this.files.some(({ fsync }) => fsync);
    this.transaction = new Transaction(journal, this.isCareful);
  }

  /** Writes every new text under a temporary name, and has it checked. No destination changes. */
  async stage(): Promise<void> {
    const { journal, transaction, hooks, files } = this;
    const { lock, sensitiveDigests } = this.changes;
    const all = lock && hasEffect(lock) ? [...files, lock] : files;
    const folders = existingFoldersOf(all);
    this.record({ state: "staging", folders: Array.from(folders, (folder) => journal.relative(folder)) });
    const toCheck = new Map<Change, string>();
    await this.forEach(files, "writing", (change) => {
      if (hooks.checksOf(change).length === 0) {
        writing(change.target, () => transaction.stage(change));
      } else {
        const copy = writing(change.target, () => transaction.stageForCheck(change));
        toCheck.set(change, copy);
      }
    });
    this.fileMoves = transaction.moves.splice(0);
    if (lock && hasEffect(lock)) writing(lock.target, () => transaction.stage(lock));
    if (sensitiveDigests) stageDigests(sensitiveDigests, journal.id);
    await hooks.runChecks(toCheck, this.changes, journal);
    for (const [change, file] of toCheck) noticeRewrite(change, file, hooks, this.report);
    transaction.restamp(toCheck);
  }

  /** The lock comes after `verify`, so that it never lists files that were rejected. */
  async replace(): Promise<void> {
    const { journal, transaction, hooks } = this;
    this.record({ state: "replacing", steps: transaction.steps, dueIfKept: hooks.dueFor(this.changes) });
    const due = [...journal.record.due, ...journal.record.dueIfKept];
    if (this.isCareful) writing(journal.folder, () => journal.flush());
    const move = ({ change, commit }: Move): void => writing(change.target, commit);
    await this.forEach(this.fileMoves, "moving into place", move);
    await hooks.runVerify(this.changes, due, journal);
    await this.forEach(transaction.moves, "moving into place", move);
  }

  /** This one line decides between all and nothing. */
  commit(): void {
    const { due, dueIfKept } = this.journal.record;
    this.record({ state: "committed", due: this.hooks.asVerified([...due, ...dueIfKept]), dueIfKept: [] });
  }

  /** Clears up after the commit. Nothing in it can fail the run. */
  settle(): void {
    const { journal, report, transaction } = this;
    const { root, sensitiveDigests } = this.changes;
    if (sensitiveDigests) adoptDigests(sensitiveDigests);
    const hasLeftovers = this.cleanUp();
    removeEmptiedFolders(transaction.steps, journal.home, root);
    journal.writeIfPossible({ state: "settled", hasLeftovers });
    warnOfModes(this.files, report);
  }

  rollBack(): void {
    const { journal, report, transaction } = this;
    const { conflicts } = this.changes;
    if (journal.isTakenOver()) return;
    const { errors, warnings } = transaction.rollBack();
    for (const problem of warnings) report.warn(problem);
    for (const problem of errors) report.error(problem);
    // The journal stays as it is, with the old files, so that the next run starts by trying again.
    if (errors.length > 0) return;
    const hasLeftovers = this.cleanUp();
    journal.writeIfPossible({ state: "settled", hasLeftovers, dueIfKept: [] });
    for (const conflict of conflicts) report.warn(unwritten(conflict));
  }

  /** Removes the temporary files. Gives true if some stay. */
  private cleanUp(): boolean {
    const { root, sensitiveDigests } = this.changes;
    if (sensitiveDigests?.isOutOfDate) discardStagedDigests(root, this.journal.id);
    const problems = this.transaction.cleanUp();
    for (const problem of problems) this.report.warn(problem);
    return problems.length > 0;
  }

  private record(line: JournalLine): void {
    this.journal.failIfTakenOver();
    writing(this.journal.folder, () => this.journal.write(line));
  }

  /** Between items it lets signals be heard, and shows the progress of `stage`. */
  private async forEach<T>(items: readonly T[], stage: string, work: (item: T) => void): Promise<void> {
    const { journal, session } = this;
    for (const [done, item] of items.entries()) {
      work(item);
      if (!session.shouldYield) continue;
      await session.yieldToEventLoop(stage, done, items.length);
      journal.failIfTakenOver();
    }
    await session.yieldToEventLoop(stage, items.length, items.length);
  }
}

/** A check that is a formatter changes what is written, and the lock would then take that for a hand edit. */
function noticeRewrite(change: Change, file: string, hooks: HookRunner, report: Report): void {
  const checked = writing(change.target, () => fs.readFileSync(file));
  if (checked.equals(bufferOf(change.content ?? ""))) return;
  const problem: Problem = {
    code: "hook",
    message: `this 'check' hook rewrote the new text of ${shownPath(change.target)}, so the file could never be up to date`,
    at: hooks.checksOf(change)[0]?.at,
    hint: "let the command only read {{@file}}, as with --check in place of --write, and mend the template",
    quotesNothing: true,
  };
  if (change.outputs.some((output) => output.manifest.track && partOf(output) !== "patch")) fail(problem);
  report.warn(problem);
  change.content = checked;
}

/** Rewords a conflict that was taken back. Its markers are the likeliest reason why a check or `verify` failed. */
function unwritten(conflict: Problem): Problem {
  const hint =
    "a hook may have failed on the conflict markers; see both sides with --diff, make your edit agree with the generated lines, and run again";
  return { ...conflict, hint };
}

function warnOfModes(files: readonly Change[], report: Report): void {
  for (const change of files) {
    const wanted = change.mode ?? (change.existing ? undefined : change.newMode);
    if (!change.sensitive || change.effect !== "write" || wanted === undefined) continue;
    const problem = exposureOf(change, wanted, statOf(change.target)?.mode ?? wanted);
    if (problem) report.warn(problem);
  }
}
