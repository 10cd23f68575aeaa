// The output root as runs share it: what others are doing there, and taking it for this run alone.
import fs from "node:fs";
import path from "node:path";
import type { Problem } from "../diagnostics/problem.js";
import type { Change } from "../plan/change.js";
import { stateFolderOf } from "../plan/state.js";
import type { Session } from "../session/session.js";
import { codeOf } from "../system/errors.js";
import { isWritable, realPathOf, statOf } from "../system/files.js";
import { isWithin, shownPath, upwardFrom } from "../system/paths.js";
import type { DueRecord } from "./due.js";
import { dueOfEarlierRelease, removeDueOfEarlierRelease, warningsOfEarlierRelease } from "./earlier-releases.js";
import { Journal, JOURNAL_FOLDER } from "./journal/journal.js";
import { type OtherJournal, otherJournalsIn } from "./journal/others.js";
import { isUnfinished } from "./journal/record.js";
import { namesInOwnFolder } from "./own-folder.js";
import { isHalfDone, recover } from "./recovery.js";
import { removeEmptyFolders } from "./tidy.js";
import { writing } from "./write-errors.js";
import { makeFolder, ownerForNewIn, succeeds } from "./write.js";

const POLL_MS = 25;
/** These take about two seconds. A longer wait with no word would look like a hang. */
const QUIET_POLLS = 50;
const MOST_ATTEMPTS = 10;
/** The errors by which a folder shows that this run may not write in it. */
const CLOSED = ["EACCES", "EPERM", "EROFS"];

/** Where a run writes. Before it has loaded anything, it knows only the root. */
export interface Site {
  /** The output root, with symlinks resolved. */
  root: string;
  files?: readonly Change[];
}

/** What other runs are doing, or have left. */
export interface Survey {
  /**
   * A run is changing files, or one was cut off. Taking the root waits for the first, and clears up after the second.
   */
  isUnsettled: boolean;
  /** A run was cut off with only some of its files in place. */
  isHalfDone: boolean;
  /** A run has written all that it will, and its hooks are running. */
  isReloading: boolean;
  due: DueRecord[];
}

/** What a run has while it holds the root. */
export interface Hold {
  journal: Journal;
  /** This run waited for another, or took one's changes back. What it has read may be out of date. */
  metAnother: boolean;
  warnings: Problem[];
}

export function survey(site: Site): Survey {
  const journals: OtherJournal[] = [];
  let hasEmptyFolder = false;
  for (const home of homesOf(site)) {
    const folder = path.join(home, JOURNAL_FOLDER);
    const isOpen = isWritable(home) && isWritable(folder);
    // This run could not clear up after a dead one in a folder that is closed to it.
    journals.push(...otherJournalsIn(home).filter(({ isAlive }) => isAlive || isOpen));
    hasEmptyFolder = isOpen && namesInOwnFolder(folder)?.length === 0;
    if (isOpen) break;
  }
  const isSettled = ({ record, isAlive, isLeft }: OtherJournal): boolean =>
    isAlive ? record.state === "settled" : isLeft && !isUnfinished(record);
  const dead = journals.filter(({ isAlive }) => !isAlive);
  return {
    isUnsettled: hasEmptyFolder || !journals.every(isSettled),
    isHalfDone: dead.some(isHalfDone),
    isReloading: journals.some((journal) => journal.isAlive && isSettled(journal)),
    due: [...dead.flatMap(({ record }) => record.due), ...dueOfEarlierRelease(site.root)],
  };
}

/** Every run that takes the root changes this, since it makes and removes a journal there. So may other programs. */
export function fingerprintOf(root: string): string {
  return [root, path.join(root, JOURNAL_FOLDER)].map((folder) => statOf(folder)?.ctimeMs).join();
}

/** Waits until no other run holds the root, recovers those that were cut off, and holds it during `work`. */
export function holdingRoot<T>(site: Site, session: Session, work: (hold: Hold) => Promise<T>): Promise<T> {
  return withRootFolder(site.root, async () => {
    const hold = await take(site, session);
    try {
      if (hold.journal.isOnDisk) recoverOthers(hold, site.root);
      return await work(hold);
    } finally {
      hold.journal.release();
    }
  });
}

/** Makes the output root for `work`, and takes it away again if that fails. */
export async function withRootFolder<T>(root: string, work: () => Promise<T>): Promise<T> {
  const above = nearestExisting(root);
  try {
    makeFolders(root);
    return await work();
  } catch (error) {
    removeEmptyFolders(nearestExisting(root), above);
    throw error;
  }
}

