// Stages a run's changes beside their targets, and puts them into place by steps that can be taken back.
import fs from "node:fs";
import path from "node:path";
import { fail, Failure, type Problem } from "../diagnostics/problem.js";
import type { Change } from "../plan/change.js";
import { codeOf } from "../system/errors.js";
import { isWritable } from "../system/files.js";
import { library } from "../system/libraries.js";
import { shownPath } from "../system/paths.js";
import { bufferOf } from "../text/lines.js";
import type { Journal } from "./journal/journal.js";
import type { OverwriteStep, PutStep, RemoveStep, Step } from "./journal/record.js";
import { hasStamp, stampOfContent, stampOfTime } from "./stamps.js";
import { removeTemporaries } from "./tidy.js";
import { takeBack, type UndoResult } from "./undo.js";
import {
  backUp,
  createFrom,
  type Inheritance,
  isChown,
  isMountPoint,
  makeFolder,
  type Owner,
  ownerForNewIn,
  writeInPlace,
  writeNew,
} from "./write.js";

/** The limit is in characters. With the temporary prefix, a name must stay within 255 bytes. */
const LONGEST_ENDING = 64;

/** Puts something staged into place. */
export interface Move {
  change: Change;
  commit(): void;
}

/** Where a folder's files are written: in the folder if it exists, else in its stand-in. */
interface StagingFolder {
  /** A temporary folder, which is renamed to the new folder once all files are staged. */
  standIn?: string;
  owner: Owner | undefined;
  /** The steps that the rename of the topmost stand-in takes all at once. */
  steps?: Step[];
}

export class Transaction {
  /** They are in the order of staging, and are committed in that order. */
  readonly moves: Move[] = [];
  /** The journal must have these before the first move. A step that shows only later is added to the journal then. */
  readonly steps: Step[] = [];
  /** The steps that a rollback must take back. */
  private readonly begun: Step[] = [];
  private readonly changesByStep = new Map<Step, Change>();
  private readonly stagingFolders = new Map<string, StagingFolder>();
  private readonly temporaries = new Set<string>();
  /** By name, the old and new contents of the files that are written in place. */
  private readonly copies = new Map<string, Buffer>();

  constructor(
    private readonly journal: Journal,
    /** Whether it is worth the time to describe files by their content. */
    private readonly isCareful: boolean,
  ) {}

  /** Gives the staged file. There is none for a removal, or a write in place. `ending` ends its name. */
  stage(change: Change, ending = ""): string | undefined {
    const { target } = change;
    if (change.effect === "remove") {
      this.stageRemoval(change);
      return undefined;
    }
    const { standIn, owner, steps } = this.stagingFolderFor(path.dirname(target), change);
    if (!standIn) return this.stageBeside(change, owner, ending);
    const file = standIn + target.slice(target.lastIndexOf(path.sep));
    writeNew(file, change, { newOwner: owner });
    const step = this.addPut(change, file, { isNew: true });
    steps?.push(step);
    return file;
  }

  /** Stages a file, and gives a copy of it whose name ends as the destination's does. */
  stageForCheck(change: Change): string {
    const ending = `.${path.basename(change.destination).slice(-LONGEST_ENDING)}`;
    const staged = this.stage(change, ending);
    if (staged) return staged;
    const folder = this.folderForCopiesOf(change.target) ?? library("node:os").tmpdir();
    const copy = this.temporaryIn(folder, this.journal.nextTemporaryName() + ending);
    fs.writeFileSync(copy, change.content ?? "", { flag: "wx", mode: 0o600 });
    return copy;
  }

  /** Describes these staged files again, since a check has had them and may have written to them. */
  restamp(stagedFiles: ReadonlyMap<Change, string>): void {
    if (stagedFiles.size === 0) return;
    for (const [step, change] of this.changesByStep) {
      const file = stagedFiles.get(change);
      if (file && step.kind === "put") step.stamp = this.stampOf(change, file);
    }
  }

  rollBack(): UndoResult {
    return takeBack(this.begun, {
      home: this.journal.home,
      by: "the run itself",
      isUnedited: (step, target) => holds(target, this.changesByStep.get(step)) ?? hasStamp(target, step.stamp),
      readCopy: (name) => this.copies.get(name),
      restoresOwner: true,
    });
  }

  /** Gives a warning for each temporary file that stays. */
  cleanUp(): Problem[] {
    return removeTemporaries(this.temporaries);
  }

