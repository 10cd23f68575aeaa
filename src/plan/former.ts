import path from "node:path";
import { Report } from "../diagnostics/report.js";
import { shownPath } from "../system/paths.js";
import type { BlockFile } from "../text/blocks.js";
import { type Content, fromBytes } from "../text/lines.js";
import { type Change, newChange } from "./change.js";
import type { Destinations } from "./destinations.js";
import { foldName } from "./disk-traits.js";
import { digest, keyOf, PATCH, type Written } from "./lock/format.js";
import type { History } from "./lock/history.js";
import { isOrdinaryPlace, type Placement, takeOverName } from "./placement.js";

const FORGOTTEN = "delete it yourself if it is not wanted; the lock no longer lists it";

export interface Pruning {
  /** As it was named, symlinks and all. */
  root: string;
  placement: Placement;
  destinations: Destinations;
  report: Report;
  history: History;
  /** The manifests whose former outputs this run may remove. */
  owners: ReadonlySet<string>;
  /** Those with a `when` that may be misspelt. */
  doubtfulOwners: ReadonlySet<string>;
}

/**
 * Adds to the placed changes the removal of what the lock lists and no manifest makes any more. Gives the former blocks
 * to drop from each file once it is read.
 */
export function planFormerOutputs(pruning: Pruning): Map<Change, Written[]> {
  const { root, placement, destinations, history, owners, doubtfulOwners } = pruning;
  const placed = placement.changes.values();
  const outputs = placed.flatMap((change) => change.outputs);
  const wanted = new Set(outputs.map(({ destination, block }) => keyOf(destination, block?.name)));
  const former = history.records.filter(
    ({ manifest, path, block }) => owners.has(manifest) && block !== PATCH && !wanted.has(keyOf(path, block)),
  );
  const blocks = new Map<Change, Written[]>();
  if (former.length === 0) return blocks;
  // By inode too, since a disk may have names for a file that nothing else foresees, such as short ones.
  const byInode = new Map(placed.map((change) => [change.existing?.identity, change]));
  for (const record of former) {
    const found = new Report().attempt(() => destinations.look(path.resolve(root, record.path)));
    const other = found?.existing && (placement.changes.get(found.target) ?? byInode.get(found.existing.identity));
    const heir = other?.outputs.find(({ block }) => block?.name === record.block);
    if (found?.existing && !heir && doubtfulOwners.has(record.manifest)) {
      const hint = "mend the name; if it may be missing, test it with | defined or | default";
      keep(record, "a when: in its manifest names something that does not exist", pruning, hint);
      continue;
    }
    if (other && heir && foldName(record.path) === foldName(heir.destination)) {
      history.rename(record.path, heir.destination, record.block);
      takeOverName(other, record.path);
    }
    history.forget(record.path, record.block);
    if (!found?.existing || heir) continue;
    const { target, existing, link } = found;
    const isWhole = other && (other.effect === "remove" || other.outputs.some(({ block }) => !block));
    if (other && (record.block === undefined || isWhole)) continue;
    if (!isOrdinaryPlace(placement.root, target) || placement.isOwnFile(target))
      keep(record, "it is outside the output root, in .git or the lock itself", pruning);
    else if (link || placement.isInput(target)) keep(record, link ? "it is a symlink" : "the run reads it", pruning);
    else if (record.block !== undefined) {
      const change = other ?? newChange(record.path, target, existing);
      placement.changes.set(change.target, change);
      blocks.set(change, [...(blocks.get(change) ?? []), record]);
    } else if (mayRemove(record, existing.read(), pruning)) {
      const change = newChange(record.path, target, existing);
      placement.changes.set(target, { ...change, action: "remove", effect: "remove", mustBeAsPlanned: true });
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
  if (!record.sensitive && current !== undefined && digest(current) === record.sha256) return true;
  keep(record, record.sensitive ? "it holds a secret" : "it was edited by hand", pruning);
  return false;
}

function keep({ path: file, block }: Written, reason: string, { root, report }: Pruning, hint = FORGOTTEN): void {
  const subject = `${block === undefined ? "" : `block '${block}' of `}${shownPath(path.resolve(root, file))}`;
  const message = `${subject} is no longer generated, and is kept because ${reason}`;
  report.warn({ code: "kept", message, hint });
}
