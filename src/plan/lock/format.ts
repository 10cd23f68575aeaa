import type { SafeSetting } from "../../diagnostics/doubts.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import { library } from "../../system/libraries.js";
import { shownPath } from "../../system/paths.js";
import { bufferOf, type Content } from "../../text/lines.js";

export const LOCK_NAME = "tmpltr.lock";
const NEWEST_VERSION = 2;
/** In place of a block's name, which has no spaces, for a file that was patched. */
export const PATCH = "a patch";

/** What a run last wrote to one file, or to one block of it. */
export interface Written {
  /** From the output root. Anyone may have edited the lock, so it is checked before anything is removed. */
  path: string;
  block?: string;
  manifest: string;
  /** Of the rendered text, with LF line ends. Absent for a sensitive file. */
  sha256?: string;
  sensitive?: true;
  /** The rendered text, where the file is merged. */
  base?: string;
}

/** What was decided for a git source's inputs, by name. All but `answers` came with version 2. */
export interface Decisions {
  answers: Record<string, unknown>;
  /** Those that `ask: true` inputs took. */
  defaults?: Record<string, unknown>;
  /** For each secret that was given, the keys that lead to it. */
  secrets?: string[][];
  /** The answers and defaults that plain JSON would change, in a form that it does not. */
  spellings?: Record<string, unknown>;
}

export interface Fetched extends Decisions {
  manifest: string;
  /** Where to fetch it again, if `manifest` has dropped an ssh user or a `.git` that this may need. */
  url?: string;
  commit: string;
  /** The caller asked for `safe`. An update without it would write other bytes. */
  safe?: SafeSetting;
  /** By destination, the digests of what its patches claimed, if they held no secret. It came with version 2. */
  patches?: Record<string, string[]>;
}

export interface Lock {
  sources: Fetched[];
  files: Written[];
}

export function keyOf(path: string, block: string | undefined): string {
  return block === undefined ? path : `${path}\0${block}`;
}

/** For the state folder, which has what one source's patches said about a file. */
export function patchKeyOf(path: string, source: string): string {
  return keyOf(path, `${PATCH} of ${source}`);
}

/** A checkout that changes line ends does not change the digest. */
export function digest(content: Content): string {
  const bytes = bufferOf(content);
  const isText = bytes.includes("\r\n") && !bytes.includes(0);
  const normal = isText ? Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1") : bytes;
  return library("node:crypto").hash("sha256", normal);
}

export function parseLock(bytes: Uint8Array | undefined, file: string): Lock {
  const restore =
    "restore it from git, or delete it and run with --force, which starts a new one and loses all hand edits to generated files";
  const reject = (fault: string, hint = restore): never =>
    fail({ code: "bad-lock", message: `${shownPath(file)} ${fault}`, hint });
  if (!bytes) return reject("cannot be read");
  const text = new TextDecoder().decode(bytes);
  const marker = /^<{7}/m.exec(text);
  if (marker) {
    const line = text.slice(0, marker.index).split("\n").length;
    reject(`has git conflict markers on line ${line}`, "resolve them, keeping either side's line for each file");
  }
  try {
    const { version, sources = [], files } = JSON.parse(text) as Partial<Lock> & { version: unknown };
    if (typeof version === "number" && version > NEWEST_VERSION) {
      reject(
        `has format version ${version}, from a newer tmpltr; this one reads up to ${NEWEST_VERSION}`,
        "upgrade tmpltr",
      );
    }
    const isKnown = version === 1 || version === 2;
    if (isKnown && files!.every(isWritten) && sources.every(isFetched)) return { sources, files: files! };
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (error instanceof SyntaxError) reject("is damaged: it is not valid JSON");
  }
  return reject("is damaged: it does not have a lock's shape");
}

/** One line for each record, sorted, so that git merges two branches' locks as well as it can. */
export function formatLock({ sources, files }: Lock): string {
  const list = <T>(items: T[], keyFor: (item: T) => string): string => {
    const keyed = items.map((item) => ({ key: keyFor(item), line: `    ${JSON.stringify(item)}` }));
    const lines = keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ line }) => line);
    return lines.length > 0 ? `[\n${lines.join(",\n")}\n  ]` : "[]";
  };
  const members = [
    `"version": ${sources.every(isOfVersion1) ? 1 : 2}`,
    ...(sources.length > 0 ? [`"sources": ${list(sources, ({ manifest }) => manifest)}`] : []),
    `"files": ${list(files, ({ path, block }) => keyOf(path, block))}`,
  ];
  return `{\n  ${members.join(",\n  ")}\n}\n`;
}

function isWritten({ path, block = "", manifest, sha256, sensitive, base = "" }: Written): boolean {
  const hasProof = sensitive === true || typeof sha256 === "string";
  return hasProof && [path, block, manifest, base].every((field) => typeof field === "string");
}

function isFetched(source: Fetched): boolean {
  const { manifest, url = "", commit, answers, defaults = {}, secrets = [], spellings = {}, patches = {} } = source;
  const { safe = true } = source;
  const isText = (field: unknown): boolean => typeof field === "string";
  return (
    [manifest, url, commit].every(isText) &&
    (safe === true || (typeof safe === "object" && (safe.allow ?? []).every(isText))) &&
    [answers, defaults, spellings, patches].every((map) => map && Object.getPrototypeOf(map) === Object.prototype) &&
    secrets.every((keys) => keys.length > 0 && keys.every(isText)) &&
    Object.values(patches).every((digests) => digests.every(isText))
  );
}

/** An older release would drop the other fields, and with them what they protect, so it must refuse a lock with any. */
export function isOfVersion1({ safe, defaults, secrets, spellings, patches }: Fetched): boolean {
  return [safe, defaults, secrets, spellings, patches].every((field) => field === undefined);
}

/** The lock as a release that knew only version 1 would have written it. That kept no answer with a secret in it. */
export function asVersion1({ sources, files }: Lock): Lock {
  const older = sources.map(({ manifest, url, commit, safe, answers, secrets = [] }): Fetched => {
    const plain = Object.entries(answers).filter(([name]) => !secrets.some(([first]) => first === name));
    // No such release had `safe`, so a record with it is never as one of them wrote it.
    return { manifest, url, commit, safe, answers: Object.fromEntries(plain) };
  });
  return { sources: older, files };
}
