import path from "node:path";
import type { LoadContext } from "../load/context.js";
import type { Manifest } from "../load/manifest/index.js";
import type { Hook } from "../render/hooks.js";
import type { Output } from "../render/output.js";
import { relativePath } from "../system/paths.js";
import type { BlockFile } from "../text/blocks.js";
import { type Change, newChange, partOf, setContent } from "./change.js";
import { Destinations } from "./destinations.js";
import type { DiskExperiments } from "./disk-guesses.js";
import { DiskTraits, type Guess } from "./disk-traits.js";
import { planFile } from "./files.js";
import { dropBlocks, planFormerOutputs } from "./former.js";
import { type Fetched, LOCK_NAME } from "./lock/format.js";
import { History, readLockIfSound } from "./lock/history.js";
import type { SensitiveDigests } from "./lock/sensitive-digests.js";
import { sourceRecord } from "./lock/sources.js";
import { Owners } from "./owner.js";
import { Placement } from "./placement.js";
import type { Choices, Planning } from "./planning.js";
import type { Replay } from "./replay.js";

/** What was loaded and rendered from one origin. */
export interface Job {
  loading: LoadContext;
  manifests: Manifest[];
  outputs: Output[];
  hooks: Hook[];
  /** The lock's record of a git source. */
  lastRun: Fetched | undefined;
  replay?: Replay;
}

/** All that a run will do to the disk. */
export interface Changes extends Pick<Planning, "refusals" | "conflicts"> {
  /** The output root, with symlinks resolved. */
  root: string;
  files: Change[];
  /** Present where the run tracks. */
  lock: Change | undefined;
  sensitiveDigests?: SensitiveDigests;
  /** The lock lists a file as sensitive, which need not be one of this run's. */
  lockListsSecrets?: boolean;
  /** What a plan that had no experiments has assumed about the disk. */
  guesses?: readonly Guess[];
}

export interface PlanOptions {
  /** Only a real run has them, since they write. Without them, planning guesses at what the disk can do. */
  experiments?: DiskExperiments;
}

/** The jobs share their output root, their options and their report. */
export async function planChanges(
  jobs: readonly Job[],
  choices: Choices,
  { experiments }: PlanOptions = {},
): Promise<Changes> {
  const [{ loading, outputs }] = jobs as [Job];
  const { session, report, origin } = loading;
  const { root } = origin;
  if (origin.template && session.options.out === undefined) return forPrintingOnly(outputs, root);
  const destinations = new Destinations();
  const traits = new DiskTraits(experiments);
  const manifests = jobs.flatMap((job) => job.manifests);
  const history = manifests.some(({ track }) => track) ? new History(root, destinations) : undefined;
  const records = history?.records ?? readLockIfSound(path.join(root, LOCK_NAME), destinations)?.files ?? [];
  const sensitive = new Set(records.filter((record) => record.sensitive).map((record) => record.path));
  const placement = placeAll(jobs, loading, destinations, traits, history);

  const owners = prunedOwners(jobs);
  const doubtfulOwners = new Set(manifests.filter((each) => each.hasDoubtfulCondition).map(({ owner }) => owner));
  const pruning = history && { root, placement, destinations, report, history, owners, doubtfulOwners };
  const formerBlocks = pruning && planFormerOutputs(pruning);
  const planning: Planning = {
    history,
    force: session.options.force,
    choices,
    isUpdate: session.options.isUpdate,
    replays: replaysOf(jobs),
    report,
    traits,
    owners: new Owners(),
    refusals: [],
    conflicts: [],
  };
  const files = [...generatedFiles(jobs, destinations), ...placement.changes.values()];
  for (const [done, change] of files.entries()) {
    const dropped = formerBlocks?.get(change);
    const drop = pruning && dropped && ((file: BlockFile) => dropBlocks(file, dropped, pruning));
    if (drop || change.outputs.length > 0) report.attempt(() => planFile(change, planning, drop));
    change.sensitive ||= sensitive.has(change.destination);
    // Read now, since apply compares with it.
    if (change.mustBeAsPlanned && change.effect !== "none") change.existing?.read();
    if (session.shouldYield) await session.yieldToEventLoop("comparing", done, files.length);
  }
  report.stopOnErrors();
  const hasChanges = files.some(({ effect }) => effect !== "none");
  history?.close(
    jobs.flatMap((job) => sourceRecord(job, history) ?? []),
    hasChanges,
  );
  return {
    root: placement.root,
    files,
    lock: history?.change,
    sensitiveDigests: history?.sensitiveDigests,
    lockListsSecrets: sensitive.size > 0,
    guesses: traits.guesses,
    refusals: planning.refusals,
    conflicts: planning.conflicts,
  };
}

