// The user's state folder: what a run must remember, and must not leave among its outputs.
import type { Stats } from "node:fs";
import path from "node:path";
import { realPathOf, statOf } from "../system/files.js";
import { library } from "../system/libraries.js";

/** Undefined for a user with no home of their own, as in many containers and under some uses of sudo. */
function stateHome(): string | undefined {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  const named = [XDG_STATE_HOME, process.platform === "win32" ? LOCALAPPDATA : ""].find(
    (folder) => folder && path.isAbsolute(folder),
  );
  if (named) return path.join(named, "tmpltr");
  try {
    const home = library("node:os").homedir();
    return isOurs(statOf(home)) ? path.join(home, ".local", "state", "tmpltr") : undefined;
  } catch {
    return undefined;
  }
}

/** The folder for one output root. It need not exist. */
export function stateFolderOf(root: string): string | undefined {
  const home = stateHome();
  const stats = home === undefined ? undefined : statOf(home);
  if (home === undefined || (stats && !isOurs(stats))) return undefined;
  return path.join(home, library("node:crypto").hash("sha256", realPathOf(root)).slice(0, 32));
}

function isOurs(stats: Stats | undefined): boolean {
  return stats !== undefined && stats.uid === (process.geteuid?.() ?? stats.uid);
}
