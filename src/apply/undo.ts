// Takes a run's steps back: at once if it fails, or in the next run if it was killed. Doing so twice does no harm.
import fs from "node:fs";
import path from "node:path";
import type { Problem } from "../diagnostics/problem.js";
import { reasonOf } from "../system/errors.js";
import { shownPath } from "../system/paths.js";
import type { OverwriteStep, PutStep, RemoveStep, Step } from "./journal/record.js";
import { makeOwnFolder } from "./own-folder.js";
import { overwrite, succeeds } from "./write.js";

const KEPT_FOLDER = ".tmpltr-kept";
/** The limit is in characters. With what goes before it, a name must stay within 255 bytes. */
const LONGEST_KEPT_NAME = 50;

export interface UndoOptions {
  /** Where the steps' paths start. */
  home: string;
  /**
   * Who takes them back. The run itself promises that the old files return, so it moves an edit aside. By the time of
   * the next run, a person may have mended a file or begun to use a generated secret, so that run leaves both in place.
   */
  by: "the run itself" | "the next run";
  /** Whether the file holds what the step put there. */
  isUnedited(step: PutStep, target: string): boolean;
  /** One of the two contents of a file that was written in place. */
  readCopy(name: string, target: string): Buffer | undefined;
  /** Whether such a file gets back its owner and mode too. */
  restoresOwner: boolean;
}

export interface UndoResult {
  /** The steps that could not be taken back. Their temporary files must stay. */
  errors: Problem[];
  warnings: Problem[];
  /** Some file keeps the run's content, because it was edited since or its old copy is gone. */
  hasKeptEdits: boolean;
}

export function takeBack(steps: readonly Step[], options: UndoOptions): UndoResult {
  const undo = new Undo(options);
  const isSecret = (step: Step): boolean => step.kind === "put" && step.isGeneratedSecret === true;
  const latestFirst = steps.toReversed();
  for (const step of latestFirst) {
    if (step.kind !== "folder" && !isSecret(step)) undo.takeBackFile(step);
  }
  // A secret may go only when no file is left that holds it.
  if (options.by === "the run itself" && undo.errors.length === 0) {
    for (const step of latestFirst) {
      if (step.kind === "put" && isSecret(step)) undo.takeBackFile(step);
    }
  }
  // A folder that someone has put a file in stays.
  for (const { kind, target } of latestFirst) {
    if (kind === "folder") succeeds(() => fs.rmdirSync(path.resolve(options.home, target)));
  }
  return undo;
}

class Undo implements UndoResult {
  readonly errors: Problem[] = [];
  readonly warnings: Problem[] = [];
  hasKeptEdits = false;

  constructor(private readonly options: UndoOptions) {}

  takeBackFile(step: PutStep | RemoveStep | OverwriteStep): void {
    const target = path.resolve(this.options.home, step.target);
    const old = step.old && path.join(path.dirname(target), step.old);
    try {
      if (step.kind === "overwrite") this.undoOverwrite(step, target);
      else if (step.kind === "put") this.undoPut(step, target, old);
      else if (old && isThere(old)) this.bringBack(old, target, { isEdited: isThere(target) });
    } catch (error) {
      const message = `${shownPath(target)} cannot be put back: ${reasonOf(error)}`;
      const where = old && fs.existsSync(old) ? `its old content is in ${shownPath(old)}` : undefined;
      const hint = ["the next run tries again", where].filter(Boolean).join("; ");
      this.errors.push({ code: "rollback-failed", message, hint });
    }
  }

  private undoPut(step: PutStep, target: string, old: string | undefined): void {
    const hasOld = old !== undefined && isThere(old);
    if (step.staged && isThere(path.join(path.dirname(target), step.staged))) {
      // The rename never came, so the second name may be an unfinished copy.
      if (hasOld) fs.unlinkSync(old);
      return;
    }
    if (!hasOld && !isThere(target)) return;
    const isEdited = isThere(target) && !this.options.isUnedited(step, target);
    if (hasOld || step.isNew) this.bringBack(hasOld ? old : undefined, target, { isEdited });
    else if (!isEdited) this.leaveWithoutOld(target);
  }

