// The central rule: what becomes of one output, given what is wanted, what is there and what was last written.
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { shownPath } from "../system/paths.js";
import { asText, type Content, fromBytes, toBytes } from "../text/lines.js";
import { hasConflictMarkers, markDifferences, mergeThreeWays } from "../text/merge.js";
import { digest, LOCK_NAME, type Written } from "./lock/format.js";
import type { History } from "./lock/history.js";
import { choiceKeyOf, type Planning } from "./planning.js";

const HAVE_IT_MADE = `take its entry out of "files" in ${LOCK_NAME}, and update again`;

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

/** What is known of the text that the last run rendered. */
interface Past {
  record: Written;
  /** The text itself, where the lock or a replay has it. */
  base: Content | undefined;
  /** Undefined for a sensitive file on a machine that has not written it, unless a replay has its text. */
  digests: readonly string[] | undefined;
}

/**
 * Gives the verdict, and brings the history up to date. `wanted` is undefined for something that must not exist, and
 * `current` for something that does not.
 */
export function decide(
  output: Output,
  wanted: Content | undefined,
  current: Current | undefined,
  planning: Planning,
): Verdict {
  const { history, force, choices, isUpdate } = planning;
  const { destination, block, manifest, settings } = output;
  const tracked = manifest.track ? history : undefined;
  if (settings.exists === "merge" && !tracked) {
    const message = "exists: merge needs the last rendered text, which the lock keeps";
    fail({ code: "invalid-manifest", message, at: output.entry.location, hint: "set track: true", safe: true });
  }
  // An update does not make again what the user has deleted.
  const deleted = !current && isUpdate && wanted !== undefined && tracked?.recall(destination, block?.name);
  if (deleted) {
    if (!tracked?.digestsOf(deleted)) planning.report.warn(notMadeHere(output));
    return { kind: "skip", output, content: undefined };
  }
  let verdict: Verdict = { kind: "take", output, content: wanted };
  const compared = current && compare(verdict, current, tracked, planning);
  const choice = force ? "overwrite" : compared?.kind === "refuse" && choices.get(choiceKeyOf(output));
  if (choice === "skip") return { ...verdict, kind: "skip" };
  if (compared && !(compared.kind === "refuse" && choice)) verdict = compared;
  if (verdict.keepsRecord) return verdict;
  if (tracked && wanted !== undefined) tracked.record(output, wanted);
  else history?.forget(destination, block?.name);
  return verdict;
}

/** `take` is the verdict that puts the wanted text there. */
function compare(take: Verdict, current: Current, history: History | undefined, planning: Planning): Verdict {
  const { output, content: wanted } = take;
  const { exists } = output.settings;
  const record = history?.recall(output.destination, output.block?.name);
  // A file that is made only once, and was there before, is people's own even if it holds our text.
  if (current.matches) return { ...take, keepsRecord: exists === "skip" && history && !record };
  if (exists === "skip" && wanted !== undefined) return { ...take, kind: "skip", keepsRecord: true };
  if (!history) return exists === "error" ? refuseAsThere(take, undefined) : take;
  const content = current.read();
  if (!record) return exists === "error" ? refuseAsThere(take, undefined) : compareUnknown(take, content, planning);
  return compareKnown(take, content, pastOf(record, output, content, history, planning), planning);
}

/** For what the lock does not know. */
function compareUnknown(take: Verdict, content: Content | undefined, { isUpdate, force }: Planning): Verdict {
  const { output, content: wanted } = take;
  if (wanted === undefined || (content !== undefined && digest(content) === digest(wanted))) return take;
  const isAddedByBoth = isUpdate && !force && output.settings.exists === "merge" && content !== undefined;
  if (!isAddedByBoth)
    return refuse(take, "exists", "is there, and the lock does not know it", "move it away", undefined);
  // A secret must not go into a file that the user made, which others may be able to read.
  if (output.sensitive || asText(wanted) === undefined || toBytes(content).includes("\0")) {
    const hint = "move yours away, and run again; then bring over what you need";
    const problem = about(output, "conflict", "was added by the template too, and the two cannot be merged", hint);
    return { kind: "conflict", output, content, problem, keepsRecord: true };
  }
  const marked = fromBytes(markDifferences(toBytes(content), toBytes(wanted)));
  return { kind: "conflict", output, content: marked, problem: conflictIn(output) };
}

