// A run reads without holding the output root, so another may write there meanwhile. This says when that matters.
import { hasSomethingToWrite } from "../apply/apply.js";
import { fingerprintOf, type Hold, holdingRoot, survey } from "../apply/root.js";
import { hasChangedOnDisk } from "../apply/transaction.js";
import { writing } from "../apply/write-errors.js";
import { loadAndPlan, planAgain, type Run } from "./run.js";

/** Whether the run has anything to do for which it must hold the output root. */
export function needsRoot({ changes, hooks, survey: others }: Run): boolean {
  const mayReloadUnverified = hooks.has("after") && hooks.has("verify");
  const hasHookToRun = hooks.overdue(others.due).length > 0;
  // A run that was killed just after its last reload has left a record with nothing in it to do.
  const hasRecordToClear = hooks.stillDue(others.due, changes).length < others.due.length;
  return hasSomethingToWrite(changes) || hasHookToRun || hasRecordToClear || mayReloadUnverified;
}

/** Whether another run may have written since this one began to read. */
export function mayBeDisturbed(run: Run): boolean {
  const { isUnsettled, isReloading } = survey(run.changes);
  // A reload may start a service that runs tmpltr itself, and then waiting for it with nothing to write would never end.
  const mayIgnore = isReloading && !needsRoot(run) && run.changes.refusals.length === 0;
  if (isUnsettled) return true;
  return !mayIgnore && fingerprintOf(run.changes.root) !== run.fingerprint;
}

/** Files that another run is in the middle of look like hand edits, so such a run looks again while it holds the root. */
export async function withSureRefusals(run: Run): Promise<Run> {
  const { changes, session } = run;
  if (changes.refusals.length === 0 || !mayBeDisturbed(run)) return run;
  const lookAgain = (hold: Hold): Promise<Run> => upToDate(run, hold, { isDisturbed: true });
  const sure = await session.shielded(() => holdingRoot(changes, session, lookAgain));
  return { ...sure, fingerprint: fingerprintOf(changes.root), survey: survey(sure.changes) };
}

/**
 * The run as it stands now that it holds the root. What it read before may be another run's, and taken back since.
 * `isDisturbed` is what `mayBeDisturbed` said just before, since taking the root changes the fingerprint.
 */
export async function upToDate(run: Run, hold: Hold, { isDisturbed }: { isDisturbed: boolean }): Promise<Run> {
  const { lock } = run.changes;
  const hasNewLock = lock !== undefined && writing(lock.target, () => hasChangedOnDisk(lock));
  const isSuspect = isDisturbed || hasNewLock;
  const recovered = { ...run, recoveries: [...run.recoveries, ...hold.warnings] };
  if (hold.metAnother || (isSuspect && !run.isPlanShown)) return loadAndPlan(recovered);
  for (const problem of hold.warnings) run.report.warn(problem);
  return isSuspect ? planAgain(recovered) : recovered;
}
