// Plans a file that one output owns whole, and has the steps that every file takes after its verdicts.
import type { Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { validate } from "../render/validate.js";
import { asText, type Content, toBytes } from "../text/lines.js";
import { type Change, setContent } from "./change.js";
import { decide, type Verdict } from "./decide.js";
import type { DiskTraits } from "./disk-traits.js";
import type { History } from "./lock/history.js";

export interface Planning {
  history: History | undefined;
  force: boolean;
  report: Report;
  traits: DiskTraits;
  /** Why the plan cannot be applied without `--force`. */
  refusals: Problem[];
  conflicts: Problem[];
}

export function planWhole(change: Change, output: Output, planning: Planning): void {
  const { existing } = change;
  const { content: wanted, settings, manifest } = output;
  const matches = wanted !== undefined && existing !== undefined && existing.holds(wanted);
  const current = existing && { matches, read: () => existing.read() };
  const verdict = decide(output, wanted, current, planning.history, planning.force);
  change.guarded = !planning.force && (manifest.track || (settings.exists ?? "overwrite") !== "overwrite");
  const isMixed = verdict.kind === "merge" || verdict.kind === "conflict";
  conclude(change, { content: verdict.content, isMixed, matches: isMixed ? undefined : matches }, [verdict], planning);
}

/** What a file is to hold. */
export interface Outcome {
  /** Undefined for a file that must not exist. */
  content: Content | undefined;
  /** Some of it is people's own. */
  isMixed: boolean;
  /** Whether the file holds it already, where that is known. */
  matches?: boolean;
}

export function conclude(change: Change, outcome: Outcome, verdicts: readonly Verdict[], planning: Planning): void {
  const { content, isMixed, matches } = outcome;
  for (const output of change.outputs) adoptSettings(change, output);
  if (content !== undefined) dropModeIfFixed(change, planning);
  if (content !== undefined) setContent(change, content, matches);
  else if (change.existing) change.action = change.effect = "remove";
  if (verdicts.some(({ kind }) => kind === "skip") && (!isMixed || change.effect === "none")) {
    change.action = "skip";
    change.effect = "none";
  }
  for (const { kind, problem } of verdicts) {
    if (!problem) continue;
    change.action = "conflict";
    (kind === "refuse" ? planning.refusals : planning.conflicts).push(problem);
  }
  if (!isMixed || content === undefined) return;
  change.guarded = change.fsync = true;
  const [first] = change.outputs;
  // Two sound parts can add up to a repeated key. People's own lines may hold anything, so they are not shown.
  if (first && change.effect === "write" && !verdicts.some(({ kind }) => kind === "conflict"))
    validate(first, asText(content) ?? toBytes(content), true);
}

export function modeOf({ settings: { mode } }: Output): number | undefined {
  return mode === undefined ? undefined : parseInt(mode.replace("o", ""), 8);
}

/** Otherwise the file would be out of date for ever. */
function dropModeIfFixed(change: Change, { traits, report }: Planning): void {
  const { existing, mode, target } = change;
  if (!existing || mode === undefined || mode === (existing.mode & 0o7777)) return;
  const obstacle = traits.obstacleToMode(target, existing.mode);
  if (!obstacle) return;
  change.mode = undefined;
  const problem = modeProblem(change, mode, existing.mode);
  const message = `${shownPath(target)} keeps its mode, because you may not change it to ${mode.toString(8)}`;
  if (problem || obstacle === "denied") report.warn(problem ?? { code: "mode-not-set", message });
}

/** For a file that has the mode `actual` and cannot have `wanted`. It matters if that leaves a secret open to others. */
export function modeProblem({ sensitive, target }: Change, wanted: number, actual: number): Problem | undefined {
  if (!sensitive || (actual & ~wanted & 0o066) === 0) return undefined;
  const message = `${shownPath(target)} holds a secret and stays open to other users, with mode ${(actual & 0o777).toString(8)}`;
  const hint =
    "this disk ignores modes, or does not let you set this one; keep others out of the folder, or write it elsewhere";
  return { code: "mode-not-set", message, hint };
}

function adoptSettings(change: Change, output: Output): void {
  if (!change.existing || output.settings.exists !== "skip") change.mode = modeOf(output) ?? change.mode;
  if (output.executable && !output.block) change.newMode = 0o777;
  if (output.private) change.newMode &= 0o700;
  change.inPlace ||= output.settings.inPlace ?? false;
  change.sensitive ||= output.sensitive;
}
