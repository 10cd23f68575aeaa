import type { Problem } from "../../diagnostics/problem.js";
import type { Value } from "../../values/value.js";

/** Collects the values of a folder's files, with a map for each subfolder: `db/main.yml` goes under `db.main`. */
export class FolderValues {
  readonly top = new Map<string, Value>();
  /** The maps that stand for subfolders. A map that a file gave takes no more keys. */
  private readonly subfolders = new Set<Value | undefined>();

  /** Gives false, and leaves the value out, if another file or folder has taken its place. */
  add(keys: readonly string[], value: Value): boolean {
    let map = this.top;
    for (const key of keys.slice(0, -1)) {
      if (!map.has(key)) {
        const subfolder = new Map<string, Value>();
        map.set(key, subfolder);
        this.subfolders.add(subfolder);
      }
      const inner = map.get(key);
      if (!this.subfolders.has(inner)) return false;
      map = inner as Map<string, Value>;
    }
    const leaf = keys.at(-1) ?? "";
    if (map.has(leaf)) return false;
    map.set(leaf, value);
    return true;
  }
}

export function nameClash(file: string, keys: readonly string[]): Problem {
  const message = `${file} and another file or folder both give the name '${keys.join(".")}'`;
  return { code: "duplicate-key", message, hint: "rename one of them", quotesNothing: true };
}
