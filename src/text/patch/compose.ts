// A Compose file writes variables, labels and build arguments either as a map or as a list of `NAME=value`. For a merge
// both forms become a map of `Variable`s, and the result is put back into the form that the file has.
import { quote } from "../../escape/core/quoting.js";
import { inline, Leaf, type Mapping, Mismatch, type Path, Tagged, type PatchTree, treeAt, untagged } from "./tree.js";
import { tagged, TextLeaf, textLeaf } from "./yaml-tree.js";

/** A path in which a step may be a pattern for several keys. */
type PathPattern = readonly (string | RegExp)[];

const ANY_KEY = /^/;

/** The paths that hold variables. An extension field at the top, `x-…`, is taken for a part of a service. */
function variablePaths(): PathPattern[] {
  const inService = [["environment"], ["labels"], ["build", "args"], ["build", "labels"], ["deploy", "labels"]];
  return [
    ...inService.map((path) => ["services", ANY_KEY, ...path]),
    ...inService.map((path) => [/^x-/, ...path]),
    [/^(?:networks|volumes|configs|secrets)$/, ANY_KEY, "labels"],
  ];
}

/** An item's name runs to the first `=` that is not inside `${…}`. */
const NAME = /^(?:\$\$|\$\{[^}]*\}|[^=])*/;
/** The numbers and booleans that Compose hands on as they are written. It would make 1.1 of 1.10. */
const KEEPS_ITS_TEXT = /^(?:true|false|0|-?[1-9]\d{0,14})$/;

/** The value of one name. It is the same in both forms, where `80` and `"80"` are too. */
class Variable extends Leaf {
  constructor(
    /** Undefined for a name alone, which takes its value from Compose's own environment. */
    readonly text: string | undefined,
    readonly form: "list" | "map",
    /** The list's whole item, or the map's value. */
    readonly written: TextLeaf | null,
  ) {
    super(text === undefined ? "" : `=${text}`, written?.spelling ?? "null");
  }
}

/** The lists that `inFormOf` made, whose items are edited one by one. */
const variableLists = new WeakSet<PatchTree[]>();

/** A file's tree, with each set of variables as a map by name. */
export function fileByName(tree: PatchTree): PatchTree {
  const nameAlone = new Variable(undefined, "map", null);
  return changePlaces(tree, (variables) => variablesOf(withoutOverride(variables), { forNull: nameAlone }));
}

/** A patch's tree, with each set of variables as a map by name. Null stays null, since it removes a name. */
export function patchByName(tree: PatchTree): PatchTree {
  return changePlaces(tree, (variables, path) => {
    if (Array.isArray(variables) && !variables.every(isText))
      refuse(path, "has an item that is not text", 'write each item as "NAME=value", in quotes if it holds ": "');
    return variablesOf(variables);
  });
}

/** Undoes `fileByName`. Each set of variables takes the form of the first of `models` that has one in its place. */
export function inFormOf(tree: PatchTree, models: readonly PatchTree[]): PatchTree {
  const modelAt = new Map<string, PatchTree>();
  for (const model of models.toReversed()) {
    changePlaces(model, (variables, path) => {
      if (isCollection(withoutOverride(variables))) modelAt.set(JSON.stringify(path), variables);
      return variables;
    });
  }
  return changePlaces(tree, (variables, path) => {
    const model = modelAt.get(JSON.stringify(path));
    if (!(variables instanceof Map) || model === undefined) return variables;
    const old = withoutOverride(model) as PatchTree[] | Mapping;
    const written = Array.isArray(old) ? asList(variables, old, path) : asMap(variables, old, path);
    return model instanceof Tagged ? tagged(model.tag, written, new Map()) : written;
  });
}

/** `build: ./web` is short for `build: {context: ./web}`, so a patch that adds to it must not lose the folder. */
export function withBuildContexts(tree: PatchTree, old: PatchTree | undefined): PatchTree {
  const withContext = (build: PatchTree, path: Path): PatchTree => {
    const short = treeAt(old, path);
    const losesContext = isText(short) && build instanceof Map && !build.has("context");
    return losesContext ? new Map([["context", short], ...build]) : build;
  };
  return changePlaces(tree, withContext, [["services", ANY_KEY, "build"]]);
}

/** What it takes to make one list of variables into another. The numbers are indexes of the old list. */
export interface ItemChanges {
  replaced: Map<number, PatchTree>;
  added: PatchTree[];
  removed: number[];
}

/** Gives undefined unless `wanted` is a list of variables, with some item left in it. */
export function itemChanges(oldTree: PatchTree | undefined, wantedTree: PatchTree): ItemChanges | undefined {
  const old = untagged(oldTree);
  const wanted = untagged(wantedTree);
  if (!Array.isArray(old) || !Array.isArray(wanted) || !variableLists.has(wanted) || wanted.length === 0)
    return undefined;
  const oldNames = new Set(old.filter(isText).map(nameOf));
  const items = wanted.filter(isText);
  const texts = new Set(items.map(({ text }) => text));
  const byName = new Map(items.map((item) => [nameOf(item), item]));
  const added = items.filter((item) => !oldNames.has(nameOf(item)));
  const changes: ItemChanges = { replaced: new Map(), added, removed: [] };
  for (const [index, item] of old.entries()) {
    if (!isText(item) || texts.has(item.text)) continue;
    const replacement = byName.get(nameOf(item));
    if (replacement) changes.replaced.set(index, replacement);
    else changes.removed.push(index);
  }
  return changes;
}

