// The views of a plan that go to standard output: `--json`, `--console` and `--diff`.
import type { PlannedFile } from "../api.js";
import type { TmpltrError } from "../diagnostics/error.js";
import type { Change } from "../plan/change.js";
import { type SecretTest, secretTestFor } from "../plan/withholding.js";
import { resultOf, type Run } from "../run/run.js";
import { bufferOf } from "../text/lines.js";
import { diffOf, forTerminal, patchOf } from "./diff.js";
import type { Invocation } from "./invocation.js";
import { printJson } from "./json.js";

interface ViewOptions {
  withContent: boolean;
  /** Its diagnostics take the place of the run's in the JSON. */
  lateFailure: TmpltrError | undefined;
}

interface JsonOptions {
  withContent: boolean;
  /** Present where diffs are wanted. */
  holdsSecret: SecretTest | undefined;
}

export function printViews(run: Run, invocation: Invocation, { withContent, lateFailure }: ViewOptions): void {
  const { flags, streams } = invocation;
  const { files, refusals } = run.changes;
  const holdsSecret = flags.diff ? secretTestFor(run.renderedOrigins) : undefined;
  if (flags.json) {
    const result = resultOf(run);
    const listed = result.files.map((file, i) => fileAsJson(file, files[i]!, { withContent, holdsSecret }));
    printJson(streams, (lateFailure ?? result).diagnostics, { files: listed });
    return;
  }
  if (withContent && refusals.length === 0) printContents(files, invocation);
  if (holdsSecret) {
    const diff = diffOf(files, holdsSecret);
    streams.out(streams.outIsTerminal() ? forTerminal(diff) : diff);
  }
}

function printContents(files: readonly Change[], { flags, streams }: Invocation): void {
  const withHeaders = flags.console && !flags["no-headers"];
  for (const { template, destination, content } of files.flatMap(({ outputs }) => outputs)) {
    if (content === undefined) continue;
    const header = `# From template '${template ?? destination}'\n`;
    streams.out(withHeaders ? Buffer.concat([header, content, "\n"].map(bufferOf)) : content);
  }
}

function fileAsJson(file: PlannedFile, change: Change, { withContent, holdsSecret }: JsonOptions): object {
  const { destination, template, action, tags } = file;
  const texts = change.outputs.map(({ content }) => content).filter((content) => typeof content === "string");
  const content = withContent && !change.sensitive && texts.length > 0 ? texts.join("") : undefined;
  const diff = holdsSecret && patchOf(change, holdsSecret)?.toString();
  return { destination, template, action, tags, content, diff };
}
