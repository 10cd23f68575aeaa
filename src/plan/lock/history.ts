import fs from "node:fs";
import path from "node:path";
import { unlessFailing } from "../../diagnostics/problem.js";
import type { Output } from "../../render/output.js";
import { asText, type Content } from "../../text/lines.js";
import { type Change, newChange, setContent } from "../change.js";
import type { Destinations } from "../destinations.js";
import {
  digest,
  type Fetched,
  formatLock,
  keyOf,
  type Lock,
  LOCK_NAME,
  parseLock,
  PATCH,
  type Written,
} from "./format.js";
import { PrivateDigests } from "./private-digests.js";

/** The lock at `file`, where there is one that can be used. */
export function readLockIfSound(file: string, destinations: Destinations): Lock | undefined {
  return unlessFailing(() =>
    fs.existsSync(file) ? parseLock(destinations.look(file).existing?.read(), file) : undefined,
  );
}

/** What was last written, as the lock has it. A plan brings it up to date file by file. */
export class History {
  readonly change: Change;
  /** Read once a sensitive file is met. */
  privateDigests: PrivateDigests | undefined;
  private readonly root: string;
  private sources: Fetched[];
  private readonly written = new Map<string, Written>();

  constructor(root: string, destinations: Destinations) {
    this.root = destinations.realFolder(root).real;
    const file = path.join(root, LOCK_NAME);
    const { target, existing } = destinations.look(file);
    const lock = existing && parseLock(existing.read(), file);
    this.change = { ...newChange(LOCK_NAME, target, existing), guarded: true, fsync: true };
    this.sources = lock?.sources ?? [];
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

  /** A patched file is the user's, so the lock keeps only that it got a secret, or that an update must not make it again. */
  recordPatch({ destination: path, manifest, sensitive }: Output, hasOtherParts: boolean): void {
    const { owner, isFetched } = manifest;
    const key = keyOf(path, PATCH);
    if (!hasOtherParts && this.recall(path, undefined)?.manifest === owner) this.forget(path, undefined);
    if (sensitive) this.written.set(key, { path, block: PATCH, manifest: owner, sensitive });
    else if (isFetched && !this.written.has(key))
      this.written.set(key, { path, block: PATCH, manifest: owner, sha256: "" });
  }

  /** Whether an edit would show. The digest of a sensitive file is known only to the user and machine that wrote it. */
  canSeeEdits({ sensitive, path, block }: Written): boolean {
    return !sensitive || this.digests.of(keyOf(path, block)) !== undefined;
  }

  isUnedited(record: Written, current: Content | undefined): boolean {
    const known = record.sensitive ? this.digests.of(keyOf(record.path, record.block)) : [record.sha256];
    return !known || (current !== undefined && known.includes(digest(current)));
  }

  /** A git source has moved, and its records go with it. */
  moveSource(from: string, to: string): void {
    this.sources = this.sources.filter(({ manifest }) => manifest !== from);
    for (const [key, record] of this.written)
      if (record.manifest === from) this.written.set(key, { ...record, manifest: to });
  }

  rename(from: string, to: string, block: string | undefined): void {
    const record = this.recall(from, block);
    this.forget(from, block);
    if (record && !this.recall(to, block)) this.written.set(keyOf(to, block), { ...record, path: to });
  }

  forget(destination: string, block: string | undefined): void {
    this.written.delete(keyOf(destination, block));
  }

  /** Settles what the lock is to hold. */
  close(fetched: readonly Fetched[]): void {
    const others = this.sources.filter(({ manifest }) => !fetched.some((source) => source.manifest === manifest));
    const content = formatLock({ sources: [...others, ...fetched], files: this.records });
    const current = this.change.existing?.read();
    setContent(this.change, content, current !== undefined && digest(current) === digest(content));
  }

  private get digests(): PrivateDigests {
    return (this.privateDigests ??= new PrivateDigests(this.root));
  }
}
