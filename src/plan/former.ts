// Former outputs: the files and blocks that the lock lists, and that no manifest makes any more. One is removed only if
// it is just as it was written. Otherwise it is kept, with a warning.
import path from "node:path";
import { unlessFailing } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { BlockFile } from "../text/blocks.js";
import { type Content, fromBytes } from "../text/lines.js";
import { type Change, type Existing, newChange } from "./change.js";
import type { Destinations, Lookup } from "./destinations.js";
import { foldName } from "./disk-traits.js";
import { digest, keyOf, PATCH, type Written } from "./lock/format.js";
import type { History } from "./lock/history.js";
import { isOrdinaryPlace, type Placement, takeOverName } from "./placement.js";
import { nameOfPart } from "./problems.js";

const FORGOTTEN = "delete it yourself if it is not wanted; the lock no longer lists it";

export interface Pruning {
  /** The output root as it was named, symlinks and all. */
  root: string;
  placement: Placement;
  destinations: Destinations;
  report: Report;
  history: History;
  /** The manifests whose former outputs this run may remove. */
  prunedManifests: ReadonlySet<string>;
  /** The manifests with a `when` that may be misspelt, so that an output may have gone by mistake. */
  doubtfulManifests: ReadonlySet<string>;
}

/** Takes the blocks of former outputs out of a file. */
export type DropBlocks = (file: BlockFile) => void;

/** A former output whose file is still there. */
interface Former extends Lookup {
  record: Written;
  existing: Existing;
  /** What this run does to the same file already. */
  change: Change | undefined;
}

export class FormerOutputs {
  private readonly blocksToDrop = new Map<Change, Written[]>();

  constructor(private readonly pruning: Pruning) {}

  /** Adds the removals to the placed changes, and takes the former outputs out of the history. */
  plan(): void {
    const { root, placement, destinations, history } = this.pruning;
    const placed = placement.changes.values();
    const records = this.recordsWithoutOutput(placed);
    if (records.length === 0) return;
    // A disk may have names for a file that nothing else foresees, such as short ones. Its inode shows those.
    const byInode = new Map(placed.map((change) => [change.existing?.identity, change]));
    for (const record of records) {
      // Something else may stand there now, such as a folder. That is no error.
      const found = unlessFailing(() => destinations.look(path.resolve(root, record.path)));
      if (found?.existing) {
        const change = placement.changes.get(found.target) ?? byInode.get(found.existing.identity);
        this.planOne({ ...found, existing: found.existing, record, change });
      } else {
        history.forget(record.path, record.block);
      }
    }
  }

  /** Undefined for a file with no former blocks. Whether one was edited shows only once the file is read. */
  dropperFor(change: Change): DropBlocks | undefined {
    const records = this.blocksToDrop.get(change);
    return records && ((file) => this.dropBlocks(file, records));
  }

  /** A patched file is the user's, so it never counts. */
  private recordsWithoutOutput(placed: readonly Change[]): Written[] {
    const { history, prunedManifests } = this.pruning;
    const outputs = placed.flatMap((change) => change.outputs);
    const wanted = new Set(outputs.map(({ destination, block }) => keyOf(destination, block?.name)));
    return history.records.filter(
      ({ manifest, path, block }) =>
        prunedManifests.has(manifest) && block !== PATCH && !wanted.has(keyOf(path, block)),
    );
  }

  /** The first case that fits decides. */
  private planOne(former: Former): void {
    const { history, doubtfulManifests } = this.pruning;
    const { record, change } = former;
    // An output reaches the same file or block under another name.
    const successor = change?.outputs.find(({ block }) => block?.name === record.block);
    if (change && successor) return this.handOver(record, change, successor.destination);

    // The lock goes on listing it, so that a run with the mended name finds it.
    if (doubtfulManifests.has(record.manifest)) {
      const hint = "mend the name; if it may be missing, test it with | defined or | default";
      return this.keep(record, "a when: in its manifest names something that does not exist", hint);
    }

    history.forget(record.path, record.block);
    if (isSettledByItsChange(former)) return;
    const reason = this.whyOutOfBounds(former);
    if (reason) return this.keep(record, reason);
    if (record.block === undefined) this.removeFile(former);
    else this.removeBlock(former);
  }

  /** Where only the spelling has changed, as from `readme` to `README`, the record and the file take the new one. */
  private handOver(record: Written, change: Change, destination: string): void {
    const { history } = this.pruning;
    if (foldName(record.path) === foldName(destination)) {
      history.rename(record.path, destination, record.block);
      takeOverName(change, record.path);
    }
    history.forget(record.path, record.block);
  }

  /** Anyone may have edited the lock, so it cannot have just any file removed. */
  private whyOutOfBounds({ target, link }: Former): string | undefined {
    const { placement } = this.pruning;
    if (!isOrdinaryPlace(placement.root, target) || placement.isOwnFile(target))
      return "it is outside the output root, in .git or the lock itself";
    if (link) return "it is a symlink";
    if (placement.isInput(target)) return "the run reads it";
    return undefined;
  }

  private removeFile({ record, target, existing }: Former): void {
    const reason = whyNotAsWritten(record, existing.read());
    if (reason) return this.keep(record, reason);
    const change = newChange(record.path, target, existing);
    this.pruning.placement.changes.set(target, {
      ...change,
      action: "remove",
      effect: "remove",
      mustBeAsPlanned: true,
    });
  }

  private removeBlock({ record, target, existing, change = newChange(record.path, target, existing) }: Former): void {
    this.pruning.placement.changes.set(change.target, change);
    this.blocksToDrop.set(change, [...(this.blocksToDrop.get(change) ?? []), record]);
  }

  private dropBlocks(file: BlockFile, records: readonly Written[]): void {
    for (const record of records) {
      const name = record.block!;
      const body = file.get(name);
      if (body === undefined) continue;
      const reason = whyNotAsWritten(record, fromBytes(body));
      if (reason) this.keep(record, reason);
      else file.remove(name);
    }
  }

  private keep({ path: file, block }: Written, reason: string, hint = FORGOTTEN): void {
    const { root, report } = this.pruning;
    const subject = nameOfPart(path.resolve(root, file), block);
    report.warn({ code: "kept", message: `${subject} is no longer generated, and is kept because ${reason}`, hint });
  }
}

/**
 * A former file stays where the run puts blocks in it. A former block needs nothing where all of its file is planned.
 */
function isSettledByItsChange({ record, change }: Former): boolean {
  if (!change) return false;
  return record.block === undefined || change.effect === "remove" || change.outputs.some(({ block }) => !block);
}

/** The lock has no digest of a sensitive output, so that one may always have been edited. */
function whyNotAsWritten(record: Written, current: Content | undefined): string | undefined {
  if (record.sensitive) return "it holds a secret";
  return current !== undefined && digest(current) === record.sha256 ? undefined : "it was edited by hand";
}
