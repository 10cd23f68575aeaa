// Asks a person what to do about each file that the run would refuse.
import { fail } from "../diagnostics/problem.js";
import { type Choice, choiceKeyOf, type Choices } from "../plan/planning.js";
import { secretTestFor } from "../plan/withholding.js";
import type { Run } from "../run/runner.js";
import { forTerminal, patchOf } from "./diff.js";
import type { Invocation } from "./invocation.js";
import { select } from "./prompt.js";

/** Skipping comes first, so that a stray Enter loses nothing. */
const OPTIONS = [
  { value: "skip", label: "skip", hint: "keep the file as it is" },
  { value: "diff", label: "show the diff" },
  { value: "overwrite", label: "overwrite", hint: "loses what the file holds" },
  { value: "all", label: "overwrite all", hint: "this file, and all that follow" },
  { value: "stop", label: "stop", hint: "write nothing" },
] as const;

export async function askAboutRefusals(run: Run, { streams, session }: Invocation): Promise<Choices> {
  const choices = new Map<string, Choice>();
  let answer: (typeof OPTIONS)[number]["value"] | undefined;
  for (const { problem, output, change } of run.changes.refusals) {
    while (answer !== "all" && (answer = await select(problem.message, OPTIONS, session.signal)) === "diff") {
      streams.err(forTerminal(patchOf(change, secretTestFor(run.jobs)) ?? Buffer.alloc(0)));
    }
    if (answer === "stop") fail({ code: "interrupted", message: "stopped; nothing was written" });
    choices.set(choiceKeyOf(output), answer === "skip" ? "skip" : "overwrite");
  }
  return choices;
}
