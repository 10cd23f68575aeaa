// JSON, with comments and trailing commas.
import type { Node, ParseError } from "jsonc-parser";
import { library } from "../../libraries.js";
import { addEntries, type Brackets, entryIndent, removeEntry } from "./brackets.js";
import { indentAt } from "./positions.js";
import { addedItems, Leaf, type Parser, type Range, REPEATED_KEY, SyntaxFault, type Tree, treeAt } from "./tree.js";

export const parseJson: Parser = (text) => {
  const { parseTree, findNodeAtLocation, printParseErrorCode } = library("jsonc-parser");
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: text.trim() === "" });
  const [fault] = errors;
  if (fault)
    throw new SyntaxFault(
      printParseErrorCode(fault.error)
        .replace(/(?<=.)[A-Z]/g, " $&")
        .toLowerCase(),
      fault.offset,
    );
  const tree = root && treeOf(root, text);
  const space = /^\S*":\S*\s*$/.test(text) ? "" : " ";
  const step = /\n([ \t]+)["[{]/.exec(text)?.[1] ?? "  ";

  /** On one line if there is no `indent`. */
  function spell(value: Tree, indent: string | undefined): string {
    if (value === null || value instanceof Leaf) return value?.spelling ?? "null";
    const inner = indent === undefined ? undefined : indent + step;
    const entries = Array.from<[number | string, Tree], string>(value.entries(), ([key, item]) =>
      spellEntry(key, item, inner),
    );
    const body =
      inner && entries.length > 0 ? `\n${inner}${entries.join(`,\n${inner}`)}\n${indent}` : entries.join(`,${space}`);
    return Array.isArray(value) ? `[${body}]` : `{${body}}`;
  }

  function spellEntry(key: string | number, value: Tree, indent: string | undefined): string {
    return (typeof key === "string" ? `${JSON.stringify(key)}:${space}` : "") + spell(value, indent);
  }

  const edit: ReturnType<Parser>["edit"] = (path, wanted) => {
    const value = treeAt(wanted, path);
    const node = findNodeAtLocation(root!, [...path]);
    const parent = findNodeAtLocation(root!, path.slice(0, -1))!;
    if (value === undefined) return removeEntry(text, bracketsOf(parent), parent.children!.indexOf(node!.parent!));
    const items = addedItems(treeAt(tree, path), value);
    const grown = node ? items && node : parent;
    const isBare = grown && /^.\s*.$/.test(text.slice(grown.offset, grown.offset + grown.length));
    if (grown && !isBare) {
      const indent = entryIndent(text, bracketsOf(grown));
      const added = items?.map((item) => spell(item, indent)) ?? [spellEntry(path.at(-1)!, value, indent)];
      return addEntries(text, bracketsOf(grown), added, `,${space}`);
    }
    // Empty brackets have no layout to keep, and are written anew.
    const replaced = node ?? parent;
    const owner = replaced.parent?.parent;
    const isOnOneLine =
      (replaced.children?.length
        ? entryIndent(text, bracketsOf(replaced))
        : owner
          ? entryIndent(text, bracketsOf(owner))
          : "") === undefined;
    const content = node ? value : new Map([[path.at(-1)!, value]]);
    return [{ ...rangeOf(replaced), text: spell(content, isOnOneLine ? undefined : indentAt(text, replaced.offset)) }];
  };
  return { tree, edit };
};

function treeOf(node: Node, text: string): Tree {
  const { type, children = [], offset, length } = node;
  if (type === "array") return children.map((item) => treeOf(item, text));
  const spelling = text.slice(offset, offset + length);
  if (type !== "object")
    return type === "null" ? null : new Leaf(type === "string" ? `"${node.value}` : spelling, spelling);
  const map = new Map<string, Tree>();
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
