// Edits YAML in place, by the positions that the `yaml` package gives its nodes.
import {
  isAlias,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type Pair,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { Batches } from "./batches.js";
import { addEntries, type Brackets, removeEntries } from "./brackets.js";
import { type ItemChanges, itemChanges } from "./compose.js";
import { appending, insertion, lineEnd, lineRemoval, lineStart, matchAt } from "./positions.js";
import {
  addedItems,
  type Edit,
  type Editor,
  Leaf,
  type Mapping,
  NEXT_PASS,
  type Parser,
  type Path,
  type Range,
  type Splice,
  type PatchTree,
  treeAt,
} from "./tree.js";
import { childrenOf, type Collection, isBlank, rootOf } from "./yaml-nodes.js";
import { spellEntries, spellFlow, spellFlowPair, nameOf, type Style, TreeReader, spellValue } from "./yaml-tree.js";

type Entry = Pair<ParsedNode, ParsedNode | null>;

export const parseYaml: Parser = (text, options) => {
  const root = rootOf(text);
  const reader = new TreeReader(text, options?.isPatch ?? false);
  const tree = root && reader.read(root);
  const editor = (wanted: PatchTree, keys: Style["keys"]): Editor =>
    new YamlEditor(text, root, tree, wanted, new Map([...reader.keys, ...keys]), reader.targets);
  return { tree, keys: reader.keys, editor };
};

/** An entry, and the map that holds it. */
interface Owner {
  map: YAMLMap.Parsed;
  entry: Entry;
}

/** The file's first nested map, or its first list. New ones stand in from their key by the same step. */
interface IndentModel {
  offset: number;
  step: number;
}

class YamlEditor implements Editor {
  hasShiftedLayout = false;
  private readonly additions = new Batches<[string, PatchTree]>();
  private readonly removals = new Batches<number>();
  private readonly anchorRemovals = new Batches<number>();
  /** The edit of each entry whose value is changed as a whole. The root has the key undefined. */
  private readonly valueEdits = new Map<Entry | undefined, Edit>();
  private readonly keyIndexes = new Map<YAMLMap.Parsed, Map<string, number>>();
  /** The nodes that some alias stands for. */
  private readonly usedAnchors: ReadonlySet<ParsedNode | null>;
  /** The nodes with an anchor that this pass changes. */
  private readonly changedAnchors = new Set<ParsedNode>();
  private readonly models: { map?: IndentModel; list?: IndentModel } = {};

  constructor(
    private readonly text: string,
    private readonly root: ParsedNode | undefined,
    private readonly old: PatchTree | undefined,
    private readonly wanted: PatchTree,
    private readonly keys: Style["keys"],
    private readonly aliasTargets: ReadonlyMap<ParsedNode, ParsedNode>,
  ) {
    this.usedAnchors = new Set(aliasTargets.values());
    if (isMap(root)) this.findModels(root);
  }

  /** An alias on the way, or a key that `<<` brings, gets a value of its own, so that its anchor stays as it is. */
  edit(path: Path): Edit {
    const { root, wanted } = this;
    if (!root) return { splices: () => [this.appendRoot()] };
    let node: ParsedNode | null = root;
    let owner: Owner | undefined;
    for (let depth = 0; ; depth++) {
      if (node?.anchor) this.changedAnchors.add(node);
      const key = path[depth];
      if (key === undefined || !isMap(node)) return this.editValue(node, owner, path.slice(0, depth));
      const map: YAMLMap.Parsed = node;
      const index = this.indexOf(map, key);
      const value = treeAt(wanted, path.slice(0, depth + 1));
      if (index === undefined) return value === undefined ? { splices: () => [] } : this.addKey(map, key, value);
      if (value === undefined) return this.removeKey(map, index, owner, path.slice(0, depth));
      owner = { map, entry: map.items[index]! };
      node = owner.entry.value;
    }
  }

  /** Writes the whole tree below a text that has only comments. */
  private appendRoot(): Splice {
    const lines = spellEntries(this.wanted as Mapping, 0, this.styleAt(this.text.length));
    return appending(this.text, lines.slice(1));
  }

  private addKey(map: YAMLMap.Parsed, key: string, value: PatchTree): Edit {
    const isFirst = !this.additions.has(map);
    const edit = this.additions.join(map, [key, value], (added) => this.add(map, new Map(added)));
    const mergeIndex = this.indexOf(map, "<<");
    if (isFirst && mergeIndex !== undefined) edit.waits = this.usesChangedAnchor(map.items[mergeIndex]!.value);
    return edit;
  }

  /** `owner` and `path` are the map's. */
  private removeKey(map: YAMLMap.Parsed, index: number, owner: Owner | undefined, path: Path): Edit {
    // A map with no entries left must be written {}. At the top, the comments between its entries stay.
    const isEmptied = owner !== undefined && (treeAt(this.wanted, path) as Mapping).size === 0;
    if (!map.flow && (isEmptied || map.items.length === 1))
      return this.additions.has(map) ? NEXT_PASS : this.editValue(map, owner, path);
    const { value } = map.items[index]!;
    this.noteLoss(value);
    // The text must parse after each pass, so an anchor outlives the aliases that the patch takes away.
    const comesLast = this.holdsUsedAnchor(value);
    const removals = comesLast ? this.anchorRemovals : this.removals;
    const edit = removals.join(map, index, (all) => this.remove(map, all));
    edit.comesLast = comesLast;
    return edit;
  }

  private editValue(node: ParsedNode | null, owner: Owner | undefined, path: Path): Edit {
    const value = treeAt(this.wanted, path);
    const staysList = isSeq(node) && Array.isArray(value) && value.length > 0;
    if (!staysList) this.noteLoss(node);
    let edit = this.valueEdits.get(owner?.entry);
    edit ??= { splices: () => this.changeValue(node, owner, path), waits: this.usesChangedAnchor(node) };
    this.valueEdits.set(owner?.entry, edit);
    return edit;
  }

  private holdsUsedAnchor(node: ParsedNode | null): boolean {
    return this.usedAnchors.has(node) || childrenOf(node).some((child) => this.holdsUsedAnchor(child));
  }

  /** The edit of such a node waits for the next pass, since the change to the anchor may be all that it takes. */
  private usesChangedAnchor(node: ParsedNode | null): boolean {
    if (!node || this.changedAnchors.size === 0) return false;
    if (isAlias(node)) {
      const target = this.aliasTargets.get(node)!;
      return this.changedAnchors.has(target) || this.usesChangedAnchor(target);
    }
    return childrenOf(node).some((child) => this.usesChangedAnchor(child));
  }

  private changeValue(node: ParsedNode | null, owner: Owner | undefined, path: Path): Splice[] {
    const old = treeAt(this.old, path);
    const value = treeAt(this.wanted, path) ?? null;
    if (isSeq(node) && node.items.length > 0) {
      const items = addedItems(old, value);
      if (items) return this.add(node, items);
      const changes = itemChanges(old, value);
      if (changes) return this.changeItems(node, changes);
    }
    if (owner) return [this.replace(owner.map, owner.entry, value)];
    return [{ start: node!.range[0], end: this.endOf(node!), text: this.spellRoot(value) }];
  }

  /** Removals have a pass of their own, since the others may need the lines that they take out. */
  private changeItems(list: YAMLSeq.Parsed, { replaced, added, removed }: ItemChanges): Splice[] {
    const splices = Array.from(replaced, ([index, item]): Splice => {
      const text = !list.flow && item instanceof Leaf ? item.spelling : spellFlow(item, this.keys);
      return { ...this.rangeOf(list.items[index]!), text };
    });
    if (added.length > 0) splices.push(...this.add(list, added));
    return splices.length > 0 ? splices : this.remove(list, removed);
  }

  private indexOf(map: YAMLMap.Parsed, key: string): number | undefined {
    if (!this.keyIndexes.has(map))
      this.keyIndexes.set(map, new Map(map.items.map((item, i) => [nameOf(item.key, this.text), i])));
    return this.keyIndexes.get(map)!.get(key);
  }

  private spellRoot(value: PatchTree): string {
    const isBlock = Array.isArray(value) && value.length > 0;
    return isBlock ? spellEntries(value, 0, this.styleAt(0)).slice(1) : spellFlow(value, this.keys);
  }

  private add(node: Collection, added: PatchTree[] | Mapping): Splice[] {
    const { text, keys } = this;
    if (node.flow) {
      const entries =
        added instanceof Map
          ? Array.from(added, ([key, value]) => spellFlowPair(key, value, keys))
          : added.map((item) => spellFlow(item, keys));
      return addEntries(text, this.bracketsOf(node), entries);
    }
    const at = lineEnd(text, this.endOf(node));
    return [insertion(at, spellEntries(added, this.columnOf(node), this.styleAt(at)))];
  }

  private remove(node: Collection, indexes: readonly number[]): Splice[] {
    if (node.flow) return removeEntries(this.text, this.bracketsOf(node), indexes);
    // One entry stays for the next pass, since a list or map in block style cannot be empty.
    return indexes.slice(0, node.items.length - 1).map((index) => {
      const { start, end } = this.rangeOf(node.items[index]!);
      return lineRemoval(this.text, start, end);
    });
  }

  /** Writes all that follows the key anew, and keeps the old value's anchor and the blanks after the colon. */
  private replace(map: YAMLMap.Parsed, entry: Entry, value: PatchTree): Splice {
    const { text } = this;
    const { key, value: node } = entry;
    const start = key.range[1];
    const end = this.endOfEntry(entry);
    const colon = matchAt(/[ \t]*:/y, text, start) || ":";
    const anchor = node && "anchor" in node && node.anchor ? ` &${node.anchor}` : "";
    const oldGap = isBlank(node) || anchor ? "" : matchAt(/[ \t]+(?=[^\s#])/y, text, start + colon.length);
    const gap = oldGap || " ";
    if (map.flow || staysInBrackets(node, value)) {
      return { start, end, text: colon + anchor + gap + spellFlow(value, this.keys) };
    }
    const comment = this.commentOf(entry, end);
    const written = this.spellInPlaceOf(node, value, this.columnOf(map), lineEnd(text, end))
      .replace(/^ /, gap)
      .replace(/(?=\n)|$/, () => comment);
    return { start, end: lineEnd(text, end), text: colon + anchor + written };
  }

  /** All that follows the colon of a key at `column`, for lines that end at `offset`. */
  private spellInPlaceOf(node: ParsedNode | null, value: PatchTree, column: number, offset: number): string {
    const style = this.styleAt(offset);
    if (!isSeq(node) || node.flow) return spellValue(value, column, style);
    // A list that had dashes keeps them, in their column. The copy drops the mark of a list that was written `[a, b]`.
    const unmarked = Array.isArray(value) ? [...value] : value;
    return spellValue(unmarked, column, { ...style, dashStep: this.columnOf(node) - column });
  }

  /** The comment of an entry whose value ends at `end`. Above a block, it stands on the key's line: `a: | # note`. */
  private commentOf({ key, value }: Entry, end: number): string {
    const { text } = this;
    const isBlock = (isCollection(value) && !value.flow) || isBlockScalar(value);
    if (!isBlock) return text.slice(end, lineEnd(text, end));
    const restOfKeyLine = text.slice(key.range[1], lineEnd(text, key.range[1]));
    return /[ \t]+#.*/.exec(restOfKeyLine)?.[0] ?? "";
  }

  /** Where a node's own text ends, before any comment or blank line. */
  private endOf(node: ParsedNode): number {
    const last = isCollection(node) && !node.flow ? node.items.at(-1) : undefined;
    if (last) return "key" in last ? this.endOfEntry(last) : this.endOf(last);
    const own = this.text.slice(0, node.range[1]);
    const keepsBlankLines = isBlockScalar(node) && matchAt(/.\d?\+/y, this.text, node.range[0]);
    return (keepsBlankLines ? own.replace(/\r?\n$/, "") : own.trimEnd()).length;
  }

  private endOfEntry({ key, value }: Entry): number {
    if (value && !isBlank(value)) return this.endOf(value);
    return key.range[1] + matchAt(/[ \t]*:(?:[ \t]+&[^\s,\]}]+)?/y, this.text, key.range[1]).length;
  }

  private columnOf({ range: [start] }: Collection): number {
    return matchAt(/[ ]*/y, this.text, lineStart(this.text, start)).length;
  }

  private rangeOf(item: Entry | ParsedNode): Range {
    if ("key" in item) return { start: item.key.range[0], end: this.endOfEntry(item) };
    return { start: item.range[0], end: this.endOf(item) };
  }

  private bracketsOf(node: Collection): Brackets {
    const entries = node.items.map((item) =>
      "key" in item ? this.rangeOf(item) : { start: item.range[0], end: item.range[1] },
    );
    return { start: node.range[0], end: node.range[1], entries };
  }

  /** The file's own style, for new lines that end at `offset`. */
  private styleAt(offset: number): Style {
    const step = this.models.map?.step ?? 2;
    const dashStep = this.models.list?.step ?? step;
    const hasBlockScalars = offset < this.text.length && !matchAt(/\s*[ \t]#|\r?\n\s*[ \t]\r?\n/y, this.text, offset);
    return { keys: this.keys, step, dashStep, hasBlockScalars };
  }

  /** `node` is about to go, and a model may go with it. */
  private noteLoss(node: ParsedNode | null): void {
    const holds = ({ offset }: IndentModel): boolean =>
      node !== null && node.range[0] <= offset && offset < node.range[1];
    this.hasShiftedLayout ||= Object.values(this.models).some(holds);
  }

  private findModels(map: YAMLMap.Parsed): void {
    for (const { value } of map.items) {
      if (!isCollection(value) || value.flow) continue;
      const kind = isMap(value) ? "map" : "list";
      this.models[kind] ??= { offset: value.range[0], step: this.columnOf(value) - this.columnOf(map) };
      if (isMap(value)) this.findModels(value);
    }
  }
}

/** A text that is written with `|` or `>`. */
function isBlockScalar(node: ParsedNode | null): boolean {
  return isScalar(node) && (node.type === "BLOCK_LITERAL" || node.type === "BLOCK_FOLDED");
}

/** A list or map in brackets gives way to one in brackets. An empty `[]` says nothing of the style that is wanted. */
function staysInBrackets(node: ParsedNode | null, value: PatchTree): boolean {
  const wasInBrackets = isCollection(node) && node.flow === true && node.items.length > 0;
  return wasInBrackets && (value instanceof Map || Array.isArray(value));
}