  /** For a file whose folder exists. */
  private stageBeside(change: Change, newOwner: Owner | undefined, ending: string): string | undefined {
    const replaced = fs.lstatSync(change.target, { throwIfNoEntry: false });
    if (replaced && (change.isExclusive || !replaced.isFile())) changedMeanwhile(change);
    const staged = replaced && change.inPlace ? undefined : this.writeBeside(change, { replaced, newOwner }, ending);
    if (!staged) {
      this.moves.push({ change, commit: () => this.overwrite(change) });
      return undefined;
    }
    // A rename over a file keeps the spelling of its name on some disks.
    if (change.isMisnamed) this.stageRemoval(change);
    const step = this.addPut(change, staged, {
      isNew: !replaced || change.isMisnamed === true,
      staged: path.basename(staged),
      old: this.journal.nextTemporaryName(),
    });
    this.moves.push({ change, commit: () => this.put(change, staged, step) });
    return staged;
  }

  private stageRemoval(change: Change): void {
    const { target, outputs } = change;
    const old = this.journal.nextTemporaryName();
    const step: RemoveStep = { kind: "remove", target: this.journal.relative(target), old };
    if (outputs.length === 0) step.isFormerOutput = true;
    this.steps.push(step);
    this.moves.push({ change, commit: () => this.remove(change, step) });
  }

  private addPut(change: Change, staged: string, fields: Pick<PutStep, "isNew" | "staged" | "old">): PutStep {
    const target = this.journal.relative(change.target);
    const step: PutStep = { kind: "put", target, stamp: this.stampOf(change, staged), ...fields };
    if (change.isExclusive) step.isGeneratedSecret = true;
    this.steps.push(step);
    this.changesByStep.set(step, change);
    return step;
  }

  private stampOf(change: Change, staged: string): string {
    // Anyone may read the journal, and a person may have put a secret into any file that not everyone may read.
    const isPublic = this.isCareful && !change.sensitive && (fs.lstatSync(staged).mode & 0o004) !== 0;
    return isPublic ? stampOfContent(change.content ?? "") : stampOfTime(staged);
  }

  /** Undefined where the file must be written in place. */
  private writeBeside(change: Change, inheritance: Inheritance, ending: string): string | undefined {
    const staged = this.temporaryIn(path.dirname(change.target), this.journal.nextTemporaryName() + ending);
    try {
      writeNew(staged, change, inheritance);
      return staged;
    } catch (error) {
      // Only writing in place keeps an owner that is not ours to give, or reaches a file mounted in a closed folder.
      if (!inheritance.replaced || !(isChown(error) || isMountPoint(change.target))) throw error;
      if (isChown(error)) fs.unlinkSync(staged);
      return undefined;
    }
  }

  private stagingFolderFor(folder: string, change: Change): StagingFolder {
    const known = this.stagingFolders.get(folder);
    if (known) return known;
    const isInNewFolder = this.stagingFolders.get(path.dirname(folder))?.standIn !== undefined;
    const isThere = !isInNewFolder && fs.existsSync(folder);
    const staging = isThere ? { owner: ownerForNewIn(folder) } : this.stageFolder(folder, change);
    this.stagingFolders.set(folder, staging);
    return staging;
  }

  /** A new folder is built whole under a temporary name, and then takes one rename. */
  private stageFolder(folder: string, change: Change): StagingFolder {
    const parent = path.dirname(folder);
    const above = this.stagingFolderFor(parent, change);
    const standIn = above.standIn
      ? path.join(above.standIn, path.basename(folder))
      : this.temporaryIn(parent, this.journal.nextTemporaryName());
    makeFolder(standIn, above.owner);
    const steps = above.steps ?? [];
    const step: Step = { kind: "folder", target: this.journal.relative(folder) };
    steps.push(step);
    this.steps.push(step);
    if (!above.standIn) this.moves.push({ change, commit: () => this.moveFolder(standIn, folder, steps) });
    return { standIn, owner: above.owner, steps };
  }

  private moveFolder(standIn: string, folder: string, steps: readonly Step[]): void {
    try {
      fs.renameSync(standIn, folder);
      for (const step of steps) this.begun.push(step);
    } catch (error) {
      // Someone has made the folder since, such as a run with another output root.
      if (codeOf(error) !== "ENOTEMPTY" && codeOf(error) !== "EEXIST") throw error;
      for (const step of steps) this.moveOutOf(standIn, folder, step);
    }
  }

  /** Takes one of a new folder's steps on its own. */
  private moveOutOf(standIn: string, folder: string, step: Step): void {
    const target = path.resolve(this.journal.home, step.target);
    const change = this.changesByStep.get(step);
    if (step.kind === "put" && change) {
      const replacing = { ...step, old: this.journal.nextTemporaryName() };
      this.changesByStep.set(replacing, change);
      this.journal.write({ folders: [this.journal.relative(path.dirname(target))], steps: [replacing] });
      this.put(change, standIn + target.slice(folder.length), replacing);
    } else if (!fs.existsSync(target)) {
      makeFolder(target, this.stagingFolders.get(target)?.owner);
      this.begun.push(step);
    }
  }

