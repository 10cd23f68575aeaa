// The two ways to a plan: for a preview, and for a run that will write.
import { experiments } from "../apply/experiments.js";
import { holdingRoot, survey } from "../apply/root.js";
import type { Problem } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { outputRootOf, writesFiles } from "../load/origin/index.js";
import type { Choices } from "../plan/planning.js";
import type { Session } from "../session/session.js";
import { realPathOf } from "../system/files.js";
import { withSureRefusals } from "./other-runs.js";
import { loadAndPlan, planAgain, type Run } from "./run.js";

/** Loads, renders and plans. Nothing is written, and no other run is waited for. */
export function preview(session: Session): Promise<Run> {
  return loadAndPlan({ session, choices: new Map(), recoveries: [], isPlanShown: true });
}

/** Loads, renders and plans, once the output root holds no half-written files of another run. */
export async function prepareToWrite(session: Session): Promise<Run> {
  try {
    const recoveries = await settleOtherRuns(session);
    const run = await loadAndPlan({ session, experiments, choices: new Map(), recoveries, isPlanShown: false });
    return await withSureRefusals(run);
  } catch (error) {
    throw new Report().errorFor(error);
  }
}

/** The run with a person's answers about the files that it would refuse. */
export async function withChoices(run: Run, choices: Choices): Promise<Run> {
  try {
    return await planAgain({ ...run, choices });
  } catch (error) {
    throw run.report.errorFor(error);
  }
}

/** Waits for a run that is writing, and takes back one that was cut off. Taking the root for a moment does both. */
async function settleOtherRuns(session: Session): Promise<Problem[]> {
  const site = { root: realPathOf(outputRootOf(session.options)) };
  if (!writesFiles(session.options) || !survey(site).isUnsettled) return [];
  return session.shielded(() => holdingRoot(site, session, async (hold) => hold.warnings));
}
