// Plans one file: from the output that owns it whole or from what is there, then its blocks, then its patches.
import { fail, type Problem } from "../diagnostics/problem.js";
import { type Output, partOf } from "../render/output.js";
import { validate } from "../render/validate.js";
import { shownPath } from "../system/paths.js";
import { asText, type Content, placeInUsersFile, toBytes } from "../text/lines.js";
import { firstConflictIn } from "../text/merge.js";
import { withBlocks } from "./blocks.js";
import { type Change, hasEffect, setContent } from "./change.js";
import { decide } from "./decide.js";
import type { DropBlocks } from "./former.js";
import { modeOf, settleMode } from "./modes.js";
import { withPatches } from "./patches.js";
import type { Planning } from "./planning.js";
import type { Verdict } from "./verdicts.js";

/** Fills in the change. A fault in the file goes to the report, so that the other files' faults are found too. */
export function planFile(change: Change, planning: Planning, dropBlocks: DropBlocks | undefined): void {
  if (dropBlocks || change.outputs.length > 0) planning.report.attempt(() => planContent(change, planning, dropBlocks));
  // Apply compares the file with what it held at this moment.
  if (change.mustBeAsPlanned && hasEffect(change)) change.existing?.read();
}

function planContent(change: Change, planning: Planning, dropBlocks: DropBlocks | undefined): void {
  const { existing, outputs } = change;
  const whole = outputs.find((output) => partOf(output) === "whole");
  if (!whole) return planSharedFile(change, undefined, planning, dropBlocks);

  const { content: wanted, settings, manifest } = whole;
  const matches = wanted !== undefined && existing !== undefined && existing.holds(wanted);
  const verdict = decide(whole, wanted, existing && { matches, read: () => existing.read() }, planning);
  const keepsEdits = verdict.kind === "merge" || verdict.kind === "conflict";
  if (keepsEdits || outputs.length > 1 || dropBlocks) return planSharedFile(change, verdict, planning, dropBlocks);

  const protectsEdits = manifest.track || (settings.exists ?? "overwrite") !== "overwrite";
  change.mustBeAsPlanned = protectsEdits && !planning.force;
  const contentStays = verdict.kind === "skip" || matches;
  conclude(change, { content: verdict.content, verdicts: [verdict], contentStays }, planning);
}

/** For a file with hand edits, blocks or patches. Some of it is people's own, so it could not be made again. */
function planSharedFile(
  change: Change,
  onWhole: Verdict | undefined,
  planning: Planning,
  dropBlocks: DropBlocks | undefined,
): void {
  const { outputs } = change;
  change.mustBeAsPlanned = true;
  change.fsync = true;
  const verdicts = onWhole ? [onWhole] : [];
  const has = (part: "block" | "patch"): boolean => outputs.some((output) => partOf(output) === part);
  const hasConflict = (): boolean => verdicts.some(({ kind }) => kind === "conflict");

  let content = onWhole && onWhole.kind !== "skip" ? onWhole.content : textOnDisk(change);
  if (dropBlocks || has("block")) content = withBlocks(content, change, verdicts, planning, dropBlocks);
  const unpatched = content;
  if (has("patch") && !hasConflict()) content = withPatches(content, change, verdicts, planning);
  conclude(change, { content, verdicts }, planning);

  const checked = outputs.find((output) => partOf(output) !== "patch");
  // Two sound parts can add up to a repeated key. People's own lines may hold anything, so they are not shown.
  if (checked && unpatched !== undefined && change.effect === "write" && !hasConflict())
    validate(checked, asText(unpatched) ?? toBytes(unpatched), true);
}

function textOnDisk({ existing, target, outputs }: Change): Content | undefined {
  const content = existing?.read();
  if (!existing || content) return content;
  const message = `${shownPath(target)} cannot be edited: it cannot be read, or is over 256 MiB`;
  fail({ code: "unreadable", message, at: outputs[0]?.entry.location.at("destination"), quotesNothing: true });
}

interface Outcome {
  /** Undefined for a file that must not exist. */
  content: Content | undefined;
  /** One for each output that had something to decide. */
  verdicts: readonly Verdict[];
  /** Whether the file keeps its bytes, where that is known already. It saves reading the file again. */
  contentStays?: boolean;
}

function conclude(change: Change, { content, verdicts, contentStays }: Outcome, planning: Planning): void {
  const skipped = verdicts.filter(({ kind }) => kind === "skip").map(({ output }) => output);
  for (const output of change.outputs) {
    // A file that is left as it is keeps its mode and owner too.
    const isLeftAlone = change.existing && (skipped.includes(output) || output.settings.exists === "skip");
    if (!isLeftAlone) adoptModeAndOwner(change, output, planning);
    adoptSettings(change, output);
  }
  if (content !== undefined) {
    settleMode(change, planning);
    setContent(change, content, contentStays);
  } else if (change.existing && skipped.length === 0) {
    change.action = "remove";
    change.effect = "remove";
  }
  if (skipped.length > 0 && change.effect === "none") change.action = "skip";
  for (const { kind, problem, output } of verdicts) {
    if (!problem) continue;
    change.action = "conflict";
    if (kind === "refuse") planning.refusals.push({ problem, output, change });
    else planning.conflicts.push(atMarkers(problem, output, toBytes(content ?? "")));
  }
}

function adoptModeAndOwner(change: Change, output: Output, { owners }: Planning): void {
  if (output.settings.mode !== undefined) change.mode = modeOf(output);
  if (output.content !== undefined) change.owner = owners.of(output) ?? change.owner;
}

function adoptSettings(change: Change, output: Output): void {
  if (output.executable && partOf(output) === "whole") change.newMode |= 0o111;
  if (output.secret) change.newMode &= 0o700;
  change.inPlace ||= output.settings.inPlace ?? false;
  change.sensitive ||= output.sensitive;
}

/** Points the problem at the first conflict marker in the file, or in the output's block. */
function atMarkers(problem: Problem, { block, path, entry }: Output, text: string): Problem {
  const start = block ? startOfBlock(block.name, text) : 0;
  const line = text.slice(0, firstConflictIn(text, start)).split("\n").length;
  return { ...problem, at: placeInUsersFile(shownPath(path), line), via: entry.location };
}

function startOfBlock(name: string, text: string): number {
  const escaped = toBytes(name).replace(/[.+]/g, "\\$&");
  // The name must end there, as it does before the `-->` of a comment. So `db` does not find `db-old`.
  const marker = new RegExp(`tmpltr:begin +${escaped}(?![\\w./@:+]|-[^-])`);
  return Math.max(text.search(marker), 0);
}
