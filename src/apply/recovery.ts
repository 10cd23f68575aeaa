// Takes back the files of a run that was killed while `verify` judged them.
import fs from "node:fs";
import path from "node:path";

/** One change that is in place. Paths are from the journal's folder. */
export interface Unverified {
  target: string;
  /** How the run left it, so that an edit made since is spared. */
  stamp: string;
  /** Where the old file waits. Without it, the target is new. */
  old?: string;
  /** Set if it was written in place: the mode that it had. */
  oldMode?: number;
}

export function stampOf(target: string): string {
  const stats = fs.lstatSync(target, { throwIfNoEntry: false, bigint: true });
  return !stats ? "absent" : stats.isDirectory() ? "folder" : `${stats.size} ${stats.mtimeNs}`;
}

/** What cannot be taken back stays, and `verify` is still due for it. `prefix` starts the run's temporary names. */
export function takeBack(changes: readonly Unverified[], home: string, prefix: string): void {
  for (const change of changes) {
    try {
      const target = path.resolve(home, change.target);
      if (stampOf(target) === change.stamp) undo(change, target, home, prefix);
    } catch {
      continue;
    }
  }
}

function undo({ stamp, old: name, oldMode }: Unverified, target: string, home: string, prefix: string): void {
  if (name === undefined) return stamp === "folder" ? fs.rmdirSync(target) : fs.unlinkSync(target);
  const old = path.resolve(home, name);
  // Anyone may have written the journal.
  if (!path.basename(old).startsWith(prefix) || stamp === "folder") return;
  if (oldMode === undefined) {
    if (path.dirname(old) === path.dirname(target)) fs.renameSync(old, target);
  } else if (stamp !== "absent") {
    if (fs.statSync(target).mode !== oldMode) fs.chmodSync(target, oldMode);
    fs.writeFileSync(target, fs.readFileSync(old));
  }
}
