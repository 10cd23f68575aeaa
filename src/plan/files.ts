// Plans one file: from the output that owns it whole or from what is there, then its blocks, then its patches.
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { validate } from "../render/validate.js";
import { shownPath } from "../system/paths.js";
import type { BlockFile } from "../text/blocks.js";
import { asText, type Content, placeInUsersFile, toBytes } from "../text/lines.js";
import { firstConflictIn } from "../text/merge.js";
import { withBlocks } from "./blocks.js";
import { type Change, partOf, setContent } from "./change.js";
import { decide, type Verdict } from "./decide.js";
import { settleMode } from "./modes.js";
import { withPatches } from "./patches.js";
import type { Planning } from "./planning.js";

/** `drop` removes the blocks that former outputs left in the file. */
export function planFile(change: Change, planning: Planning, drop?: (file: BlockFile) => void): void {
  const { existing, outputs } = change;
  const whole = outputs.find((output) => partOf(output) === "whole");
  const verdicts: Verdict[] = [];
  if (whole) {
    const { content: wanted, settings, manifest } = whole;
    const matches = wanted !== undefined && existing !== undefined && existing.holds(wanted);
    const verdict = decide(whole, wanted, existing && { matches, read: () => existing.read() }, planning);
    verdicts.push(verdict);
    change.mustBeAsPlanned = !planning.force && (manifest.track || (settings.exists ?? "overwrite") !== "overwrite");
    if (outputs.length === 1 && !drop && verdict.kind !== "merge" && verdict.kind !== "conflict")
      return conclude(change, verdict.content, verdicts, planning, verdict.kind === "skip" || matches);
  }

  // From here on, some of the file is people's own.
  change.mustBeAsPlanned = change.fsync = true;
  let content = verdicts[0] && verdicts[0].kind !== "skip" ? verdicts[0].content : textOnDisk(change);
  const has = (part: "block" | "patch"): boolean => outputs.some((output) => partOf(output) === part);
  const hasConflict = (): boolean => verdicts.some(({ kind }) => kind === "conflict");
  if (drop || has("block")) content = withBlocks(content, change, verdicts, planning, drop);
  const unpatched = content;
  if (has("patch") && !hasConflict()) content = withPatches(content, change, verdicts, planning);
  conclude(change, content, verdicts, planning);
  const checked = outputs.find((output) => partOf(output) !== "patch");
  // Two sound parts can add up to a repeated key. People's own lines may hold anything, so they are not shown.
  if (checked && unpatched !== undefined && change.effect === "write" && !hasConflict())
    validate(checked, asText(unpatched) ?? toBytes(unpatched), true);
}

function textOnDisk({ existing, target, outputs }: Change): Content | undefined {
  const content = existing?.read();
  if (!existing || content) return content;
  const message = `${shownPath(target)} cannot be edited: it cannot be read, or is over 256 MiB`;
  fail({ code: "unreadable", message, at: outputs[0]?.entry.location.at("destination"), safe: true });
}

/** `content` is undefined for a file that must not exist. `matches` saves reading the file again. */
function conclude(
  change: Change,
  content: Content | undefined,
  verdicts: readonly Verdict[],
  planning: Planning,
  matches?: boolean,
): void {
  const skipped = verdicts.filter(({ kind }) => kind === "skip").map(({ output }) => output);
  for (const output of change.outputs) adoptSettings(change, output, skipped.includes(output), planning);
  if (content !== undefined) {
    settleMode(change, planning);
    setContent(change, content, matches);
  } else if (change.existing && skipped.length === 0) {
    change.action = change.effect = "remove";
  }
  if (skipped.length > 0 && change.effect === "none") change.action = "skip";
  for (const { kind, problem, output } of verdicts) {
    if (!problem) continue;
    change.action = "conflict";
    if (kind === "refuse") planning.refusals.push({ problem, output, change });
    else planning.conflicts.push(atMarkers(problem, output, toBytes(content ?? "")));
  }
}

function adoptSettings(change: Change, output: Output, isSkipped: boolean, { owners }: Planning): void {
  const { mode, inPlace = false, exists } = output.settings;
  if (!change.existing || !(isSkipped || exists === "skip")) {
    if (mode !== undefined) change.mode = modeOf(output);
    if (output.content !== undefined) change.owner = owners.of(output) ?? change.owner;
  }
  if (output.executable && partOf(output) === "whole") change.newMode |= 0o111;
  if (output.secret) change.newMode &= 0o700;
  change.inPlace ||= inPlace;
  change.sensitive ||= output.sensitive;
}

export function modeOf({ settings: { mode } }: Output): number | undefined {
  return mode === undefined ? undefined : parseInt(mode.replace("o", ""), 8);
}

function atMarkers(problem: Problem, { block, path, entry }: Output, text: string): Problem {
  const blockStart = block
    ? text.search(new RegExp(`tmpltr:begin +${toBytes(block.name).replace(/[.+]/g, "\\$&")}(?![\\w./@:+]|-[^-])`))
    : 0;
  const line = text.slice(0, firstConflictIn(text, Math.max(blockStart, 0))).split("\n").length;
  return { ...problem, at: placeInUsersFile(path, line), via: entry.location };
}
