import fs from "node:fs";
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { codeOf, reasonOf } from "../diagnostics/system.js";
import { statOf } from "../load/disk.js";
import { isWithin, shownPath, upwardFrom } from "../paths.js";
import type { Change } from "../plan/change.js";
import { modeProblem } from "../plan/files.js";
import type { Changes } from "../plan/plan.js";
import type { Session } from "../session.js";
import { Journal, JOURNAL_NAME } from "./journal.js";
import { hasChangedOnDisk, Transaction } from "./transaction.js";
import { makeFolder, ownerForNewIn } from "./write.js";

const HINTS: Record<string, string> = {
  ENOSPC: "free some space: a run needs room for the new files beside the old ones",
  EACCES:
    "a run must be able to write in the file's folder; for another user's file, or with inPlace: true, in the file",
};

/** Makes all of the changes or none, and gives those made. If another run came in between, they are planned again. */
export async function applyChanges(
  planned: Changes,
  planAgain: () => Promise<Changes>,
  session: Session,
  report: Report,
): Promise<Changes> {
  const { root, lock, pendingSteps } = planned;
  if (pendingOf(planned).length === 0 && !planned.privateDigests?.isOutOfDate && !hasJournal(planned)) return planned;
  const journal = new Journal();
  return withRoot(root, async () => {
    try {
      await journal.open(journalFolders(planned), session);
      // Pending records may have been those of a live run, which has rolled back since.
      const isStale =
        journal.metAnother ||
        pendingSteps?.last?.existing ||
        (lock && writing(lock.target, () => hasChangedOnDisk(lock)));
      const changes = isStale ? await planAgain() : planned;
      await transact(changes, journal, session, report);
      changes.privateDigests?.allowOnlyNew();
      warnOfModes(changes.files, report);
      for (const { effect, outputs, target } of changes.files) {
        if (effect === "remove" && outputs.length === 0) removeEmptyFolders(path.dirname(target), root);
      }
      return changes;
    } finally {
      journal.close();
    }
  });
}

async function transact(changes: Changes, journal: Journal, session: Session, report: Report): Promise<void> {
  const pending = pendingOf(changes);
  const transaction = new Transaction(journal);
  const yieldToEventLoop = (stage: string, done: number, total: number): Promise<void> => {
    journal.touch();
    return session.yieldToEventLoop(stage, done, total);
  };
  try {
    const folders = new Set(pending.map(({ target }) => path.dirname(target)));
    writing(changes.root, () => journal.announce(new Set(Array.from(folders, nearestExisting))));
    for (const [done, change] of pending.entries()) {
      writing(change.target, () => transaction.stage(change));
      if (session.shouldYield) await yieldToEventLoop("writing", done, pending.length);
    }
    await yieldToEventLoop("writing", pending.length, pending.length);
    changes.privateDigests?.allowBoth();
    for (const [done, { change, commit }] of transaction.steps.entries()) {
      writing(change.target, commit);
      if (session.shouldYield) await yieldToEventLoop("moving into place", done, transaction.steps.length);
    }
    await yieldToEventLoop("moving into place", 0, 0);
  } catch (error) {
    for (const problem of transaction.rollBack()) report.error(problem);
    throw error;
  } finally {
    transaction.cleanUp();
  }
}

function warnOfModes(files: readonly Change[], report: Report): void {
  for (const change of files) {
    const wanted = change.mode ?? (change.existing ? undefined : change.newMode);
    if (!change.sensitive || change.effect !== "write" || wanted === undefined) continue;
    const problem = modeProblem(change, wanted, statOf(change.target)?.mode ?? wanted);
    if (problem) report.warn(problem);
  }
}

/** The lock comes after the files, so that it never lists what was not written. */
function pendingOf({ files, lock, pendingSteps }: Changes): Change[] {
  const all = [pendingSteps?.first, ...files, lock, pendingSteps?.last];
  return all.filter((change): change is Change => change !== undefined && change.effect !== "none");
}

/** The root, or where that is closed to us, the folders that files go to. */
function* journalFolders({ root, files }: Changes): Iterable<string> {
  yield root;
  yield* new Set(Array.from(new Set(files.map(({ target }) => path.dirname(target))), nearestExisting));
}

function hasJournal(changes: Changes): boolean {
  for (const folder of changes.files.length > 0 ? journalFolders(changes) : [changes.root]) {
    if (fs.existsSync(path.join(folder, JOURNAL_NAME))) return true;
    try {
      fs.accessSync(folder, fs.constants.W_OK);
      return false;
    } catch {
      continue;
    }
  }
  return false;
}

/** Makes the output root for `work`, and takes it away again if that fails. */
export async function withRoot<T>(root: string, work: () => Promise<T>): Promise<T> {
  const above = nearestExisting(root);
  try {
    for (const folder of [...upwardFrom(root)].filter((folder) => !isWithin(folder, above)).reverse()) {
      writing(folder, () => {
        try {
          makeFolder(folder, ownerForNewIn(above));
        } catch (error) {
          if (codeOf(error) !== "EEXIST") throw error;
        }
      });
    }
    return await work();
  } catch (error) {
    removeEmptyFolders(nearestExisting(root), above);
    throw error;
  }
}

function nearestExisting(folder: string): string {
  return fs.existsSync(folder) || path.dirname(folder) === folder ? folder : nearestExisting(path.dirname(folder));
}

function removeEmptyFolders(from: string, below: string): void {
  try {
    for (let folder = from; !isWithin(folder, below); folder = path.dirname(folder)) fs.rmdirSync(folder);
  } catch {
    // It holds something, and so do those above it.
  }
}

function writing<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const message = `cannot write ${shownPath(file)}: ${reasonOf(error)}`;
    fail({ code: "write-failed", message, hint: HINTS[codeOf(error)!] });
  }
}
