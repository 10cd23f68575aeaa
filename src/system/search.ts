import fs from "node:fs";
import path from "node:path";
import { statOf } from "./files.js";
import { library } from "./libraries.js";

export interface Search {
  folder: string;
  pattern: string;
  ignore?: readonly string[];
  dot?: boolean;
}

/** Kubernetes keeps a mount's files in a dated folder behind the link `..data`, and links each name into that. */
const MOUNT_INTERNALS = ["**/..data", "**/..data_tmp", "**/..[0-9]*"];

/** An output root may lie in a folder of templates or data, and these may hold a copy of a secret. */
const OWN_FOLDERS = ["**/.tmpltr-run", "**/.tmpltr-kept"];

/** Links to folders are listed and not followed, since they can form a loop. Only those of a mount are. */
export function findFiles({ folder, pattern, ignore = [], dot }: Search): string[] {
  const glob = library("fast-glob");
  const skipped = [...ignore, ...[...MOUNT_INTERNALS, ...OWN_FOLDERS].flatMap((glob) => [glob, `${glob}/**`])];
  const options = { cwd: folder, ignore: skipped, dot, onlyFiles: false, followSymbolicLinks: false };
  const entries = glob.sync(pattern, { ...options, objectMode: true });
  const names = entries.flatMap(({ dirent, path: found }) => {
    const name = found.replace(/^\.\//, "");
    const isMounted = pattern === "**" && dirent.isSymbolicLink() && isMountedFolder(path.join(folder, name));
    if (isMounted) return glob.sync(`${glob.escapePath(name)}/**`, { ...options, onlyFiles: true });
    return dirent.isDirectory() ? [] : name;
  });
  return names.sort();
}

function isMountedFolder(link: string): boolean {
  return fs.readlinkSync(link) === path.join("..data", path.basename(link)) && statOf(link)?.isDirectory() === true;
}
