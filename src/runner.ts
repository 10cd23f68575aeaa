import type { Plan } from "./api.js";
import { applyChanges, withRoot } from "./apply/apply.js";
import { HookRunner } from "./apply/hooks.js";
import { Report } from "./diagnostics/report.js";
import { withLoading } from "./load/context.js";
import { statOf } from "./load/disk.js";
import { load } from "./load/load.js";
import { callPlugin } from "./load/plugins/index.js";
import { checkOptions } from "./options.js";
import { lastRunOf, rememberedAnswers } from "./plan/lock/sources.js";
import { type Changes, type Job, planChanges } from "./plan/plan.js";
import type { Choices } from "./plan/planning.js";
import { publicPlan } from "./plan/public.js";
import { sessionsToUpdate } from "./plan/update.js";
import { render } from "./render/render.js";
import type { Session } from "./session.js";

export interface Run {
  session: Session;
  report: Report;
  /** One, or under `--update` one for each git source. */
  jobs: Job[];
  choices: Choices;
  changes: Changes;
  hooks: HookRunner;
}

/** Load, render, plan. Nothing is written. Given an `earlier` run, it goes by the same sources and choices. */
export async function prepare(session: Session, earlier?: Run): Promise<Run> {
  const report = new Report();
  try {
    checkOptions(session.options);
    if (!earlier) session.commandOutputs.clear();
    const sessions =
      earlier?.jobs.map(({ loading }) => loading.session) ??
      (session.options.update ? await sessionsToUpdate(session) : [session]);
    const jobs: Job[] = [];
    for (const each of sessions) jobs.push(await loadAndRender(each, report));
    const choices = earlier?.choices ?? new Map();
    const changes = await planChanges(jobs, choices);
    return { session, report, jobs, choices, changes, hooks: new HookRunner(jobs, changes.root, session) };
  } catch (error) {
    throw report.errorFor(error);
  }
}

function loadAndRender(session: Session, report: Report): Promise<Job> {
  return withLoading(
    session,
    false,
    async (loading) => {
      const lastRun = await lastRunOf(loading);
      const manifests = await load({ ...loading, remembered: rememberedAnswers(lastRun) });
      return { loading, manifests, lastRun, ...(await render(manifests, loading)) };
    },
    report,
  );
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
  const { session } = prepared;
  let run = prepared;
  let written = false;
  try {
    accept(run.changes, run.report);
    run.hooks.checkShell();
    if (run.hooks.has("before")) {
      await withRoot(run.changes.root, () => prepared.hooks.runBefore(prepared.changes));
      // They may have refreshed an input or cleared an output.
      run = await prepare(session, run);
    }
    run = await write(run).catch(async (error: unknown) => {
      if (!run.changes.files.some(({ isExclusive, target }) => isExclusive && statOf(target))) throw error;
      // Another run has generated the secret first, and its value holds.
      run.hooks.close(false);
      return write((run = await prepare(session, run)));
    });
    const { report, hooks } = run;
    written = true;
    const hasConflicts = run.changes.conflicts.length > 0;
    if (hasConflicts) for (const problem of hooks.skipAfter()) report.warn(problem);
    onWritten?.(run);
    if (!hasConflicts) await followUp(run);
    return run;
  } catch (error) {
    throw run.report.errorFor(error, written);
  } finally {
    run.hooks.close(written);
  }
}

async function write(run: Run): Promise<Run> {
  const { session, jobs, choices, report, hooks } = run;
  const planAgain = async (): Promise<Changes> => accept(await planChanges(jobs, choices), report);
  return { ...run, changes: await applyChanges(accept(run.changes, report), planAgain, session, report, hooks) };
}

export function resultOf({ changes, report }: Run): Plan {
  return publicPlan(changes, report);
}

function accept(changes: Changes, report: Report): Changes {
  for (const { problem } of changes.refusals) report.error(problem);
  report.stopOnErrors();
  return changes;
}

async function followUp(run: Run): Promise<void> {
  const { session, jobs, changes, hooks } = run;
  const named = jobs.flatMap(({ manifests }) => manifests).flatMap(({ plugins }) => plugins);
  const plugins = new Map(named.map((each) => [each.plugin, each]));
  const tracker = { reads: changes.files.filter(({ sensitive }) => sensitive).length };
  for (const [plugin, each] of plugins)
    await session.unlessInterrupted(callPlugin(each, "in after()", tracker, () => plugin.after?.(resultOf(run))));
  // A promise that a plugin left to fail is heard of only now.
  if (plugins.size > 0) await session.yieldToEventLoop("");
  if (hooks.has("after") || hooks.isDue("changed")) await withRoot(changes.root, () => hooks.runAfter(changes));
}
