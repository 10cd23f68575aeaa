// The folders that tmpltr makes for itself among the outputs. Each tells git to ignore all that is in it.
import fs from "node:fs";
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import { codeOf } from "../system/errors.js";
import { namesIn } from "../system/files.js";
import { shownPath } from "../system/paths.js";
import { succeeds } from "./write.js";

const IGNORE_FILE = ".gitignore";

/** Makes the folder if it is missing, with its parent's owner and mode, so that whoever may write there can use it. */
export function makeOwnFolder(folder: string): void {
  try {
    fs.mkdirSync(folder);
    const { uid, gid, mode } = fs.statSync(path.dirname(folder));
    const mayOthersWrite = (mode & 0o022) !== 0;
    if (mayOthersWrite) succeeds(() => fs.chmodSync(folder, mode & 0o7777));
    succeeds(() => fs.lchownSync(folder, process.geteuid?.() === 0 ? uid : -1, gid));
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    // A symlink in its place could lead anywhere.
    if (!fs.lstatSync(folder).isDirectory()) {
      const message = `${shownPath(folder)} is a name that tmpltr needs for a folder of its own`;
      fail({ code: "in-the-way", message, hint: "delete it, or move it away" });
    }
  }
  hideFromGit(folder);
}

/** Undefined where there is no such folder. */
export function namesInOwnFolder(folder: string): string[] | undefined {
  if (!fs.existsSync(folder) || !fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  return namesIn(folder).filter((name) => name !== IGNORE_FILE);
}

export function removeOwnFolderIfEmpty(folder: string): void {
  if (namesInOwnFolder(folder)?.length !== 0) return;
  succeeds(() => fs.unlinkSync(path.join(folder, IGNORE_FILE)));
  // This fails if another run has just put its journal there.
  const isRemoved = succeeds(() => fs.rmdirSync(folder));
  if (!isRemoved) hideFromGit(folder);
}

function hideFromGit(folder: string): void {
  const file = path.join(folder, IGNORE_FILE);
  succeeds(() => {
    // A killed run may have left it empty.
    if (fs.lstatSync(file, { throwIfNoEntry: false })?.size === 0) fs.unlinkSync(file);
    fs.writeFileSync(file, "*\n", { flag: "wx" });
  });
}
