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

export interface Reading {
  /** What asked for the file. */
  at?: Place;
  secret?: boolean;
  /** Named on the command line, so not subject to confinement. */
  given?: boolean;
  /** Set for a file of values, which may be of any data format. */
  data?: DataOptions;
  /** What errors call it, where its path may be a secret in the wrong variable. */
  shownAs?: string;
}

export interface FileSource extends Source {
  bom: boolean;
  real: string;
}

/** A fetched source's files. */
export interface Tree {
  folder: string;
  /** Stands for the folder in messages. */
  label: string;
  confined: boolean;
  /** Files whose content could not be fetched, by real path. Each message follows the file's name. */
  unusable: ReadonlyMap<string, Problem>;
}

/** As messages name standard input. */
export const STDIN = "<stdin>";
const STANDARD_INPUT = "/dev/stdin";

/** The one way to a run's inputs. It confines a fetched source, and tells a watcher all that it read or looked for. */
export class Disk {
  /** Real paths, which no output may overwrite. */
  readonly inputs = new Set<string>();
  private readonly probed = new Map<string, fs.Stats | undefined>();

  constructor(
    private readonly session: Session,
    private readonly report: Report,
    private readonly tree: Tree | undefined,
    private readonly secrecy: Secrecy,
  ) {}

  nameOf(file: string): string {
    const { tree } = this;
    return tree && isWithin(tree.folder, file) ? `${tree.label}:${relativePath(tree.folder, file)}` : shownPath(file);
  }

  stat(file: string): fs.Stats | undefined {
    if (!this.probed.has(file)) {
      this.probed.set(file, statOf(file));
      this.session.host.observer?.probed(file, this.probed.get(file));
    }
    return this.probed.get(file);
  }

  /** What may not be looked at counts as there, so that reading it says why not. */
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
    if (this.tree?.confined && !given && !isWithin(this.tree.folder, real)) {
      needTrust(`read ${this.nameOf(file)}, which is outside its own tree`, at);
    }
    const flaw = this.tree?.unusable.get(real);
    if (flaw) fail({ ...flaw, message: `${this.nameOf(file)} ${flaw.message}`, at, safe: true });
    return real;
  }

  /** A file that the shell has redirected into the run is an input too, where the system tells which it is. */
  claimStandardInput(): string | undefined {
    const real = statOf(STANDARD_INPUT)?.isFile() ? realPathOf(STANDARD_INPUT) : undefined;
    if (real) this.inputs.add(real);
    return real;
  }

  /** Has `file`, which is not on the disk, read as a pipe that gave these bytes. */
  standIn(file: string, bytes: Uint8Array): void {
    this.session.piped.set(file, bytes);
    this.probed.set(file, Object.assign(Object.create(fs.Stats.prototype), { mode: fs.constants.S_IFIFO, size: 0 }));
  }

  bytes(file: string, reading: Reading = {}): Uint8Array {
    const { bytes, real } = this.read(file, reading);
    this.inputs.add(real);
    return bytes;
  }

  /** Reads a file that may turn out not to be an input. */
  peek(file: string): Uint8Array {
    return this.read(file, {}).bytes;
  }

  source(file: string, reading: Reading = {}): FileSource {
    this.session.host.debug?.(`reading ${reading.shownAs ?? this.nameOf(file)}`);
    const { bytes, real } = this.read(file, reading);
    this.inputs.add(real);
    if (reading.secret) this.secrecy.addFile(real, "all");
    const secret = this.secrecy.shareOf(real) !== undefined;
    return Object.assign(sourceOf(this.nameOf(file), bytes, this.report, { ...reading, secret }), { real });
  }

  /** Files, and links to anything, as paths from the search's folder, in order. */
  search(search: Search, reading: Reading = {}): string[] {
    for (const { base } of library("fast-glob").generateTasks(search.pattern)) {
      if (this.stat(path.resolve(search.folder, base))) this.claim(path.resolve(search.folder, base), reading);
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
    const real = !isPipe || (this.tree?.confined && !reading.given) ? this.claim(file, reading) : file;
    if (stats && stats.size > LIMITS.bytes) passLimit("bytes", this.nameOf(file), reading.at);
    const bytes = piped.get(file) ?? this.attempt(file, reading, () => (isPipe ? drain(file) : fs.readFileSync(file)));
    if (bytes.length > LIMITS.bytes) passLimit("bytes", this.nameOf(file), reading.at);
    if (isPipe) piped.set(file, bytes);
    return { bytes, real };
  }

  private attempt<T>(file: string, { at, shownAs }: Reading, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const name = shownAs ?? this.nameOf(file);
      if (codeOf(error) === "ENOENT") fail({ code: "not-found", message: `${name} does not exist`, at, safe: true });
      const reason = codeOf(error) === "EISDIR" ? "it is a folder" : reasonOf(error);
      fail({ code: "unreadable", message: `cannot read ${name}: ${reason}`, at, safe: true });
    }
  }
}

export function sourceOf(name: string, bytes: Uint8Array, report: Report, reading: Reading): Source & { bom: boolean } {
  try {
    const { text, bom, legacyAt, warnings } = reading.data ? decodeData(name, bytes, reading.data) : decode(bytes);
    for (const each of warnings ?? []) report.warn({ ...each, message: `${name}: ${each.message}`, at: reading.at });
    const source = { name, text, bom, secret: reading.secret ?? false };
    if (legacyAt !== undefined) {
      const message = "this is not UTF-8, so it was read as Windows-1252";
      const at = { source, offset: legacyAt };
      report.warn({ code: "encoding", message, at, hint: "save the file as UTF-8", safe: true });
    }
    return source;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    fail({ ...error.problem, message: `${name}: ${error.problem.message}`, at: reading.at, safe: true });
  }
}

/** Stops just past the limit, since a pipe may never end. */
function drain(file: string): Uint8Array {
  // Standard input may be a socket, which cannot be opened again by name.
  const descriptor = file === STANDARD_INPUT ? 0 : fs.openSync(file, "r");
  const chunks: Buffer[] = [];
  const chunk = Buffer.allocUnsafe(65536);
  try {
    for (let total = 0, size; total <= LIMITS.bytes && (size = fs.readSync(descriptor, chunk)) > 0; total += size) {
      chunks.push(Buffer.from(chunk.subarray(0, size)));
    }
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
  return Buffer.concat(chunks);
}
