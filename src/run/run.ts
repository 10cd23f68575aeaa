// One pass of load, render and plan. A run that writes may need more than one, since what it read can go out of date.
import type { Plan } from "../api.js";
import { HookRunner } from "../apply/hooks.js";
import { fingerprintOf, type Survey, survey } from "../apply/root.js";
import type { Problem } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { outputRootOf } from "../load/origin/index.js";
import type { DiskExperiments } from "../plan/disk-guesses.js";
import { type Changes, type OriginToPlan, planChanges } from "../plan/plan.js";
import type { Choices } from "../plan/planning.js";
import { publicPlan } from "../plan/public.js";
import type { Session } from "../session/session.js";
import { renderOrigin } from "./render-origin.js";
import { announceMove, sessionsToUpdate } from "./update.js";

/** What a run keeps when it loads again. */
export interface RunStart {
  session: Session;
  /** One, or under `--update` one for each git source. The first load works them out. */
  sources?: Session[];
  /** Ways to ask the disk that write to it. A preview has none, so planning goes by what it can read. */
  experiments?: DiskExperiments;
  /** What a person has answered about the files that would be refused. */
  choices: Choices;
  /** Warnings that say what was done about earlier runs that did not finish. */
  recoveries: Problem[];
  /** The caller has seen the plan, as with `plan()` and `apply()`, so it is not loaded again on a mere suspicion. */
  isPlanShown: boolean;
}

export interface Run extends RunStart {
  report: Report;
  /** One for each of the sources. */
  renderedOrigins: OriginToPlan[];
  changes: Changes;
  hooks: HookRunner;
  /** The output root's fingerprint, from before anything was read. */
  fingerprint: string;
  /** What other runs were doing once the plan was made. */
  survey: Survey;
}

/** Pass a `Run` to do it all again, with the same sources and answers. */
export async function loadAndPlan(start: RunStart): Promise<Run> {
  const { session, experiments, choices, recoveries } = start;
  const report = new Report();
  for (const problem of recoveries) report.warn(problem);
  try {
    const fingerprint = fingerprintOf(outputRootOf(session.options));
    const isFirstLoad = start.sources === undefined;
    // A watch keeps its session, and each of its runs asks the commands afresh.
    if (isFirstLoad) session.commandOutputs.clear();
    const sources = start.sources ?? (await sourcesOf(session, report));
    const renderedOrigins: OriginToPlan[] = [];
    for (const source of sources) {
      renderedOrigins.push(await renderOrigin(source, report, isFirstLoad ? announceMove : undefined));
    }
    const changes = await planChanges(renderedOrigins, choices, { experiments });
    const hooks = new HookRunner(renderedOrigins, changes.root, session);
    return { ...start, sources, report, renderedOrigins, changes, hooks, fingerprint, survey: survey(changes) };
  } catch (error) {
    throw report.errorFor(error);
  }
}

/** Compares what was rendered with the disk once more. It loads nothing. */
export async function planAgain(run: Run): Promise<Run> {
  const { renderedOrigins, choices, experiments } = run;
  return { ...run, changes: await planChanges(renderedOrigins, choices, { experiments }) };
}

/** The run as the library and `--json` give it. */
export function resultOf({ changes, report }: Run): Plan {
  return publicPlan(changes, report);
}

async function sourcesOf(session: Session, report: Report): Promise<Session[]> {
  return session.options.isUpdate ? sessionsToUpdate(session, report) : [session];
}
