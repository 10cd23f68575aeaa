// What a patch and the file that it goes into have in common, whatever their format.

/** A scalar. It keeps its spelling, so that `1.10`, a date or `${HOME}` goes into the file as the patch has it. */
export class Leaf {
  constructor(
    /** Equal for two that every reader takes for the same. */
    readonly identity: string,
    readonly spelling: string,
  ) {}
}

export type Tree = null | Leaf | Tree[] | Mapping;
export type Mapping = Map<string, Tree>;
export type Path = readonly string[];

/** Lists and maps that were written in brackets, where the format has another way too. */
export const inline = new WeakSet<Tree[] | Mapping>();

export interface Range {
  start: number;
  end: number;
}

export interface Splice extends Range {
  /** With LF line ends. */
  text: string;
}

export interface Parsed {
  /** Undefined for a text that holds no value. */
  tree: Tree | undefined;
  /** How keys are written, where that can matter. */
  keys?: ReadonlyMap<string, string>;
  /** Brings the text at `path` to what `wanted` has there, or a step nearer. */
  edit(path: Path, wanted: Tree, keys: ReadonlyMap<string, string>): Splice[];
}

export type Parser = (text: string, isPatch: boolean) => Parsed;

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

export const REPEATED_KEY = "this key is there twice";

export function treeAt(tree: Tree | undefined, path: Path): Tree | undefined {
  return path.reduce((above, key) => (above instanceof Map ? above.get(key) : undefined), tree);
}

export function isSame(a: Tree | undefined, b: Tree | undefined): boolean {
  if (a instanceof Leaf && b instanceof Leaf) return a.identity === b.identity;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  if (a instanceof Map && b instanceof Map)
    return a.size === b.size && [...a].every(([key, item]) => isSame(item, b.get(key)));
  return a === b;
}

/** RFC 7396, except that with `addsToLists` a list gains the items that it lacks. */
export function merged(target: Tree | undefined, patch: Tree, addsToLists: boolean): Tree {
  if (addsToLists && Array.isArray(target) && Array.isArray(patch)) {
    return patch.reduce<Tree[]>(
      (list, item) => (list.some((old) => isSame(old, item)) ? list : [...list, item]),
      target,
    );
  }
  if (!(patch instanceof Map)) return patch;
  const map: Mapping = new Map(target instanceof Map ? target : []);
  if (inline.has(patch)) inline.add(map);
  for (const [key, value] of patch) {
    if (value === null) map.delete(key);
    else map.set(key, merged(map.get(key), value, addsToLists));
  }
  return map;
}

/** Removals come last, so that a map is not emptied on the way. */
export function differences(old: Tree | undefined, wanted: Tree | undefined, path: Path = []): Path[] {
  if (old === wanted) return [];
  if (!(old instanceof Map && wanted instanceof Map)) return isSame(old, wanted) ? [] : [path];
  const keys = new Set([...wanted.keys(), ...old.keys()]);
  return [...keys].flatMap((key) => differences(old.get(key), wanted.get(key), [...path, key]));
}

/** The items to append, if that is all that it takes. */
export function addedItems(old: Tree | undefined, wanted: Tree | undefined): Tree[] | undefined {
  const isLonger = Array.isArray(old) && Array.isArray(wanted) && isSame(old, wanted.slice(0, old.length));
  return isLonger ? wanted.slice(old.length) : undefined;
}
