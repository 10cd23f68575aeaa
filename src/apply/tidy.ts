// Takes away what a run no longer needs, whether it was committed or taken back.
import fs from "node:fs";
import path from "node:path";
import type { Problem } from "../diagnostics/problem.js";
import { codeOf, reasonOf } from "../system/errors.js";
import { isWithin, shownPath } from "../system/paths.js";
import type { Step } from "./journal/record.js";

/** Gives a warning for each that stays. */
export function removeTemporaries(temporaries: Iterable<string>): Problem[] {
  return [...temporaries].flatMap((temporary): Problem[] => {
    try {
      removeTemporary(temporary);
      return [];
    } catch (error) {
      const message = `the temporary ${shownPath(temporary)} cannot be removed: ${reasonOf(error)}`;
      return [{ code: "write-failed", message, hint: "delete it; it may hold what its destination held" }];
    }
  });
}

function removeTemporary(temporary: string): void {
  try {
    fs.unlinkSync(temporary);
  } catch (error) {
    // Anything else that is still there is a staged folder.
    if (codeOf(error) !== "ENOENT" && fs.existsSync(temporary)) fs.rmSync(temporary, { recursive: true });
  }
}

/** Removes the folders that the removal of former outputs has left empty. */
export function removeEmptiedFolders(steps: readonly Step[], home: string, root: string): void {
  for (const step of steps) {
    if (step.kind !== "remove" || !step.isFormerOutput) continue;
    removeEmptyFolders(path.dirname(path.resolve(home, step.target)), root);
  }
}

/** Removes the folder `from` and those above it while they are empty, up to `below`, which stays. */
export function removeEmptyFolders(from: string, below: string): void {
  try {
    for (let folder = from; !isWithin(folder, below); folder = path.dirname(folder)) fs.rmdirSync(folder);
  } catch {
    // It holds something, and so do those above it.
  }
}
