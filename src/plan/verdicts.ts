// What can become of an output. decide.ts says which of these applies when.
import type { Problem } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { type Content, fromBytes, toBytes } from "../text/lines.js";
import { markDifferences, mergeThreeWays } from "../text/merge.js";
import { conflictIn, notMadeHere, problemWith } from "./problems.js";
import type { Situation } from "./situation.js";

export interface Verdict {
  kind: "take" | "skip" | "merge" | "conflict" | "refuse";
  output: Output;
  /** What is to stand there, unless that is nothing. For a refusal, what `--force` would put there. */
  content: Content | undefined;
  problem?: Problem;
  /** The lock's record stays as it is, so the wanted text does not become what the next run compares with. */
  keepsRecord?: boolean;
}

/** Puts the wanted text there, or removes what is not wanted. */
export function take({ output, wanted }: Situation): Verdict {
  return { kind: "take", output, content: wanted };
}

export function takeWithoutRecord({ output, wanted }: Situation): Verdict {
  return { kind: "take", output, content: wanted, keepsRecord: true };
}

export function skip({ output, wanted }: Situation): Verdict {
  return { kind: "skip", output, content: wanted, keepsRecord: true };
}

/** It warns of a sensitive file that this machine never wrote, since nobody may have deleted that one. */
export function leaveDeleted({ output, last, planning }: Situation): Verdict {
  if (!last.digests) planning.report.warn(notMadeHere(output));
  return { kind: "skip", output, content: undefined, keepsRecord: true };
}

export function keepEdits({ output, found }: Situation): Verdict {
  return { kind: "merge", output, content: found };
}

/** Only for a situation that `canBeMerged`. */
export function merge({ output, last, found, wanted }: Situation): Verdict {
  const { text, clean } = mergeThreeWays(toBytes(last.text!), toBytes(found!), toBytes(wanted!));
  const content = fromBytes(text);
  if (clean) return { kind: "merge", output, content };
  return { kind: "conflict", output, content, problem: conflictIn(output) };
}

/** With no last text to go by, every difference is a conflict. */
export function markBothSides({ output, found = "", wanted = "" }: Situation): Verdict {
  const content = fromBytes(markDifferences(toBytes(found), toBytes(wanted)));
  return { kind: "conflict", output, content, problem: conflictIn(output) };
}

export function leaveInConflict({ output, found }: Situation): Verdict {
  const fault = "was added by the template too, and the two cannot be merged";
  const hint = "move yours away, and run again; then bring over what you need";
  const problem = problemWith(output, { code: "conflict", fault, hint });
  return { kind: "conflict", output, content: found, problem, keepsRecord: true };
}

export function leaveUnresolved({ output, found }: Situation): Verdict {
  return { kind: "conflict", output, content: found, problem: conflictIn(output), keepsRecord: true };
}

export function refuseAsThere(situation: Situation): Verdict {
  const fault = situation.isWanted ? "is there and differs" : "is there";
  return refuse(situation, { code: "exists", fault, remedy: "move it away" });
}

export function refuseAsUnknown(situation: Situation): Verdict {
  const fault = "is there, and the lock does not know it";
  return refuse(situation, { code: "exists", fault, remedy: "move it away" });
}

export function refuseToMergeSecret(situation: Situation): Verdict {
  const fault = "holds a secret, so it cannot be merged";
  return refuse(situation, { code: "edited", fault, remedy: "edit it by hand" });
}

export function refuseAsEdited(situation: Situation): Verdict {
  const fault = situation.last.digests ? "was edited by hand" : "holds a secret, and may have been edited by hand";
  return refuse(situation, { code: "edited", fault, remedy: "move the edit into the template" });
}

function refuse(
  { output, wanted, isOrWasSensitive }: Situation,
  { code, fault, remedy }: { code: "exists" | "edited"; fault: string; remedy: string },
): Verdict {
  const look = isOrWasSensitive ? "" : "see the difference with --diff; then ";
  const verb = wanted === undefined ? "remove" : "overwrite";
  const part = output.block ? "block" : "file";
  const loss = code === "edited" ? "the edit" : `all that the ${part} holds now`;
  const hint = `${look}${remedy}, or ${verb} it with --force, which loses ${loss}`;
  const problem = problemWith(output, { code, fault, hint });
  return { kind: "refuse", output, content: wanted, problem, keepsRecord: true };
}
