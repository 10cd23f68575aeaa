import fs from "node:fs";
import path from "node:path";
import { stateFolderOf, writeState } from "../state.js";

type DigestsByKey = Map<string, string[]>;

/**
 * The digests of an output root's sensitive files. In the lock they would let anyone guess at the secrets, so they are
 * kept in the user's state folder. Where that cannot be read or written, there are none.
 */
export class PrivateDigests {
  private readonly file: string | undefined;
  private readonly known: DigestsByKey;
  private readonly updates = new Map<string, string>();

  constructor(root: string) {
    const folder = stateFolderOf(root);
    this.file = folder && path.join(folder, "digests.json");
    this.known = this.read();
  }

  /** What the file may hold and be unedited. */
  of(key: string): string[] | undefined {
    return this.known.get(key);
  }

  set(key: string, digest: string): void {
    if (this.file && this.known.get(key)?.join() !== digest) this.updates.set(key, digest);
  }

  get isOutOfDate(): boolean {
    return this.updates.size > 0;
  }

  /** Before the files are replaced: from then on the run may be killed or rolled back, so old and new both count. */
  allowBoth(): void {
    this.save((old, digest) => old && [...new Set([...old, digest])]);
  }

  allowOnlyNew(): void {
    this.save((_old, digest) => [digest]);
  }

  private save(combine: (old: string[] | undefined, digest: string) => string[] | undefined): void {
    if (!this.file || !this.isOutOfDate) return;
    // Read again, since another shard may have finished meanwhile.
    const all = this.read();
    const changed = [...this.updates].flatMap(([key, digest]) => {
      const digests = combine(all.get(key), digest);
      return digests ? [[key, digests] as const] : [];
    });
    try {
      if (changed.length > 0) writeState(this.file, JSON.stringify([...new Map([...all, ...changed])]));
    } catch {
      // Outdated digests would make this run's own files look edited.
      fs.rm(this.file, () => {});
    }
  }

  private read(): DigestsByKey {
    try {
      const pairs = JSON.parse(this.file ? fs.readFileSync(this.file, "utf8") : "[]") as [string, string[]][];
      return new Map(pairs.filter(([, digests]) => Array.isArray(digests)));
    } catch {
      return new Map();
    }
  }
}
