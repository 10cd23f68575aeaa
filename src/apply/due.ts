// Remembers that files have changed until the `verify` and `changed` commands for them have succeeded. A record names
// files and never a command, so what runs always comes from the manifest, and a mended command is still due.
import fs from "node:fs";
import path from "node:path";
import { library } from "../libraries.js";
import { namesIn } from "../plan/disk-traits.js";
import { stateFolderOf } from "../plan/state.js";
import { isRunning, startTimeOf, thisMachine } from "../processes.js";
import { makeFolder, ownerForNewIn } from "./write.js";

const FOLDER_NAME = ".tmpltr-due";
const EXTENSION = ".jsonl";

/** A record's first line. Each later one is the digest of a command that has succeeded. */
interface Heading {
  manifest: string;
  files: string[];
  /** The run that is seeing to it. */
  runner?: { pid: number; startTime: string; machine: string };
}

/**
 * It lies in the output root, which outlasts a container. While hooks run it waits in the user's state folder, since a
 * hook may commit or publish all that is in the root.
 */
export class DueRecord {
  private file: string | undefined;
  private readonly done = new Set<string>();

  constructor(
    private readonly root: string,
    /** The top manifest, as the lock names it. */
    readonly manifest: string,
    public files: string[],
  ) {}

  /** Those that no live run is seeing to. */
  static readAll(root: string): DueRecord[] {
    const files = foldersOf(root).flatMap((folder) => namesIn(folder).map((name) => path.join(folder, name)));
    return files.filter((file) => file.endsWith(EXTENSION)).flatMap((file) => DueRecord.read(root, file) ?? []);
  }

  private static read(root: string, file: string): DueRecord | undefined {
    try {
      if (!fs.lstatSync(file).isFile()) return undefined;
      const [first = "", ...done] = fs.readFileSync(file, "utf8").split("\n");
      const { manifest, files, runner } = JSON.parse(first) as Heading;
      if (isAlive(runner)) return undefined;
      const record = new DueRecord(root, manifest, files.map(String));
      record.file = file;
      for (const digest of done.filter(Boolean)) record.done.add(digest);
      return record;
    } catch {
      return undefined;
    }
  }

  isDone(command: string): boolean {
    return this.done.size > 0 && this.done.has(digestOf(command));
  }

  markDone(command: string): void {
    this.done.add(digestOf(command));
    const { file } = this;
    if (file) succeeds(() => fs.appendFileSync(file, `${digestOf(command)}\n`));
  }

  /** False if neither folder can be written. `running` and `aside` tell other runs to leave it to this one. */
  store(state: "waiting" | "running" | "aside"): boolean {
    const { root, manifest, files } = this;
    const { pid } = process;
    const runner = state === "waiting" ? undefined : { pid, startTime: startTimeOf(pid), machine: thisMachine() };
    const text = [JSON.stringify({ manifest, files, runner } satisfies Heading), ...this.done, ""].join("\n");
    const name = `${Date.now()}-${Math.random().toString(36).slice(2, 10)}${EXTENSION}`;
    for (const folder of state === "aside" ? foldersOf(root).reverse() : foldersOf(root)) {
      const file = path.join(folder, name);
      const isWritten = succeeds(() => {
        prepare(folder, root);
        fs.writeFileSync(file, text, { flag: "wx" });
      });
      removeRecord(isWritten ? this.file : file);
      if (isWritten) this.file = file;
      if (isWritten) return true;
    }
    return this.file !== undefined;
  }

  remove(): void {
    removeRecord(this.file);
    this.file = undefined;
  }
}

/** A symlink in the root's folder's place could lead anywhere. */
function foldersOf(root: string): string[] {
  const inRoot = path.join(root, FOLDER_NAME);
  const isLink = fs.existsSync(inRoot) && fs.lstatSync(inRoot).isSymbolicLink();
  const state = stateFolderOf(root);
  return [...(isLink ? [] : [inRoot]), ...(state ? [path.join(state, "due")] : [])];
}

function prepare(folder: string, root: string): void {
  if (fs.existsSync(folder)) return;
  if (path.basename(folder) !== FOLDER_NAME) return void fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  makeFolder(folder, ownerForNewIn(root));
  fs.writeFileSync(path.join(folder, ".gitignore"), "*\n");
}

function removeRecord(file: string | undefined): void {
  if (file === undefined) return;
  const folder = path.dirname(file);
  succeeds(() => {
    fs.rmSync(file, { force: true });
    if (namesIn(folder).some((name) => name !== ".gitignore")) return;
    fs.rmSync(path.join(folder, ".gitignore"), { force: true });
    fs.rmdirSync(folder);
    if (path.basename(folder) !== FOLDER_NAME) fs.rmdirSync(path.dirname(folder));
  });
}

function isAlive(runner: Heading["runner"]): boolean {
  if (runner?.machine !== thisMachine() || runner.pid === process.pid) return false;
  return isRunning(runner.pid) && startTimeOf(runner.pid) === runner.startTime;
}

function digestOf(command: string): string {
  return library("node:crypto").hash("sha256", command).slice(0, 32);
}

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}
