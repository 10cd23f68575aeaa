// Finds generators: the folders and `.url` files under a `.tmpltr` folder, here or above, or in the user's own.
import fs from "node:fs";
import path from "node:path";
import { decode } from "../../data/decode.js";
import { fail } from "../../diagnostics/problem.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { statOf } from "../../system/files.js";
import { library } from "../../system/libraries.js";
import { shownPath, upwardFrom } from "../../system/paths.js";
import { findFiles } from "../../system/search.js";
import { type GitSource, parseGitSource } from "./git-source.js";

const MANIFEST = "manifest.{yml,yaml}";
const REMOTE = ".url";

/** The folder or `.url` file of each generator, by name. One nearer to `start` hides another of the same name. */
export function generatorsFrom(start: string): Map<string, string> {
  const generators = new Map<string, string>();
  for (const folder of homesFrom(start)) {
    // Generators are often linked in from elsewhere, and a search does not follow links.
    const linked = findFiles({ folder, pattern: "*" }).filter((name) => statOf(path.join(folder, name))?.isDirectory());
    const below = (top: string): string[] =>
      findFiles({ folder: path.join(folder, top), pattern: `**/${MANIFEST}`, ignore: ["**/node_modules"] }).map(
        (file) => path.posix.dirname(path.posix.join(top, file)),
      );
    for (const name of [".", ...linked].flatMap(below).sort()) {
      if (name !== "." && !generators.has(name)) generators.set(name, path.join(folder, name));
    }
    for (const file of findFiles({ folder, pattern: `{,*/}*${REMOTE}` })) {
      const name = file.slice(0, -REMOTE.length);
      // Inside a generator, such a file is one of its templates.
      if (!generators.has(name) && !generators.has(path.posix.dirname(name)))
        generators.set(name, path.join(folder, file));
    }
  }
  return generators;
}

export function findGenerator(name: string, start: string): string {
  const candidates = name.split(/[\\/]/).includes("..") ? [] : homesFrom(start).map((home) => path.join(home, name));
  const holds = (folder: string, pattern: string): boolean =>
    statOf(folder)?.isDirectory() === true && findFiles({ folder, pattern }).length > 0;
  const listed = (place: string): string[] => {
    if (holds(place, MANIFEST)) return [place];
    return statOf(place + REMOTE)?.isFile() ? [place + REMOTE] : [];
  };
  // What --list shows comes first: a nearer folder's YAML may be only values that its subfolders share.
  const found = candidates.flatMap(listed)[0] ?? candidates.find((folder) => holds(folder, "*.{yml,yaml}"));
  if (found) return found;
  const names = [...generatorsFrom(start).keys()];
  const known = names.length > 0 ? `there are: ${names.join(", ")}` : `make one: .tmpltr/${name}/manifest.yml`;
  fail({ code: "not-found", message: `there is no generator '${name}'`, hint: didYouMean(name, names) ?? known });
}

/** The git source that a generator names, if it is a `.url` file. A path in it starts at the file's folder. */
export function remoteOf(generator: string): GitSource | undefined {
  if (!statOf(generator)?.isFile()) return undefined;
  const { text } = decode(fs.readFileSync(generator));
  const [line = "", more] = text
    .split(/[\r\n]+/)
    .map((each) => each.trim())
    .filter((each) => /^[^#]/.test(each));
  const isRemote = /^[^/\\:#]{2,}:/.test(line);
  const spelled = isRemote ? line : path.resolve(path.dirname(generator), line) + (line.includes("#") ? "" : "#");
  const source = line && more === undefined ? parseGitSource(spelled) : undefined;
  const message = `${shownPath(generator)} does not name one git source`;
  return source ?? fail({ code: "git", message, hint: "it holds one line: URL#ref:folder" });
}

/** The folders that hold generators, the nearest first. */
function homesFrom(start: string): string[] {
  const homes = [...upwardFrom(start)].map((folder) => path.join(folder, ".tmpltr"));
  return [...homes, ...personalHome()].filter((home) => statOf(home)?.isDirectory());
}

/** A container's user may have neither an account nor a home folder. */
function personalHome(): string[] {
  try {
    return [path.join(process.env.XDG_CONFIG_HOME || path.join(library("node:os").homedir(), ".config"), "tmpltr")];
  } catch {
    return [];
  }
}
