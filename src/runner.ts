import type { Plan } from "./api.js";
import { applyChanges, withRoot } from "./apply/apply.js";
import { runHooks, skipped } from "./apply/hooks.js";
import type { Report } from "./diagnostics/report.js";
import { type LoadContext, withLoading } from "./load/context.js";
import { load } from "./load/load.js";
import type { Manifest } from "./load/manifest/index.js";
import { callPlugin } from "./load/plugins/index.js";
import { rememberedAnswers } from "./plan/lock/answers.js";
import { type Changes, planChanges } from "./plan/plan.js";
import { publicPlan } from "./plan/public.js";
import type { Hook } from "./render/hooks.js";
import type { Output } from "./render/output.js";
import { render } from "./render/render.js";
import type { Session } from "./session.js";

export interface Run {
  loading: LoadContext;
  manifests: Manifest[];
  outputs: Output[];
  hooks: Hook[];
  changes: Changes;
}

/** Load, render, plan. Nothing is written. */
export function prepare(session: Session): Promise<Run> {
  return withLoading(session, false, async (loading) => {
    const manifests = await load({ ...loading, remembered: rememberedAnswers(loading.origin) });
    const { outputs, hooks } = await render(manifests, loading);
    return { loading, manifests, outputs, hooks, changes: await planChanges(outputs, manifests, loading) };
  });
}

/** Applies what was prepared, between its hooks, and gives the run as it turned out. */
export async function execute(prepared: Run, onWritten?: (run: Run) => void): Promise<Run> {
  const { session, origin } = prepared.loading;
  let [run, written] = [prepared, false];
  try {
    accept(run.changes, run.loading.report);
    const before = run.hooks.filter(({ kind }) => kind === "before");
    if (before.length > 0) {
      await withRoot(origin.root, () => runHooks(before, origin.root, session));
      // They may have refreshed an input or cleared an output.
      run = await prepare(session);
    }
    const { loading, manifests, outputs } = run;
    const planAgain = async (): Promise<Changes> =>
      accept(await planChanges(outputs, manifests, loading), loading.report);
    run = {
      ...run,
      changes: await applyChanges(accept(run.changes, loading.report), planAgain, session, loading.report),
    };
    written = true;
    // Committing or deploying a file with conflict markers in it would do harm.
    const hasConflicts = run.changes.conflicts.length > 0;
    if (hasConflicts) for (const hook of dueHooks(run)) loading.report.warn(skipped(hook));
    onWritten?.(run);
    if (!hasConflicts) await followUp(run);
    return run;
  } catch (error) {
    throw run.loading.report.errorFor(error, written);
  }
}

export function resultOf({ changes, loading }: Run): Plan {
  return publicPlan(changes, loading.report);
}

function accept(changes: Changes, report: Report): Changes {
  for (const problem of changes.refusals) report.error(problem);
  report.stopOnErrors();
  return changes;
}

async function followUp(run: Run): Promise<void> {
  const { loading, manifests, changes } = run;
  const { session, origin } = loading;
  const plugins = new Map(manifests.flatMap(({ plugins }) => plugins.map((named) => [named.plugin, named] as const)));
  const tracker = { reads: changes.files.filter(({ sensitive }) => sensitive).length };
  for (const [plugin, named] of plugins)
    await session.unlessInterrupted(callPlugin(named, "in after()", tracker, () => plugin.after?.(resultOf(run))));
  // A promise that a plugin left to fail is heard of only now.
  if (plugins.size > 0) await session.yieldToEventLoop("");
  const due = dueHooks(run);
  if (due.length > 0) await withRoot(origin.root, () => runHooks(due, origin.root, session));
}

function dueHooks({ hooks, changes }: Run): Hook[] {
  const changed = changes.files.some(({ effect }) => effect !== "none");
  return (changed ? ["after", "changed"] : ["after"]).flatMap((kind) => hooks.filter((hook) => hook.kind === kind));
}
