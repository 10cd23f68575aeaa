// Words what the system says when it refuses a write.
import { fail } from "../diagnostics/problem.js";
import { codeOf, reasonOf } from "../system/errors.js";
import { shownPath } from "../system/paths.js";
import { isChown } from "./write.js";

const HINTS: Record<string, string> = {
  ENOSPC: "free some space: a run needs room for the new files beside the old ones",
  EACCES:
    "a run must be able to write in the file's folder; for another user's file, or with inPlace: true, in the file",
};

const HELD_OPEN = "another program may have the file open: close that, and run again";
const WINDOWS_HINTS: Record<string, string> = { ...HINTS, EPERM: HELD_OPEN, EBUSY: HELD_OPEN };
const CHOWN_HINT =
  "only root may give a file to another user, or to a group that one is not in; and not all disks keep owners";

/** Runs `work`, and turns the system's error into one about `file`. */
export function writing<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const message = `cannot write ${shownPath(file)}: ${reasonOf(error)}`;
    const hints = process.platform === "win32" ? WINDOWS_HINTS : HINTS;
    fail({ code: "write-failed", message, hint: isChown(error) ? CHOWN_HINT : hints[codeOf(error) ?? ""] });
  }
}
