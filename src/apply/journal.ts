import fs from "node:fs";
import path from "node:path";
import { codeOf } from "../diagnostics/system.js";
import { shownPath } from "../paths.js";
import { isRunning, thisMachine } from "../processes.js";
import type { Session } from "../session.js";
import { takeBack, type Unverified } from "./recovery.js";

export const JOURNAL_NAME = ".tmpltr-writing";

const POLL_MS = 25;
const TOUCH_EVERY_MS = 1000;
/** How long a journal may go untouched before its run counts as dead. */
const PATIENCE_MS = { unreadable: 2000, elsewhere: 10_000, here: 120_000 };

interface JournalRecord {
  id: string;
  pid: number;
  machine: string;
  folders?: string[];
  /** While `verify` runs. */
  unverified?: Unverified[];
}

const openHere = new Set<string>();

/**
 * A file that exists while a run writes. It makes other runs wait their turn, and tells the next run where a killed
 * one left its temporary files.
 */
export class Journal {
  /** Another run may have changed the files since this one looked. */
  metAnother = false;
  private readonly entry: JournalRecord = {
    id: Math.random().toString(36).slice(2, 12),
    pid: process.pid,
    machine: thisMachine(),
  };
  private held: { file: string; descriptor: number } | undefined;
  private count = 0;

  /** In the first of `folders` that can be written to. Where none can, the run goes on without. */
  async open(folders: Iterable<string>, session: Session): Promise<void> {
    for (const folder of folders) {
      const file = path.join(folder, JOURNAL_NAME);
      while (this.create(file) === "EEXIST") {
        if (!this.metAnother) session.host.debug?.(`waiting for the run that holds ${shownPath(file)}`);
        this.metAnother = true;
        if (isAbandoned(file)) {
          if (clearLeftovers(file)) continue;
          break;
        }
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        await session.yieldToEventLoop("waiting for another run");
      }
      if (this.held) return;
    }
  }

  /** The folder that it lies in. */
  get home(): string | undefined {
    return this.held && path.dirname(this.held.file);
  }

  /** Called before any temporary file is made in them. */
  announce(folders: Iterable<string>): void {
    this.update({ folders: ["", ...Array.from(folders, (folder) => this.relative(folder))] });
  }

  /** What the next run must take back if this one is killed now. */
  noteUnverified(changes: readonly Unverified[]): void {
    const unverified = changes.map((change) => ({
      ...change,
      target: this.relative(change.target),
      old: change.old && this.relative(change.old),
    }));
    this.update({ unverified });
  }

  temporaryBeside(target: string): string {
    return `${target.slice(0, target.lastIndexOf(path.sep) + 1)}.tmpltr-${this.entry.id}-${this.count++}.tmp`;
  }

  /** For a hook, which may take any time. */
  async keepingAlive(work: () => Promise<void>): Promise<void> {
    const timer = setInterval(() => this.touch(), TOUCH_EVERY_MS);
    await work().finally(() => clearInterval(timer));
  }

  /** Shows a run in another container, which cannot see this process, that it is alive. */
  touch(): void {
    if (this.held) fs.futimesSync(this.held.descriptor, new Date(), new Date());
  }

  close(): void {
    openHere.delete(this.entry.id);
    if (!this.held) return;
    fs.closeSync(this.held.descriptor);
    fs.rmSync(this.held.file, { force: true });
    this.held = undefined;
  }

  /** Since the next run may see the folder mounted somewhere else. */
  private relative(place: string): string {
    return path.relative(this.home ?? "", place);
  }

  private update(fields: Partial<JournalRecord>): void {
    if (!this.held) return;
    const text = Buffer.from(JSON.stringify(Object.assign(this.entry, fields)));
    // Padded to the old length, so that it is valid JSON at every moment.
    const padded = Buffer.alloc(Math.max(text.length, fs.fstatSync(this.held.descriptor).size), " ");
    text.copy(padded);
    fs.writeSync(this.held.descriptor, padded, 0, padded.length, 0);
  }

  private create(file: string): string | undefined {
    try {
      this.held = { file, descriptor: fs.openSync(file, "wx") };
      fs.writeSync(this.held.descriptor, JSON.stringify(this.entry));
      openHere.add(this.entry.id);
      return undefined;
    } catch (error) {
      this.close();
      return codeOf(error);
    }
  }
}

function isAbandoned(file: string): boolean {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!stats) return false;
  const entry = readEntry(file);
  const idle = Math.abs(Date.now() - stats.mtimeMs);
  if (entry?.machine !== thisMachine()) return idle > PATIENCE_MS[entry ? "elsewhere" : "unreadable"];
  return idle > PATIENCE_MS.here || !(entry.pid === process.pid ? openHere.has(entry.id) : isRunning(entry.pid));
}

function clearLeftovers(file: string): boolean {
  const { id, folders = [], unverified } = readEntry(file) ?? {};
  try {
    if (Array.isArray(unverified)) takeBack(unverified, path.dirname(file), `.tmpltr-${id}-`);
    for (const folder of folders.map((name) => path.resolve(path.dirname(file), name)).filter(fs.existsSync)) {
      const leftovers = fs
        .readdirSync(folder)
        .filter((name) => name.startsWith(`.tmpltr-${id}-`) && name.includes(".tmp", 8));
      for (const name of leftovers) fs.rmSync(path.join(folder, name), { recursive: true, force: true });
    }
    // Another run may have cleared up at the same time, and opened its own journal since.
    if (readEntry(file)?.id === id) fs.rmSync(file, { force: true });
    return true;
  } catch {
    return false;
  }
}

function readEntry(file: string): JournalRecord | undefined {
  try {
    const entry = fs.lstatSync(file).isFile()
      ? (JSON.parse(fs.readFileSync(file, "utf8")) as JournalRecord)
      : undefined;
    return entry && (entry.folders ?? []).every((folder) => typeof folder === "string") ? entry : undefined;
  } catch {
    return undefined;
  }
}
