// The temporary folders into which git sources are fetched. No other file of load/ changes the disk.
import fs from "node:fs";
import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import type { Session } from "../../session/session.js";
import { reasonOf } from "../../system/errors.js";
import { library } from "../../system/libraries.js";

/** The folders to remove if the process exits. They share one listener, since Node prints a warning past ten. */
const inUse = new Set<string>();

/** Gives `work` an empty folder, by its real path, which goes even if a signal or a plugin ends the run meanwhile. */
export function withTemporaryFolder<T>(session: Session, work: (folder: string) => Promise<T>): Promise<T> {
  return session.shielded(() => inNewFolder(work));
}

async function inNewFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = make(library("node:os").tmpdir());
  inUse.add(folder);
  if (inUse.size === 1) process.on("exit", removeAll);
  try {
    return await work(folder);
  } finally {
    inUse.delete(folder);
    if (inUse.size === 0) process.off("exit", removeAll);
    removeFolder(folder);
  }
}

function make(parent: string): string {
  try {
    return fs.realpathSync(fs.mkdtempSync(path.join(parent, "tmpltr-git-")));
  } catch (error) {
    const hint = "set TMPDIR to a folder that you can write to";
    fail({ code: "git", message: `cannot make a temporary folder in ${parent}: ${reasonOf(error)}`, hint });
  }
}

/** Makes a folder inside a temporary one, in place of whatever was there. */
export function makeEmptyFolder(folder: string): void {
  removeFolder(folder);
  fs.mkdirSync(folder);
}

/** Removes a temporary folder, or one inside it. */
export function removeFolder(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

function removeAll(): void {
  inUse.forEach(removeFolder);
}
