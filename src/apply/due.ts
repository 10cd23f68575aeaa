// Remembers that files have changed until the `verify` and `changed` commands for them have succeeded. A record names
// files and never a command, so what runs always comes from the manifest, and a mended command is still due.
import { library } from "../system/libraries.js";

export class DueRecord {
  constructor(
    /** The top manifest, as the lock names it. */
    readonly manifest: string,
    readonly files: readonly string[],
    /** The digests of the commands that have succeeded. */
    readonly done = new Set<string>(),
  ) {}

  /** Reads a record from a journal's JSON. It throws if that has another shape. */
  static from(this: void, data: unknown): DueRecord {
    const { manifest, files, done } = data as { manifest: unknown; files: unknown[]; done: unknown[] };
    return new DueRecord(String(manifest), files.map(String), new Set(done.map(String)));
  }

  isDone(commandId: string): boolean {
    return this.done.size > 0 && this.done.has(digestOfCommand(commandId));
  }

  toJSON(): object {
    return { manifest: this.manifest, files: this.files, done: [...this.done] };
  }
}

export function digestOfCommand(commandId: string): string {
  return library("node:crypto").hash("sha256", commandId).slice(0, 32);
}
