import path from "node:path";
import { fail, type Problem } from "../diagnostics/problem.js";
import { describePlace, type Place } from "../diagnostics/source.js";
import type { LoadContext } from "../load/context.js";
import { needTrust } from "../load/disk.js";
import type { Manifest } from "../load/manifest/index.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { listOf } from "../session.js";
import { planBlocks } from "./blocks.js";
import { type Change, newChange } from "./change.js";
import { inTheWay, Destinations } from "./destinations.js";
import { modeOf, type Planning, planWhole } from "./files.js";
import { dropBlocks, isOrdinaryPlace, planFormerOutputs } from "./former.js";
import { sourceRecord } from "./lock/answers.js";
import { LOCK_NAME } from "./lock/format.js";
import { type PendingSteps, History, readLockIfSound } from "./lock/history.js";

/** All that a run will do to the disk. */
export interface Changes {
  /** The output root, with symlinks resolved. */
  root: string;
  files: Change[];
  /** Present where the run tracks. */
  lock: Change | undefined;
  pendingSteps?: PendingSteps;
  /** Why it cannot be applied without `--force`. */
  refusals: Problem[];
  /** Merges that a person must finish. */
  conflicts: Problem[];
}

export async function planChanges(
  outputs: readonly Output[],
  manifests: readonly Manifest[],
  loading: LoadContext,
): Promise<Changes> {
  const { session, report, origin, disk } = loading;
  const { root } = origin;
  if (origin.template && session.options.out === undefined) return forPrintingOnly(outputs, root);
  const destinations = new Destinations();
  const realRoot = destinations.realFolder(root).real;
  const history = manifests.some(({ track }) => track) ? new History(root, destinations) : undefined;
  if (history && origin.fetched?.confined) confine(LOCK_NAME, history.change.target, realRoot);
  const records = history?.records ?? readLockIfSound(path.join(root, LOCK_NAME), destinations)?.files ?? [];
  const sensitive = new Set(records.filter((record) => record.sensitive).map((record) => record.path));

  const changes = new Map<string, Change>();
  for (const output of outputs) report.attempt(() => place(output, changes, destinations, realRoot, history, loading));
  for (const folder of destinations.missingFolders()) {
    const [output] = changes.get(folder)?.outputs ?? [];
    const at = output?.entry.location.at("destination");
    if (output?.content !== undefined)
      report.attempt(() => inTheWay(folder, folder, "needed as a folder by this run", at));
  }
  report.stopOnErrors();

  const pruning = history && {
    root,
    destinations,
    report,
    history,
    inputs: disk.inputs,
    owners: prunedOwners(manifests, loading),
  };
  const formerBlocks = pruning && planFormerOutputs(changes, pruning);
  const planning: Planning = { history, force: session.options.force ?? false, refusals: [], conflicts: [] };
  const files = [...changes.values()];
  for (const [done, change] of files.entries()) {
    const [first] = change.outputs;
    const dropped = formerBlocks?.get(change.target);
    report.attempt(() => {
      if (first?.block || dropped)
        planBlocks(change, planning, dropped && ((file) => dropBlocks(file, dropped, pruning!)));
      else if (first) planWhole(change, first, planning);
    });
    change.sensitive ||= sensitive.has(change.destination);
    // Read now, since apply compares with it.
    if (change.guarded && change.effect !== "none") change.existing?.read();
    if (session.shouldYield) await session.yieldToEventLoop("comparing", done, files.length);
  }
  report.stopOnErrors();
  const pendingSteps = history?.close(sourceRecord(origin, manifests));
  const { refusals, conflicts } = planning;
  return { root: realRoot, files, lock: history?.change, pendingSteps, refusals, conflicts };
}

/** Finds the file that an output really lands in, and checks that it may. */
function place(
  output: Output,
  changes: Map<string, Change>,
  destinations: Destinations,
  realRoot: string,
  history: History | undefined,
  { disk, origin }: LoadContext,
): void {
  const at = output.entry.location.at("destination");
  // Removing a symlink removes the link, and not what it points to.
  const isRemoval = output.content === undefined && !output.block;
  const { target, existing } =
    (isRemoval && destinations.linkAt(output.path, at)) || destinations.look(output.path, at);
  if (origin.fetched?.confined) {
    confine(output.destination, target, realRoot, at);
    if ((modeOf(output) ?? 0) > 0o777) needTrust(`make ${output.destination} setuid, setgid or sticky`, at);
  }
  if (disk.inputs.has(target) || target === history?.change.target) {
    const message = `${shownPath(output.path)} is one of this run's own inputs, and would be ${isRemoval ? "removed" : "overwritten"}`;
    fail({ code: "overwrites-input", message, at, hint: "choose another destination, or use --out", safe: true });
  }
  const change = changes.get(target) ?? newChange(output.destination, target, existing);
  const other = rivalOf(output, change.outputs);
  if (other) {
    const message = `this entry and the one at ${describePlace(other.entry.location)} both write ${shownPath(target)}`;
    const hint = "entries can share a file only if each has a block: of its own";
    fail({ code: "duplicate-destination", message, at, hint, safe: true });
  }
  // Pushing onto an empty array reserves room for many more.
  if (change.outputs.length === 0) change.outputs = [output];
  else change.outputs.push(output);
  changes.set(target, change);
}

function confine(destination: string, target: string, realRoot: string, at?: Place): void {
  if (!isOrdinaryPlace(realRoot, target))
    needTrust(`write ${destination}, which is outside the output root or in .git`, at);
}

/** Outputs with one path and one block name are refused earlier; here they may meet through a symlink. */
function rivalOf({ block, path }: Output, placed: readonly Output[]): Output | undefined {
  const [first] = placed;
  if (!block || !first?.block) return first;
  return first.path === path ? undefined : placed.find((other) => other.block!.name === block.name);
}

/** A partial run, a generator's and a piped manifest's each make only some of what was made under their name. */
function prunedOwners(manifests: readonly Manifest[], { session, origin }: LoadContext): Set<string> {
  const { tag, shard } = session.options;
  const isPartial =
    listOf(tag).length > 0 || shard !== undefined || origin.kind === "generator" || manifests[0]?.file.piped;
  return new Set(isPartial ? [] : manifests.filter(({ track }) => track).map(({ owner }) => owner));
}

/** A lone template with no `--out` has no file. */
function forPrintingOnly(outputs: readonly Output[], root: string): Changes {
  const files = outputs.map((output): Change => {
    const { destination, path, content, sensitive } = output;
    return { ...newChange(destination, path, undefined), action: "skip", content, sensitive, outputs: [output] };
  });
  return { root, files, lock: undefined, refusals: [], conflicts: [] };
}
