// A run from start to end: recover, load, render, plan, apply, and the hooks around them.
import type { Plan } from "../api.js";
import { applyChanges, hasSomethingToWrite } from "../apply/apply.js";
import { HookRunner } from "../apply/hooks.js";
import type { Journal } from "../apply/journal/journal.js";
import { underJournal } from "../apply/journal/others.js";
import { fingerprintOf, type Hold, holdingRoot, type Survey, survey, withRootFolder } from "../apply/root.js";
import { hasChangedOnDisk } from "../apply/transaction.js";
import { writing } from "../apply/write-errors.js";
import type { Problem } from "../diagnostics/problem.js";
import { Report } from "../diagnostics/report.js";
import { outputRootOf, writesFiles } from "../load/origin/index.js";
import { callPlugin } from "../load/plugins/index.js";
import { type Changes, type Job, planChanges } from "../plan/plan.js";
import type { Choices } from "../plan/planning.js";
import { publicPlan } from "../plan/public.js";
import { announceMove, sessionsToUpdate } from "../plan/update.js";
import type { Session } from "../session/session.js";
import { realPathOf, statOf } from "../system/files.js";
import { loadJob } from "./jobs.js";

/** What lasts when a run loads again. */
interface Start {
  session: Session;
  /** One, or under `--update` one for each git source. They are worked out by the first load. */
  sources?: Session[];
  choices: Choices;
  /** What was done about runs that did not finish. */
  recoveries: Problem[];
  /** The caller has seen the plan, as with `plan()` and `apply()`, so it is not loaded again on a mere suspicion. */
  wasShown: boolean;
}

export interface Run extends Start {
  report: Report;
  /** One for each of the sources. */
  jobs: Job[];
  changes: Changes;
  hooks: HookRunner;
  /** Of the output root, from before anything was read. */
  fingerprint: string;
  /** What other runs were doing once the plan was made. */
  survey: Survey;
}

/** Load, render, plan. Nothing is written. */
export function prepare(session: Session): Promise<Run> {
  return loadAndPlan({ session, choices: new Map(), recoveries: [], wasShown: true });
}

/** The same for a real run. It first waits for one that is writing, and takes back one that was cut off. */
export async function prepareToWrite(session: Session): Promise<Run> {
  const start: Start = { session, choices: new Map(), recoveries: [], wasShown: false };
  try {
    const site = { root: realPathOf(outputRootOf(session.options)) };
    if (writesFiles(session.options) && survey(site).isUnsettled) {
      start.recoveries = await session.shielded(() => holdingRoot(site, session, async (hold) => hold.warnings));
    }
    return await withSureRefusals(await loadAndPlan(start));
  } catch (error) {
    throw new Report().errorFor(error);
  }
}

async function loadAndPlan(start: Start): Promise<Run> {
  const { session, choices, recoveries } = start;
  const report = new Report();
  for (const problem of recoveries) report.warn(problem);
  try {
    const fingerprint = fingerprintOf(outputRootOf(session.options));
    if (!start.sources) session.commandOutputs.clear();
    const sources = start.sources ?? (session.options.isUpdate ? await sessionsToUpdate(session, report) : [session]);
    const jobs: Job[] = [];
    for (const source of sources) jobs.push(await loadJob(source, report, start.sources ? undefined : announceMove));
    const changes = await planChanges(jobs, choices);
    const hooks = new HookRunner(jobs, changes.root, session);
    return { ...start, sources, report, jobs, changes, hooks, fingerprint, survey: survey(changes) };
  } catch (error) {
    throw report.errorFor(error);
  }
}

/** The run with a person's answers about the files that it would refuse. */
export async function choose(run: Run, choices: Choices): Promise<Run> {
  try {
    return { ...run, choices, changes: await planChanges(run.jobs, choices) };
  } catch (error) {
    throw run.report.errorFor(error);
  }
}

/** Applies what was prepared, between its hooks, and gives the run as it turned out. */
export async function execute(prepared: Run, onWritten?: (run: Run) => void): Promise<Run> {
  const execution = new Execution(prepared, onWritten);
  try {
    await execution.runAll();
    return execution.run;
  } catch (error) {
    throw execution.run.report.errorFor(error, execution.hasWritten);
  }
}

export function resultOf({ changes, report }: Run): Plan {
  return publicPlan(changes, report);
}

class Execution {
  hasWritten = false;

  constructor(
    /** Replaced whenever the run loads again. */
    public run: Run,
    private readonly onWritten?: (run: Run) => void,
  ) {}

  async runAll(): Promise<void> {
    this.run = await withSureRefusals(this.run);
    stopIfRefused(this.run);
    this.run.hooks.checkShell();
    if (this.run.hooks.has("before")) {
      const { hooks, changes, survey: others } = this.run;
      await withRootFolder(changes.root, () => hooks.runBefore(changes, others.due));
      // They may have refreshed an input or cleared an output.
      this.run = await loadAndPlan(this.run);
      stopIfRefused(this.run);
    }
    const isDisturbed = mayBeDisturbed(this.run);
    if (!isDisturbed && !needsRoot(this.run)) return this.finish(undefined);
    await holdingRoot(this.run.changes, this.run.session, async (hold) => {
      this.run = await refreshed(this.run, hold, isDisturbed);
      await this.write(hold.journal);
      await this.finish(hold.journal);
    });
  }

