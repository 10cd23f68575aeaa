import fs from "node:fs";
import path from "node:path";
import { fail, type Problem } from "../diagnostics/problem.js";
import { codeOf, reasonOf } from "../diagnostics/system.js";
import { shownPath } from "../paths.js";
import type { Change } from "../plan/change.js";
import { bufferOf } from "../text/lines.js";
import type { Journal } from "./journal.js";
import {
  backUp,
  isMountPoint,
  makeFolder,
  type Owner,
  ownerForNewIn,
  type Undo,
  writeInPlace,
  writeNew,
} from "./write.js";

/** Puts something staged into place. */
export interface CommitStep {
  change: Change;
  commit(): void;
}

/** Where a folder's files are written: in the folder if it exists, else in its stand-in. */
interface StagingFolder {
  standIn?: string;
  owner: Owner | undefined;
}

interface Reversal {
  target: string;
  undo: Undo;
  /** Where the old file waits. */
  old?: string;
}

/** Stages changes beside their targets, and keeps what is needed to take each committed one back. */
export class Transaction {
  readonly steps: CommitStep[] = [];
  private readonly stagingFolders = new Map<string, StagingFolder>();
  private readonly temporaries = new Set<string>();
  private readonly undos: Reversal[] = [];

  constructor(private readonly journal: Journal) {}

  stage(change: Change): void {
    const { target } = change;
    if (change.effect === "remove") return void this.steps.push({ change, commit: () => this.remove(change) });
    const { standIn, owner } = this.stagingFolderFor(path.dirname(target), change);
    if (standIn) return writeNew(standIn + target.slice(target.lastIndexOf(path.sep)), change, undefined, owner);
    const replaced = fs.lstatSync(target, { throwIfNoEntry: false });
    if (replaced && !replaced.isFile()) changedMeanwhile(change);
    let staged = replaced && change.inPlace ? undefined : this.temporary(target);
    try {
      if (staged) writeNew(staged, change, replaced, owner);
    } catch (error) {
      // Only writing in place keeps an owner that is not ours to give, or reaches a file mounted in a closed folder.
      const cannotChown = (error as NodeJS.ErrnoException).syscall === "fchown";
      if (!replaced || !(cannotChown || isMountPoint(target))) throw error;
      staged = undefined;
    }
    this.steps.push({ change, commit: () => this.put(change, staged) });
  }

  /** Gives what could not be put back. */
  rollBack(): Problem[] {
    return this.undos.toReversed().flatMap(({ target, undo, old }): Problem[] => {
      try {
        undo();
        return [];
      } catch (error) {
        const message = `${shownPath(target)} cannot be put back: ${reasonOf(error)}`;
        return [{ code: "rollback-failed", message, hint: old && `its old content is in ${shownPath(old)}` }];
      }
    });
  }

  cleanUp(): void {
    for (const temporary of this.temporaries) {
      try {
        fs.unlinkSync(temporary);
      } catch (error) {
        // Anything else that is still there is a staged folder.
        if (codeOf(error) !== "ENOENT" && fs.existsSync(temporary)) fs.rmSync(temporary, { recursive: true });
      }
    }
  }

  /** A new folder is built whole under a temporary name, and then takes one rename. */
  private stagingFolderFor(folder: string, change: Change): StagingFolder {
    let staging = this.stagingFolders.get(folder);
    if (staging) return staging;
    const parent = path.dirname(folder);
    if (!this.stagingFolders.get(parent)?.standIn && fs.existsSync(folder)) {
      staging = { owner: ownerForNewIn(folder) };
    } else {
      const above = this.stagingFolderFor(parent, change);
      const standIn = above.standIn ? path.join(above.standIn, path.basename(folder)) : this.temporary(folder);
      makeFolder(standIn, above.owner);
      if (!above.standIn) this.steps.push({ change, commit: () => this.moveFolder(standIn, folder) });
      staging = { standIn, owner: above.owner };
    }
    this.stagingFolders.set(folder, staging);
    return staging;
  }

  private moveFolder(staged: string, target: string): void {
    try {
      fs.renameSync(staged, target);
      this.undos.push({ target, undo: () => fs.renameSync(target, staged) });
    } catch (error) {
      // A run with another output root has made the folder since.
      if (codeOf(error) !== "ENOTEMPTY" && codeOf(error) !== "EEXIST") throw error;
      for (const item of fs.readdirSync(staged, { withFileTypes: true })) {
        const from = path.join(staged, item.name);
        const to = path.join(target, item.name);
        if (item.isDirectory()) this.moveFolder(from, to);
        else this.moveFile(from, to, `${from}.old.tmp`);
      }
    }
  }

  private put(change: Change, staged: string | undefined): void {
    const { target } = change;
    if (change.guarded) assertUnchanged(change);
    // A rename over a file keeps the spelling of its name on some disks.
    if (staged && change.isMisnamed) this.remove(change);
    try {
      if (staged) return this.moveFile(staged, target);
    } catch (error) {
      if (codeOf(error) !== "EBUSY" && !isMountPoint(target)) throw error;
    }
    writeInPlace(change, (undo) => this.undos.push({ target, undo }));
  }

  private moveFile(staged: string, target: string, backup?: string): void {
    const old = fs.existsSync(target) ? (backup ?? this.temporary(target)) : undefined;
    if (old) backUp(target, old);
    fs.renameSync(staged, target);
    this.temporaries.delete(staged);
    this.undos.push(old ? this.restoring(old, target) : { target, undo: () => fs.unlinkSync(target) });
  }

  private remove(change: Change): void {
    const { target } = change;
    const stats = fs.lstatSync(target, { throwIfNoEntry: false });
    if (!stats) return;
    if (stats.isDirectory()) changedMeanwhile(change);
    if (change.guarded && !stats.isSymbolicLink()) assertUnchanged(change);
    const old = this.temporary(target);
    fs.renameSync(target, old);
    this.undos.push(this.restoring(old, target));
  }

  private restoring(old: string, target: string): Reversal {
    const undo = (): void => {
      // If it cannot be put back, the old content must at least outlive the clean-up.
      this.temporaries.delete(old);
      fs.renameSync(old, target);
    };
    return { target, undo, old };
  }

  private temporary(target: string): string {
    const name = this.journal.temporaryBeside(target);
    this.temporaries.add(name);
    return name;
  }
}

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
