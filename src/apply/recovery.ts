// Finishes with the journal of a run that was killed, or that could not take its changes back. The caller holds the
// root.
import fs from "node:fs";
import path from "node:path";
import { Failure, type Problem } from "../diagnostics/problem.js";
import { isOrdinaryPlace } from "../plan/placement.js";
import { namesIn, realPathOf } from "../system/files.js";
import { shownPath } from "../system/paths.js";
import type { DueRecord } from "./due.js";
import type { OtherJournal } from "./journal/others.js";
import { isTemporaryName, type Step } from "./journal/record.js";
import { adoptStagedDigests, discardStagedDigests } from "./sensitive-digests.js";
import { hasStamp } from "./stamps.js";
import { removeEmptiedFolders, removeTemporaries } from "./tidy.js";
import { takeBack } from "./undo.js";

export interface Recovered {
  /** What the dead run leaves for this one to run. */
  due: DueRecord[];
  warnings: Problem[];
}

/** Whether some of the run's files may be in place, and others not. */
export function isHalfDone({ record }: OtherJournal): boolean {
  return record.state === "replacing";
}

export function recover(journal: OtherJournal, root: string): Recovered {
  const { id, home, record } = journal;
  const recovered: Recovered = { due: [...record.due], warnings: [] };
  const steps = record.steps.filter((step) => mayObey(journal, step, root));
  if (record.state === "committed") adoptStagedDigests(root, id);
  if (record.state !== "settled") discardStagedDigests(root, id);
  if (isHalfDone(journal)) takeBackSteps(journal, steps, recovered);
  // A step that was passed over may have the only copy of an old file.
  const needed = new Set(isHalfDone(journal) ? oldNamesPassedOver(record.steps, steps) : []);
  const temporaries = temporariesOf(journal, root).filter((file) => !needed.has(path.basename(file)));
  const leftovers = removeTemporaries(temporaries);
  recovered.warnings.push(...leftovers);
  if (record.state === "committed") removeEmptiedFolders(steps, home, root);
  return recovered;
}

function takeBackSteps(journal: OtherJournal, steps: readonly Step[], recovered: Recovered): void {
  const { home, record, file } = journal;
  const { errors, warnings, hasKeptEdits } = takeBack(steps, {
    home,
    by: "the next run",
    isUnedited: (step, target) => hasStamp(target, step.stamp),
    readCopy: (name, target) => readCopy(name, [path.dirname(target), path.dirname(file)]),
    restoresOwner: isOwn(journal),
  });
  const wayOut = `mend that, or run as the user who wrote them; or, to keep the files as they are, delete ${shownPath(file)}`;
  const [error, ...others] = errors;
  if (error) {
    const message = "an earlier run did not finish, and not all of its changes can be taken back";
    throw new Failure({ code: "rollback-failed", message, hint: wayOut }, [error, ...others]);
  }
  const passedOver = record.steps.length - steps.length;
  if (steps.length > 0) {
    recovered.warnings.push({
      code: "recovered",
      message: "an earlier run did not finish, so its changes are taken back",
    });
  }
  if (passedOver > 0) {
    recovered.warnings.push({
      code: "recovered",
      message: `${shownPath(file)} lists changes that are not taken back, because it may have come from elsewhere`,
      hint: "if a run of yours was killed, look at its files outside the output root; each old one lies beside its file, as .tmpltr-*.tmp",
    });
  }
  recovered.warnings.push(...warnings);
  if (hasKeptEdits || passedOver > 0) recovered.due.push(...record.dueIfKept);
}

/** Whether a run of this user, or of root, made this very file. */
function isOwn(journal: OtherJournal): boolean {
  return journal.isSealed && !isAnotherUsers(journal);
}

function isAnotherUsers({ uid }: OtherJournal): boolean {
  return uid !== 0 && uid !== (process.geteuid?.() ?? uid);
}

/**
 * A journal that is not our own may have come with the project, so it reaches only what the project could have held.
 */
function mayReach(journal: OtherJournal, place: string, root: string): boolean {
  // A run records real paths, so a symlink on the way was put there since.
  if (realPathOf(path.dirname(place)) !== path.dirname(place)) return false;
  return isOwn(journal) || isOrdinaryPlace(root, place);
}

/** Another user's journal may touch only that user's files. */
function mayObey(journal: OtherJournal, step: Step, root: string): boolean {
  const target = path.resolve(journal.home, step.target);
  if (!mayReach(journal, target, root)) return false;
  if (!isAnotherUsers(journal) || !fs.existsSync(target)) return true;
  return fs.lstatSync(target).uid === journal.uid;
}

function oldNamesPassedOver(all: readonly Step[], obeyed: readonly Step[]): string[] {
  const done = new Set(obeyed);
  return all.flatMap((step) => (step.kind !== "folder" && step.old && !done.has(step) ? step.old : []));
}

function temporariesOf(journal: OtherJournal, root: string): string[] {
  const { id, home, file, record } = journal;
  const filesIn = (folder: string): string[] =>
    namesIn(folder)
      .filter((name) => isTemporaryName(name, id))
      .map((name) => path.join(folder, name));
  const folders = new Set(record.folders.map((folder) => path.resolve(home, folder)));
  const amongOutputs = [...folders].flatMap(filesIn).filter((temporary) => mayReach(journal, temporary, root));
  return [...amongOutputs, ...filesIn(path.dirname(file))];
}

function readCopy(name: string, folders: readonly string[]): Buffer | undefined {
  const copies = folders.map((folder) => path.join(folder, name));
  const copy = copies.find((file) => fs.lstatSync(file, { throwIfNoEntry: false })?.isFile());
  return copy === undefined ? undefined : fs.readFileSync(copy);
}