/** The folders that the changes' files go into. For a folder that is still to be made, it gives the nearest above. */
export function existingFoldersOf(changes: readonly Change[]): Set<string> {
  const folders = new Set(changes.map(({ target }) => path.dirname(target)));
  return new Set(Array.from(folders, nearestExisting));
}

function nearestExisting(folder: string): string {
  return fs.existsSync(folder) || path.dirname(folder) === folder ? folder : nearestExisting(path.dirname(folder));
}

function makeFolders(root: string): void {
  const above = nearestExisting(root);
  const missing = [...upwardFrom(root)].filter((folder) => !isWithin(folder, above));
  for (const folder of missing.reverse()) {
    writing(folder, () => {
      try {
        makeFolder(folder, ownerForNewIn(above));
      } catch (error) {
        if (codeOf(error) !== "EEXIST") throw error;
      }
    });
  }
}

/**
 * A journal lies in the first of these that is open to the run: the root, a folder that files go to, the state folder.
 */
function* homesOf({ root, files }: Site): Iterable<string> {
  yield root;
  if (!files) return;
  const folders = existingFoldersOf(files);
  folders.delete(root);
  yield* folders;
  const state = stateFolderOf(root);
  if (state) yield realPathOf(state);
}

/**
 * Each run makes a journal of its own, and then looks for others. Of two that do so at once, at least one sees the
 * other and steps back. So no run ever has to remove a lock that another might have taken in the meantime.
 */
async function take(site: Site, session: Session): Promise<Hold> {
  let polls = 0;
  for (const home of homesOf(site)) {
    const journal = new Journal(home);
    const liveOther = (): OtherJournal | undefined => otherJournalsIn(home, journal.id).find(({ isAlive }) => isAlive);
    for (;;) {
      let other = liveOther();
      if (!other) {
        const isCreated = tryToCreate(journal, site.root);
        if (!isCreated) break;
        other = liveOther();
        if (!other) return { journal, metAnother: polls > 0, warnings: [] };
        journal.release();
      }
      const notice = `waiting for the run that holds ${shownPath(other.file)}`;
      if (polls === 0) session.host.debug?.(notice);
      if (polls === QUIET_POLLS) session.host.info?.(`still ${notice}`);
      polls++;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS * (1 + Math.random())));
      await session.yieldToEventLoop("waiting for another run");
    }
  }
  // Files that are mounted one by one can be written where no folder can.
  return { journal: new Journal(site.root), metAnother: polls > 0, warnings: [] };
}

/** Gives false if the journal's home is closed to this run. */
function tryToCreate(journal: Journal, root: string): boolean {
  const { home, folder } = journal;
  return writing(folder, () => {
    for (let attempt = 1; ; attempt++) {
      try {
        journal.create();
        return true;
      } catch (error) {
        if (CLOSED.includes(codeOf(error) ?? "")) return false;
        if (codeOf(error) !== "ENOENT" || attempt === MOST_ATTEMPTS) throw error;
        // Another run has just taken its folders away, or this is a state folder that is not there yet.
        if (home === root) {
          makeFolders(root);
          continue;
        }
        const hasHome = succeeds(() => fs.mkdirSync(home, { recursive: true, mode: 0o700 }));
        if (!hasHome) return false;
      }
    }
  });
}

/** What is due moves into this run's journal before the record that it came from goes. */
function recoverOthers(hold: Hold, root: string): void {
  const { journal, warnings } = hold;
  const takeOver = (due: readonly DueRecord[]): void => {
    if (due.length > 0) writing(journal.folder, () => journal.write({ due: [...journal.record.due, ...due] }));
  };
  for (const other of otherJournalsIn(journal.home, journal.id).filter(({ isAlive }) => !isAlive)) {
    const recovered = recover(other, root);
    takeOver(recovered.due);
    writing(other.file, () => fs.rmSync(other.file, { force: true }));
    warnings.push(...recovered.warnings);
    const wasCutOff = !other.isLeft || isUnfinished(other.record);
    if (wasCutOff && other.record.steps.length > 0) hold.metAnother = true;
  }
  takeOver(dueOfEarlierRelease(root));
  removeDueOfEarlierRelease(root);
  warnings.push(...warningsOfEarlierRelease(root));
}
