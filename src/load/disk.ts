import fs from "node:fs";
import path from "node:path";
import { decode } from "../data/decode.js";
import { type DataOptions, decodeData } from "../data/index.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Place, Source } from "../diagnostics/source.js";
import type { Session } from "../session/session.js";
import { codeOf, reasonOf } from "../system/errors.js";
import { realPathOf, statOf } from "../system/files.js";
import { library } from "../system/libraries.js";
import { isWithin, relativePath, shownPath } from "../system/paths.js";
import { findFiles, type Search } from "../system/search.js";
import type { Secrecy } from "./secrecy.js";
import { needTrust } from "./trust.js";

/** How a file is to be read. */
export interface Reading {
  /** What asked for the file. */
  at?: Place;
  /** All of the file is secret. */
  secret?: boolean;
  /** The user named it, and not a manifest, so it may lie outside a fetched source's folder. */
  given?: boolean;
  /** Set for a file of values, which may be of any data format. */
  data?: DataOptions;
  /** What errors call it, where its path may be a secret in the wrong variable. */
  shownAs?: string;
}

export interface FileSource extends Source {
  bom: boolean;
  /** Its path, with links resolved. */
  real: string;
}

/** The files of a git source, in the temporary folder where they were checked out. */
export interface FetchedFiles {
  folder: string;
  /** Stands for the folder in messages. */
  label: string;
  /** The source is not trusted, so it may read nothing outside the folder. */
  confined: boolean;
  /** Files whose content could not be fetched, by real path. Each message follows the file's name. */
  unusable: ReadonlyMap<string, Problem>;
}

/** As messages name standard input. */
export const STDIN = "<stdin>";
const STANDARD_INPUT = "/dev/stdin";

/**
 * Reads all that a run is made from: manifests, values, templates, copies and standard input. That one place confines a
 * fetched source, knows what no output may overwrite, and tells a watcher all that was read or looked for.
 */
export class Disk {
  /** The real path of each file that the run is made from. No output may overwrite one. */
  readonly inputs = new Set<string>();
  private readonly probed = new Map<string, fs.Stats | undefined>();

  constructor(
    private readonly session: Session,
    private readonly report: Report,
    private readonly fetched: FetchedFiles | undefined,
    private readonly secrecy: Secrecy,
  ) {}

  /** As messages name the file. */
  nameOf(file: string): string {
    const { fetched } = this;
    if (!fetched || !isWithin(fetched.folder, file)) return shownPath(file);
    return `${fetched.label}:${relativePath(fetched.folder, file)}`;
  }

  stat(file: string): fs.Stats | undefined {
    if (!this.probed.has(file)) {
      this.probed.set(file, statOf(file));
      this.session.host.observer?.probed(file, this.probed.get(file));
    }
    return this.probed.get(file);
  }

  /** A file that cannot be looked at counts as there, so that the attempt to read it gives the reason. */
  exists(file: string): boolean {
    try {
      return this.stat(file) !== undefined || fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined;
    } catch {
      return true;
    }
  }

  /** Checks that the run may use the file, and gives its real path. */
  claim(file: string, reading: Reading = {}): string {
    const { at, given } = reading;
    const real = this.attempt(file, reading, () => fs.realpathSync.native(file));
    if (this.fetched?.confined && !given && !isWithin(this.fetched.folder, real)) {
      needTrust(`read ${this.nameOf(file)}, which is outside its own tree`, at);
    }
    const flaw = this.fetched?.unusable.get(real);
    if (flaw) fail({ ...flaw, message: `${this.nameOf(file)} ${flaw.message}`, at, quotesNothing: true });
    return real;
  }

  /** A file that the shell has redirected into the run is an input too, where the system tells which it is. */
  claimStandardInput(): string | undefined {
    const real = statOf(STANDARD_INPUT)?.isFile() ? realPathOf(STANDARD_INPUT) : undefined;
    if (real) this.inputs.add(real);
    return real;
  }

  /** The session keeps the bytes, since they can be had only once. */
  async readStandardInput(): Promise<Uint8Array> {
    const { piped } = this.session;
    const bytes = piped.get(STDIN) ?? (await drainStandardInput());
    piped.set(STDIN, bytes);
    return bytes;
  }

  /** Makes `file`, which is not on the disk, read like a pipe that gave these bytes. */
  addVirtualFile(file: string, bytes: Uint8Array): void {
    this.session.piped.set(file, bytes);
    const stats = Object.assign(Object.create(fs.Stats.prototype), { mode: fs.constants.S_IFIFO, size: 0 });
    this.probed.set(file, stats);
  }