function compareKnown(take: Verdict, content: Content | undefined, past: Past, planning: Planning): Verdict {
  const { output, content: wanted } = take;
  const { record, base } = past;
  const { exists } = output.settings;
  const isLastRendered = (text: Content | undefined): boolean =>
    text !== undefined && past.digests?.includes(digest(text)) === true;
  const isUnedited = past.digests ? isLastRendered(content) : mayPassForUnedited(output, content, planning);
  if (isUnedited && exists !== "error") return take;

  const isMerged = exists === "merge";
  if (content !== undefined && wanted !== undefined) {
    if (isMerged && hasConflictMarkers(toBytes(content)))
      return { kind: "conflict", output, content, problem: conflictIn(output), keepsRecord: true };
    // A new secret in a file whose text is the same shows in `digests`, so it never counts as no change.
    const isAsBefore = record.base === undefined ? isLastRendered(wanted) : toBytes(record.base) === toBytes(wanted);
    if (isAsBefore && (isMerged || (planning.isUpdate && !planning.force))) return { kind: "merge", output, content };
    // A secret must not go into a file that has had none, and that others may be able to read.
    const mayMerge = isMerged && (record.sensitive || !output.sensitive) && !toBytes(content).includes("\0");
    if (mayMerge && base !== undefined) return merge(output, base, content, wanted);
  }
  if (exists === "error") return refuseAsThere(take, record);
  if (isMerged && (record.sensitive || output.sensitive))
    return refuse(take, "edited", "holds a secret, so it cannot be merged", "edit it by hand", record);
  const fault = past.digests ? "was edited by hand" : "holds a secret, and may have been edited by hand";
  return refuse(take, "edited", fault, "move the edit into the template", record);
}

function pastOf(
  record: Written,
  output: Output,
  content: Content | undefined,
  history: History,
  { replays, report, force }: Planning,
): Past {
  const digests = history.digestsOf(record);
  if (!record.sensitive) return { record, base: record.base, digests };
  // A file that is known to be unedited needs no base, and no guess may overrule that.
  if (content === undefined || digests?.includes(digest(content))) return { record, base: undefined, digests };
  const base = replays.get(output.manifest.owner)?.baseOf(output, content, digests);
  if (base === undefined) return { record, base, digests };
  const isGuess = !digests?.includes(digest(base)) && digest(content) !== digest(base);
  if (isGuess && !force) report.warn(takenForEdited(output));
  return { record, base, digests: [digest(base)] };
}

/** The file may just as well be older than the lock, or show an older secret in a way that no comparison finds. */
function takenForEdited(output: Output): Problem {
  const fault = "differs from what the recorded commit makes, which is taken for a hand edit";
  const hint = `if it is only out of date or holds an old secret, delete it, ${HAVE_IT_MADE}`;
  return about(output, "kept", fault, hint);
}

/** For a sensitive file of which this machine has no record. A deployment must be able to give it a new secret. */
function mayPassForUnedited(output: Output, content: Content | undefined, { isUpdate, replays }: Planning): boolean {
  if (!isUpdate) return output.settings.exists !== "merge";
  return content !== undefined && replays.get(output.manifest.owner)?.differsOnlyInSecrets(output, content) === true;
}

function merge(output: Output, base: Content, content: Content, wanted: Content): Verdict {
  const { text, clean } = mergeThreeWays(toBytes(base), toBytes(content), toBytes(wanted));
  return clean
    ? { kind: "merge", output, content: fromBytes(text) }
    : { kind: "conflict", output, content: fromBytes(text), problem: conflictIn(output) };
}

export function conflictIn(output: Output): Problem {
  return about(output, "conflict", "has merge conflicts", "edit it, and remove the <<<<<<< and >>>>>>> lines");
}

/** Git often ignores a file of secrets, so a new clone lacks it. Making it unasked could get the secret committed. */
export function notMadeHere(output: Output): Problem {
  const hint = `to have it made, ${HAVE_IT_MADE}`;
  return about(output, "kept", "is missing and stays so, since an update does not make a deleted file again", hint);
}

function refuseAsThere(take: Verdict, record: Written | undefined): Verdict {
  return refuse(
    take,
    "exists",
    take.content === undefined ? "is there" : "is there and differs",
    "move it away",
    record,
  );
}

function refuse(
  take: Verdict,
  code: "exists" | "edited",
  fault: string,
  remedy: string,
  record: Written | undefined,
): Verdict {
  const { output, content: wanted } = take;
  const look = output.sensitive || record?.sensitive ? "" : "see the difference with --diff; then ";
  const loss = code === "edited" ? "the edit" : `all that the ${output.block ? "block" : "file"} holds now`;
  const hint = `${look}${remedy}, or ${wanted === undefined ? "remove" : "overwrite"} it with --force, which loses ${loss}`;
  return { ...take, kind: "refuse", problem: about(output, code, fault, hint), keepsRecord: true };
}

function about({ path, block, entry }: Output, code: Problem["code"], fault: string, hint: string): Problem {
  const subject = block ? `block '${block.name}' of ${shownPath(path)}` : shownPath(path);
  return { code, message: `${subject} ${fault}`, at: entry.location.at("destination"), hint, safe: true };
}
