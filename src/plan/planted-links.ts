// `chown` and `mode` can open a file to someone else. Whoever may make a symlink in an output folder must not be able
// to aim them at a file that is not theirs.
import fs from "node:fs";
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import type { Output } from "../render/output.js";
import { statOf } from "../system/files.js";
import { shownPath, upwardFrom } from "../system/paths.js";

/** Fails if the way to the output's file leads through a stranger's symlink to something that is not the stranger's. */
export function refusePlantedLinks(output: Output, at: Place): void {
  const { chown, mode } = output.settings;
  if ((chown === undefined && mode === undefined) || !process.geteuid) return;
  // Whoever owns the manifest could run any command through it.
  const { path: manifest } = output.manifest.file;
  const trusted = [0, process.geteuid(), Number(process.env.SUDO_UID), manifest && statOf(manifest)?.uid];
  for (const link of linksOnTheWayTo(output.path)) {
    const { uid } = fs.lstatSync(link);
    if (trusted.includes(uid) || ownerBehind(link) === uid) continue;
    const setting = chown === undefined ? "mode" : "chown";
    fail({
      code: "in-the-way",
      message: `cannot write ${shownPath(output.path)} with ${setting}: the symlink ${shownPath(link)} belongs to user ${uid}, and what it leads to does not`,
      at,
      hint: "remove the link; or, if it is meant to be there, take it over with chown -h",
      quotesNothing: true,
    });
  }
}

/** The symlinks in the path, and those that they lead to in turn. */
function linksOnTheWayTo(file: string): Set<string> {
  const links = new Set([...upwardFrom(file)].filter(isLink));
  for (const link of links) {
    for (const place of upwardFrom(pointeeOf(link))) if (isLink(place)) links.add(place);
  }
  return links;
}

/** The owner of what the link leads to. Where the link dangles, it is that of the folder which would get the file. */
function ownerBehind(link: string): number | undefined {
  const existing = statOf(link);
  if (existing) return existing.uid;
  return [...upwardFrom(pointeeOf(link))].map(statOf).find(Boolean)?.uid;
}

function pointeeOf(link: string): string {
  return path.resolve(fs.realpathSync.native(path.dirname(link)), fs.readlinkSync(link));
}

function isLink(place: string): boolean {
  return fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
}
