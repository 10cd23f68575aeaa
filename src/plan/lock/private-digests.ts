// The digests of an output root's sensitive files. In the lock they would let anyone guess at the secrets, so they are
// kept in the user's state folder. Where that cannot be read or written, there are none.
import fs from "node:fs";
import path from "node:path";
import { stateFolderOf, writeState } from "../state.js";

type DigestsByKey = Map<string, string[]>;

const NAME = "digests.json";

export class PrivateDigests {
  private readonly folder: string | undefined;
  private readonly known: DigestsByKey;
  private readonly updates: DigestsByKey = new Map();

  constructor(root: string) {
    this.folder = stateFolderOf(root);
    this.known = this.folder ? read(path.join(this.folder, NAME)) : new Map();
  }

  /** What the file may hold and be unedited. For a patched file, what its patches said. */
  of(key: string): string[] | undefined {
    return this.known.get(key);
  }

  set(key: string, digests: string[]): void {
    if (this.folder && this.known.get(key)?.join() !== digests.join()) this.updates.set(key, digests);
  }

  get isOutOfDate(): boolean {
    return this.updates.size > 0;
  }

  /** The new digests wait beside the old ones until the run that has this journal is committed. */
  stage(journalId: string): void {
    const { folder } = this;
    if (folder && this.isOutOfDate) writeOrForget(folder, stagedName(journalId), this.updates);
  }
}

export function adoptStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  if (!folder) return;
  const staged = read(path.join(folder, stagedName(journalId)));
  if (staged.size > 0) writeOrForget(folder, NAME, new Map([...read(path.join(folder, NAME)), ...staged]));
  discardStagedDigests(root, journalId);
}

export function discardStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  if (folder) removeIfPossible(path.join(folder, stagedName(journalId)));
}

function stagedName(journalId: string): string {
  return `digests-${journalId}.json`;
}

function writeOrForget(folder: string, name: string, digests: DigestsByKey): void {
  try {
    writeState(path.join(folder, name), JSON.stringify([...digests]));
  } catch {
    // Outdated digests would make this run's own files look edited.
    removeIfPossible(path.join(folder, NAME));
  }
}

function removeIfPossible(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch {
    // It is not there, or the folder is closed.
  }
}

function read(file: string): DigestsByKey {
  try {
    const pairs = JSON.parse(fs.readFileSync(file, "utf8")) as [string, string[]][];
    return new Map(pairs.filter(([, digests]) => Array.isArray(digests)));
  } catch {
    return new Map();
  }
}
