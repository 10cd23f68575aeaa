// Writes the digests of sensitive files to the user's state folder. Where that cannot be done, the run goes on without.
import fs from "node:fs";
import path from "node:path";
import { type DigestsByKey, DIGESTS_NAME, readDigests, type SensitiveDigests } from "../plan/lock/sensitive-digests.js";
import { stateFolderOf } from "../plan/state.js";
import { succeeds } from "./write.js";

/** The new digests wait beside the old ones, for the next run to find if this one is killed after its commit. */
export function stageDigests({ folder, updates }: SensitiveDigests, journalId: string): void {
  if (folder && updates.size > 0) writeIfPossible(stagedFile(folder, journalId), updates);
}

/** Call it once the run is committed. */
export function adoptDigests({ folder, updates }: SensitiveDigests): void {
  if (folder && updates.size > 0) addTo(folder, updates);
}

/** Does the same for a run that was killed after its commit. */
export function adoptStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  if (!folder) return;
  const staged = readDigests(stagedFile(folder, journalId));
  if (staged.size > 0) addTo(folder, staged);
}

export function discardStagedDigests(root: string, journalId: string): void {
  const folder = stateFolderOf(root);
  if (folder) succeeds(() => fs.unlinkSync(stagedFile(folder, journalId)));
}

function stagedFile(folder: string, journalId: string): string {
  return path.join(folder, `digests-${journalId}.json`);
}

/** It reads the file again, since another shard may have finished meanwhile. */
function addTo(folder: string, updates: DigestsByKey): void {
  const file = path.join(folder, DIGESTS_NAME);
  const isWritten = writeIfPossible(file, new Map([...readDigests(file), ...updates]));
  // Outdated digests would make the run's own files look edited.
  if (!isWritten) succeeds(() => fs.unlinkSync(file));
}

function writeIfPossible(file: string, digests: DigestsByKey): boolean {
  return succeeds(() => writeState(file, JSON.stringify([...digests])));
}

/** Writes the file whole or not at all, and for its owner alone. */
function writeState(file: string, text: string): void {
  const staged = `${file}.${process.pid}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  try {
    fs.writeFileSync(staged, text, { mode: 0o600 });
    fs.renameSync(staged, file);
  } finally {
    fs.rmSync(staged, { force: true });
  }
}
