// What tmpltr 2.0 may have left in an output root.
import fs from "node:fs";
import path from "node:path";
import type { Problem } from "../diagnostics/problem.js";
import { shownPath } from "../system/paths.js";
import { DueRecord } from "./due.js";
import { namesInOwnFolder, removeOwnFolderIfEmpty } from "./own-folder.js";
import { succeeds } from "./write.js";

const DUE_FOLDER = ".tmpltr-due";
const OLD_JOURNAL = ".tmpltr-writing";

/** The reloads that are still due. A file's first line names the files, and each other line a command that is done. */
export function dueOfEarlierRelease(root: string): DueRecord[] {
  return dueFilesIn(root).flatMap((file) => {
    try {
      if (!fs.lstatSync(file).isFile()) return [];
      const [heading = "", ...done] = fs.readFileSync(file, "utf8").split("\n");
      return DueRecord.from({ ...JSON.parse(heading), done: done.filter(Boolean) });
    } catch {
      return [];
    }
  });
}

/** Call it once a journal has taken the records over. */
export function removeDueOfEarlierRelease(root: string): void {
  for (const file of dueFilesIn(root)) succeeds(() => fs.unlinkSync(file));
  removeOwnFolderIfEmpty(path.join(root, DUE_FOLDER));
}

/** Nothing tells such a journal from one that came with the project, so it is not obeyed. */
export function warningsOfEarlierRelease(root: string): Problem[] {
  const file = path.join(root, OLD_JOURNAL);
  if (!fs.existsSync(file)) return [];
  const message = `${shownPath(file)} is from a run of tmpltr 2.0 that did not finish, whose changes are not taken back`;
  const hint = "when the files are as you want them, delete it, .tmpltr-lock.next and any .tmpltr-*.tmp";
  return [{ code: "recovered", message, hint }];
}

function dueFilesIn(root: string): string[] {
  const folder = path.join(root, DUE_FOLDER);
  const names = namesInOwnFolder(folder) ?? [];
  return names.filter((name) => name.endsWith(".jsonl")).map((name) => path.join(folder, name));
}
