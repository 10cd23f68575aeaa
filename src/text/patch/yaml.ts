// Edits YAML in place, by the positions that the `yaml` package gives its nodes.
import { isCollection, isMap, isScalar, isSeq, type Pair, type ParsedNode, type YAMLMap, type YAMLSeq } from "yaml";
import { addEntries, type Brackets, removeEntry } from "./brackets.js";
import { appending, insertion, lineEnd, lineRemoval, lineStart, matchAt } from "./positions.js";
import { addedItems, type Mapping, type Parser, type Path, type Splice, type Tree, treeAt } from "./tree.js";
import {
  entriesOf,
  flowOf,
  flowPairOf,
  isBlank,
  nameOf,
  rootOf,
  type Style,
  TreeReader,
  valueOf,
} from "./yaml-tree.js";

type Entry = Pair<ParsedNode, ParsedNode | null>;
type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;

export const parseYaml: Parser = (text, isPatch) => {
  const root = rootOf(text);
  const reader = new TreeReader(text, isPatch);
  const tree = root && reader.read(root);
  const edit = (path: Path, wanted: Tree, keys: Style["keys"]): Splice[] =>
    new Editor(text, root, tree, wanted, new Map([...reader.keys, ...keys])).edit(path);
  return { tree, keys: reader.keys, edit };
};

class Editor {
  constructor(
    private readonly text: string,
    private readonly root: ParsedNode | undefined,
    private readonly old: Tree | undefined,
    private readonly wanted: Tree,
    private readonly keys: Style["keys"],
  ) {}

  /** An alias on the way, or a key that `<<` brings, gets a value of its own, so that its anchor stays as it is. */
  edit(path: Path): Splice[] {
    const { text, root, wanted } = this;
    if (!root) return [appending(text, entriesOf(wanted as Mapping, 0, this.styleAt(text.length)).slice(1))];
    let node: ParsedNode | null = root;
    let owner: { map: YAMLMap.Parsed; entry: Entry } | undefined;
    let depth = 0;
    for (; depth < path.length && isMap(node); depth++) {
      const map: YAMLMap.Parsed = node;
      const key = path[depth]!;
      const entry = map.items.find((item) => nameOf(item.key, text) === key);
      const value = treeAt(wanted, path.slice(0, depth + 1));
      if (!entry) return value === undefined ? [] : this.add(map, new Map([[key, value]]));
      if (value === undefined && (map.flow || map.items.length > 1)) return this.remove(map, entry);
      // A map with no entries left must be written {}.
      if (value === undefined) break;
      owner = { map, entry };
      node = entry.value;
    }
    const value = treeAt(wanted, path.slice(0, depth)) ?? null;
    const items = addedItems(treeAt(this.old, path.slice(0, depth)), value);
    if (items && isSeq(node) && node.items.length > 0) return this.add(node, items);
    return [
      owner
        ? this.replace(owner.map, owner.entry, value)
        : { start: root.range[0], end: this.endOf(root), text: this.rootOf(value) },
    ];
  }

  private rootOf(value: Tree): string {
    const isBlock = Array.isArray(value) && value.length > 0;
    return isBlock ? entriesOf(value, 0, this.styleAt(0)).slice(1) : flowOf(value, this.keys);
  }

  private add(node: Collection, added: Tree[] | Mapping): Splice[] {
    const { text, keys } = this;
    if (node.flow) {
      const entries =
        added instanceof Map
          ? Array.from(added, ([key, value]) => flowPairOf(key, value, keys))
          : added.map((item) => flowOf(item, keys));
      return addEntries(text, this.bracketsOf(node), entries);
    }
    const at = lineEnd(text, this.endOf(node));
    return [insertion(at, entriesOf(added, this.columnOf(node), this.styleAt(at)))];
  }

  private remove(map: YAMLMap.Parsed, entry: Entry): Splice[] {
    if (map.flow) return removeEntry(this.text, this.bracketsOf(map), map.items.indexOf(entry));
    return [lineRemoval(this.text, entry.key.range[0], this.endOfEntry(entry))];
  }

