import fs from "node:fs";
import { codeOf, fromProc } from "../diagnostics/system.js";
import type { Change } from "../plan/change.js";
import { bufferOf } from "../text/lines.js";

export type Owner = Pick<fs.Stats, "uid" | "gid">;
export type Undo = () => void;

/** Root in a container would otherwise leave files that the folder's owner cannot edit. The image sets the variable. */
export function ownerForNewIn(folder: string): Owner | undefined {
  return process.env.TMPLTR_INHERIT_OWNER === "1" && process.getuid?.() === 0 ? fs.statSync(folder) : undefined;
}

export function makeFolder(folder: string, owner: Owner | undefined): void {
  fs.mkdirSync(folder);
  if (owner) ifAllowed(() => fs.chownSync(folder, owner.uid, owner.gid));
}

/** An inherited owner is a courtesy, which a container without CAP_CHOWN or a root-squashing mount does not allow. */
function ifAllowed(chown: () => void): void {
  try {
    chown();
  } catch (error) {
    if (codeOf(error) !== "EPERM" && codeOf(error) !== "EINVAL") throw error;
  }
}

/** Makes `file`, which must not exist, with the change's content and the mode and owner of what it is to replace. */
export function writeNew(
  file: string,
  change: Change,
  replaced: fs.Stats | undefined,
  newOwner: Owner | undefined,
): void {
  const mode = change.mode ?? (replaced && replaced.mode & 0o7777);
  const owner = replaced ?? newOwner;
  if (mode === undefined && !owner && !change.fsync) {
    return fs.writeFileSync(file, change.content!, { flag: "wx", mode: change.newMode, encoding: "utf8" });
  }
  // Private until it has its owner, so that nobody else can open it in between.
  const descriptor = fs.openSync(file, "wx", mode === undefined ? change.newMode : 0o600);
  try {
    const made = owner && fs.fstatSync(descriptor);
    if (made && (made.uid !== owner.uid || made.gid !== owner.gid)) {
      const chown = (): void => fs.fchownSync(descriptor, owner.uid, owner.gid);
      if (replaced) chown();
      else ifAllowed(chown);
    }
    fs.writeFileSync(descriptor, change.content!);
    if (mode !== undefined) fs.fchmodSync(descriptor, mode);
    if (change.fsync) fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Hands over its undo before it writes, since a full disk can stop it halfway. */
export function writeInPlace({ target, content, mode }: Change, onUndo: (undo: Undo) => void): void {
  fs.accessSync(target, fs.constants.W_OK);
  const before = fs.readFileSync(target);
  const stats = fs.statSync(target);
  onUndo(() => {
    // First, since the new mode may not allow writing.
    if (fs.statSync(target).mode !== stats.mode) fs.chmodSync(target, stats.mode);
    if (!fs.readFileSync(target).equals(before)) overwrite(target, before);
  });
  overwrite(target, bufferOf(content!), mode === (stats.mode & 0o7777) ? undefined : mode);
}

/** Truncates last, so that the old content's space on the disk is still ours if it must be put back. */
function overwrite(file: string, bytes: Buffer, mode?: number): void {
  const descriptor = fs.openSync(file, "r+");
  try {
    if (mode !== undefined) fs.fchmodSync(descriptor, mode);
    fs.writeFileSync(descriptor, bytes);
    fs.ftruncateSync(descriptor, bytes.length);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A second name for the file costs no space and keeps its times; not every file system allows one. */
export function backUp(file: string, backup: string): void {
  try {
    fs.linkSync(file, backup);
  } catch {
    fs.copyFileSync(file, backup, fs.constants.COPYFILE_EXCL);
  }
}

export function isMountPoint(file: string): boolean {
  const escaped = file.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`);
  const mounts = fromProc(() => fs.readFileSync("/proc/self/mountinfo", "utf8"));
  return mounts.split("\n").some((line) => line.split(" ")[4] === escaped);
}
