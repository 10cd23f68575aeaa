// Edits JSON in place. It may have comments and trailing commas.
import type { Node, ParseError } from "jsonc-parser";
import { library } from "../../system/libraries.js";
import { Batches } from "./batches.js";
import { addEntries, type Brackets, entryIndent, removeEntries } from "./brackets.js";
import { indentAt } from "./positions.js";
import {
  addedItems,
  type Edit,
  type Editor,
  fingerprintOf,
  Leaf,
  type Mapping,
  type Parser,
  type Path,
  type Range,
  REPEATED_KEY,
  type Splice,
  SyntaxFault,
  type PatchTree,
  treeAt,
} from "./tree.js";

export const parseJson: Parser = (text) => {
  const { parseTree, printParseErrorCode } = library("jsonc-parser");
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: text.trim() === "" });
  const [fault] = errors;
  if (fault) {
    // `CommaExpected` becomes "comma expected".
    const words = printParseErrorCode(fault.error).replace(/(?<=.)[A-Z]/g, " $&");
    throw new SyntaxFault(words.toLowerCase(), fault.offset);
  }
  const tree = root && treeOf(root, text);
  return { tree, editor: (wanted) => new JsonEditor(text, root!, tree, wanted) };
};

class JsonEditor implements Editor {
  hasShiftedLayout = false;
  /** The file is one line, and its keys are not followed by blanks. Its strings may hold some. */
  private readonly isTight: boolean;
  /** What follows a colon or a comma on one line: nothing, in a file that has no blanks. */
  private readonly space: string;
  /** The indentation of one level. */
  private readonly step: string;
  private readonly additions = new Batches<[string, PatchTree]>();
  private readonly removals = new Batches<number>();
  private readonly keyIndexes = new Map<Node, Map<string, number>>();
  private readonly indents = new Map<Node, string | undefined>();

  constructor(
    private readonly text: string,
    private readonly root: Node,
    private readonly old: PatchTree | undefined,
    private readonly wanted: PatchTree,
  ) {
    this.space = text.includes('":') && !/\s/.test(text.trimEnd()) ? "" : " ";
    this.isTight = !/\n|": /.test(text.trimEnd());
    this.step = /\n([ \t]+)["[{]/.exec(text)?.[1] ?? "  ";
  }

  edit(path: Path): Edit {
    const value = treeAt(this.wanted, path);
    const old = treeAt(this.old, path);
    // A blank that comes or goes may change `space`, which looks at the whole text.
    if (this.isTight) this.hasShiftedLayout ||= /\s/.test(path.at(-1) + fingerprintOf([old ?? null, value ?? null]));
    let node = this.root;
    for (const [depth, key] of path.entries()) {
      const parent = node;
      const index = this.indexOf(parent, key);
      if (index === undefined)
        return this.additions.join(parent, [key, value!], (added) => this.add(parent, new Map(added)));
      if (value === undefined && depth === path.length - 1)
        return this.removals.join(parent, index, (indexes) => removeEntries(this.text, bracketsOf(parent), indexes));
      node = parent.children![index]!.children![1]!;
    }
    const items = addedItems(old, value);
    return { splices: () => (items ? this.add(node, items) : this.replace(node, value!)) };
  }

  private add(node: Node, added: PatchTree[] | Mapping): Splice[] {
    const { text } = this;
    // Empty brackets have no layout to keep, and are written anew.
    if (/^.\s*.$/.test(text.slice(node.offset, node.offset + node.length))) return this.replace(node, added);
    return addEntries(text, bracketsOf(node), this.spellEntries(added, this.entryIndentOf(node)), `,${this.space}`);
  }

  private replace(node: Node, value: PatchTree): Splice[] {
    const model = node.children?.length ? node : node.parent?.parent;
    const isOnOneLine = model !== undefined && this.entryIndentOf(model) === undefined;
    return [{ ...rangeOf(node), text: this.spell(value, isOnOneLine ? undefined : indentAt(this.text, node.offset)) }];
  }

  /** The value is written on one line if there is no `indent`. */
  private spell(value: PatchTree, indent: string | undefined): string {
    if (value === null || value instanceof Leaf) return value?.spelling ?? "null";
    const inner = indent === undefined ? undefined : indent + this.step;
    const entries = this.spellEntries(value, inner);
    const body =
      inner && entries.length > 0
        ? `\n${inner}${entries.join(`,\n${inner}`)}\n${indent}`
        : entries.join(`,${this.space}`);
    return Array.isArray(value) ? `[${body}]` : `{${body}}`;
  }

  private spellEntries(entries: PatchTree[] | Mapping, indent: string | undefined): string[] {
    if (Array.isArray(entries)) return entries.map((item) => this.spell(item, indent));
    return Array.from(entries, ([key, item]) => `${JSON.stringify(key)}:${this.space}${this.spell(item, indent)}`);
  }

  private indexOf(object: Node, key: string): number | undefined {
    if (!this.keyIndexes.has(object)) {
      const pairs = object.children!.map((property, i): [string, number] => [property.children![0]!.value, i]);
      // Of the notes under "//", the first is edited.
      this.keyIndexes.set(object, new Map(pairs.reverse()));
    }
    return this.keyIndexes.get(object)!.get(key);
  }

  private entryIndentOf(node: Node): string | undefined {
    if (!this.indents.has(node)) this.indents.set(node, entryIndent(this.text, bracketsOf(node)));
    return this.indents.get(node);
  }
}

function treeOf(node: Node, text: string): PatchTree {
  const { type, children = [], offset, length } = node;
  if (type === "array") return children.map((item) => treeOf(item, text));
  const spelling = text.slice(offset, offset + length);
  if (type === "null") return null;
  if (type !== "object") return new Leaf(type === "string" ? `"${node.value}` : spelling, spelling);
  const map = new Map<string, PatchTree>();
  for (const property of children) {
    const [key, value] = property.children as [Node, Node];
    // People write notes under "//", more than once.
    if (map.has(key.value) && key.value !== "//") throw new SyntaxFault(REPEATED_KEY, key.offset);
    map.set(key.value, treeOf(value, text));
  }
  return map;
}

function rangeOf({ offset, length }: Node): Range {
  return { start: offset, end: offset + length };
}

function bracketsOf(node: Node): Brackets {
  return { ...rangeOf(node), entries: (node.children ?? []).map(rangeOf) };
}
