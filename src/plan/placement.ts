// Finds the file that each output really lands in, and checks that it may.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import { describePlace, type Place } from "../diagnostics/source.js";
import type { LoadContext } from "../load/context.js";
import { needTrust } from "../load/trust.js";
import { type Output, partOf } from "../render/output.js";
import { namesIn } from "../system/files.js";
import { isWithin, relativePath, shownPath } from "../system/paths.js";
import { type Change, newChange } from "./change.js";
import { type Destinations, inTheWay } from "./destinations.js";
import { type DiskTraits, foldName } from "./disk-traits.js";
import { LOCK_NAME } from "./lock/format.js";
import { modeOf } from "./modes.js";
import { refusePlantedLinks } from "./planted-links.js";

/** The journals, the kept edits, the files that version 2.0 had in their place, and temporary files. */
const WORKING_FILE = /(^|\/)\.tmpltr-(run|kept|writing|lock\.next|due|\w+-\d+\.tmp[^/]*)(\/|$)/i;
/** As git has it, in is_ntfs_dotgit and is_hfs_dotgit: NTFS drops the tail, and HFS+ ignores those characters. */
const GIT_FOLDER = /(^|[\\/])(\.git|git~1)[. ]*([\\/:]|$)/i;
const INVISIBLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
/** Most paths have none of these below the root, and looking is cheaper than folding. */
const MAY_FOLD = /[A-Z\x80-\uffff]/g;

/** Whether the target is inside the root and outside any `.git`. Both paths are real ones. */
export function isOrdinaryPlace(root: string, target: string): boolean {
  return isWithin(root, target) && !GIT_FOLDER.test(relativePath(root, target).replace(INVISIBLE, ""));
}

/** Things by their real path, found under any spelling that the disk takes for that path. */
class ByFile<Item> {
  private readonly items = new Map<string, Item>();
  /** By folded path, the paths that folding changes, such as `README`. In most runs they are few. */
  private readonly spellings = new Map<string, string[]>();

  constructor(
    private readonly root: string,
    private readonly traits: DiskTraits,
  ) {}

  get(file: string): Item | undefined {
    const exact = this.items.get(file);
    if (exact) return exact;
    const folded = this.fold(file);
    if (folded === file && this.spellings.size === 0) return undefined;
    const candidates = [folded, ...(this.spellings.get(folded) ?? [])];
    const twin = candidates.find((other) => this.items.has(other) && this.traits.isOneFile(file, other));
    return twin === undefined ? undefined : this.items.get(twin);
  }

  set(file: string, item: Item): void {
    const folded = this.fold(file);
    if (folded !== file && !this.items.has(file))
      this.spellings.set(folded, [...(this.spellings.get(folded) ?? []), file]);
    this.items.set(file, item);
  }

  values(): Item[] {
    return [...this.items.values()];
  }

  /** The root keeps its spelling, so that most paths below it stay as they are. */
  private fold(file: string): string {
    const { root } = this;
    MAY_FOLD.lastIndex = file.startsWith(root) ? root.length : 0;
    if (!MAY_FOLD.test(file)) return file;
    const folded = foldName(file);
    const foldedRoot = foldName(root);
    return folded.startsWith(foldedRoot) ? root + folded.slice(foldedRoot.length) : folded;
  }
}

interface PlacementOptions {
  /** The output root, with symlinks resolved. */
  root: string;
  destinations: Destinations;
  traits: DiskTraits;
  /** The real paths of the files that the run reads. */
  inputs: Iterable<string>;
  /** The lock's real path, where the run tracks. It may be behind a symlink. */
  lockTarget: string | undefined;
}

export class Placement {
  readonly root: string;
  readonly changes: ByFile<Change>;
  private readonly destinations: Destinations;
  private readonly traits: DiskTraits;
  private readonly inputs: ByFile<true>;
  private readonly locks: ByFile<true>;

  constructor({ root, destinations, traits, inputs, lockTarget }: PlacementOptions) {
    this.root = root;
    this.destinations = destinations;
    this.traits = traits;
    this.changes = new ByFile(root, traits);
    this.inputs = new ByFile(root, traits);
    this.locks = new ByFile(root, traits);
    for (const input of inputs) this.inputs.set(input, true);
    this.locks.set(path.join(root, LOCK_NAME), true);
    if (lockTarget) this.locks.set(lockTarget, true);
  }

  isInput(target: string): boolean {
    return this.inputs.get(target) ?? false;
  }

  /** Whether it is the lock, or another file that tmpltr keeps for itself. */
  isOwnFile(target: string): boolean {
    return this.locks.get(target) ?? WORKING_FILE.test(relativePath(this.root, target));
  }

