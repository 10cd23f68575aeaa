import fs from "node:fs";
import path from "node:path";
import { codeOf } from "../diagnostics/system.js";
import { shownPath } from "../paths.js";
import { isRunning, thisMachine } from "../processes.js";
import type { Session } from "../session.js";

export const JOURNAL_NAME = ".tmpltr-writing";

const POLL_MS = 25;
/** How long a journal may go untouched before its run counts as dead. */
const PATIENCE_MS = { unreadable: 2000, elsewhere: 10_000, here: 120_000 };

interface JournalRecord {
  id: string;
  pid: number;
  machine: string;
  folders?: string[];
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

  /** Called before any temporary file is made in them. */
  announce(folders: Iterable<string>): void {
    if (!this.held) return;
    // Relative, since the next run may see the folder mounted somewhere else.
    const home = path.dirname(this.held.file);
    this.entry.folders = Array.from(folders, (folder) => path.relative(home, folder));
    fs.writeSync(this.held.descriptor, JSON.stringify(this.entry), 0);
  }

  temporaryBeside(target: string): string {
    return `${target.slice(0, target.lastIndexOf(path.sep) + 1)}.tmpltr-${this.entry.id}-${this.count++}.tmp`;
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
  const { id, folders = [] } = readEntry(file) ?? {};
  try {
    for (const folder of folders.map((name) => path.resolve(path.dirname(file), name)).filter(fs.existsSync)) {
      const leftovers = fs
        .readdirSync(folder)
        .filter((name) => name.startsWith(`.tmpltr-${id}-`) && name.endsWith(".tmp"));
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