  /** Reads the file, and counts it among the run's inputs. */
  bytes(file: string, reading: Reading = {}): Uint8Array {
    const { bytes, real } = this.read(file, reading);
    this.inputs.add(real);
    return bytes;
  }

  /** Reads the file without counting it among the inputs. It may turn out to be the last run's output. */
  peek(file: string): Uint8Array {
    return this.read(file, {}).bytes;
  }

  /** Reads the file as text, and counts it among the run's inputs. */
  source(file: string, reading: Reading = {}): FileSource {
    this.session.host.debug?.(`reading ${reading.shownAs ?? this.nameOf(file)}`);
    const { bytes, real } = this.read(file, reading);
    this.inputs.add(real);
    if (reading.secret) this.secrecy.addFile(real, "all");
    const secret = this.secrecy.shareOf(real) !== undefined;
    return Object.assign(sourceOf(this.nameOf(file), bytes, this.report, { ...reading, secret }), { real });
  }

  /** Finds files, and links to anything. They are given in order, as paths from the search's folder. */
  search(search: Search, reading: Reading = {}): string[] {
    for (const { base } of library("fast-glob").generateTasks(search.pattern)) {
      const start = path.resolve(search.folder, base);
      if (this.stat(start)) this.claim(start, reading);
    }
    const found = this.attempt(search.folder, reading, () => findFiles(search));
    this.session.host.observer?.searched(search, found);
    return found;
  }

  private read(file: string, reading: Reading): { bytes: Uint8Array; real: string } {
    const { piped } = this.session;
    const stats = this.stat(file);
    const isPipe = piped.has(file) || (stats && !stats.isFile() && !stats.isDirectory());
    // A pipe may have no real path, so it is claimed only where that keeps a fetched source from it.
    const isConfined = this.fetched?.confined && !reading.given;
    const real = isPipe && !isConfined ? file : this.claim(file, reading);
    if (stats && stats.size > LIMITS.bytes) passLimit("bytes", this.nameOf(file), reading.at);
    const bytes = piped.get(file) ?? this.attempt(file, reading, () => (isPipe ? drain(file) : fs.readFileSync(file)));
    if (bytes.length > LIMITS.bytes) passLimit("bytes", this.nameOf(file), reading.at);
    if (isPipe) piped.set(file, bytes);
    return { bytes, real };
  }

  /** Turns the system's error into one that names the file. */
  private attempt<T>(file: string, { at, shownAs }: Reading, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const name = shownAs ?? this.nameOf(file);
      if (codeOf(error) === "ENOENT")
        fail({ code: "not-found", message: `${name} does not exist`, at, quotesNothing: true });
      const reason = codeOf(error) === "EISDIR" ? "it is a folder" : reasonOf(error);
      fail({ code: "unreadable", message: `cannot read ${name}: ${reason}`, at, quotesNothing: true });
    }
  }
}

/** Decodes bytes as text. Each warning and error about them starts with `name`. */
export function sourceOf(name: string, bytes: Uint8Array, report: Report, reading: Reading): Source & { bom: boolean } {
  try {
    const { text, bom, legacyAt, warnings } = reading.data ? decodeData(name, bytes, reading.data) : decode(bytes);
    for (const each of warnings ?? []) report.warn({ ...each, message: `${name}: ${each.message}`, at: reading.at });
    const source = { name, text, bom, secret: reading.secret ?? false };
    if (legacyAt !== undefined) {
      const message = "this is not UTF-8, so it was read as Windows-1252";
      const at = { source, offset: legacyAt };
      report.warn({ code: "encoding", message, at, hint: "save the file as UTF-8", quotesNothing: true });
    }
    return source;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    fail({ ...error.problem, message: `${name}: ${error.problem.message}`, at: reading.at, quotesNothing: true });
  }
}

async function drainStandardInput(): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LIMITS.bytes) passLimit("bytes", "standard input");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a pipe or a device. It stops just past the limit, since a pipe may never end. */
function drain(file: string): Uint8Array {
  // Standard input may be a socket, which cannot be opened again by name.
  const descriptor = file === STANDARD_INPUT ? 0 : fs.openSync(file, "r");
  const chunks: Buffer[] = [];
  const chunk = Buffer.allocUnsafe(65536);
  try {
    let total = 0;
    while (total <= LIMITS.bytes) {
      const size = fs.readSync(descriptor, chunk);
      if (size === 0) break;
      chunks.push(Buffer.from(chunk.subarray(0, size)));
      total += size;
    }
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
  return Buffer.concat(chunks);
}