function replaysOf(jobs: readonly Job[]): Map<string, Replay> {
  const replays = new Map<string, Replay>();
  for (const { loading, replay } of jobs)
    if (replay && loading.origin.fetched) replays.set(loading.origin.fetched.id, replay);
  return replays;
}

/** What `generate` has made. The lock does not list these, so no later run removes one. */
function generatedFiles(jobs: readonly Job[], destinations: Destinations): Change[] {
  return jobs.flatMap(({ loading: { generated, origin } }) =>
    Array.from(generated, ([file, text]) => {
      const change = newChange(relativePath(origin.root, file), destinations.look(file).target, undefined);
      setContent(change, text);
      return { ...change, mode: 0o600, sensitive: true, fsync: true, isExclusive: true };
    }),
  );
}

/** Finds each output's file, and has the history follow what has moved. */
function placeAll(
  jobs: readonly Job[],
  { origin, report }: LoadContext,
  destinations: Destinations,
  traits: DiskTraits,
  history: History | undefined,
): Placement {
  const inputs = jobs.flatMap(({ loading }) => [
    ...loading.disk.inputs,
    ...Array.from(loading.generated.keys(), (file) => destinations.look(file).target),
  ]);
  const placement = new Placement(
    destinations.realFolder(origin.root).real,
    destinations,
    traits,
    history?.change.target,
    inputs,
  );
  if (history && origin.fetched?.confined) placement.confine(LOCK_NAME, history.change.target);
  for (const { loading, lastRun } of jobs) {
    const id = loading.origin.fetched?.id;
    if (id && lastRun && lastRun.manifest !== id) history?.moveSource(lastRun.manifest, id);
  }
  for (const { loading, outputs } of jobs) {
    for (const output of outputs) {
      if (jobs.length === 1 || partOf(output) === "patch" || !isAnotherSources(output, jobs, history))
        report.attempt(() => placement.add(output, loading));
    }
  }
  for (const folder of destinations.missingFolders()) report.attempt(() => placement.checkFolder(folder));
  report.stopOnErrors();
  for (const { formerName, destination } of history ? placement.changes.values() : []) {
    if (formerName) history?.rename(formerName, destination, undefined);
  }
  return placement;
}

/** Where two sources make one file, it stays with the one that the lock has it from. */
function isAnotherSources(
  { destination, block, manifest }: Output,
  jobs: readonly Job[],
  history: History | undefined,
): boolean {
  const maker = history?.recall(destination, block?.name)?.manifest;
  if (maker === undefined || maker === manifest.owner) return false;
  const { outputs = [] } = jobs.find(({ loading }) => loading.origin.fetched?.id === maker) ?? {};
  return outputs.some((other) => other.destination === destination && other.block?.name === block?.name);
}

/**
 * A partial run, a generator's and a piped manifest's each make only some of what was made under their name. So may
 * one in which a source of values gave nothing.
 */
function prunedOwners(jobs: readonly Job[]): Set<string> {
  if (jobs.some(({ loading }) => loading.emptySources.wereFound)) return new Set();
  const { session, origin } = jobs[0]!.loading;
  const manifests = jobs.flatMap((job) => job.manifests);
  const isPartial = session.options.subset.isPartial || origin.kind === "generator" || manifests[0]?.file.piped;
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
