import path from "node:path";
import { fail } from "../../diagnostics/problem.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { library } from "../../libraries.js";
import { upwardFrom } from "../../paths.js";
import { find, statOf } from "../disk.js";

const MANIFEST = "manifest.{yml,yaml}";

/** The folder of each generator by name. One nearer to `start` hides another of the same name. */
export function generatorsFrom(start: string): Map<string, string> {
  const generators = new Map<string, string>();
  for (const folder of homesFrom(start)) {
    // Generators are often linked in from elsewhere, and a search does not follow links.
    const linked = find({ folder, pattern: "*" }).filter((name) => statOf(path.join(folder, name))?.isDirectory());
    const below = (top: string): string[] =>
      find({ folder: path.join(folder, top), pattern: `**/${MANIFEST}`, ignore: ["**/node_modules"] }).map((file) =>
        path.posix.dirname(path.posix.join(top, file)),
      );
    for (const name of [".", ...linked].flatMap(below).sort()) {
      if (name !== "." && !generators.has(name)) generators.set(name, path.join(folder, name));
    }
  }
  return generators;
}

export function findGenerator(name: string, start: string): string {
  const candidates = name.split(/[\\/]/).includes("..") ? [] : homesFrom(start).map((home) => path.join(home, name));
  const holding = (pattern: string): string | undefined =>
    candidates.find((folder) => statOf(folder)?.isDirectory() && find({ folder, pattern }).length > 0);
  // What --list shows comes first: a nearer folder's YAML may be only values that its subfolders share.
  const found = holding(MANIFEST) ?? holding("*.{yml,yaml}");
  if (found) return found;
  const names = [...generatorsFrom(start).keys()];
  const known = names.length > 0 ? `there are: ${names.join(", ")}` : `make one: .tmpltr/${name}/manifest.yml`;
  fail({ code: "not-found", message: `there is no generator '${name}'`, hint: didYouMean(name, names) ?? known });
}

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
