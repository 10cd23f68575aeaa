// What reading alone tells of a disk: its type, the names that it lists, and who owns its files.
import fs from "node:fs";
import path from "node:path";
import { fromProc } from "../system/errors.js";
import { isWritable, namesIn, statOf } from "../system/files.js";
import { upwardFrom } from "../system/paths.js";

/**
 * The questions that only writing answers for certain. `apply/experiments.ts` does that, and `GUESSES` stands in for it
 * in a preview. A folder that is closed to the run counts as one of Linux's own, which takes every name and mode.
 */
export interface DiskExperiments {
  /** Whether `a` and `A` are one name. */
  ignoresCase(folder: string): boolean;
  /** Whether `é` is one name when it is one character, and when it is a letter and an accent. */
  ignoresUnicodeForm(folder: string): boolean;
  holdsName(folder: string, name: string): boolean;
  keepsModes(folder: string): boolean;
  /** Whether the run may set the file's mode. Undefined if that cannot be tried, as for a file that has gone. */
  allowsChmod(file: string): boolean | undefined;
}

/** From statfs(2): ext2 to 4, XFS, Btrfs, tmpfs, overlayfs, ZFS, F2FS. */
const LINUX_TYPES = [0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010];
/** FAT and exFAT. */
const FAT_TYPES = [0x4d44, 0x2011bab0];
/** CIFS and SMB2. */
const SHARE_TYPES = [0xff534d42, 0xfe534d42];
const FUSE_TYPE = 0x65735546;
/** The bit of CAP_FOWNER, with which a process may set the mode of another user's file. */
const MAY_ACT_AS_OWNER = 0b1000;

export const GUESSES: DiskExperiments = {
  ignoresCase(folder) {
    const isUsual = process.platform === "win32" || process.platform === "darwin";
    return isWritable(folder) && (isUsual || isFat(folder) || isShare(folder));
  },

  ignoresUnicodeForm(folder) {
    if (!isWritable(folder)) return false;
    const listed = findsOtherSpelling(folder, inOtherUnicodeForm);
    if (listed !== undefined) return listed;
    // Linux's own disks can be told to ignore case, and then they ignore the form too.
    return process.platform === "darwin" || (isLinuxDisk(folder) && ignoresCaseByListing(folder) === true);
  },

  holdsName(folder, name) {
    if (!isWritable(folder) || !isFat(folder)) return true;
    // Linux's drivers take a device's name, such as `con`. Those in the kernel drop a dot at the end.
    const isCutShort = name.endsWith(".") && typeOf(folder) !== FUSE_TYPE;
    return !isCutShort && !/[<>:"|?*\\]/.test(name);
  },

  keepsModes(folder) {
    if (!isWritable(folder)) return true;
    // A disk that ignores modes shows one for all files, less the write bits of those that are read-only.
    const shown = new Set(filesIn(folder).map(({ mode }) => mode & 0o555));
    if (shown.size > 1) return true;
    // So a Windows drive looks from WSL or from a virtual machine.
    const isAllOpen = shown.has(0o555) && ((statOf(folder)?.mode ?? 0) & 0o777) === 0o777;
    return !(isAllOpen || isFat(folder) || isShare(folder));
  },

  allowsChmod(file) {
    const owner = statOf(file)?.uid;
    if (owner === undefined) return undefined;
    return owner === process.geteuid?.() || (mayActAsOwner() && isInUserNamespace(owner));
  },
};

/** Such a disk keeps modes. */
export function isLinuxDisk(folder: string): boolean {
  return LINUX_TYPES.includes(typeOf(folder));
}

/** Undefined where the disk lists no name with a letter in it. */
export function ignoresCaseByListing(folder: string): boolean | undefined {
  return findsOtherSpelling(folder, inOtherCase);
}

/**
 * Whether the disk finds a listed name under another spelling, in the folder or above it. Undefined where no name has
 * another. Inodes do not tell, since under FUSE each spelling has its own.
 */
function findsOtherSpelling(start: string, respell: (name: string) => string): boolean | undefined {
  for (const folder of upwardFrom(start)) {
    if (statOf(folder)?.dev !== statOf(start)?.dev) break;
    const names = namesIn(folder);
    const name = names.find((listed) => respell(listed) !== listed && fs.existsSync(path.join(folder, listed)));
    if (name) return !names.includes(respell(name)) && fs.existsSync(path.join(folder, respell(name)));
  }
  return undefined;
}

function inOtherCase(name: string): string {
  return name.replace(/[a-z]/gi, (letter) => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase()));
}

function inOtherUnicodeForm(name: string): string {
  return name.normalize(name === name.normalize("NFC") ? "NFD" : "NFC");
}

/** FUSE does not say what it serves. On a block device, whose major number is not 0, that is taken for exFAT. */
function isFat(folder: string): boolean {
  const type = typeOf(folder);
  if (type !== FUSE_TYPE) return FAT_TYPES.includes(type);
  return ((statOf(folder)?.dev ?? 0) & 0xfff00) !== 0;
}

function isShare(folder: string): boolean {
  return SHARE_TYPES.includes(typeOf(folder));
}

/** Only Linux has fixed numbers for the types of disks, so elsewhere this is 0. */
function typeOf(folder: string): number {
  return process.platform === "linux" ? fs.statfsSync(folder).type : 0;
}

function filesIn(folder: string): fs.Stats[] {
  const found = namesIn(folder).flatMap((name) => statOf(path.join(folder, name)) ?? []);
  return found.filter((stats) => stats.isFile());
}

/** Root has the capability, unless its container has dropped it. */
function mayActAsOwner(): boolean {
  const status = fromProc(() => fs.readFileSync("/proc/self/status", "utf8"));
  const lastDigit = /^CapEff:\s*\w*(\w)$/m.exec(status)?.[1];
  if (lastDigit === undefined) return process.geteuid?.() === 0;
  return (parseInt(lastDigit, 16) & MAY_ACT_AS_OWNER) !== 0;
}

/** The root of a rootless container has no power over the files of a user whom its namespace does not map. */
function isInUserNamespace(uid: number): boolean {
  const map = fromProc(() => fs.readFileSync("/proc/self/uid_map", "utf8"));
  if (map === "") return true;
  // Each line has the first id inside, the first outside, and how many follow.
  const ranges = Array.from(map.matchAll(/(\d+) +\d+ +(\d+)/g), (match) => ({
    first: Number(match[1]),
    count: Number(match[2]),
  }));
  return ranges.some(({ first, count }) => uid >= first && uid < first + count);
}
