// Finds the file that each output really lands in, and checks that it may.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import { describePlace, type Place } from "../diagnostics/source.js";
import type { LoadContext } from "../load/context.js";
import { needTrust } from "../load/trust.js";
import type { Output } from "../render/output.js";
import { namesIn } from "../system/files.js";
import { isWithin, relativePath, shownPath } from "../system/paths.js";
import { type Change, newChange, partOf } from "./change.js";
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

/** Inside the root and outside any `.git`. Both paths are real ones. */
export function isOrdinaryPlace(root: string, target: string): boolean {
  return isWithin(root, target) && !GIT_FOLDER.test(relativePath(root, target).replace(INVISIBLE, ""));
}

/** Things by their real path, found under any spelling that the disk takes for that path. */
class ByFile<Item> {
  private readonly items = new Map<string, Item>();
  /** Only the paths that folding changes, which in most runs are few. */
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
    const twins = [folded, ...(this.spellings.get(folded) ?? [])];
    return this.items.get(twins.find((twin) => this.items.has(twin) && this.traits.isOneFile(file, twin)) ?? "");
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

  isOwnFile(target: string): boolean {
    return this.locks.get(target) ?? WORKING_FILE.test(relativePath(this.root, target));
  }

  add(output: Output, { origin, session }: LoadContext): void {
    const { destinations } = this;
    const at = output.entry.location.at("destination");
    const fault = this.traits.faultInName(origin.root, output.destination);
    if (fault) {
      const message = `cannot write ${output.destination}: this disk takes no name that ${fault}`;
      fail({ code: "bad-destination", message, at, hint: "choose another name", safe: true });
    }
    // Removing a symlink removes the link, and not what it points to.
    const { target, existing } =
      (isRemoval(output) && destinations.linkAt(output.path, at)) || destinations.look(output.path, at);
    if (origin.fetched?.confined) {
      this.confine(output.destination, target, at);
      if ((modeOf(output) ?? 0) > 0o777) needTrust(`make ${output.destination} setuid, setgid or sticky`, at);
    }
    if (!isRemoval(output) && target !== output.path) refusePlantedLinks(output, at);
    const role = this.isInput(target) ? "this run's own inputs" : this.isOwnFile(target) && "tmpltr's own files";
    if (role) {
      const message = `${shownPath(output.path)} is one of ${role}, and would be ${isRemoval(output) ? "removed" : "overwritten"}`;
      const hint = `choose another destination${this.isInput(target) ? ", or use --out" : ""}`;
      fail({ code: "overwrites-input", message, at, hint, safe: true });
    }
    const change = this.changes.get(target);
    if (change) this.join(change, output, target, session.options.isUpdate);
    else
      this.changes.set(target, Object.assign(newChange(output.destination, target, existing), { outputs: [output] }));
  }

  confine(destination: string, target: string, at?: Place): void {
    if (!isOrdinaryPlace(this.root, target))
      needTrust(`write ${destination}, which is outside the output root or in .git`, at);
  }

  /** Once all outputs are placed. */
  checkFolder(folder: string): void {
    const [output] = this.changes.get(folder)?.outputs ?? [];
    if (output?.content !== undefined)
      inTheWay(folder, folder, "needed as a folder by this run", output.entry.location.at("destination"));
  }

  private join(change: Change, output: Output, target: string, isUpdate: boolean): void {
    const other = rivalOf(output, change.outputs, isUpdate);
    if (!other) return void change.outputs.push(output);
    const isTwin = change.target !== target;
    if (isTwin && (isRemoval(other) || isRemoval(output))) {
      // Writing README.md and removing readme.md is a change of name.
      if (isRemoval(other)) Object.assign(change, { destination: output.destination, target, outputs: [output] });
      return takeOverName(change, (isRemoval(other) ? other : output).destination);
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
      safe: true,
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

function isRemoval({ content, block }: Output): boolean {
  return content === undefined && !block;
}

/** The output that this one cannot share its file with. Some are refused earlier, and meet here through a symlink. */
function rivalOf(output: Output, placed: readonly Output[], isUpdate: boolean): Output | undefined {
  const [first] = placed;
  // The usual case, where a file has many blocks.
  if (output.block && first?.block && first.path === output.path && first.manifest.owner === output.manifest.owner)
    return undefined;
  return placed.find((other) => {
    if (output.block && other.block) return output.block.name === other.block.name;
    const [whole, ...more] = [output, other].filter((one) => partOf(one) === "whole");
    if (!whole) return false;
    if (more.length > 0 || isRemoval(whole)) return true;
    // Anything else would undo the part, or take it for a hand edit. Another git source has done so from the start.
    const isOtherSource = isUpdate && output.manifest.owner !== other.manifest.owner;
    return !isOtherSource && !(whole.settings.exists === "skip" && !output.block && !other.block);
  });
}