  /** Something has deleted the old file's second name, as `git clean` does. */
  private leaveWithoutOld(target: string): void {
    const message = `${shownPath(target)} keeps what a run that did not finish wrote, because its old copy was deleted`;
    this.warnings.push({ code: "recovered", message, hint: "look whether that run's text is wanted in it" });
    this.hasKeptEdits = true;
  }

  /** Without `old`, there was no file. */
  private bringBack(old: string | undefined, target: string, { isEdited }: { isEdited: boolean }): void {
    if (isEdited) {
      const mayReturn = this.makeWayFor(old === undefined ? undefined : contentOf(old), target);
      if (!mayReturn) {
        if (old) fs.unlinkSync(old);
        return;
      }
    }
    if (old) fs.renameSync(old, target);
    else fs.unlinkSync(target);
  }

  private undoOverwrite(step: OverwriteStep, target: string): void {
    const old = this.options.readCopy(step.old, target);
    const written = this.options.readCopy(step.staged, target);
    if (!old || !written) return;
    const stats = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!stats?.isFile()) return this.leaveEdit(old, target);
    const now = fs.readFileSync(target);
    if (!isMixOf(old, written, now)) {
      const mayReturn = this.makeWayFor(old, target);
      if (!mayReturn) return;
    }
    if (this.options.restoresOwner) {
      if (stats.uid !== step.uid || stats.gid !== step.gid) fs.lchownSync(target, step.uid, step.gid);
      // Before the content, since the new mode may not allow writing.
      if (fs.lstatSync(target).mode !== step.mode) fs.chmodSync(target, step.mode);
    }
    if (!now.equals(old)) overwrite(target, old);
  }

  /** The file was edited after the run wrote it. This keeps a copy of one side, and says whether `old` may return. */
  private makeWayFor(old: Buffer | undefined, target: string): boolean {
    if (this.options.by === "the next run") {
      this.leaveEdit(old, target);
      return false;
    }
    const copy = this.keep(contentOf(target), target);
    const message = `${shownPath(target)} was edited during the run, and is put back as it was before the run`;
    const hint = `the edited file is kept as ${copy}; take what you need from it, and delete it`;
    this.warnings.push({ code: "edit-kept", message, hint });
    return true;
  }

  private leaveEdit(old: Buffer | undefined, target: string): void {
    const copy = old && this.keep(old, target);
    const message = `${shownPath(target)} was changed after a run that did not finish had written it, so it stays`;
    const hint = `look whether that run's text is wanted in it${copy ? `; the file from before is kept as ${copy}` : ""}`;
    this.warnings.push({ code: "edit-kept", message, hint });
    this.hasKeptEdits = true;
  }

  /** Keeps a copy, and gives its path to show. Beside the file, a server's `include` or a `git add` would find it. */
  private keep(content: Buffer, target: string): string {
    const folder = path.join(this.options.home, KEPT_FOLDER);
    const name = `${Math.random().toString(36).slice(2, 8)}-${path.basename(target).slice(-LONGEST_KEPT_NAME)}`;
    const copy = path.join(folder, name);
    makeOwnFolder(folder);
    fs.writeFileSync(copy, content, { flag: "wx", mode: 0o600, flush: true });
    const owner = fs.lstatSync(target, { throwIfNoEntry: false });
    if (owner && this.options.restoresOwner) succeeds(() => fs.lchownSync(copy, owner.uid, owner.gid));
    return shownPath(copy);
  }
}

function isThere(file: string): boolean {
  return fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
}

/** A symlink is not followed, since it may have been planted. */
function contentOf(file: string): Buffer {
  const stats = fs.lstatSync(file);
  if (stats.isSymbolicLink()) return fs.readlinkSync(file, "buffer");
  return stats.isFile() || stats.isDirectory() ? fs.readFileSync(file) : Buffer.alloc(0);
}

/** Whether `now` is one of the two contents, or what is left when writing one over the other is cut off. */
function isMixOf(one: Buffer, other: Buffer, now: Buffer): boolean {
  const isCutOff = (under: Buffer, over: Buffer): boolean => {
    let written = 0;
    while (written < over.length && now[written] === over[written]) written++;
    return now.subarray(written).equals(under.subarray(written));
  };
  return now.equals(one) || now.equals(other) || isCutOff(one, other) || isCutOff(other, one);
}