  private async write(journal: Journal): Promise<void> {
    const apply = (): Promise<void> => {
      stopIfRefused(this.run);
      const { changes, session, report, hooks } = this.run;
      return applyChanges(changes, { journal, session, report, hooks });
    };
    try {
      await apply();
    } catch (error) {
      const { changes, report } = this.run;
      const isTaken = changes.files.some(({ isExclusive, target }) => isExclusive && statOf(target));
      if (!isTaken || report.failed) throw error;
      // A run with another output root has generated the secret first, and its value holds.
      this.run = await loadAndPlan(this.run);
      await apply();
    }
  }

  /** All that follows the files. `journal` is undefined if the run had no need to take the root. */
  private async finish(journal: Journal | undefined): Promise<void> {
    const { report, hooks, changes } = this.run;
    const due = journal?.record.due ?? [];
    this.hasWritten = true;
    const hasConflicts = changes.conflicts.length > 0;
    if (hasConflicts) for (const problem of hooks.skipAfter(due)) report.warn(problem);
    // An `after` hook may pack or publish the root, so the journal stays only where it has a reload to guard.
    if (due.length === 0 && !hooks.has("verify")) journal?.release();
    try {
      this.onWritten?.(this.run);
      if (hasConflicts) return;
      await callPluginsAfter(this.run, journal);
      if (hooks.has("after") || hooks.isDue("changed", due))
        await withRootFolder(changes.root, () => hooks.runAfter(changes, journal));
    } finally {
      journal?.writeIfPossible({ due: hooks.stillDue(due, changes) });
    }
  }
}

/** Whether another run may have written since this one began to read. */
function mayBeDisturbed(run: Run): boolean {
  const { isUnsettled, isReloading } = survey(run.changes);
  // A reload may start a service that runs tmpltr itself, and then waiting for it with nothing to write would never end.
  const mayIgnore = isReloading && !needsRoot(run) && run.changes.refusals.length === 0;
  return isUnsettled || (!mayIgnore && fingerprintOf(run.changes.root) !== run.fingerprint);
}

function needsRoot({ changes, hooks, survey: others }: Run): boolean {
  const mayReloadUnverified = hooks.has("after") && hooks.has("verify");
  // A run that was killed just after its last reload has left a record with nothing in it to do.
  const hasDue = hooks.overdue(others.due).length > 0 || hooks.stillDue(others.due, changes).length < others.due.length;
  return hasSomethingToWrite(changes) || hasDue || mayReloadUnverified;
}

/** Files that another run is in the middle of look like hand edits, so such a run looks again while it holds the root. */
async function withSureRefusals(run: Run): Promise<Run> {
  const { changes, session } = run;
  if (changes.refusals.length === 0 || !mayBeDisturbed(run)) return run;
  const sure = await session.shielded(() => holdingRoot(changes, session, (hold) => refreshed(run, hold, true)));
  return { ...sure, fingerprint: fingerprintOf(changes.root), survey: survey(sure.changes) };
}

/** The run as it stands now that it holds the root. What it read before may be another run's, and taken back since. */
async function refreshed(run: Run, hold: Hold, isDisturbed: boolean): Promise<Run> {
  const { lock } = run.changes;
  const recoveries = [...run.recoveries, ...hold.warnings];
  const hasNewLock = lock !== undefined && writing(lock.target, () => hasChangedOnDisk(lock));
  const isSuspect = isDisturbed || hasNewLock;
  if (hold.metAnother || (isSuspect && !run.wasShown)) return loadAndPlan({ ...run, recoveries });
  for (const problem of hold.warnings) run.report.warn(problem);
  return { ...run, recoveries, changes: isSuspect ? await planChanges(run.jobs, run.choices) : run.changes };
}

function stopIfRefused({ changes, report }: Run): void {
  for (const { problem } of changes.refusals) report.error(problem);
  report.stopOnErrors();
}

async function callPluginsAfter(run: Run, journal: Journal | undefined): Promise<void> {
  const { session, jobs, changes } = run;
  const named = jobs.flatMap(({ manifests }) => manifests).flatMap(({ plugins }) => plugins);
  const plugins = new Map(named.map((each) => [each.plugin, each]));
  const tracker = { reads: changes.files.filter(({ sensitive }) => sensitive).length };
  for (const [plugin, each] of plugins) {
    if (!plugin.after) continue;
    const call = (): Promise<unknown> => callPlugin(each, "in after()", tracker, () => plugin.after?.(resultOf(run)));
    await underJournal(journal, () => session.unlessInterrupted(call()));
  }
  // A promise that a plugin left to fail is heard of only now.
  if (plugins.size > 0) await session.yieldToEventLoop("");
}
