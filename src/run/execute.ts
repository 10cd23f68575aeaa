// The last stage, with the hooks around it: `before`, the files with `check` and `verify`, then `after` and `changed`.
import { applyChanges } from "../apply/apply.js";
import { confirmGuesses, experiments } from "../apply/experiments.js";
import type { Journal } from "../apply/journal/journal.js";
import { underJournal } from "../apply/journal/others.js";
import { holdingRoot, withRootFolder } from "../apply/root.js";
import { callPlugin } from "../load/plugins/index.js";
import { statOf } from "../system/files.js";
import { mayBeDisturbed, needsRoot, upToDate, withSureRefusals } from "./other-runs.js";
import { loadAndPlan, planAgain, resultOf, type Run } from "./run.js";

/** Applies a plan, and gives the run as it turned out. `onWritten` is called between the files and the later hooks. */
export async function execute(prepared: Run, onWritten?: (run: Run) => void): Promise<Run> {
  const execution = new Execution(prepared, onWritten);
  try {
    await execution.runAll();
    return execution.run;
  } catch (error) {
    throw execution.run.report.errorFor(error, execution.hasWritten);
  }
}

/** A class, because a failure must be reported with the latest of the run's loads. */
class Execution {
  hasWritten = false;

  constructor(
    /** It is replaced whenever the run loads or plans again. */
    public run: Run,
    private readonly onWritten?: (run: Run) => void,
  ) {}

  async runAll(): Promise<void> {
    await this.replaceGuesses();
    this.run = await withSureRefusals(this.run);
    stopIfRefused(this.run);
    this.run.hooks.checkShell();
    if (this.run.hooks.has("before")) await this.runBeforeHooks();

    const isDisturbed = mayBeDisturbed(this.run);
    if (!isDisturbed && !needsRoot(this.run)) return this.afterFiles();
    await holdingRoot(this.run.changes, this.run.session, async (hold) => {
      this.run = await upToDate(this.run, hold, { isDisturbed });
      await this.writeOrAdoptSecret(hold.journal);
      await this.afterFiles(hold.journal);
    });
  }

  /** A plan that was made as a preview may have misjudged the disk, as by taking `Bob` and `bob` for two files. */
  private async replaceGuesses(): Promise<void> {
    this.run = { ...this.run, experiments };
    if (confirmGuesses(this.run.changes)) return;
    // These warnings follow from the guesses, and planning gives again those that hold.
    this.run.report.withdrawWarnings("mode-not-set");
    this.run = await planAgain(this.run);
  }

  private async runBeforeHooks(): Promise<void> {
    const { hooks, changes, survey: others } = this.run;
    await withRootFolder(changes.root, () => hooks.runBefore(changes, others.due));
    // The hooks may have refreshed an input or cleared an output.
    this.run = await loadAndPlan(this.run);
    stopIfRefused(this.run);
  }

  /**
   * Two runs with different output roots do not wait for each other, and both may generate one secret file. The slower
   * one fails to create it, and rolls back. It then loads again, which reads the other's secret, and writes with that.
   */
  private async writeOrAdoptSecret(journal: Journal): Promise<void> {
    try {
      await this.write(journal);
    } catch (error) {
      if (!wasSecretGeneratedElsewhere(this.run) || this.run.report.failed) throw error;
      this.run = await loadAndPlan(this.run);
      await this.write(journal);
    }
  }

  private write(journal: Journal): Promise<void> {
    stopIfRefused(this.run);
    const { changes, session, report, hooks } = this.run;
    return applyChanges(changes, { journal, session, report, hooks });
  }

  /** There is no journal if the run had no need to hold the root. */
  private async afterFiles(journal?: Journal): Promise<void> {
    const { report, hooks, changes } = this.run;
    const due = journal?.record.due ?? [];
    this.hasWritten = true;
    const hasConflicts = changes.conflicts.length > 0;
    if (hasConflicts) {
      for (const problem of hooks.skipAfter(due)) report.warn(problem);
    }
    // An `after` hook may pack or publish the root, so the journal stays only where it has a reload to guard.
    if (due.length === 0 && !hooks.has("verify")) journal?.release();
    try {
      this.onWritten?.(this.run);
      if (hasConflicts) return;
      await callPluginsAfter(this.run, journal);
      if (hooks.has("after") || hooks.isDue("changed", due)) {
        await withRootFolder(changes.root, () => hooks.runAfter(changes, journal));
      }
    } finally {
      journal?.writeIfPossible({ due: hooks.stillDue(due, changes) });
    }
  }
}

function stopIfRefused({ changes, report }: Run): void {
  for (const { problem } of changes.refusals) report.error(problem);
  report.stopOnErrors();
}

function wasSecretGeneratedElsewhere({ changes }: Run): boolean {
  return changes.files.some(({ isExclusive, target }) => isExclusive && statOf(target) !== undefined);
}

async function callPluginsAfter(run: Run, journal: Journal | undefined): Promise<void> {
  const { session, renderedOrigins, changes } = run;
  const uses = renderedOrigins.flatMap(({ manifests }) => manifests).flatMap(({ plugins }) => plugins);
  // Several manifests may name one plugin, which is called once.
  const plugins = new Map(uses.map((named) => [named.plugin, named]));
  // A plugin is given each file's content, so what it throws may quote a secret.
  const tracker = { reads: changes.files.filter(({ sensitive }) => sensitive).length };
  for (const [plugin, named] of plugins) {
    if (!plugin.after) continue;
    const call = (): Promise<unknown> => callPlugin(named, "in after()", tracker, () => plugin.after?.(resultOf(run)));
    await underJournal(journal, () => session.unlessInterrupted(call()));
  }
  // A promise that a plugin left to fail is heard of only now.
  if (plugins.size > 0) await session.yieldToEventLoop("");
}
