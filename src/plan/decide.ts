// The central rule: what becomes of one output, given what is wanted, what is there and what was last written.
import { fail } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import type { Content } from "../text/lines.js";
import { choiceKeyOf, type Planning } from "./planning.js";
import { type Current, Situation } from "./situation.js";
import * as verdicts from "./verdicts.js";

interface Case {
  name: string;
  when(it: Situation): boolean;
  verdict(it: Situation): verdicts.Verdict;
}

/** The first case that fits gives the verdict. So each may take for granted that none above it fits. */
const CASES: readonly Case[] = [
  // Nothing is there.
  {
    name: "the user has deleted it, and an update does not make it again",
    when: (it) => !it.isThere && it.isUpdate && it.isWanted && it.isInLock,
    verdict: verdicts.leaveDeleted,
  },
  {
    name: "it is not there",
    when: (it) => !it.isThere,
    verdict: verdicts.take,
  },

  // Something is there, and the last run's text does not matter.
  {
    name: "it is made only once and was there before, so it is the user's own even though it holds the wanted text",
    when: (it) => it.matches && it.exists === "skip" && it.isTracked && !it.isInLock,
    verdict: verdicts.takeWithoutRecord,
  },
  {
    name: "it holds the wanted text",
    when: (it) => it.matches,
    verdict: verdicts.take,
  },
  {
    name: "it is made only once",
    when: (it) => it.exists === "skip" && it.isWanted,
    verdict: verdicts.skip,
  },
  {
    name: "it may not be replaced, and no run is known to have written it",
    when: (it) => it.exists === "error" && !it.isInLock,
    verdict: verdicts.refuseAsThere,
  },
  {
    name: "it is not tracked, so nothing protects an edit",
    when: (it) => !it.isTracked,
    verdict: verdicts.take,
  },

  // It is tracked, and the lock does not know it.
  {
    name: "the manifest removes it, or only its line ends differ",
    when: (it) => !it.isInLock && (!it.isWanted || it.differsOnlyInLineEnds),
    verdict: verdicts.take,
  },
  {
    name: "both the user and the template have added it, and conflict markers can show the two",
    when: (it) => it.isAddedByBoth && it.mayHoldBothSides,
    verdict: verdicts.markBothSides,
  },
  {
    name: "both have added it, and it is binary or would get a secret",
    when: (it) => it.isAddedByBoth,
    verdict: verdicts.leaveInConflict,
  },
  {
    name: "someone else has made it",
    when: (it) => !it.isInLock,
    verdict: verdicts.refuseAsUnknown,
  },

  // The lock knows it.
  {
    name: "nobody has edited it",
    when: (it) => it.isUnedited && it.exists !== "error",
    verdict: verdicts.take,
  },
  {
    name: "it still has the markers of an earlier conflict",
    when: (it) => it.exists === "merge" && it.isWanted && it.hasConflictMarkers,
    verdict: verdicts.leaveUnresolved,
  },
  {
    name: "the user has changed it, and the template has not",
    when: (it) => it.isWantedAsBefore && (it.exists === "merge" || it.isUnforcedUpdate),
    verdict: verdicts.keepEdits,
  },
  {
    name: "both have changed it, and the changes can be merged",
    when: (it) => it.exists === "merge" && it.canBeMerged,
    verdict: verdicts.merge,
  },
  {
    name: "it may not be replaced",
    when: (it) => it.exists === "error",
    verdict: verdicts.refuseAsThere,
  },
  {
    name: "a secret stands in the way of a merge",
    when: (it) => it.exists === "merge" && it.isOrWasSensitive,
    verdict: verdicts.refuseToMergeSecret,
  },
  {
    name: "writing it would lose an edit",
    when: () => true,
    verdict: verdicts.refuseAsEdited,
  },
];

/**
 * Gives the verdict, and brings the history up to date. `wanted` is undefined for something that must not exist, and
 * `current` for something that does not.
 */
export function decide(
  output: Output,
  wanted: Content | undefined,
  current: Current | undefined,
  planning: Planning,
): verdicts.Verdict {
  const situation = new Situation(output, wanted, current, planning);
  if (situation.exists === "merge" && !situation.isTracked) {
    const message = "exists: merge needs the last rendered text, which the lock keeps";
    fail({
      code: "invalid-manifest",
      message,
      at: output.entry.location,
      hint: "set track: true",
      quotesNothing: true,
    });
  }
  const byRule = caseFor(situation).verdict(situation);
  const verdict = byRule.kind === "refuse" ? overrule(byRule, situation) : byRule;
  if (!verdict.keepsRecord) updateRecord(situation);
  return verdict;
}

function caseFor(situation: Situation): Case {
  return CASES.find((each) => each.when(situation))!;
}

/** `--force` or a person's choice overrules a refusal, and no other verdict. */
function overrule(refusal: verdicts.Verdict, situation: Situation): verdicts.Verdict {
  const { force, choices } = situation.planning;
  const choice = force ? "overwrite" : choices.get(choiceKeyOf(situation.output));
  if (choice === "overwrite") return verdicts.take(situation);
  if (choice === "skip") return verdicts.skip(situation);
  return refusal;
}

/** The next run compares with the wanted text, even where a merge writes another. */
function updateRecord({ output, wanted, isTracked, planning: { history } }: Situation): void {
  if (isTracked && wanted !== undefined) history?.record(output, wanted);
  else history?.forget(output.destination, output.block?.name);
}