  add(output: Output, { origin, session }: LoadContext): void {
    const { destinations } = this;
    const at = output.entry.location.at("destination");
    const fault = this.traits.faultInName(origin.root, output.destination);
    if (fault) {
      const message = `cannot write ${output.destination}: this disk takes no name that ${fault}`;
      fail({ code: "bad-destination", message, at, hint: "choose another name", quotesNothing: true });
    }
    // Removing a symlink removes the link, and not what it points to.
    const link = isRemoval(output) ? destinations.linkAt(output.path, at) : undefined;
    const { target, existing } = link ?? destinations.look(output.path, at);
    if (origin.fetched?.confined) {
      this.confine(output.destination, target, at);
      if ((modeOf(output) ?? 0) > 0o777) needTrust(`make ${output.destination} setuid, setgid or sticky`, at);
    }
    if (!isRemoval(output) && target !== output.path) refusePlantedLinks(output, at);
    if (this.isInput(target))
      refuseToReplace(output, "this run's own inputs", "choose another destination, or use --out");
    if (this.isOwnFile(target)) refuseToReplace(output, "tmpltr's own files", "choose another destination");
    const placed = this.changes.get(target);
    if (placed) return this.join(placed, output, target, session.options.isUpdate);
    const change = newChange(output.destination, target, existing);
    change.outputs = [output];
    this.changes.set(target, change);
  }

  /** A fetched source needs `--trust` to write anywhere but in an ordinary place. */
  confine(destination: string, target: string, at?: Place): void {
    if (!isOrdinaryPlace(this.root, target))
      needTrust(`write ${destination}, which is outside the output root or in .git`, at);
  }

  /** Fails if an output is to be a file where the run needs a new folder. Call it once all outputs are placed. */
  checkFolder(folder: string): void {
    const [output] = this.changes.get(folder)?.outputs ?? [];
    if (output?.content !== undefined)
      inTheWay(folder, folder, "needed as a folder by this run", output.entry.location.at("destination"));
  }

  /** Adds an output to a file that has one already, if they can share it. */
  private join(change: Change, output: Output, target: string, isUpdate: boolean): void {
    const other = rivalOf(output, change.outputs, isUpdate);
    if (!other) {
      change.outputs.push(output);
      return;
    }
    const isTwin = change.target !== target;
    if (isTwin && (isRemoval(other) || isRemoval(output))) {
      // Writing README.md and removing readme.md is a change of name.
      const removal = isRemoval(other) ? other : output;
      if (removal === other) Object.assign(change, { destination: output.destination, target, outputs: [output] });
      return takeOverName(change, removal.destination);
    }
    const entries =
      other.entry === output.entry
        ? "two items of this entry"
        : `this entry and the one at ${describePlace(other.entry.location)}`;
    const twins = isTwin ? `: this disk takes ${shownPath(change.target)} for the same name` : "";
    fail({
      code: "duplicate-destination",
      message: `${entries} both write ${shownPath(target)}${twins}`,
      at: output.entry.location.at("destination"),
      hint: isTwin
        ? "give them names that differ by more than case"
        : "entries can share a file only if each has a block: of its own, or exists: patch",
      quotesNothing: true,
    });
  }
}

/** The change's file has had another spelling, `destination`, on a disk that takes the two for one. */
export function takeOverName(change: Change, destination: string): void {
  const { existing, target } = change;
  const name = path.basename(target).normalize("NFC");
  change.formerName = destination;
  change.isMisnamed = existing && !namesIn(path.dirname(target)).some((listed) => listed.normalize("NFC") === name);
}

/** `group` completes "it is one of …". */
function refuseToReplace(output: Output, group: string, hint: string): never {
  const fate = isRemoval(output) ? "removed" : "overwritten";
  const message = `${shownPath(output.path)} is one of ${group}, and would be ${fate}`;
  fail({ code: "overwrites-input", message, at: output.entry.location.at("destination"), hint, quotesNothing: true });
}

function isRemoval({ content, block }: Output): boolean {
  return content === undefined && !block;
}

/** The output that this one cannot share its file with. Some are refused earlier, and meet here through a symlink. */
function rivalOf(output: Output, placed: readonly Output[], isUpdate: boolean): Output | undefined {
  const [first] = placed;
  // A file may have thousands of blocks. Those of one manifest and path are known to differ, so they are not compared.
  if (output.block && first?.block && first.path === output.path && first.manifest.owner === output.manifest.owner)
    return undefined;
  return placed.find((other) => !canShareFile(output, other, isUpdate));
}

function canShareFile(one: Output, other: Output, isUpdate: boolean): boolean {
  if (one.block && other.block) return one.block.name !== other.block.name;
  const wholes = [one, other].filter((output) => partOf(output) === "whole");
  const [whole] = wholes;
  if (!whole) return true;
  if (wholes.length > 1 || isRemoval(whole)) return false;
  // One makes the whole file, and would undo the other's part or take it for a hand edit. There are two exceptions.
  // To an update, the part that another git source adds has been a hand edit from the start.
  if (isUpdate && one.manifest.owner !== other.manifest.owner) return true;
  // And a file that is made only once can be patched.
  return whole.settings.exists === "skip" && !one.block && !other.block;
}
