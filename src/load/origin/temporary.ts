import fs from "node:fs";
import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import type { Session } from "../../session/session.js";
import { reasonOf } from "../../system/errors.js";
import { library } from "../../system/libraries.js";

/** They share one listener, since Node prints a warning past ten. */
const inUse = new Set<string>();

/** Gives `work` an empty folder, by its real path, which goes even if a signal or a plugin ends the run meanwhile. */
export function withTemporaryFolder<T>(session: Session, work: (folder: string) => Promise<T>): Promise<T> {
  return session.shielded(() => inNewFolder(work));
}

async function inNewFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = make(library("node:os").tmpdir());
  if (inUse.add(folder).size === 1) process.on("exit", removeAll);
  try {
    return await work(folder);
  } finally {
    inUse.delete(folder);
    if (inUse.size === 0) process.off("exit", removeAll);
    remove(folder);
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

function remove(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

function removeAll(): void {
  inUse.forEach(remove);
}
