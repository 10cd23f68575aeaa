import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { reasonOf } from "../system/errors.js";
import { shownPath } from "../system/paths.js";
import { bufferOf, type Content } from "../text/lines.js";
import type { Existing } from "./change.js";

export interface Lookup {
  /** Where a write would land. */
  target: string;
  existing: Existing | undefined;
  /** The path itself, in its real folder, if it is a symlink. */
  link?: string;
}

interface RealFolder {
  /** The path with symlinks resolved. */
  real: string;
  exists: boolean;
}

const MOST_LINKS = 40;

/** Looks at what is on the disk at destinations, asking about each folder once. */
export class Destinations {
  private readonly folders = new Map<string, RealFolder>();

  look(file: string, at?: Place): Lookup {
    const { target, stats, link } = this.follow(file, at);
    if (stats && !stats.isFile()) inTheWay(file, target, stats.isDirectory() ? "a folder" : "not a regular file", at);
    return { target, existing: stats && new ExistingFile(target, stats), link };
  }

  /** The symlink itself, wherever it leads, if `file` is one. */
  linkAt(file: string, at?: Place): Lookup | undefined {
    const target = path.join(this.realFolder(path.dirname(file), at, file).real, path.basename(file));
    const stats = lstat(target, file, at);
    return stats?.isSymbolicLink() ? { target, existing: new ExistingFile(target, stats) } : undefined;
  }

  /** `wanted` is the file that a message is about, and `hops` counts the symlinks that have led here. */
  realFolder(folder: string, at?: Place, wanted = folder, hops = 0): RealFolder {
    const known = this.folders.get(folder);
    if (known) return known;
    const isTop = path.dirname(folder) === folder;
    const { target, stats } = isTop
      ? { target: folder, stats: fs.statSync(folder) }
      : this.follow(folder, at, wanted, hops);
    if (stats && !stats.isDirectory()) inTheWay(wanted, target, "a file, where a folder is needed", at);
    const found = { real: target, exists: stats !== undefined };
    this.folders.set(folder, found);
    return found;
  }

  /** The real paths of the folders that were looked for, and are not there. */
  missingFolders(): string[] {
    return [...this.folders.values()].filter(({ exists }) => !exists).map(({ real }) => real);
  }

  /** Follows symlinks as `realpath` would, but also to something that does not exist yet. */
  private follow(
    file: string,
    at: Place | undefined,
    wanted = file,
    hops = 0,
  ): { target: string; stats?: fs.Stats; link?: string } {
    const folder = path.dirname(file);
    const { real, exists } = this.realFolder(folder, at, wanted, hops);
    const target = real === folder ? file : path.join(real, path.basename(file));
    const stats = exists ? lstat(target, wanted, at) : undefined;
    if (!stats?.isSymbolicLink()) return { target, stats };
    if (hops > MOST_LINKS) inTheWay(wanted, target, "a loop of symlinks", at);
    const pointee = fs.existsSync(target)
      ? fs.realpathSync.native(target)
      : path.resolve(real, fs.readlinkSync(target));
    return { ...this.follow(pointee, at, wanted, hops + 1), link: target };
  }
}

/** Keeps a few numbers and not the `Stats`, which is large, and the bytes only where someone asks for them. */
class ExistingFile implements Existing {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly isLink: boolean;
  private readonly size: number;
  private readonly device: number;
  private readonly inode: number;
  private bytes: Buffer | undefined;

  constructor(
    private readonly file: string,
    stats: fs.Stats,
  ) {
    this.mode = stats.mode;
    this.uid = stats.uid;
    this.gid = stats.gid;
    this.isLink = stats.isSymbolicLink();
    this.size = stats.size;
    this.device = stats.dev;
    this.inode = stats.ino;
  }

  get identity(): string {
    return `${this.device} ${this.inode}`;
  }

  holds(content: Content): boolean {
    if (this.size !== Buffer.byteLength(content)) return false;
    // Node reads text several times faster than bytes, but bytes that are not UTF-8 all read as U+FFFD.
    if (typeof content !== "string" || content.includes("\uFFFD"))
      return this.read()?.equals(bufferOf(content)) ?? false;
    return this.ifReadable(() => fs.readFileSync(this.file, "utf8")) === content;
  }

  read(): Buffer | undefined {
    this.bytes ??= this.ifReadable(() => fs.readFileSync(this.file));
    return this.bytes;
  }

  /** A file that may be replaced and not read counts as different. */
  private ifReadable<T>(read: () => T): T | undefined {
    try {
      return !this.isLink && this.size <= LIMITS.bytes ? read() : undefined;
    } catch {
      return undefined;
    }
  }
}

function lstat(file: string, wanted: string, at: Place | undefined): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    const reason = file.includes("\0") ? "the path holds NUL" : reasonOf(error);
    fail({ code: "write-failed", message: `cannot write ${shownPath(wanted)}: ${reason}`, at, quotesNothing: true });
  }
}

export function inTheWay(file: string, obstacle: string, what: string, at: Place | undefined): never {
  const message = `cannot write ${shownPath(file)}: ${obstacle === file ? "it" : shownPath(obstacle)} is ${what}`;
  fail({ code: "in-the-way", message, at, hint: "move that away, or choose another destination", quotesNothing: true });
}
