import fs from "node:fs";
import path from "node:path";
import { fail, type Problem } from "../diagnostics/problem.js";
import { codeOf, reasonOf } from "../diagnostics/system.js";
import { library } from "../libraries.js";
import { shownPath } from "../paths.js";
import type { Change } from "../plan/change.js";
import { isWritable } from "../plan/disk-traits.js";
import { bufferOf } from "../text/lines.js";
import type { Journal } from "./journal.js";
import { stampOf, type Unverified } from "./recovery.js";
import {
  backUp,
  createFrom,
  isChown,
  isMountPoint,
  makeFolder,
  type Overwritten,
  type Owner,
  ownerForNewIn,
  type Undo,
  writeInPlace,
  writeNew,
} from "./write.js";

/** In characters. With the temporary prefix, a name must stay within 255 bytes. */
const LONGEST_ENDING = 64;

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
  /** What a write in place has replaced. */
  overwritten?: Overwritten;
}

/** Stages changes beside their targets, and keeps what is needed to take each committed one back. */
export class Transaction {
  readonly steps: CommitStep[] = [];
  private readonly stagingFolders = new Map<string, StagingFolder>();
  private readonly temporaries = new Set<string>();
  private readonly undos: Reversal[] = [];
  private readonly exclusive = new Map<string, Change>();

  constructor(private readonly journal: Journal) {}

  /** Gives the staged file. There is none for a removal, or a write in place. `ending` ends its name. */
  stage(change: Change, ending = ""): string | undefined {
    const { target } = change;
    if (change.effect === "remove") return void this.steps.push({ change, commit: () => this.remove(change) });
    if (change.isExclusive) this.exclusive.set(target, change);
    const { standIn, owner } = this.stagingFolderFor(path.dirname(target), change);
    if (standIn) {
      const file = standIn + target.slice(target.lastIndexOf(path.sep));
      writeNew(file, change, undefined, owner);
      return file;
    }
    const replaced = fs.lstatSync(target, { throwIfNoEntry: false });
    if (replaced && (change.isExclusive || !replaced.isFile())) changedMeanwhile(change);
    let staged = replaced && change.inPlace ? undefined : this.temporary(target, ending);
    try {
      if (staged) writeNew(staged, change, replaced, owner);
    } catch (error) {
      // Only writing in place keeps an owner that is not ours to give, or reaches a file mounted in a closed folder.
      if (!replaced || !(isChown(error) || isMountPoint(target))) throw error;
      if (staged && isChown(error)) fs.unlinkSync(staged);
      staged = undefined;
    }
    this.steps.push({ change, commit: () => this.put(change, staged) });
    return staged;
  }

  /** Stages a file, and gives a copy of it whose name ends as the destination's does. */
  stageForCheck(change: Change): string {
    const ending = `.${path.basename(change.destination).slice(-LONGEST_ENDING)}`;
    const staged = this.stage(change, ending);
    if (staged) return staged;
    // Beside the target if possible, since a checker may look for what the file includes.
    const folder = isWritable(path.dirname(change.target)) ? path.dirname(change.target) : library("node:os").tmpdir();
    const copy = this.temporary(path.join(folder, "file"), ending);
    fs.writeFileSync(copy, change.content ?? "", { flag: "wx", mode: 0o600 });
    return copy;
  }

  /** How another run could take back `changes`, which are committed. */
  unverified(changes: readonly Change[]): Unverified[] {
    const reversals = new Map(this.undos.toReversed().map((reversal) => [reversal.target, reversal]));
    const files = changes.flatMap(({ target }): Unverified[] => {
      const { old, overwritten } = reversals.get(target) ?? {};
      if (!overwritten) return [{ target, stamp: stampOf(target), old }];
      if (this.journal.home === undefined) return [];
      const copy = this.temporary(path.join(this.journal.home, "file"));
      fs.writeFileSync(copy, overwritten.content, { flag: "wx", mode: 0o600 });
      return [{ target, stamp: stampOf(target), old: copy, oldMode: overwritten.mode }];
    });
    const folders = [...this.stagingFolders].filter(([, { standIn }]) => standIn).reverse();
    return [...files, ...folders.map(([target]) => ({ target, stamp: "folder" }))];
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

  /** Gives what could not be removed. */
  cleanUp(): Problem[] {
    return [...this.temporaries].flatMap((temporary): Problem[] => {
      try {
        removeTemporary(temporary);
        return [];
      } catch (error) {
        const message = `the temporary ${shownPath(temporary)} cannot be removed: ${reasonOf(error)}`;
        return [{ code: "write-failed", message, hint: "delete it; it may hold what its destination held" }];
      }
    });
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
    writeInPlace(change, (undo, overwritten) => this.undos.push({ target, undo, overwritten }));
  }

  private moveFile(staged: string, target: string, backup?: string): void {
    const exclusive = this.exclusive.get(target);
    if (exclusive) {
      if (!createFrom(staged, target)) changedMeanwhile(exclusive);
      return void this.undos.push({ target, undo: () => fs.unlinkSync(target) });
    }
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

  private temporary(target: string, ending = ""): string {
    const name = this.journal.temporaryBeside(target) + ending;
    this.temporaries.add(name);
    return name;
  }
}

function removeTemporary(temporary: string): void {
  try {
    fs.unlinkSync(temporary);
  } catch (error) {
    // Anything else that is still there is a staged folder.
    if (codeOf(error) !== "ENOENT" && fs.existsSync(temporary)) fs.rmSync(temporary, { recursive: true });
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