  private replace(map: YAMLMap.Parsed, entry: Entry, value: Tree): Splice {
    const { text, keys } = this;
    const { key, value: node } = entry;
    const start = key.range[1];
    const colon = matchAt(/[ \t]*:/y, text, start) || ":";
    const end = this.endOfEntry(entry);
    const anchor = node && "anchor" in node && node.anchor ? ` &${node.anchor}` : "";
    const gap = isBlank(node) || anchor ? " " : matchAt(/[ \t]+(?=[^\s#])/y, text, start + colon.length) || " ";
    const wasFlow =
      isCollection(node) && node.flow && node.items.length > 0 && (value instanceof Map || Array.isArray(value));
    if (map.flow || wasFlow) return { start, end, text: colon + anchor + gap + flowOf(value, keys) };
    const column = this.columnOf(map);
    const style = this.styleAt(lineEnd(text, end));
    if (isSeq(node) && !node.flow) style.dashStep = this.columnOf(node) - column;
    const isBlock = (isCollection(node) && !node.flow) || (isScalar(node) && node.type?.startsWith("BLOCK"));
    const comment = isBlock
      ? (/[ \t]+#.*/.exec(text.slice(start, lineEnd(text, start)))?.[0] ?? "")
      : text.slice(end, lineEnd(text, end));
    // An item that was in block style stays so.
    const styled = isSeq(node) && !node.flow && Array.isArray(value) ? [...value] : value;
    const written = valueOf(styled, column, style)
      .replace(/^ /, gap)
      .replace(/(?=\n)|$/, () => comment);
    return { start, end: lineEnd(text, end), text: colon + anchor + written };
  }

  /** Where a node's own text ends, before any comment or blank line. */
  private endOf(node: ParsedNode): number {
    const last = isCollection(node) && !node.flow ? node.items.at(-1) : undefined;
    if (last) return "key" in last ? this.endOfEntry(last) : this.endOf(last);
    const own = this.text.slice(0, node.range[1]);
    const keepsBlankLines =
      isScalar(node) && node.type?.startsWith("BLOCK") && matchAt(/.\d?\+/y, this.text, node.range[0]);
    return (keepsBlankLines ? own.replace(/\r?\n$/, "") : own.trimEnd()).length;
  }

  private endOfEntry({ key, value }: Entry): number {
    if (value && !isBlank(value)) return this.endOf(value);
    return key.range[1] + matchAt(/[ \t]*:(?:[ \t]+&[^\s,\]}]+)?/y, this.text, key.range[1]).length;
  }

  private columnOf({ range: [start] }: Collection): number {
    return matchAt(/[ ]*/y, this.text, lineStart(this.text, start)).length;
  }

  private bracketsOf(node: Collection): Brackets {
    const entries = node.items.map((item) =>
      "key" in item
        ? { start: item.key.range[0], end: this.endOfEntry(item) }
        : { start: item.range[0], end: item.range[1] },
    );
    return { start: node.range[0], end: node.range[1], entries };
  }

  /** As the file has it, for new lines that end at `offset`. */
  private styleAt(offset: number): Style {
    const steps: { step?: number; dashStep?: number } = {};
    const visit = (map: YAMLMap.Parsed): void => {
      for (const { value } of map.items) {
        if (!isCollection(value) || value.flow) continue;
        steps[isMap(value) ? "step" : "dashStep"] ??= this.columnOf(value) - this.columnOf(map);
        if (isMap(value)) visit(value);
      }
    };
    if (isMap(this.root)) visit(this.root);
    const { step = 2, dashStep = step } = steps;
    const hasBlockScalars = offset < this.text.length && !matchAt(/\s*[ \t]#|\r?\n\s*[ \t]\r?\n/y, this.text, offset);
    return { keys: this.keys, step, dashStep, hasBlockScalars };
  }
}
