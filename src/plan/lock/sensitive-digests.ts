// The digests of an output root's sensitive files. In the lock they would let anyone guess at the secrets, so they are
// kept in the user's state folder. Where that cannot be read or written, there are none.
import fs from "node:fs";
import path from "node:path";
import { stateFolderOf, writeState } from "../state.js";

type DigestsByKey = Map<string, string[]>;

const NAME = "digests.json";

export class SensitiveDigests {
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

  /** The new digests wait beside the old ones, for the next run to find if this one is killed after its commit. */
  stage(journalId: string): void {
    if (this.folder && this.isOutOfDate) writeIfPossible(path.join(this.folder, stagedName(journalId)), this.updates);
  }

  /** Once the run is committed. */
  adopt(): void {
    if (this.folder && this.isOutOfDate) addTo(this.folder, this.updates);
  }
}

/** For a run that was killed after its commit. */
export function adoptStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  const staged = folder ? read(path.join(folder, stagedName(journalId))) : new Map();
  if (folder && staged.size > 0) addTo(folder, staged);
}

export function discardStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  if (folder) removeIfPossible(path.join(folder, stagedName(journalId)));
}

function stagedName(journalId: string): string {
  return `digests-${journalId}.json`;
}

/** It reads the file again, since another shard may have finished meanwhile. */
function addTo(folder: string, updates: DigestsByKey): void {
  const file = path.join(folder, NAME);
  // Outdated digests would make the run's own files look edited.
  if (!writeIfPossible(file, new Map([...read(file), ...updates]))) removeIfPossible(file);
}

function writeIfPossible(file: string, digests: DigestsByKey): boolean {
  try {
    writeState(file, JSON.stringify([...digests]));
    return true;
  } catch {
    return false;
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
