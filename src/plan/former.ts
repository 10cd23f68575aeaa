import path from "node:path";
import { Report } from "../diagnostics/report.js";
import { isWithin, relativePath, shownPath } from "../paths.js";
import type { BlockFile } from "../text/blocks.js";
import { fromBytes, type Content } from "../text/lines.js";
import { type Change, newChange } from "./change.js";
import type { Destinations } from "./destinations.js";
import { keyOf, type Written } from "./lock/format.js";
import { type History, isUnedited } from "./lock/history.js";

export interface Pruning {
  root: string;
  destinations: Destinations;
  report: Report;
  history: History;
  /** The manifests whose former outputs this run may remove. */
  owners: ReadonlySet<string>;
  inputs: ReadonlySet<string>;
}

/** Inside the root and outside any `.git`. Both paths are real ones. */
export function isOrdinaryPlace(realRoot: string, target: string): boolean {
  return isWithin(realRoot, target) && !/(^|\/)(\.git|git~1)[. ]*(\/|$)/i.test(relativePath(realRoot, target));
}

/**
 * Adds to `changes` the removal of what the lock lists and no manifest makes any more. Gives, by target, the former
 * blocks to drop once that file is read.
 */
export function planFormerOutputs(changes: Map<string, Change>, pruning: Pruning): Map<string, Written[]> {
  const { root, destinations, history, owners, inputs } = pruning;
  const outputs = [...changes.values()].flatMap((change) => change.outputs);
  const wanted = new Set(outputs.map(({ destination, block }) => keyOf(destination, block?.name)));
  const former = history.records.filter(
    ({ manifest, path, block }) => owners.has(manifest) && !wanted.has(keyOf(path, block)),
  );
  const blocks = new Map<string, Written[]>();
  if (former.length === 0) return blocks;
  // By inode, since on some systems README and readme are one file.
  const taken = new Map([...changes.values()].map((change) => [change.existing?.identity, change]));
  const realRoot = destinations.realFolder(root).real;
  for (const record of former) {
    history.forget(record.path, record.block);
    const found = new Report().attempt(() => destinations.look(path.resolve(root, record.path)));
    if (!found?.existing) continue;
    const { target, existing, link } = found;
    const other = taken.get(existing.identity);
    if (other && !(record.block !== undefined && other.outputs[0]?.block)) continue;
    if (!isOrdinaryPlace(realRoot, target) || target === history.change.target)
      keep(record, "it is outside the output root, in .git or the lock itself", pruning);
    else if (link || inputs.has(target)) keep(record, link ? "it is a symlink" : "the run reads it", pruning);
    else if (record.block !== undefined) {
      if (!changes.has(target)) changes.set(target, newChange(record.path, target, existing));
      blocks.set(target, [...(blocks.get(target) ?? []), record]);
    } else if (mayRemove(record, existing.read(), pruning)) {
      changes.set(target, {
        ...newChange(record.path, target, existing),
        action: "remove",
        effect: "remove",
        guarded: true,
      });
    }
  }
  return blocks;
}

export function dropBlocks(file: BlockFile, records: readonly Written[], pruning: Pruning): void {
  for (const record of records) {
    const body = file.get(record.block!);
    if (body !== undefined && mayRemove(record, fromBytes(body), pruning)) file.remove(record.block!);
  }
}

function mayRemove(record: Written, current: Content | undefined, pruning: Pruning): boolean {
  if (!record.sensitive && isUnedited(record, current)) return true;
  keep(
    record,
    record.sensitive ? "it holds a secret, so edits to it cannot be seen" : "it was edited by hand",
    pruning,
  );
  return false;
}

function keep({ path: file, block }: Written, reason: string, { root, report }: Pruning): void {
  const subject = `${block === undefined ? "" : `block '${block}' of `}${shownPath(path.resolve(root, file))}`;
  const message = `${subject} is no longer generated, and is kept because ${reason}`;
  report.warn({ code: "kept", message, hint: "delete it yourself if it is not wanted; the lock no longer lists it" });
}
