// The system calls that make, replace and back up one file.
import fs from "node:fs";
import type { Change } from "../plan/change.js";
import { isOwnedBy, type WantedOwner } from "../plan/owner.js";
import { codeOf, fromProc } from "../system/errors.js";
import { bufferOf } from "../text/lines.js";

export type Owner = Pick<fs.Stats, "uid" | "gid">;

/** Runs work that may fail without harm, and says whether it succeeded. */
export function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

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

/** Where a new file's mode and owner come from, unless the manifest sets them. */
export interface Inheritance {
  /** The file that it is to replace. */
  replaced?: fs.Stats;
  /** The owner for a file that replaces none. See `ownerForNewIn`. */
  newOwner: Owner | undefined;
}

/** Makes `file`, which must not exist, with the change's content, mode and owner. */
export function writeNew(file: string, change: Change, { replaced, newOwner }: Inheritance): void {
  const { content = "" } = change;
  const mode = change.mode ?? (replaced && replaced.mode & 0o7777);
  const inherited = replaced ?? newOwner;
  const owner = change.owner
    ? { uid: change.owner.uid ?? inherited?.uid, gid: change.owner.gid ?? inherited?.gid }
    : inherited;
  if (mode === undefined && !owner && !change.fsync) {
    return fs.writeFileSync(file, content, { flag: "wx", mode: change.newMode, encoding: "utf8" });
  }
  /** Gives false if the disk denies the final mode. */
  const create = ({ firstMode, finalMode }: { firstMode: number; finalMode?: number }): boolean => {
    const descriptor = fs.openSync(file, "wx", firstMode);
    try {
      if (replaced || change.owner) setOwner(descriptor, owner);
      else ifAllowed(() => setOwner(descriptor, owner));
      fs.writeFileSync(descriptor, content);
      const hasMode = finalMode === undefined || setMode(descriptor, finalMode);
      if (change.fsync) fs.fsyncSync(descriptor);
      return hasMode;
    } finally {
      fs.closeSync(descriptor);
    }
  };
  if (mode === undefined) {
    create({ firstMode: change.newMode });
    return;
  }
  // The file is closed to others until it has its owner, so that nobody else can open it in between.
  const hasMode = create({ firstMode: 0o600, finalMode: mode });
  if (hasMode) return;
  // Where chmod is denied, the mode can only be given at the start.
  fs.unlinkSync(file);
  create({ firstMode: mode });
}

/** Gives false where the disk denies it. The run looks afterwards at the modes that matter. */
function setMode(descriptor: number, mode: number): boolean {
  try {
    fs.fchmodSync(descriptor, mode);
    return true;
  } catch (error) {
    if (!isChmodDenied(error)) throw error;
    return false;
  }
}

export function isChmodDenied(error: unknown): boolean {
  return ["EPERM", "ENOTSUP", "ENOSYS"].includes(codeOf(error) ?? "");
}

function setOwner(descriptor: number, owner: WantedOwner | undefined): void {
  if (!owner || isOwnedBy(fs.fstatSync(descriptor), owner)) return;
  fs.fchownSync(descriptor, owner.uid ?? -1, owner.gid ?? -1);
}

export function isChown(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).syscall === "fchown";
}

/** `before` is the file as it is now. */
export function writeInPlace({ target, content = "", mode, owner }: Change, before: fs.Stats): void {
  overwrite(target, bufferOf(content), (descriptor) => {
    setOwner(descriptor, owner);
    // A change of owner clears the setuid bit.
    const wanted = mode ?? before.mode & 0o7777;
    if (wanted !== (fs.fstatSync(descriptor).mode & 0o7777)) setMode(descriptor, wanted);
  });
}

/** Truncates last, so that the old content's space on the disk is still ours if it must be put back. */
export function overwrite(file: string, bytes: Buffer, prepare?: (descriptor: number) => void): void {
  const descriptor = fs.openSync(file, fs.constants.O_RDWR | (fs.constants.O_NOFOLLOW ?? 0));
  try {
    prepare?.(descriptor);
    fs.writeFileSync(descriptor, bytes);
    fs.ftruncateSync(descriptor, bytes.length);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Gives `staged` its name, unless that is taken. A link does both at once, where the disk has links. */
export function createFrom(staged: string, target: string): boolean {
  try {
    fs.linkSync(staged, target);
  } catch {
    if (fs.existsSync(target)) return false;
    fs.renameSync(staged, target);
  }
  succeeds(() => fs.unlinkSync(staged));
  return true;
}

/** A second name for the file costs no space and keeps its times. */
export function backUp(file: string, backup: string): void {
  try {
    // On Windows, a program that holds the file open would hold its second name too.
    if (process.platform !== "win32") return fs.linkSync(file, backup);
  } catch {
    // Not every file system allows one.
  }
  try {
    fs.copyFileSync(file, backup, fs.constants.COPYFILE_EXCL);
  } catch (error) {
    if (!isChmodDenied(error)) throw error;
    fs.writeFileSync(backup, fs.readFileSync(file), { mode: fs.statSync(file).mode & 0o777 });
  }
}

export function isMountPoint(file: string): boolean {
  const escaped = file.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`);
  const mounts = fromProc(() => fs.readFileSync("/proc/self/mountinfo", "utf8"));
  return mounts.split("\n").some((line) => line.split(" ")[4] === escaped);
}
