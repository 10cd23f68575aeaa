// This run's journal. While the file is there the run holds the root, and each line is written before it is acted on.
import fs from "node:fs";
import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import { relativePath, shownPath } from "../../system/paths.js";
import { startTimeOf, thisMachine } from "../../system/processes.js";
import { makeOwnFolder, removeOwnFolderIfEmpty } from "../own-folder.js";
import { succeeds } from "../write.js";
import { addLine, isUnfinished, type JournalLine, newRecord, temporaryName } from "./record.js";

export const JOURNAL_FOLDER = ".tmpltr-run";
/** A journal's name ends in the first while its run holds the root, and in the second once that has let go. */
export const ENDINGS = { held: ".held", left: ".left" };

const TOUCH_EVERY_MS = 1000;
/** How long a journal may go untouched before its run counts as dead, by where that run is. */
export const PATIENCE_MS = { empty: 2000, elsewhere: 10_000, here: 120_000 };

export class Journal {
  readonly id = Math.random().toString(36).slice(2, 12);
  /** What the file says. A run that can write its journal nowhere has only this. */
  readonly record = newRecord();
  private descriptor: number | undefined;
  private size = 0;
  private timer: NodeJS.Timeout | undefined;
  private temporaries = 0;
  private lastTouch = 0;
  private wasSilent = false;

  /** `home` is the real path of the output root, or of a folder that stands in for a root that is closed to us. */
  constructor(readonly home: string) {}

  get folder(): string {
    return path.join(this.home, JOURNAL_FOLDER);
  }

  get isOnDisk(): boolean {
    return this.descriptor !== undefined;
  }

  create(): void {
    try {
      makeOwnFolder(this.folder);
      this.descriptor = fs.openSync(this.file("held"), "wx");
      this.size = 0;
      const { pid } = process;
      const holder = { pid, startTime: startTimeOf(pid), machine: thisMachine() };
      this.append({ ...this.record, holder, seal: sealOf(fs.fstatSync(this.descriptor, { bigint: true })) });
    } catch (error) {
      this.remove();
      throw error;
    }
    // A run in another container cannot see this process, so the file's time tells it that this one is alive.
    this.lastTouch = Date.now();
    this.timer = setInterval(() => this.touch(), TOUCH_EVERY_MS).unref();
  }

  write(line: JournalLine): void {
    this.append(line);
    addLine(this.record, line);
  }

  /** Use this for a line whose loss could only make the next run repeat something. */
  writeIfPossible(line: JournalLine): void {
    succeeds(() => this.append(line));
    addLine(this.record, line);
  }

  flush(): void {
    if (this.descriptor !== undefined) fs.fsyncSync(this.descriptor);
  }

  private touch(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    const now = new Date(Date.now());
    this.wasSilent ||= now.getTime() - this.lastTouch > PATIENCE_MS.elsewhere;
    this.lastTouch = now.getTime();
    succeeds(() => fs.futimesSync(descriptor, now, now));
  }

  /** A run that was stopped for long is taken for dead, and another run then takes its changes back. */
  isTakenOver(): boolean {
    this.touch();
    return this.wasSilent && !fs.existsSync(this.file("held"));
  }

  failIfTakenOver(): void {
    if (!this.isTakenOver()) return;
    const message = `this run stood still for so long that another took over ${shownPath(this.home)}`;
    fail({ code: "changed-meanwhile", message, hint: "run again" });
  }

  /** Gives a path as the record has it. */
  relative(place: string): string {
    return relativePath(this.home, place);
  }

  nextTemporaryName(): string {
    return temporaryName(this.id, this.temporaries++);
  }

  /** Lets go of the root. The journal stays only if the next run has something to finish. */
  release(): void {
    const { state, due } = this.record;
    if (!this.isOnDisk) return;
    if (due.length === 0 && !isUnfinished(this.record)) return this.remove();
    // A hook may have cleaned the root, as git clean does.
    if (state === "settled" && !fs.existsSync(this.file("held"))) {
      this.close();
      const isCreated = succeeds(() => this.create());
      if (!isCreated) return;
    }
    this.close();
    succeeds(() => fs.renameSync(this.file("held"), this.file("left")));
  }

  private remove(): void {
    this.close();
    succeeds(() => fs.unlinkSync(this.file("held")));
    removeOwnFolderIfEmpty(this.folder);
  }

  private close(): void {
    clearInterval(this.timer);
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** It writes at a position, so that the next line goes over one that a full disk has cut off. */
  private append(line: JournalLine): void {
    if (this.descriptor === undefined) return;
    const bytes = Buffer.from(`${JSON.stringify(line)}\n`);
    for (let done = 0; done < bytes.length;) {
      done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, this.size + done);
    }
    this.size += bytes.length;
  }

  private file(ending: keyof typeof ENDINGS): string {
    return path.join(this.folder, this.id + ENDINGS[ending]);
  }
}

/**
 * Tells the very file that a run made from a copy of it: neither git nor an archive can choose a file's inode and birth
 * time. Undefined on a disk that keeps no birth time.
 */
export function sealOf({ ino, birthtimeNs }: fs.BigIntStats): string | undefined {
  return birthtimeNs > 0n ? `${ino} ${birthtimeNs}` : undefined;
}
