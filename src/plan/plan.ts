// Compares what was rendered with the disk and the lock, and gives the changes to make. Nothing in this folder writes.
import path from "node:path";
import type { Manifest } from "../load/manifest/index.js";
import type { Output } from "../render/output.js";
import { relativePath } from "../system/paths.js";
import { type Change, hasEffect, newChange, setContent } from "./change.js";
import { Destinations } from "./destinations.js";
import type { DiskExperiments } from "./disk-guesses.js";
import { DiskTraits, type Guess } from "./disk-traits.js";
import { planFile } from "./files.js";
import { FormerOutputs, type Pruning } from "./former.js";
import { LOCK_NAME } from "./lock/format.js";
import { History, readLockIfSound } from "./lock/history.js";
import type { SensitiveDigests } from "./lock/sensitive-digests.js";
import { sourceRecord } from "./lock/sources.js";
import { Owners } from "./owner.js";
import { placeOutputs } from "./place-outputs.js";
import type { Choices, Planning } from "./planning.js";
import type { RenderedOrigin } from "./rendered-origin.js";
import type { Replay } from "./replay.js";

export interface OriginToPlan extends RenderedOrigin {
  /** What the recorded commit makes, where an update needs more than the lock tells. */
  replay?: Replay;
}

/** All that a run will do to the disk. */
export interface Changes extends Pick<Planning, "refusals" | "conflicts"> {
  /** The output root, with symlinks resolved. */
  root: string;
  files: Change[];
  /** The change to `tmpltr.lock`, where the run tracks. */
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

/** The origins share their output root, their options and their report. */
export async function planChanges(
  renderedOrigins: readonly OriginToPlan[],
  choices: Choices,
  { experiments }: PlanOptions = {},
): Promise<Changes> {
  const { loading, outputs } = renderedOrigins[0]!;
  const { session, report, origin } = loading;
  const { root } = origin;
  if (origin.template && session.options.out === undefined) return forPrintingOnly(outputs, root);

  const destinations = new Destinations();
  const traits = new DiskTraits(experiments);
  const isTracked = manifestsOf(renderedOrigins).some(({ track }) => track);
  const history = isTracked ? new History(root, destinations) : undefined;
  const sensitiveInLock = sensitiveFilesInLock(root, destinations, history);
  const placement = placeOutputs(renderedOrigins, { destinations, traits, history });
  const former =
    history && new FormerOutputs({ root, placement, destinations, report, history, ...whatToPrune(renderedOrigins) });
  former?.plan();

  const planning: Planning = {
    history,
    force: session.options.force,
    choices,
    isUpdate: session.options.isUpdate,
    replays: replaysOf(renderedOrigins),
    report,
    traits,
    owners: new Owners(),
    refusals: [],
    conflicts: [],
  };
  const files = [...generatedFiles(renderedOrigins, destinations), ...placement.changes.values()];
  for (const [done, change] of files.entries()) {
    planFile(change, planning, former?.dropperFor(change));
    change.sensitive ||= sensitiveInLock.has(change.destination);
    if (session.shouldYield) await session.yieldToEventLoop("comparing", done, files.length);
  }
  report.stopOnErrors();
  if (history) planLock(history, renderedOrigins, files);
  return {
    root: placement.root,
    files,
    lock: history?.change,
    sensitiveDigests: history?.sensitiveDigests,
    lockListsSecrets: sensitiveInLock.size > 0,
    guesses: traits.guesses,
    refusals: planning.refusals,
    conflicts: planning.conflicts,
  };
}

function manifestsOf(renderedOrigins: readonly OriginToPlan[]): Manifest[] {
  return renderedOrigins.flatMap((renderedOrigin) => renderedOrigin.manifests);
}

/** A run that does not track reads the lock too, so that no diff shows the secret that another run put in a file. */
function sensitiveFilesInLock(root: string, destinations: Destinations, history: History | undefined): Set<string> {
  const records = history?.records ?? readLockIfSound(path.join(root, LOCK_NAME), destinations)?.files ?? [];
  return new Set(records.filter((record) => record.sensitive).map((record) => record.path));
}

function whatToPrune(renderedOrigins: readonly OriginToPlan[]): Pick<Pruning, "prunedManifests" | "doubtfulManifests"> {
  const manifests = manifestsOf(renderedOrigins);
  const pruned = mayLackOutputs(renderedOrigins) ? [] : manifests.filter(({ track }) => track);
  const doubtful = manifests.filter(({ hasDoubtfulCondition }) => hasDoubtfulCondition);
  return {
    prunedManifests: new Set(pruned.map(({ owner }) => owner)),
    doubtfulManifests: new Set(doubtful.map(({ owner }) => owner)),
  };
}

/**
 * A partial run, a generator's and a piped manifest's each make only some of what was made under their name. So may
 * one in which a source of values gave nothing. Such a run removes no former output.
 */
function mayLackOutputs(renderedOrigins: readonly OriginToPlan[]): boolean {
  if (renderedOrigins.some(({ loading }) => loading.emptySources.wereFound)) return true;
  const { session, origin } = renderedOrigins[0]!.loading;
  const [top] = manifestsOf(renderedOrigins);
  return session.options.subset.isPartial || origin.kind === "generator" || Boolean(top?.file.piped);
}

function planLock(history: History, renderedOrigins: readonly OriginToPlan[], files: readonly Change[]): void {
  const sources = renderedOrigins.flatMap((renderedOrigin) => sourceRecord(renderedOrigin, history) ?? []);
  history.close(sources, { hasOtherChanges: files.some(hasEffect) });
}

function replaysOf(renderedOrigins: readonly OriginToPlan[]): Map<string, Replay> {
  const replays = new Map<string, Replay>();
  for (const { loading, replay } of renderedOrigins) {
    if (replay && loading.origin.fetched) replays.set(loading.origin.fetched.id, replay);
  }
  return replays;
}

/** The files for the secrets that `generate` has made. The lock does not list these, so no later run removes one. */
function generatedFiles(renderedOrigins: readonly OriginToPlan[], destinations: Destinations): Change[] {
  return renderedOrigins.flatMap(({ loading: { generated, origin } }) =>
    Array.from(generated, ([file, text]) => {
      const change = newChange(relativePath(origin.root, file), destinations.look(file).target, undefined);
      setContent(change, text);
      return { ...change, mode: 0o600, sensitive: true, fsync: true, isExclusive: true };
    }),
  );
}

/** A lone template with no `--out` is printed, and has no file. */
function forPrintingOnly(outputs: readonly Output[], root: string): Changes {
  const files = outputs.map((output): Change => {
    const { destination, path, content, sensitive } = output;
    return { ...newChange(destination, path, undefined), action: "skip", content, sensitive, outputs: [output] };
  });
  return { root, files, lock: undefined, refusals: [], conflicts: [] };
}
