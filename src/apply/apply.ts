import fs from "node:fs";
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { codeOf, reasonOf } from "../diagnostics/system.js";
import { statOf } from "../load/disk.js";
import { isWithin, shownPath, upwardFrom } from "../paths.js";
import type { Change } from "../plan/change.js";
import { exposureOf } from "../plan/modes.js";
import type { Changes } from "../plan/plan.js";
import type { Session } from "../session.js";
import { HookRunner } from "./hooks.js";
import { Journal, JOURNAL_NAME } from "./journal.js";
import { type CommitStep, hasChangedOnDisk, Transaction } from "./transaction.js";
import { isChown, makeFolder, ownerForNewIn } from "./write.js";

const HINTS: Record<string, string> = {
  ENOSPC: "free some space: a run needs room for the new files beside the old ones",
  EACCES:
    "a run must be able to write in the file's folder; for another user's file, or with inPlace: true, in the file",
};

const HELD_OPEN = "another program may have the file open: close that, and run again";
const WINDOWS_HINTS: Record<string, string> = { ...HINTS, EPERM: HELD_OPEN, EBUSY: HELD_OPEN };
const CHOWN_HINT =
  "only root may give a file to another user, or to a group that one is not in; and not all disks keep owners";

/** Makes all of the changes or none, and gives those made. If another run came in between, they are planned again. */
export async function applyChanges(
  planned: Changes,
  planAgain: () => Promise<Changes>,
  session: Session,
  report: Report,
  hooks = new HookRunner([], planned.root, session),
): Promise<Changes> {
  const { root, lock, pendingSteps, privateDigests } = planned;
  const isIdle = stepsOf(planned).flat().length === 0 && !privateDigests?.isOutOfDate && !hooks.isDue("verify");
  if (isIdle && !hasJournal(planned)) return planned;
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
      await transact(changes, journal, hooks, session, report);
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

async function transact(
  changes: Changes,
  journal: Journal,
  hooks: HookRunner,
  session: Session,
  report: Report,
): Promise<void> {
  const [files, records] = stepsOf(changes);
  const transaction = new Transaction(journal);
  const forEach = async <T>(items: readonly T[], stage: string, work: (item: T) => void): Promise<void> => {
    for (const [done, item] of items.entries()) {
      work(item);
      if (!session.shouldYield) continue;
      journal.touch();
      await session.yieldToEventLoop(stage, done, items.length);
    }
    await session.yieldToEventLoop(stage, items.length, items.length);
  };
  const stagedCopies = new Map<Change, string>();
  const stage = (change: Change): void =>
    writing(change.target, () => {
      if (hooks.checksOf(change).length > 0) stagedCopies.set(change, transaction.stageForCheck(change));
      else transaction.stage(change);
    });
  const commit = ({ change, commit }: CommitStep): void => writing(change.target, commit);
  try {
    const folders = new Set([...files, ...records].map(({ target }) => path.dirname(target)));
    writing(changes.root, () => journal.announce(new Set(Array.from(folders, nearestExisting))));
    hooks.begin(changes);
    await forEach(files, "writing", stage);
    const fileSteps = transaction.steps.splice(0);
    records.forEach(stage);
    await journal.keepingAlive(() => hooks.runChecks(stagedCopies));
    changes.privateDigests?.allowBoth();
    await forEach(fileSteps, "moving into place", commit);
    if (hooks.isDue("verify")) {
      writing(changes.root, () => journal.noteUnverified(transaction.unverified(files)));
      await journal.keepingAlive(() => hooks.runVerify(changes));
      writing(changes.root, () => journal.noteUnverified([]));
    }
    await forEach(transaction.steps, "moving into place", commit);
    hooks.committed();
  } catch (error) {
    const problems = transaction.rollBack();
    for (const problem of problems) report.error(problem);
    if (problems.length === 0) hooks.rolledBack();
    throw error;
  } finally {
    for (const problem of transaction.cleanUp()) report.warn(problem);
  }
}

function warnOfModes(files: readonly Change[], report: Report): void {
  for (const change of files) {
    const wanted = change.mode ?? (change.existing ? undefined : change.newMode);
    if (!change.sensitive || change.effect !== "write" || wanted === undefined) continue;
    const problem = exposureOf(change, wanted, statOf(change.target)?.mode ?? wanted);
    if (problem) report.warn(problem);
  }
}

/** The lock comes after the files and their `verify`, so that it never lists what was not written. */
function stepsOf({ files, lock, pendingSteps }: Changes): [files: Change[], records: Change[]] {
  const hasEffect = (change: Change | undefined): change is Change => change !== undefined && change.effect !== "none";
  return [[pendingSteps?.first, ...files].filter(hasEffect), [lock, pendingSteps?.last].filter(hasEffect)];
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
    const hints = process.platform === "win32" ? WINDOWS_HINTS : HINTS;
    fail({ code: "write-failed", message, hint: isChown(error) ? CHOWN_HINT : hints[codeOf(error) ?? ""] });
  }
}
