import path from "node:path";
import type { Problem } from "../diagnostics/problem.js";
import type { LoadContext } from "../load/context.js";
import type { Manifest } from "../load/manifest/index.js";
import type { Output } from "../render/output.js";
import { listOf } from "../session.js";
import { planBlocks } from "./blocks.js";
import { type Change, newChange } from "./change.js";
import { Destinations } from "./destinations.js";
import { type Planning, planWhole } from "./files.js";
import { dropBlocks, planFormerOutputs } from "./former.js";
import { sourceRecord } from "./lock/answers.js";
import { LOCK_NAME } from "./lock/format.js";
import { type PendingSteps, History, readLockIfSound } from "./lock/history.js";
import type { PrivateDigests } from "./lock/private-digests.js";
import { Placement } from "./placement.js";

/** All that a run will do to the disk. */
export interface Changes {
  /** The output root, with symlinks resolved. */
  root: string;
  files: Change[];
  /** Present where the run tracks. */
  lock: Change | undefined;
  pendingSteps?: PendingSteps;
  privateDigests?: PrivateDigests;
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
  const placement = new Placement(realRoot, destinations, history?.change.target, disk.inputs);
  if (history && origin.fetched?.confined) placement.confine(LOCK_NAME, history.change.target);
  const records = history?.records ?? readLockIfSound(path.join(root, LOCK_NAME), destinations)?.files ?? [];
  const sensitive = new Set(records.filter((record) => record.sensitive).map((record) => record.path));

  for (const output of outputs) report.attempt(() => placement.add(output, loading));
  for (const folder of destinations.missingFolders()) report.attempt(() => placement.checkFolder(folder));
  report.stopOnErrors();
  for (const { formerName, destination } of placement.changes.values()) {
    if (formerName) history?.rename(formerName, destination, undefined);
  }

  const owners = prunedOwners(manifests, loading);
  const doubtfulOwners = new Set(
    manifests.flatMap((manifest) =>
      "hasDoubtfulCondition" in manifest && manifest.hasDoubtfulCondition ? manifest.owner : [],
    ),
  );
  const pruning = history && { root, placement, destinations, report, history, owners, doubtfulOwners };
  const formerBlocks = pruning && planFormerOutputs(pruning);
  const { force = false } = session.options;
  const planning: Planning = { history, force, report, traits: destinations.traits, refusals: [], conflicts: [] };
  const files = placement.changes.values();
  for (const [done, change] of files.entries()) {
    const [first] = change.outputs;
    const dropped = formerBlocks?.get(change);
    report.attempt(() => {
      if (pruning && dropped) planBlocks(change, planning, (file) => dropBlocks(file, dropped, pruning));
      else if (first?.block) planBlocks(change, planning);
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
  return {
    root: realRoot,
    files,
    lock: history?.change,
    pendingSteps,
    privateDigests: history?.privateDigests,
    refusals,
    conflicts,
  };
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
