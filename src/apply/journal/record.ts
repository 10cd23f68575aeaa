// What a journal says. docs/architecture.md draws the states, and what the next run does about each.
import { DueRecord } from "../due.js";

/** A run enters each state before it does what the state is named for. */
const STATES = ["holding", "staging", "replacing", "committed", "settled"] as const;
export type State = (typeof STATES)[number];

export interface Holder {
  pid: number;
  startTime: string;
  machine: string;
}

/** A staged file is renamed to `target`. */
export interface PutStep {
  kind: "put";
  target: string;
  /** Describes the staged file, so that a later edit shows. */
  stamp: string;
  /** There was no file before. */
  isNew: boolean;
  /** The staged file's name. A file in a new folder has none, since the whole folder is renamed. */
  staged?: string;
  /** The name under which the old file waits. */
  old?: string;
  isGeneratedSecret?: boolean;
}

export interface RemoveStep {
  kind: "remove";
  target: string;
  old: string;
  /** The folders that it leaves empty go too. */
  isFormerOutput?: boolean;
}

/** A file is written in place. `old` and `staged` name copies of its two contents, and the rest is how it was. */
export interface OverwriteStep {
  kind: "overwrite";
  target: string;
  old: string;
  staged: string;
  mode: number;
  uid: number;
  gid: number;
}

export interface FolderStep {
  kind: "folder";
  target: string;
}

/** One change to the disk, with all that it takes to undo it. The other names in it lie beside its `target`. */
export type Step = PutStep | RemoveStep | OverwriteStep | FolderStep;

/** Paths start at the folder that holds the journal's folder, since the next run may see that mounted elsewhere. */
export interface JournalRecord {
  state: State;
  holder?: Holder;
  /** Tells the file that a run made from a copy of it. */
  seal?: string;
  /** Where there may be temporary files. */
  folders: string[];
  /** The run is settled, but could not remove them all. */
  hasLeftovers?: boolean;
  steps: Step[];
  due: DueRecord[];
  /** Due as well, if some step cannot be taken back. */
  dueIfKept: DueRecord[];
}

/** A journal only ever gains lines, so a kill can spoil no more than the last. Each line is one of these. */
export interface JournalLine extends Partial<JournalRecord> {
  /** A command has succeeded: its digest, and the positions in `due` that called for it. */
  done?: { digest: string; positions: number[] };
}

export function newRecord(): JournalRecord {
  return { state: "holding", folders: [], steps: [], due: [], dueIfKept: [] };
}

/** Whether the next run has files to see to. */
export function isUnfinished({ state, hasLeftovers }: JournalRecord): boolean {
  return hasLeftovers === true || (state !== "holding" && state !== "settled");
}

export function addLine(record: JournalRecord, line: JournalLine): void {
  const { folders = [], steps = [], done, ...replaced } = line;
  // A run that was rolled back may try once more.
  if (line.state === "staging") record.steps = [];
  Object.assign(record, replaced);
  for (const folder of folders) record.folders.push(folder);
  for (const step of steps) record.steps.push(step);
  for (const position of done?.positions ?? []) record.due[position]?.done.add(String(done?.digest));
}

/** Anyone may have written the text. It counts up to the first line that is cut off or has the wrong shape. */
export function parseRecord(text: string, id: string): JournalRecord {
  const record = newRecord();
  try {
    for (const line of text.split("\n").slice(0, -1)) addLine(record, parseLine(line, id));
  } catch {
    // The run never acted on a line that it did not finish.
  }
  return record;
}

function parseLine(text: string, id: string): JournalLine {
  const line = JSON.parse(text) as JournalLine;
  const { state = "holding", folders = [], steps = [] } = line;
  const isSound =
    STATES.includes(state) &&
    folders.every((folder) => typeof folder === "string") &&
    steps.every((step) => isSoundStep(step, id));
  if (!isSound) throw new SyntaxError("not a journal's line");
  for (const key of ["due", "dueIfKept"] as const) {
    if (line[key] !== undefined) line[key] = line[key].map(DueRecord.from);
  }
  return line;
}

function isSoundStep(step: Step, id: string): boolean {
  const { kind, target, staged, old } = step as Step & { staged?: string; old?: string };
  const isOwnName = (name: string | undefined): boolean => name !== undefined && isTemporaryName(name, id);
  if (typeof target !== "string" || target.includes("\0")) return false;
  if (kind === "put") return [staged, old].every((name) => name === undefined || isOwnName(name));
  if (kind === "overwrite") return isOwnName(staged) && isOwnName(old);
  return kind === "remove" ? isOwnName(old) : kind === "folder";
}

export function temporaryName(id: string, count: number): string {
  return `.tmpltr-${id}-${count}.tmp`;
}

/** A staged file's name may go on, so that it ends as its destination's does. */
export function isTemporaryName(name: string, id: string): boolean {
  const prefix = `.tmpltr-${id}-`;
  const rest = process.platform === "win32" ? /^\d+\.tmp[^/\\\0]*$/ : /^\d+\.tmp[^/\0]*$/;
  return name.startsWith(prefix) && rest.test(name.slice(prefix.length));
}
