import type { Plan } from "../api.js";
import { TmpltrError } from "../diagnostics/error.js";
import { Report } from "../diagnostics/report.js";
import { writesFiles } from "../load/origin/index.js";
import { type Change, isOutOfDate } from "../plan/change.js";
import type { Changes } from "../plan/plan.js";
import { diagnosticsOf } from "../plan/public.js";
import { type SecretTest, secretTestFor } from "../plan/withholding.js";
import { choose, execute, prepare, prepareToWrite, resultOf, type Run } from "../run/runner.js";
import { bufferOf } from "../text/lines.js";
import { diffOf, forTerminal, patchOf } from "./diff.js";
import { isPreview } from "./flags.js";
import { EXIT, type Invocation } from "./invocation.js";
import { printJson } from "./json.js";

/** One run, and the views of it that the flags ask for. `onPlanned` hears of the files before they are written. */
export async function generate(invocation: Invocation, onPlanned?: (run: Run) => void): Promise<number> {
  const { flags, session, log, streams } = invocation;
  if (flags.stdin && streams.inIsTerminal()) log.info("reading standard input; end it with Ctrl-D");
  let run = await (isPreview(flags) ? prepare(session) : prepareToWrite(session));
  onPlanned?.(run);
  const printsOnly = !writesFiles(session.options);
  const mayWrite = !isPreview(flags) && !printsOnly;
  if (mayWrite && run.changes.refusals.length > 0 && session.host.ask && !flags.watch) {
    run = await choose(run, await (await import("./refusals.js")).askAboutRefusals(run, invocation));
  }
  const writes = mayWrite && run.changes.refusals.length === 0;
  const overdue = writes ? [] : run.hooks.overdue(run.survey.due);
  for (const { kind, at } of overdue) {
    const message = `this '${kind}' hook is still due, because it did not succeed in an earlier run`;
    run.report.warn({ code: "still-due", message, at, hint: "the next real run tries it again", safe: true });
  }
  const isHalfDone = run.survey.isHalfDone && !writes;
  if (isHalfDone) {
    const message = "an earlier run did not finish, so only some of its files may be in place";
    run.report.warn({ code: "recovered", message, hint: "the next real run starts by taking them back" });
  }

  const summarise = (): void => {
    if (!printsOnly) log.changes(worthListing(run.changes), writes);
  };
  const announce = (final: Run): void => {
    run = final;
    invocation.hasWritten ||= writes;
    log.diagnostics(diagnosticsOf(run.changes, run.report));
    if (!flags.diff) summarise();
  };
  let lateFailure: TmpltrError | undefined;
  try {
    // Announced before the hooks run, whose output comes after.
    if (writes) await invocation.shielded(() => execute(run, announce));
    else announce(run);
  } catch (error) {
    if (!(error instanceof TmpltrError && error.written)) throw error;
    log.diagnostics(error.diagnostics.filter(({ severity }) => severity === "error"));
    lateFailure = error;
  }

  const printing = new Report();
  printing.attempt(() => print(run, invocation, flags.console === true || printsOnly, lateFailure));
  log.diagnostics(printing.diagnostics());
  if (flags.diff) summarise();
  const { refusals, conflicts } = run.changes;
  if (lateFailure || printing.failed) return writes ? EXIT.afterWriting : EXIT.failed;
  if (flags.check)
    return isHalfDone || overdue.length > 0 || worthListing(run.changes).some(isOutOfDate) ? EXIT.attention : EXIT.done;
  return refusals.length > 0 ? EXIT.failed : conflicts.length > 0 ? EXIT.attention : EXIT.done;
}

/** All that goes to standard output. */
function print(run: Run, invocation: Invocation, withContent: boolean, lateFailure: TmpltrError | undefined): void {
  const { flags, streams } = invocation;
  const { files, refusals } = run.changes;
  const holdsSecret = flags.diff ? secretTestFor(run.jobs) : undefined;
  if (flags.json) {
    const result = resultOf(run);
    const listed = filesAsJson(result, files, withContent, holdsSecret);
    return printJson(streams, (lateFailure ?? result).diagnostics, { files: listed });
  }
  if (withContent && refusals.length === 0) printFiles(files, invocation, !flags["no-headers"] && flags.console);
  const diff = holdsSecret && diffOf(files, holdsSecret);
  if (diff) streams.out(streams.outIsTerminal() ? forTerminal(diff) : diff);
}

/** The lock is worth a line only where it alone is out of date. */
function worthListing({ files, lock }: Changes): Change[] {
  return lock && isOutOfDate(lock) && !files.some(isOutOfDate) ? [...files, lock] : files;
}

function printFiles(files: readonly Change[], { streams }: Invocation, withHeaders: boolean | undefined): void {
  for (const { template, destination, content } of files.flatMap(({ outputs }) => outputs)) {
    if (content === undefined) continue;
    const header = `# From template '${template ?? destination}'\n`;
    streams.out(withHeaders ? Buffer.concat([header, content, "\n"].map(bufferOf)) : content);
  }
}

function filesAsJson(
  plan: Plan,
  changes: readonly Change[],
  withContent: boolean,
  holdsSecret: SecretTest | undefined,
): object[] {
  return plan.files.map(({ destination, template, action, tags }, i) => {
    const change = changes[i]!;
    const texts = change.outputs.map(({ content }) => content).filter((content) => typeof content === "string");
    const content = withContent && !change.sensitive && texts.length > 0 ? texts.join("") : undefined;
    return {
      destination,
      template,
      action,
      tags,
      content,
      diff: holdsSecret && patchOf(change, holdsSecret)?.toString(),
    };
  });
}
