// What a patch and the file that it goes into have in common, whatever their format.

/** A scalar. It keeps its spelling, so that `1.10`, a date or `${HOME}` goes into the file as the patch has it. */
export class Leaf {
  constructor(
    /** Two scalars have one identity if every reader takes them for the same, as it does `"a"` and `'a'` in YAML. */
    readonly identity: string,
    readonly spelling: string,
  ) {}
}

/** A list or map under a YAML tag. What the tag makes of it is not known, so it counts as one value. */
export class Tagged extends Leaf {
  constructor(
    identity: string,
    spelling: string,
    readonly tag: string,
    readonly content: PatchTree[] | Mapping,
  ) {
    super(identity, spelling);
  }
}

/** The content of a patch, or of the file that it goes into. Unlike `Data`, it keeps each scalar as it is written. */
export type PatchTree = null | Leaf | PatchTree[] | Mapping;
export type Mapping = Map<string, PatchTree>;
export type Path = readonly string[];

/** Marks the lists and maps that were written in brackets, where the format has another way too. They stay so. */
export const inline = new WeakSet<PatchTree[] | Mapping>();

export interface Range {
  start: number;
  end: number;
}

export interface Splice extends Range {
  /** What takes the place of the range. Its line ends are LF, and become the file's own when it is put in. */
  text: string;
}

export interface Parsed {
  /** Undefined for a text that holds no value. */
  tree: PatchTree | undefined;
  /** The spelling of each key, where that can matter: `on` or `"on"` in YAML, `A` or `export A` in dotenv. */
  keys?: ReadonlyMap<string, string>;
  /** `keys` says how the patches spell their keys. */
  editor(wanted: PatchTree, keys: ReadonlyMap<string, string>): Editor;
}

/** Plans the edits of one pass over a text. It is given the paths that differ, in the order of `differences`. */
export interface Editor {
  /** Brings the text at `path` to what is wanted there, or a step nearer. Several paths may share one edit. */
  edit(path: Path): Edit;
  /** An edit so far changes the part of the text from which new lines take their layout. */
  readonly hasShiftedLayout?: boolean;
}

export interface Edit {
  /** Called once all paths of the pass have been given. */
  splices(): Splice[];
  /** It depends on the result of an earlier edit, and so is left for the next pass. */
  waits?: boolean;
  /** It takes away what other edits may need, and so is left until they are all made. */
  comesLast?: boolean;
}

/** Stands in for an edit that cannot be planned before the earlier ones are made. */
export const NEXT_PASS: Edit = { splices: () => [], waits: true };

/** A patch is read more strictly than the file: in YAML, each of its keys must have a value. */
export type Parser = (text: string, options?: { isPatch: boolean }) => Parsed;

/** A text cannot be read. The message quotes none of it. */
export class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The text cannot be brought to hold the intended merge. `path` is the first place where that shows. */
export class Mismatch extends Error {
  constructor(
    readonly path: Path,
    /** Given where the cause is known. It quotes no key and no value. */
    readonly explanation?: { reason: string; hint: string },
  ) {
    super("the result differs from the merge");
  }
}

export const REPEATED_KEY = "this key is there twice";

export function treeAt(tree: PatchTree | undefined, path: Path): PatchTree | undefined {
  return path.reduce((above, key) => (above instanceof Map ? above.get(key) : undefined), tree);
}

export function isSame(a: PatchTree | undefined, b: PatchTree | undefined): boolean {
  if (a instanceof Leaf && b instanceof Leaf) return a.identity === b.identity;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  if (a instanceof Map && b instanceof Map)
    return a.size === b.size && [...a].every(([key, item]) => isSame(item, b.get(key)));
  return a === b;
}

/** A text that is equal for two trees exactly where `isSame` holds. Locks hold hashes of it, so it must never change. */
export function fingerprintOf(tree: PatchTree): string {
  if (tree === null || tree instanceof Leaf) return JSON.stringify(tree?.identity ?? null);
  if (Array.isArray(tree)) return `[${tree.map(fingerprintOf).join(",")}]`;
  const entries = Array.from(tree, ([key, item]) => `${JSON.stringify(key)}:${fingerprintOf(item)}`);
  return `{${entries.sort().join(",")}}`;
}

export function untagged(tree: PatchTree | undefined): PatchTree | undefined {
  return tree instanceof Tagged ? tree.content : tree;
}

export function kindOf(tree: PatchTree): "a map" | "a list" | "one value" {
  if (tree instanceof Map) return "a map";
  return Array.isArray(tree) ? "a list" : "one value";
}

/** The paths at which two trees differ. Removals come last, so that a map is not emptied on the way. */
export function differences(old: PatchTree | undefined, wanted: PatchTree | undefined, path: Path = []): Path[] {
  if (old === wanted) return [];
  if (!(old instanceof Map && wanted instanceof Map)) return isSame(old, wanted) ? [] : [path];
  const keys = new Set([...wanted.keys(), ...old.keys()]);
  return [...keys].flatMap((key) => differences(old.get(key), wanted.get(key), [...path, key]));
}

/** The items to append to `old` to make `wanted`, or undefined if it takes more than that. */
export function addedItems(old: PatchTree | undefined, wanted: PatchTree | undefined): PatchTree[] | undefined {
  const isLonger = Array.isArray(old) && Array.isArray(wanted) && isSame(old, wanted.slice(0, old.length));
  return isLonger ? wanted.slice(old.length) : undefined;
}
