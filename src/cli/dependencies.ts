import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "../diagnostics/limits.js";
import type { Change } from "../plan/change.js";
import type { Observer } from "../session/session.js";
import { realPathOf, statOf } from "../system/files.js";
import { library } from "../system/libraries.js";
import { isWithin, upwardFrom } from "../system/paths.js";
import { findFiles, type Search } from "../system/search.js";

interface FileState {
  /** Quick to check, and different after any write. */
  signature: string;
  /** Of the mode and the bytes, for a file that could be read. */
  digest?: string;
}

/** All that one run read or looked for, as it was then. */
export class Dependencies implements Observer {
  private readonly files = new Map<string, FileState>();
  private readonly searches = new Map<string, { search: Search; found: readonly string[] }>();
  private outputs = new Set<string>();

  /** The run's outputs never count as changed, so that it cannot set off the next. */
  ignore(changes: readonly Change[]): void {
    // A generated secret is an input from now on.
    const made = changes.filter(({ isExclusive }) => !isExclusive);
    this.outputs = new Set(made.flatMap(({ target, outputs }) => [target, outputs[0]?.path ?? target]));
  }

  /** A file that was written again with the bytes that the run saw, as by a hook, no longer counts as changed. */
  acceptEqualRewrites(): void {
    for (const [file, seen] of this.files) {
      const stats = statOf(file);
      if (seen.digest === undefined || signatureOf(stats) === seen.signature) continue;
      const now = stateOf(file, stats);
      if (now.digest === seen.digest) this.files.set(file, now);
    }
  }

  /** Takes the disk as it is now for what the run saw. */
  accept(): void {
    for (const file of this.files.keys()) this.probed(file, statOf(file));
    for (const { search } of this.searches.values()) this.searched(search, findOrNothing(search));
  }

  probed(file: string, stats: fs.Stats | undefined): void {
    if (!stats || stats.isFile() || stats.isDirectory()) this.files.set(file, stateOf(file, stats));
  }

  searched(search: Search, found: readonly string[]): void {
    this.searches.set(JSON.stringify(search), { search, found });
  }

  /** Judged from the disk and not from events, which are only a reason to look. */
  haveChanged(): boolean {
    for (const [file, { signature }] of this.files) {
      if (!this.outputs.has(file) && signatureOf(statOf(file)) !== signature) return true;
    }
    return [...this.searches.values()].some(({ search, found }) => {
      const listing = (names: readonly string[]): string =>
        names.filter((name) => !this.outputs.has(path.resolve(search.folder, name))).join("\0");
      return listing(findOrNothing(search)) !== listing(found);
    });
  }

  /** The folders to watch, and which paths in them matter. */
  get extent(): { folders: string[]; matters(file: string): boolean } {
    const tasks = [...this.searches.values()].flatMap(({ search }) =>
      library("fast-glob")
        .generateTasks(search.pattern)
        .map(({ base, positive }) => ({
          base: path.resolve(search.folder, base),
          isDeep: positive.some((glob) => /\*\*|[*?\])].*\//.test(glob)),
        })),
    );
    const files = [...this.files.keys()].flatMap((file) => [file, realPathOf(file)]);
    const parents = new Set([...files.map((file) => path.dirname(file)), ...tasks.map(({ base }) => base)]);
    const folders = [...parents].map((parent) =>
      [...upwardFrom(parent)].find((folder) => statOf(folder)?.isDirectory())!,
    );
    const wanted = new Set([...files, ...[...parents].flatMap((parent) => [...upwardFrom(parent)])]);
    const isSearched = (file: string): boolean =>
      tasks.some(({ base, isDeep }) => (isDeep ? isWithin(base, file) : path.dirname(file) === base));
    return {
      folders: [...new Set(folders)],
      matters: (file) => wanted.has(file) || (isSearched(file) && path.basename(file) !== ".git"),
    };
  }
}

/** A folder may go away in mid-search. */
function findOrNothing(search: Search): string[] {
  try {
    return findFiles(search);
  } catch {
    return [];
  }
}

function stateOf(file: string, stats: fs.Stats | undefined): FileState {
  const signature = signatureOf(stats);
  if (!stats?.isFile() || stats.size > LIMITS.bytes) return { signature };
  try {
    const hash = library("node:crypto").createHash("sha256").update(fs.readFileSync(file));
    return { signature, digest: `${stats.mode} ${hash.digest("hex")}` };
  } catch {
    return { signature };
  }
}

function signatureOf(stats: fs.Stats | undefined): string {
  if (!stats?.isFile()) return stats ? "folder" : "nothing";
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}
