import { fail, Failure } from "../../diagnostics/problem.js";
import { library } from "../../libraries.js";
import { shownPath } from "../../paths.js";
import { bufferOf, type Content } from "../../text/lines.js";

export const LOCK_NAME = "tmpltr.lock";
const VERSION = 1;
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

export interface Fetched {
  manifest: string;
  /** Where to fetch it again, if `manifest` has dropped an ssh user or a `.git` that this may need. */
  url?: string;
  commit: string;
  answers: Record<string, unknown>;
}

export interface Lock {
  sources: Fetched[];
  files: Written[];
}

export function keyOf(path: string, block: string | undefined): string {
  return block === undefined ? path : `${path}\0${block}`;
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
    if (typeof version === "number" && version > VERSION) {
      reject(`has format version ${version}, from a newer tmpltr; this one reads up to ${VERSION}`, "upgrade tmpltr");
    }
    if (version === VERSION && files!.every(isWritten) && sources.every(isFetched)) return { sources, files: files! };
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
    `"version": ${VERSION}`,
    ...(sources.length > 0 ? [`"sources": ${list(sources, ({ manifest }) => manifest)}`] : []),
    `"files": ${list(files, ({ path, block }) => keyOf(path, block))}`,
  ];
  return `{\n  ${members.join(",\n  ")}\n}\n`;
}

function isWritten({ path, block = "", manifest, sha256, sensitive, base = "" }: Written): boolean {
  const hasProof = sensitive === true || typeof sha256 === "string";
  return hasProof && [path, block, manifest, base].every((field) => typeof field === "string");
}

function isFetched({ manifest, url = "", commit, answers }: Fetched): boolean {
  return [manifest, url, commit].every((field) => typeof field === "string") && answers?.constructor === Object;
}