  private put(change: Change, staged: string, step: PutStep): void {
    const { target } = change;
    try {
      if (change.isExclusive) createExclusively(change, staged);
      else this.renameOver(change, staged, step);
    } catch (error) {
      // A file that is mounted on its own cannot be renamed over, and can be written in place.
      if (error instanceof Failure || (codeOf(error) !== "EBUSY" && !isMountPoint(target))) throw error;
      return this.overwrite(change);
    }
    this.temporaries.delete(staged);
    this.begun.push(step);
  }

  private renameOver(change: Change, staged: string, step: PutStep): void {
    const { target } = change;
    if (step.old && fs.existsSync(target)) backUp(target, this.temporaryIn(path.dirname(target), step.old));
    else step.isNew = true;
    // As late as can be, since an edit after this is lost. A misnamed file was checked when it was moved away.
    if (change.mustBeAsPlanned && !change.isMisnamed) assertUnchanged(change);
    fs.renameSync(staged, target);
  }

  private remove(change: Change, step: RemoveStep): void {
    const { target } = change;
    const stats = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!stats) return;
    if (stats.isDirectory()) changedMeanwhile(change);
    if (change.mustBeAsPlanned && !stats.isSymbolicLink()) assertUnchanged(change);
    fs.renameSync(target, this.temporaryIn(path.dirname(target), step.old));
    this.begun.push(step);
  }

  /** The step counts as begun before the write, since a full disk can stop that halfway. */
  private overwrite(change: Change): void {
    const { target, content = "" } = change;
    fs.accessSync(target, fs.constants.W_OK);
    const stats = fs.statSync(target);
    const step: OverwriteStep = {
      kind: "overwrite",
      target: this.journal.relative(target),
      old: this.keepCopy(fs.readFileSync(target), change),
      staged: this.keepCopy(bufferOf(content), change),
      mode: stats.mode,
      uid: stats.uid,
      gid: stats.gid,
    };
    this.journal.write({ steps: [step] });
    if (change.mustBeAsPlanned) assertUnchanged(change);
    this.begun.push(step);
    writeInPlace(change, stats);
  }

  /** Keeps a content for a rollback, in memory and if possible on the disk. Gives the copy's name. */
  private keepCopy(content: Buffer, { target, fsync }: Change): string {
    const name = this.journal.nextTemporaryName();
    const folder = this.folderForCopiesOf(target);
    this.copies.set(name, content);
    if (folder) fs.writeFileSync(this.temporaryIn(folder, name), content, { flag: "wx", mode: 0o600, flush: fsync });
    return name;
  }

  /** Beside the file if possible: a checker may look for what the file includes, and a secret stays on its own disk. */
  private folderForCopiesOf(target: string): string | undefined {
    if (isWritable(path.dirname(target))) return path.dirname(target);
    return this.journal.isOnDisk ? this.journal.folder : undefined;
  }

  /** Gives the path, and notes it for the clean-up. */
  private temporaryIn(folder: string, name: string): string {
    const file = folder.endsWith(path.sep) ? folder + name : folder + path.sep + name;
    this.temporaries.add(file);
    return file;
  }
}

function createExclusively(change: Change, staged: string): void {
  const isCreated = createFrom(staged, change.target);
  if (!isCreated) changedMeanwhile(change);
}

/** Whether the file holds the change's content. Undefined where the file cannot be read. */
function holds(file: string, change: Change | undefined): boolean | undefined {
  try {
    return fs.lstatSync(file).isFile() && fs.readFileSync(file).equals(bufferOf(change?.content ?? ""));
  } catch {
    return undefined;
  }
}

/** Whether the file holds neither what the plan found in it, nor what the plan would put there. */
export function hasChangedOnDisk({ target, existing, content }: Change): boolean {
  if (!fs.existsSync(target)) return existing !== undefined;
  const now = fs.readFileSync(target);
  return !existing?.read()?.equals(now) && !(content !== undefined && now.equals(bufferOf(content)));
}

function assertUnchanged(change: Change): void {
  if (hasChangedOnDisk(change)) changedMeanwhile(change);
}

function changedMeanwhile({ target }: Change): never {
  fail({
    code: "changed-meanwhile",
    message: `${shownPath(target)} changed after this run read it`,
    hint: "run again",
  });
}
