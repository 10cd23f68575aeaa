import type { Plan } from "../api.js";
import { TmpltrError } from "../diagnostics/error.js";
import { Report } from "../diagnostics/report.js";
import { type Change, isOutOfDate } from "../plan/change.js";
import type { Changes } from "../plan/plan.js";
import { diagnosticsOf } from "../plan/public.js";
import { execute, prepare, resultOf, type Run } from "../runner.js";
import { bufferOf } from "../text/lines.js";
import { secretLinesOf, diffOf, patchOf } from "./diff.js";
import { EXIT, type Invocation } from "./invocation.js";
import { printJson } from "./json.js";

/** One run, and the views of it that the flags ask for. `onPlanned` hears of the files before they are written. */
export async function generate(
  invocation: Invocation,
  onPlanned?: (files: readonly Change[]) => void,
): Promise<number> {
  const { flags, session, log, streams } = invocation;
  if (flags.stdin && streams.inIsTerminal()) log.info("reading standard input; end it with Ctrl-D");
  let run = await prepare(session);
  onPlanned?.(run.changes.files);
  const printsOnly = run.loading.origin.template !== undefined && flags.out === undefined;
  const writes = !(flags.dryrun || flags.diff || flags.check || printsOnly) && run.changes.refusals.length === 0;
  const announce = (final: Run): void => {
    run = final;
    invocation.hasWritten ||= writes;
    log.diagnostics(diagnosticsOf(run.changes, run.loading.report));
    if (!printsOnly) log.changes(worthListing(run.changes), writes);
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

  const { files, refusals, conflicts } = run.changes;
  const printing = new Report();
  printing.attempt(() => {
    const prints = flags.console || printsOnly;
    const secretLines = flags.diff ? secretLinesOf(run.manifests) : undefined;
    if (flags.json) {
      const result = resultOf(run);
      const listed = filesAsJson(result, files, prints, secretLines);
      return printJson(streams, (lateFailure ?? result).diagnostics, { files: listed });
    }
    if (prints && refusals.length === 0) printFiles(files, invocation, !flags["no-headers"] && flags.console);
    if (secretLines) streams.out(diffOf(files, secretLines));
  });
  log.diagnostics(printing.diagnostics());
  if (lateFailure || printing.failed) return writes ? EXIT.afterWriting : EXIT.failed;
  if (flags.check) return worthListing(run.changes).some(isOutOfDate) ? EXIT.attention : EXIT.done;
  return refusals.length > 0 ? EXIT.failed : conflicts.length > 0 ? EXIT.attention : EXIT.done;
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
  secretLines: readonly string[] | undefined,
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
      diff: secretLines && patchOf(change, secretLines)?.toString(),
    };
  });
}
