// Asks a person what to do about each file that the run would refuse.
import { fail } from "../diagnostics/problem.js";
import { type Choice, choiceKeyOf, type Choices, type Refusal } from "../plan/planning.js";
import { secretTestFor } from "../plan/withholding.js";
import type { Run } from "../run/run.js";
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

type Answer = Exclude<(typeof OPTIONS)[number]["value"], "diff">;

export async function askAboutRefusals(run: Run, invocation: Invocation): Promise<Choices> {
  const choices = new Map<string, Choice>();
  let answer: Answer | undefined;
  for (const refusal of run.changes.refusals) {
    if (answer !== "all") answer = await askAbout(refusal, run, invocation);
    if (answer === "stop") fail({ code: "interrupted", message: "stopped; nothing was written" });
    choices.set(choiceKeyOf(refusal.output), answer === "skip" ? "skip" : "overwrite");
  }
  return choices;
}

/** Asks again after showing the diff. */
async function askAbout({ problem, change }: Refusal, run: Run, { streams, session }: Invocation): Promise<Answer> {
  for (;;) {
    const answer = await select(problem.message, OPTIONS, session.signal);
    if (answer !== "diff") return answer;
    const patch = patchOf(change, secretTestFor(run.renderedOrigins));
    streams.err(forTerminal(patch ?? Buffer.alloc(0)));
  }
}
