// The wording that files, blocks and patches share.
import type { Problem } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { shownPath } from "../system/paths.js";
import { LOCK_NAME } from "./lock/format.js";

const HAVE_IT_MADE = `take its entry out of "files" in ${LOCK_NAME}, and update again`;

/** What a message calls a file, or a block of one. */
export function nameOfPart(file: string, block: string | undefined): string {
  return block === undefined ? shownPath(file) : `block '${block}' of ${shownPath(file)}`;
}

/** `fault` follows the name of the file or block, as "was edited by hand" does. */
export function problemWith(
  { path, block, entry }: Output,
  { code, fault, hint }: { code: Problem["code"]; fault: string; hint: string },
): Problem {
  const subject = nameOfPart(path, block?.name);
  return { code, message: `${subject} ${fault}`, at: entry.location.at("destination"), hint, quotesNothing: true };
}

export function conflictIn(output: Output): Problem {
  const hint = "edit it, and remove the <<<<<<< and >>>>>>> lines";
  return problemWith(output, { code: "conflict", fault: "has merge conflicts", hint });
}

/** Git often ignores a file of secrets, so a new clone lacks it. Making it unasked could get the secret committed. */
export function notMadeHere(output: Output): Problem {
  const fault = "is missing and stays so, since an update does not make a deleted file again";
  return problemWith(output, { code: "kept", fault, hint: `to have it made, ${HAVE_IT_MADE}` });
}

/** The file may just as well be older than the lock, or show an older secret in a way that no comparison finds. */
export function takenForEdited(output: Output): Problem {
  const fault = "differs from what the recorded commit makes, which is taken for a hand edit";
  const hint = `if it is only out of date or holds an old secret, delete it, ${HAVE_IT_MADE}`;
  return problemWith(output, { code: "kept", fault, hint });
}
