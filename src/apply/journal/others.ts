// Reads the journals of other runs, and tells whether each run is still at work.
import fs from "node:fs";
import path from "node:path";
import { isAncestor, isRunning, startTimeOf, thisMachine } from "../../system/processes.js";
import { namesInOwnFolder } from "../own-folder.js";
import { ENDINGS, type Journal, JOURNAL_FOLDER, PATIENCE_MS, sealOf } from "./journal.js";
import { type Holder, type JournalRecord, parseRecord } from "./record.js";

/** Hooks get the ids of the journals that they run under in this variable, so that a run in a hook does not wait. */
const HELD_BY = "TMPLTR_HELD_BY";

export interface OtherJournal {
  id: string;
  home: string;
  file: string;
  record: JournalRecord;
  isAlive: boolean;
  /** Its run has let go of the root, and was not killed. */
  isLeft: boolean;
  uid: number;
  /** A run made this very file. It did not come with the project. */
  isSealed: boolean;
}

/** The journals in `home`, less `ownId`'s and those of the runs that started this one. */
export function otherJournalsIn(home: string, ownId?: string): OtherJournal[] {
  const folder = path.join(home, JOURNAL_FOLDER);
  return (namesInOwnFolder(folder) ?? []).flatMap((name) => {
    const { name: id, ext } = path.parse(name);
    if (id === ownId || !/^\w+$/.test(id) || !Object.values(ENDINGS).includes(ext)) return [];
    const journal = read(path.join(folder, name), id, home);
    if (!journal) return [];
    return journal.isAlive && hasStartedThisRun(journal) ? [] : journal;
  });
}

function read(file: string, id: string, home: string): OtherJournal | undefined {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false, bigint: true });
  if (!stats?.isFile()) return undefined;
  const text = textIfReadable(file);
  const record = parseRecord(text ?? "", id);
  const isLeft = file.endsWith(ENDINGS.left);
  const idle = Math.abs(Date.now() - Number(stats.mtimeMs));
  const isAlive = !isLeft && (stats.size === 0n ? idle <= PATIENCE_MS.empty : seemsAlive(record.holder, idle));
  // A dead run's journal that we may not read is left for its owner's next run to recover.
  if (text === undefined && !isAlive) return undefined;
  const isSealed = record.seal !== undefined && record.seal === sealOf(stats);
  return { id, home, file, record, isAlive, isLeft, uid: Number(stats.uid), isSealed };
}

function textIfReadable(file: string): string | undefined {
  try {
    return fs.readFileSync(file, "utf8");
  } catch {
    return undefined;
  }
}

function seemsAlive(holder: Holder | undefined, idle: number): boolean {
  if (holder?.machine !== thisMachine()) return idle <= PATIENCE_MS.elsewhere;
  const isThere = Number.isInteger(holder.pid) && isRunning(holder.pid);
  return isThere && startTimeOf(holder.pid) === holder.startTime && idle <= PATIENCE_MS.here;
}

/** Such a run waits for its hook, so waiting for it would never end. The variable does not pass through sudo. */
function hasStartedThisRun({ id, record: { holder, state } }: OtherJournal): boolean {
  if (process.env[HELD_BY]?.split(" ").includes(id)) return true;
  return state === "settled" && holder?.machine === thisMachine() && isAncestor(holder.pid);
}

/** The variables for a hook's environment, which tell a run in the hook not to wait for this journal. */
export function variablesUnder(journal: Journal | undefined): Record<string, string> {
  return journal?.isOnDisk ? { [HELD_BY]: `${process.env[HELD_BY] ?? ""} ${journal.id}`.trim() } : {};
}

/** Sets those variables during `work`, for a plugin that starts a run within this process. */
export async function underJournal<T>(journal: Journal | undefined, work: () => Promise<T>): Promise<T> {
  Object.assign(process.env, variablesUnder(journal));
  try {
    return await work();
  } finally {
    const others = process.env[HELD_BY]?.split(" ").filter((id) => id !== journal?.id) ?? [];
    if (others.length > 0) process.env[HELD_BY] = others.join(" ");
    else delete process.env[HELD_BY];
  }
}
