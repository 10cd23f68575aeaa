import { fail, type Problem } from "../diagnostics/problem.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { type Content, fromBytes, toBytes } from "../text/lines.js";
import { hasConflictMarkers, mergeThreeWays } from "../text/merge.js";
import { digest, type Written } from "./lock/format.js";
import type { History } from "./lock/history.js";
import { choiceKeyOf, type Planning } from "./planning.js";

/** What stands where an output goes: a whole file, or a block of one. */
export interface Current {
  matches: boolean;
  /** Undefined where it may not be read. */
  read(): Content | undefined;
}

export interface Verdict {
  kind: "take" | "skip" | "merge" | "conflict" | "refuse";
  output: Output;
  /** What is to stand there, unless that is nothing. For a refusal, what `--force` would put there. */
  content: Content | undefined;
  problem?: Problem;
  /** The wanted text does not become what the next run compares with. */
  keepsRecord?: boolean;
}

/**
 * Compares what is wanted, what is there and what was last written, and brings the history up to date. `wanted` is
 * undefined for something that must not exist, and `current` for something that does not.
 */
export function decide(
  output: Output,
  wanted: Content | undefined,
  current: Current | undefined,
  planning: Planning,
): Verdict {
  const { history, force, choices, keepsDeletions } = planning;
  const { destination, block, manifest, settings } = output;
  const tracked = manifest.track ? history : undefined;
  if (settings.exists === "merge" && !tracked) {
    const message = "exists: merge needs the last rendered text, which the lock keeps";
    fail({ code: "invalid-manifest", message, at: output.entry.location, hint: "set track: true", safe: true });
  }
  if (!current && keepsDeletions && wanted !== undefined && tracked?.recall(destination, block?.name))
    return { kind: "skip", output, content: undefined };
  let verdict: Verdict = { kind: "take", output, content: wanted };
  const compared = current && compare(verdict, current, tracked);
  const choice = force ? "overwrite" : compared?.kind === "refuse" && choices.get(choiceKeyOf(output));
  if (choice === "skip") return { ...verdict, kind: "skip" };
  if (compared && !(compared.kind === "refuse" && choice)) verdict = compared;
  if (verdict.keepsRecord) return verdict;
  if (tracked && wanted !== undefined) tracked.record(output, wanted);
  else history?.forget(destination, block?.name);
  return verdict;
}

function compare(take: Verdict, current: Current, history: History | undefined): Verdict {
  const { output, content: wanted } = take;
  const { exists } = output.settings;
  const last = history?.recall(output.destination, output.block?.name);
  const refuse = (code: "exists" | "edited", fault: string, remedy: string): Verdict => {
    const look = output.sensitive || last?.sensitive ? "" : "see the difference with --diff; then ";
    const loss = code === "edited" ? "the edit" : `all that the ${output.block ? "block" : "file"} holds now`;
    const hint = `${look}${remedy}, or ${wanted === undefined ? "remove" : "overwrite"} it with --force, which loses ${loss}`;
    return { ...take, kind: "refuse", problem: about(output, code, fault, hint), keepsRecord: true };
  };
  // A file that is made only once, and was there before, is people's own even if it holds our text.
  if (current.matches) return { ...take, keepsRecord: exists === "skip" && history && !last };
  if (exists === "skip" && wanted !== undefined) return { ...take, kind: "skip", keepsRecord: true };
  if (exists === "error")
    return refuse("exists", wanted === undefined ? "is there" : "is there and differs", "move it away");
  if (!history) return take;
  const content = current.read();
  if (!last) {
    const isHarmless = wanted === undefined || (content !== undefined && digest(content) === digest(wanted));
    return isHarmless ? take : refuse("exists", "is there, and the lock does not know it", "move it away");
  }
  if (history.isUnedited(last, content) && (exists !== "merge" || history.canSeeEdits(last))) return take;
  if (exists === "merge" && (last.sensitive || output.sensitive))
    return refuse("edited", "holds a secret, so it cannot be merged", "edit it by hand");
  const isMergeable = exists === "merge" && wanted !== undefined && content !== undefined;
  const merged = isMergeable && merge(output, last, content, wanted);
  return merged || refuse("edited", "was edited by hand", "move the edit into the template");
}

function merge(output: Output, last: Written, content: Content, wanted: Content): Verdict | undefined {
  const edited = toBytes(content);
  const problem = about(output, "conflict", "has merge conflicts", "edit it, and remove the <<<<<<< and >>>>>>> lines");
  if (hasConflictMarkers(edited)) return { kind: "conflict", output, content, problem, keepsRecord: true };
  const isAsBefore = last.base === undefined ? digest(wanted) === last.sha256 : toBytes(last.base) === toBytes(wanted);
  if (isAsBefore) return { kind: "merge", output, content };
  if (last.base === undefined || edited.includes("\0")) return undefined;
  const { text, clean } = mergeThreeWays(toBytes(last.base), edited, toBytes(wanted));
  return clean
    ? { kind: "merge", output, content: fromBytes(text) }
    : { kind: "conflict", output, content: fromBytes(text), problem };
}

function about({ path, block, entry }: Output, code: Problem["code"], fault: string, hint: string): Problem {
  const subject = block ? `block '${block.name}' of ${shownPath(path)}` : shownPath(path);
  return { code, message: `${subject} ${fault}`, at: entry.location.at("destination"), hint, safe: true };
}
