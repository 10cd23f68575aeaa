import type { Problem } from "../../diagnostics/problem.js";
import type { Value } from "../../values/value.js";

/** The values of a folder's files, in a map for each subfolder. */
export class Tree {
  readonly top = new Map<string, Value>();
  private readonly folders = new Set<Value | undefined>();

  /** False if the place is taken. */
  add(keys: readonly string[], value: Value): boolean {
    let map = this.top;
    for (const key of keys.slice(0, -1)) {
      if (!map.has(key)) this.folders.add(map.set(key, new Map()).get(key));
      if (!this.folders.has(map.get(key))) return false;
      map = map.get(key) as Map<string, Value>;
    }
    const leaf = keys.at(-1) ?? "";
    return !map.has(leaf) && map.set(leaf, value).has(leaf);
  }

  static clash(file: string, keys: readonly string[]): Problem {
    const message = `${file} and another file or folder both give the name '${keys.join(".")}'`;
    return { code: "duplicate-key", message, hint: "rename one of them", safe: true };
  }
}
