// One run of the command: prepare it, ask about refusals, write unless it is a preview, and report.
import { TmpltrError } from "../diagnostics/error.js";
import { Report } from "../diagnostics/report.js";
import { writesFiles } from "../load/origin/index.js";
import { type Change, isOutOfDate } from "../plan/change.js";
import type { Changes } from "../plan/plan.js";
import { diagnosticsOf } from "../plan/public.js";
import { execute } from "../run/execute.js";
import { prepareToWrite, preview, withChoices } from "../run/prepare.js";
import type { Run } from "../run/run.js";
import { EXIT, type Invocation } from "./invocation.js";
import { printViews } from "./views.js";

/** How a run ended, short of a failure that left everything as it was. */
interface Outcome {
  run: Run;
  hasWritten: boolean;
  /** A hook or a plugin failed once the files were in place. */
  lateFailure?: TmpltrError;
  /** Earlier runs have left work that this one, which wrote nothing, did not do. */
  hasUnfinishedWork?: boolean;
}

/** Gives the exit status. `onPlanned` hears of the files before they are written. */
export async function generate(invocation: Invocation, onPlanned?: (run: Run) => void): Promise<number> {
  const { flags, session, log, streams, isPreview } = invocation;
  if (flags.stdin && streams.inIsTerminal()) log.info("reading standard input; end it with Ctrl-D");
  const prepared = isPreview ? await preview(session) : await prepareToWrite(session);
  onPlanned?.(prepared);

  const printsOnly = !writesFiles(session.options);
  const mayWrite = !isPreview && !printsOnly;
  const run = mayWrite ? await withAnswers(prepared, invocation) : prepared;
  const summarise = (changes: Changes, hasWritten: boolean): void => {
    if (!printsOnly) log.changes(worthListing(changes), { hasWritten });
  };
  const announce = ({ changes, report }: Run, hasWritten: boolean): void => {
    log.diagnostics(diagnosticsOf(changes, report));
    // The summary of a diff comes after it.
    if (!flags.diff) summarise(changes, hasWritten);
  };

  let outcome: Outcome;
  if (mayWrite && run.changes.refusals.length === 0) {
    outcome = await write(run, invocation, (written) => announce(written, true));
  } else {
    outcome = { run, hasWritten: false, hasUnfinishedWork: warnOfUnfinishedWork(run) };
    announce(run, false);
  }

  const printing = new Report();
  const withContent = flags.console === true || printsOnly;
  printing.attempt(() => printViews(outcome.run, invocation, { withContent, lateFailure: outcome.lateFailure }));
  log.diagnostics(printing.diagnostics());
  if (flags.diff) summarise(outcome.run.changes, outcome.hasWritten);
  if (outcome.lateFailure || printing.failed) return outcome.hasWritten ? EXIT.afterWriting : EXIT.failed;
  return flags.check ? statusOfCheck(outcome) : statusOfRun(outcome);
}

/** At a terminal, a person says what to do about each file that would be refused. */
async function withAnswers(run: Run, invocation: Invocation): Promise<Run> {
  const mayAsk = invocation.session.host.ask !== undefined && !invocation.flags.watch;
  if (!mayAsk || run.changes.refusals.length === 0) return run;
  const { askAboutRefusals } = await import("./refusals.js");
  return withChoices(run, await askAboutRefusals(run, invocation));
}

/** `announce` is called before the later hooks run, so that their output comes after the list of files. */
async function write(prepared: Run, invocation: Invocation, announce: (run: Run) => void): Promise<Outcome> {
  let run = prepared;
  const onWritten = (written: Run): void => {
    run = written;
    invocation.hasWritten = true;
    announce(written);
  };
  try {
    await invocation.shielded(() => execute(prepared, onWritten));
    return { run, hasWritten: true };
  } catch (error) {
    if (!(error instanceof TmpltrError && error.written)) throw error;
    invocation.log.diagnostics(error.diagnostics.filter(({ severity }) => severity === "error"));
    return { run, hasWritten: true, lateFailure: error };
  }
}

/** Gives true if earlier runs have left any. */
function warnOfUnfinishedWork({ hooks, survey, report }: Run): boolean {
  const overdue = hooks.overdue(survey.due);
  for (const { kind, at } of overdue) {
    const message = `this '${kind}' hook is still due, because it did not succeed in an earlier run`;
    report.warn({ code: "still-due", message, at, hint: "the next real run tries it again", quotesNothing: true });
  }
  if (survey.isHalfDone) {
    const message = "an earlier run did not finish, so only some of its files may be in place";
    report.warn({ code: "recovered", message, hint: "the next real run starts by taking them back" });
  }
  return overdue.length > 0 || survey.isHalfDone;
}

function statusOfCheck({ run, hasUnfinishedWork }: Outcome): number {
  const hasDrifted = worthListing(run.changes).some(isOutOfDate);
  return hasUnfinishedWork || hasDrifted ? EXIT.attention : EXIT.done;
}

function statusOfRun({ run: { changes } }: Outcome): number {
  if (changes.refusals.length > 0) return EXIT.failed;
  return changes.conflicts.length > 0 ? EXIT.attention : EXIT.done;
}

/** The lock is worth a line only where it alone is out of date. */
function worthListing({ files, lock }: Changes): Change[] {
  return lock && isOutOfDate(lock) && !files.some(isOutOfDate) ? [...files, lock] : files;
}
