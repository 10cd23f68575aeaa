// The first step of a plan: every output gets its file, and the history follows what has moved.
import { type Output, partOf } from "../render/output.js";
import type { Destinations } from "./destinations.js";
import type { DiskTraits } from "./disk-traits.js";
import { LOCK_NAME } from "./lock/format.js";
import type { History } from "./lock/history.js";
import { Placement } from "./placement.js";
import type { RenderedOrigin } from "./rendered-origin.js";

export function placeOutputs(
  renderedOrigins: readonly RenderedOrigin[],
  { destinations, traits, history }: { destinations: Destinations; traits: DiskTraits; history: History | undefined },
): Placement {
  const { origin, report } = renderedOrigins[0]!.loading;
  const inputs = renderedOrigins.flatMap(({ loading }) => [
    ...loading.disk.inputs,
    ...Array.from(loading.generated.keys(), (file) => destinations.look(file).target),
  ]);
  const root = destinations.realFolder(origin.root).real;
  const placement = new Placement({ root, destinations, traits, inputs, lockTarget: history?.change.target });
  if (history && origin.fetched?.confined) placement.confine(LOCK_NAME, history.change.target);
  if (history) followMovedSources(renderedOrigins, history);
  for (const { loading, outputs } of renderedOrigins) {
    for (const output of outputs) {
      if (!belongsToAnotherSource(output, renderedOrigins, history))
        report.attempt(() => placement.add(output, loading));
    }
  }
  for (const folder of destinations.missingFolders()) report.attempt(() => placement.checkFolder(folder));
  report.stopOnErrors();
  if (history) followRespeltFiles(placement, history);
  return placement;
}

/** A git source may have another URL than in its last run. */
function followMovedSources(renderedOrigins: readonly RenderedOrigin[], history: History): void {
  for (const { loading, lastRun } of renderedOrigins) {
    const id = loading.origin.fetched?.id;
    if (id && lastRun && lastRun.manifest !== id) history.moveSource(lastRun.manifest, id);
  }
}

function followRespeltFiles(placement: Placement, history: History): void {
  for (const { formerName, destination } of placement.changes.values()) {
    if (formerName) history.rename(formerName, destination, undefined);
  }
}

/** Where two git sources make one file or block, it stays with the one that the lock has it from. Both may patch it. */
function belongsToAnotherSource(
  output: Output,
  renderedOrigins: readonly RenderedOrigin[],
  history: History | undefined,
): boolean {
  if (renderedOrigins.length === 1 || partOf(output) === "patch") return false;
  const { destination, block, manifest } = output;
  const maker = history?.recall(destination, block?.name)?.manifest;
  if (maker === undefined || maker === manifest.owner) return false;
  const itsOutputs = renderedOrigins.find(({ loading }) => loading.origin.fetched?.id === maker)?.outputs ?? [];
  return itsOutputs.some((other) => other.destination === destination && other.block?.name === block?.name);
}
