import { fail, type Problem } from "../diagnostics/problem.js";
import { isStrictJson } from "../escape/validate.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { validate } from "../render/validate.js";
import { BlockFile, holdsMarker } from "../text/blocks.js";
import { asText, bufferOf, fromBytes, toBytes } from "../text/lines.js";
import { type Change, setContent } from "./change.js";
import { decide, type Verdict } from "./decide.js";
import { spellBlocks } from "./escape-blocks.js";
import type { History } from "./lock/history.js";

export interface Planning {
  history: History | undefined;
  force: boolean;
  /** Why the plan cannot be applied without `--force`. */
  refusals: Problem[];
  conflicts: Problem[];
}

/** Plans a file that one output owns. */
export function planWhole(change: Change, output: Output, planning: Planning): void {
  const { existing } = change;
  const { content: wanted, settings, manifest } = output;
  adoptSettings(change, output);
  const matches = wanted !== undefined && existing !== undefined && existing.holds(wanted);
  const current = existing && { matches, read: () => existing.read() };
  const verdict = decide(output, wanted, current, planning.history, planning.force);
  change.guarded = !planning.force && (manifest.track || (settings.exists ?? "overwrite") !== "overwrite");
  if (verdict.kind === "merged") {
    change.guarded = change.fsync = true;
    setContent(change, verdict.content);
    // Two sound changes can add up to a repeated key. People's own lines are not shown.
    if (change.effect === "write" && !verdict.conflict) validate(output, bufferOf(verdict.content).toString(), true);
  } else if (wanted !== undefined) {
    setContent(change, wanted, matches);
  } else if (existing) {
    change.action = change.effect = "remove";
  }
  if (verdict.kind === "skip") Object.assign(change, { action: "skip", effect: "none" });
  noteTrouble(change, [verdict], planning);
}

/** Plans a file of which outputs own only blocks. `drop` removes what former outputs left in it. */
export function planBlocks(change: Change, planning: Planning, drop?: (file: BlockFile) => void): void {
  const { existing, outputs, target } = change;
  const before = existing ? existing.read() : "";
  if (before === undefined || toBytes(before).includes("\0")) {
    const message = `${shownPath(target)} cannot hold a block: it ${before ? "is binary or UTF-16" : "cannot be read, or is over 256 MiB"}`;
    fail({ code: "bad-block", message, at: outputs[0]?.entry.location.at("block"), safe: true });
  }
  const file = new BlockFile(target, toBytes(before));
  drop?.(file);
  // A block from another run may hold a secret, and unless the lock knows it there is no telling.
  const ours = new Set(outputs.map(({ block }) => block!.name));
  change.sensitive ||= file.names.some(
    (name) => !ours.has(name) && !planning.history?.recall(change.destination, name),
  );
  spellBlocks(file, outputs);
  const verdicts = outputs.map((output) => {
    adoptSettings(change, output);
    return planBlock(file, output, planning);
  });
  const content = fromBytes(file.toString());
  change.guarded = change.fsync = true;
  if (existing || content !== "") setContent(change, content);
  const [first] = outputs;
  // The rest of the file is people's own and may hold anything, so its lines are not shown.
  if (first && change.effect === "write") validate(first, asText(content) ?? file.toString(), true);
  if (change.effect === "none" && verdicts.some(({ kind }) => kind === "skip")) change.action = "skip";
  noteTrouble(change, verdicts, planning);
}

function planBlock(file: BlockFile, output: Output, { history, force }: Planning): Verdict {
  const { name, after } = output.block!;
  const present = file.get(name);
  const body = output.content === undefined ? undefined : file.fit(toBytes(output.content));
  if (body !== undefined) checkBlock(output, body, present === undefined);
  const current = present === undefined ? undefined : { matches: present === body, read: () => fromBytes(present) };
  const verdict = decide(output, body && fromBytes(body), current, history, force);
  if (verdict.kind === "merged") file.set(name, toBytes(verdict.content), after);
  else if (verdict.kind === "skip") return verdict;
  else if (body === undefined) file.remove(name);
  else file.set(name, body, after);
  return verdict;
}

function checkBlock({ block, path, settings, entry }: Output, body: string, isNew: boolean): void {
  const reject = (message: string, hint?: string): never =>
    fail({ code: "bad-block", message, at: entry.location.at("block"), hint, safe: true });
  const fault = holdsMarker(body) ? "a line that reads as a block marker" : body.includes("\0") && "NUL";
  if (fault) reject(`the text of block '${block!.name}' holds ${fault}`);
  if (isNew && settings.validate !== false && isStrictJson(path)) {
    const hint = "generate the whole file with exists: merge; or if its readers take comments, set validate: false";
    reject(`${shownPath(path)} cannot hold a block: JSON has no comments to mark it with`, hint);
  }
}

export function modeOf({ settings: { mode } }: Output): number | undefined {
  return mode === undefined ? undefined : parseInt(mode.replace("o", ""), 8);
}

function adoptSettings(change: Change, output: Output): void {
  change.mode = modeOf(output) ?? change.mode;
  if (output.executable && !output.block) change.newMode = 0o777;
  if (output.private) change.newMode &= 0o700;
  change.inPlace ||= output.settings.inPlace ?? false;
  change.sensitive ||= output.sensitive;
}

function noteTrouble(change: Change, verdicts: readonly Verdict[], { refusals, conflicts }: Planning): void {
  for (const verdict of verdicts) {
    if (verdict.kind === "refuse") refusals.push(verdict.problem);
    else if (verdict.kind === "merged" && verdict.conflict) conflicts.push(verdict.conflict);
    else continue;
    change.action = "conflict";
  }
}
