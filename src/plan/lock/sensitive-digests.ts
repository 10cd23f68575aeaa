// The digests of an output root's sensitive files. In the lock they would let anyone guess at the secrets, so they are
// kept in the user's state folder. Where that cannot be read, there are none. apply/sensitive-digests.ts writes them.
import fs from "node:fs";
import path from "node:path";
import { stateFolderOf } from "../state.js";

export type DigestsByKey = ReadonlyMap<string, string[]>;

export const DIGESTS_NAME = "digests.json";

export class SensitiveDigests {
  readonly folder: string | undefined;
  /** What the plan has set, and the folder does not have yet. */
  readonly updates = new Map<string, string[]>();
  private readonly known: DigestsByKey;

  constructor(root: string) {
    this.folder = stateFolderOf(root);
    this.known = this.folder ? readDigests(path.join(this.folder, DIGESTS_NAME)) : new Map();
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
}

export function readDigests(file: string): DigestsByKey {
  try {
    const pairs = JSON.parse(fs.readFileSync(file, "utf8")) as [string, string[]][];
    return new Map(pairs.filter(([, digests]) => Array.isArray(digests)));
  } catch {
    return new Map();
  }
}
