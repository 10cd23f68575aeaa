import fs from "node:fs";
import path from "node:path";
import { unlessFailing } from "../../diagnostics/problem.js";
import type { Output } from "../../render/output.js";
import { asText, type Content } from "../../text/lines.js";
import { type Change, newChange, setContent } from "../change.js";
import type { Destinations } from "../destinations.js";
import {
  asVersion1,
  digest,
  type Fetched,
  formatLock,
  isOfVersion1,
  keyOf,
  type Lock,
  LOCK_NAME,
  parseLock,
  PATCH,
  patchKeyOf,
  type Written,
} from "./format.js";
import { SensitiveDigests } from "./sensitive-digests.js";

/** The lock at `file`, where there is one that can be used. */
export function readLockIfSound(file: string, destinations: Destinations): Lock | undefined {
  return unlessFailing(() =>
    fs.existsSync(file) ? parseLock(destinations.look(file).existing?.read(), file) : undefined,
  );
}

/** What was last written, as the lock has it. A plan brings it up to date file by file. */
export class History {
  /** The change to the lock itself, which `close` fills in. */
  readonly change: Change;
  /** They are read once a sensitive file is met. */
  sensitiveDigests: SensitiveDigests | undefined;
  private readonly root: string;
  private sources: Fetched[];
  private readonly written = new Map<string, Written>();
  /** By source and destination. A file that is no longer patched keeps what was last said of it. */
  private readonly patches = new Map<string, Map<string, string[]>>();

  constructor(root: string, destinations: Destinations) {
    this.root = destinations.realFolder(root).real;
    const file = path.join(root, LOCK_NAME);
    const { target, existing } = destinations.look(file);
    const lock = existing && parseLock(existing.read(), file);
    this.change = { ...newChange(LOCK_NAME, target, existing), mustBeAsPlanned: true, fsync: true };
    this.sources = lock?.sources ?? [];
    for (const { manifest, patches = {} } of this.sources) this.patches.set(manifest, new Map(Object.entries(patches)));
    for (const record of lock?.files ?? []) this.written.set(keyOf(record.path, record.block), record);
  }

  get records(): Written[] {
    return [...this.written.values()];
  }

  recall(destination: string, block: string | undefined): Written | undefined {
    return this.written.get(keyOf(destination, block));
  }

  record(output: Output, content: Content): void {
    const { destination, block, manifest, sensitive, settings } = output;
    const record: Written = { path: destination, block: block?.name, manifest: manifest.owner };
    if (sensitive) record.sensitive = true;
    else record.sha256 = digest(content);
    if (settings.exists === "merge" && !sensitive) record.base = asText(content);
    const key = keyOf(destination, block?.name);
    if (sensitive) this.digests.set(key, [digest(content)]);
    this.written.set(key, record);
  }

  /**
   * A patched file is the user's, so the lock keeps only that it got a secret, or that an update must not make it
   * again.
   */
  recordPatchedFile(
    { destination: path, manifest, sensitive }: Output,
    { hasOtherParts }: { hasOtherParts: boolean },
  ): void {
    const { owner, isFetched } = manifest;
    const key = keyOf(path, PATCH);
    if (!hasOtherParts && this.recall(path, undefined)?.manifest === owner) this.forget(path, undefined);
    if (sensitive) this.written.set(key, { path, block: PATCH, manifest: owner, sensitive });
    else if (isFetched && !this.written.has(key))
      this.written.set(key, { path, block: PATCH, manifest: owner, sha256: "" });
  }

  /** The digests of what a source's patches claimed about a file. */
  recallPatches(source: string, destination: string): string[] | undefined {
    return this.patchesOf(source).get(destination) ?? this.digests.of(patchKeyOf(destination, source));
  }

  recordPatches(source: string, destination: string, digests: string[], { sensitive }: { sensitive: boolean }): void {
    if (sensitive) {
      this.patchesOf(source).delete(destination);
      this.digests.set(patchKeyOf(destination, source), digests);
    } else {
      this.patchesOf(source).set(destination, digests);
    }
  }

  /** Whether the source has patched a file of which only a replay of the recorded commit can tell what it said. */
  hasUnrecordedPatches(source: string): boolean {
    const isPlainPatch = ({ block, manifest, sensitive }: Written): boolean =>
      block === PATCH && manifest === source && !sensitive;
    return this.records.some((record) => isPlainPatch(record) && !this.patchesOf(source).has(record.path));
  }

  /** What the file may hold and be unedited. For a sensitive file, only the user and machine that wrote it know. */
  digestsOf({ sensitive, path, block, sha256 = "" }: Written): string[] | undefined {
    return sensitive ? this.digests.of(keyOf(path, block)) : [sha256];
  }

  /** A git source has moved, and its records go with it. */
  moveSource(from: string, to: string): void {
    this.sources = this.sources.filter(({ manifest }) => manifest !== from);
    this.patches.set(to, this.patchesOf(from));
    for (const [key, record] of this.written) {
      if (record.manifest === from) this.written.set(key, { ...record, manifest: to });
    }
  }

  rename(from: string, to: string, block: string | undefined): void {
    const record = this.recall(from, block);
    this.forget(from, block);
    if (record && !this.recall(to, block)) this.written.set(keyOf(to, block), { ...record, path: to });
  }

  forget(destination: string, block: string | undefined): void {
    this.written.delete(keyOf(destination, block));
  }

  /** Settles what the lock is to hold. `hasOtherChanges` says that the run writes some file. */
  close(fetched: readonly Fetched[], { hasOtherChanges }: { hasOtherChanges: boolean }): void {
    const others = this.sources.filter(({ manifest }) => !fetched.some((source) => source.manifest === manifest));
    const withPatches = fetched.map((source): Fetched => {
      const patches = [...this.patchesOf(source.manifest)].sort(([a], [b]) => (a < b ? -1 : 1));
      return { ...source, patches: patches.length > 0 ? Object.fromEntries(patches) : undefined };
    });
    const lock = { sources: [...others, ...withPatches], files: this.records };
    const content = formatLock(lock);
    const current = this.change.existing?.read();
    const holds = (text: string): boolean => current !== undefined && digest(current) === digest(text);
    // A lock is not out of date merely for being of version 1.
    const mayStay = !hasOtherChanges && this.sources.length > 0 && this.sources.every(isOfVersion1);
    const contentStays = holds(content) || (mayStay && holds(formatLock(asVersion1(lock))));
    setContent(this.change, content, contentStays);
  }

  private patchesOf(source: string): Map<string, string[]> {
    const patches = this.patches.get(source) ?? new Map<string, string[]>();
    this.patches.set(source, patches);
    return patches;
  }

  private get digests(): SensitiveDigests {
    this.sensitiveDigests ??= new SensitiveDigests(this.root);
    return this.sensitiveDigests;
  }
}