/** A copy of `tree` in which `change` has been applied to what stands at each of `places`. */
function changePlaces(
  tree: PatchTree,
  change: (found: PatchTree, path: Path) => PatchTree,
  places = variablePaths(),
  path: Path = [],
): PatchTree {
  if (places.some((place) => place.length === path.length)) return change(tree, path);
  if (!(tree instanceof Map)) return tree;
  const copy: Mapping = new Map(tree);
  for (const [key, value] of tree) {
    const below = places.filter((place) => fits(key, place[path.length]!));
    if (below.length > 0) copy.set(key, changePlaces(value, change, below, [...path, key]));
  }
  return copy;
}

function fits(key: string, step: string | RegExp): boolean {
  return typeof step === "string" ? key === step : step.test(key);
}

/** `!override` only says how Compose merges several files, so what it stands before is variables as usual. */
function withoutOverride(tree: PatchTree): PatchTree {
  return tree instanceof Tagged && tree.tag === "!override " ? tree.content : tree;
}

/** `forNull` is what a map's null stands for. Of two items with one name, the later counts. */
function variablesOf(tree: PatchTree, { forNull = null }: { forNull?: PatchTree } = {}): PatchTree {
  if (Array.isArray(tree)) return new Map(tree.filter(isText).map((item) => [nameOf(item), variableOfItem(item)]));
  if (!(tree instanceof Map)) return tree;
  const variableOf = (value: PatchTree): PatchTree =>
    isText(value) ? new Variable(value.text, "map", value) : (value ?? forNull);
  return new Map(Array.from(tree, ([name, value]) => [name, variableOf(value)]));
}

function variableOfItem(item: TextLeaf): Variable {
  const rest = item.text.slice(writtenNameOf(item).length);
  return new Variable(rest === "" ? undefined : rest.slice(1), "list", item);
}

function writtenNameOf(item: TextLeaf): string {
  return NAME.exec(item.text)![0];
}

/** Compose reads `$$` as `$` in an item, but not in a map's key. */
function nameOf(item: TextLeaf): string {
  return writtenNameOf(item).replaceAll("$$", "$");
}

function asList(variables: Mapping, old: PatchTree[], path: Path): PatchTree[] {
  const before = variablesOf(old) as Map<string, Variable>;
  const list = old.flatMap((item): PatchTree[] => {
    if (!isText(item)) return [item];
    const name = nameOf(item);
    const value = variables.get(name);
    if (value === undefined) return [];
    const isKept = value instanceof Variable && value.text === before.get(name)!.text;
    return [isKept ? item : itemOf(value, [...path, name], item)];
  });
  for (const [name, value] of variables) if (!before.has(name)) list.push(itemOf(value, [...path, name]));
  if (old.length > 0 && inline.has(old)) inline.add(list);
  variableLists.add(list);
  return list;
}

/** `path` ends in the variable's name. An item that takes the place of `old` keeps that one's name and quotes. */
function itemOf(value: PatchTree, path: Path, old?: TextLeaf): PatchTree {
  const name = path.at(-1)!;
  const hint = "write the file's list as a map, or change the patch";
  if (!(value instanceof Variable)) refuse(path, "is not text, which an item of the file's list must be", hint);
  if (value.form === "list") return value.written;
  const writtenName = old ? writtenNameOf(old) : name.replaceAll("$", "$$$$");
  if (!old && name.includes("=")) refuse(path, "has = in its name, which the file's list cannot hold", hint);
  const text = value.text === undefined ? writtenName : `${writtenName}=${value.text}`;
  if (old?.spelling.startsWith("'") && /^[ -~]*$/.test(text)) return textLeaf(text, `'${text.replaceAll("'", "''")}'`);
  return old?.spelling.startsWith('"') ? textLeaf(text, quote(text)) : textLeaf(text);
}

function asMap(variables: Mapping, old: Mapping, path: Path): Mapping {
  return new Map(Array.from(variables, ([name, value]) => [name, mapValueOf(value, [...path, name], old.get(name))]));
}

function mapValueOf(value: PatchTree, path: Path, old: PatchTree | undefined): PatchTree {
  if (!(value instanceof Variable)) return value;
  if (value.form === "map") return value.written;
  if (writtenNameOf(value.written!).replaceAll("$$", "").includes("$")) {
    const hint = "write the file's map as a list, since Compose fills in no variable in a key";
    refuse(path, "has a variable in its name, which the file's map cannot hold", hint);
  }
  if (value.text === undefined) return null;
  const isKept = isText(old) && old.text === value.text && (!old.isTyped || KEEPS_ITS_TEXT.test(old.text));
  return isKept ? old : textLeaf(value.text);
}

function isText(tree: PatchTree | undefined): tree is TextLeaf {
  return tree instanceof TextLeaf && (tree.tag === "" || tree.tag === "!!str ");
}

function isCollection(tree: PatchTree): boolean {
  return tree instanceof Map || Array.isArray(tree);
}

function refuse(path: Path, reason: string, hint: string): never {
  throw new Mismatch(path, { reason, hint });
}
