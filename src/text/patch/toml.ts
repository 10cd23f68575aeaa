// TOML. It has no null, so a key goes only when a value of another kind takes its place.
import type { AST } from "toml-eslint-parser";
import { quote } from "../../escape/core/quoting.js";
import { library } from "../../libraries.js";
import { addEntries, type Brackets, entryIndent } from "./brackets.js";
import { appending, indentAt, insertion, lineEnd, lineRemoval, lineStart } from "./positions.js";
import {
  addedItems,
  inline,
  Leaf,
  type Mapping,
  type Parser,
  type Path,
  type Splice,
  SyntaxFault,
  type Tree,
  treeAt,
} from "./tree.js";

type Steps = readonly (string | number)[];

/** A section or an inline table, or the top of the file. */
interface Table {
  path: Steps;
  pairs: AST.TOMLKeyValue[];
  node?: AST.TOMLTable | AST.TOMLInlineTable;
}

export const parseToml: Parser = (text) => {
  const body = programOf(text).body[0].body;
  const top: Table = { path: [], pairs: body.filter((node) => node.type === "TOMLKeyValue") };
  const sections = body
    .filter((node) => node.type === "TOMLTable")
    .map((node) => ({ path: node.resolvedKey, pairs: node.body, node }));
  const tree: Mapping = new Map();
  for (const { path, pairs } of [top, ...sections]) addPairs(tableAt(tree, path), pairs, text);
  const tables = [top, ...sections].flatMap(withInlineTables);

  /** After the sections that are most like it. */
  function addSections(path: Path, lines: string): Splice {
    const shared = (other: Steps): number =>
      [...path, undefined].findIndex((key, i) => key === undefined || key !== other[i]);
    const most = Math.max(1, ...sections.map((section) => shared(section.path)));
    const last = sections.findLast((section) => shared(section.path) === most)?.node;
    return last
      ? insertion(lineEnd(text, last.range[1]), `\n\n${lines}`)
      : appending(text, /\S\s?\s?$/.test(text) && !/\n\r?\n$/.test(text) ? `\n${lines}` : lines);
  }

  function addPair({ node, pairs }: Table, line: string): Splice[] {
    if (node?.type === "TOMLInlineTable")
      return addEntries(text, bracketsOf(node), [pairs.length > 0 ? line : ` ${line} `]);
    const last = pairs.at(-1) ?? node;
    if (last) return [insertion(lineEnd(text, last.range[1]), `\n${indentAt(text, last.range[0])}${line}`)];
    const first = sections[0]?.node.range[0];
    if (first === undefined) return [appending(text, line)];
    // The comment above the first section is that section's, unless it opens the file.
    const above = text.slice(0, lineStart(text, first));
    const comment = /(?<=\n\r?\n)(?:#.*\r?\n)+$/.exec(above)?.[0] ?? "";
    return [insertion(above.length - comment.length, `${line}\n\n`)];
  }

  function edit(path: Path, wanted: Tree): Splice[] {
    const value = treeAt(wanted, path) ?? null;
    const old = treeAt(tree, path);
    const items = addedItems(old, value);
    const below = tables
      .flatMap((table) => table.pairs.map((pair) => ({ pair, full: [...table.path, ...keysOf(pair)] })))
      .filter(({ full }) => startsWith(full, path));
    const own = below.find(({ full }) => full.length === path.length)?.pair.value;
    if (own?.type === "TOMLArray") {
      const indent = entryIndent(text, bracketsOf(own));
      if (items) return addEntries(text, bracketsOf(own), items.map(spell));
      if (indent !== undefined && Array.isArray(value) && value.length > 0) {
        const lines = value.map((item) => `${indent}${spell(item)},\n`).join("");
        return [{ ...bracketsOf(own), text: `[\n${lines}${indentAt(text, own.range[0])}]` }];
      }
    }
    if (own) return [{ start: own.range[0], end: own.range[1], text: spell(value) }];
    if (items?.every((item) => item instanceof Map))
      return [addSections(path, items.map((item) => spellSection(path, item, true)).join("\n\n"))];
    if (old !== undefined) {
      const gone = sections.filter((section) => startsWith(section.path, path)).map(({ node }) => node);
      const dotted = below
        .map(({ pair }) => pair)
        .filter(({ parent }) => parent.type !== "TOMLInlineTable" && !gone.some((node) => node === parent));
      return [...gone, ...dotted].map(({ range }) => lineRemoval(text, ...range));
    }
    const [owner = top] = tables
      .filter((table) => startsWith(path, table.path))
      .sort((a, b) => b.path.length - a.path.length);
    const keys = path.slice(owner.path.length);
    if (owner.node?.type !== "TOMLInlineTable" && isSection(value))
      return [addSections(path, spellSections(path, value))];
    const isDotted = keys.length === 1 || owner.pairs.some((pair) => keysOf(pair)[0] === keys[0]);
    if (isDotted) return addPair(owner, `${spellKeys(keys)} = ${spell(value)}`);
    return [addSections(path, spellSection(path.slice(0, -1), new Map([[keys.at(-1)!, value]]), false))];
  }

  return { tree, edit };
};

function programOf(text: string): AST.TOMLProgram {
  const { parseTOML, ParseError } = library("toml-eslint-parser");
  try {
    return parseTOML(text, { tomlVersion: "1.1" });
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw new SyntaxFault(
      error.message
        .replace(/['"].*/s, "")
        .trim()
        .toLowerCase(),
      error.index,
    );
  }
}

function tableAt(top: Mapping, steps: Steps, isDotted = false): Mapping {
  let place: Mapping | Tree[] = top;
  for (const [i, step] of steps.entries()) {
    const known: Tree | undefined = Array.isArray(place) ? place[step as number] : place.get(step as string);
    const next = (known ?? (typeof steps[i + 1] === "number" ? [] : new Map())) as Mapping | Tree[];
    if (isDotted && !known) inline.add(next);
    if (Array.isArray(place)) place[step as number] = next;
    else place.set(step as string, next);
    place = next;
  }
  return place as Mapping;
}

function addPairs(table: Mapping, pairs: readonly AST.TOMLKeyValue[], text: string): Mapping {
  for (const pair of pairs) {
    const keys = keysOf(pair);
    tableAt(table, keys.slice(0, -1), true).set(keys.at(-1)!, treeOf(pair.value, text));
  }
  return table;
}

function treeOf(node: AST.TOMLContentNode, text: string): Tree {
  if (node.type === "TOMLValue") {
    const spelling = text.slice(...node.range);
    return new Leaf(
      node.kind === "string" ? `"${node.multiline ? node.value.replaceAll("\r\n", "\n") : node.value}` : spelling,
      spelling,
    );
  }
  const collection =
    node.type === "TOMLArray" ? node.elements.map((item) => treeOf(item, text)) : addPairs(new Map(), node.body, text);
  inline.add(collection);
  return collection;
}

function withInlineTables(table: Table): Table[] {
  const inner = table.pairs.flatMap((pair) => {
    const node = pair.value;
    return node.type === "TOMLInlineTable"
      ? withInlineTables({ path: [...table.path, ...keysOf(pair)], pairs: node.body, node })
      : [];
  });
  return [table, ...inner];
}

function keysOf({ key }: AST.TOMLKeyValue): string[] {
  return key.keys.map((part) => (part.type === "TOMLBare" ? part.name : part.value));
}

function bracketsOf(node: AST.TOMLArray | AST.TOMLInlineTable): Brackets {
  const entries = (node.type === "TOMLArray" ? node.elements : node.body).map(({ range: [start, end] }) => ({
    start,
    end,
  }));
  return { start: node.range[0], end: node.range[1], entries };
}

function startsWith(path: Steps, start: Steps): boolean {
  return start.every((key, i) => path[i] === key);
}

function isSection(value: Tree): value is Mapping | Mapping[] {
  const isTables = Array.isArray(value) && value.length > 0 && value.every((item) => item instanceof Map);
  return (value instanceof Map || isTables) && !inline.has(value as Mapping);
}

function spellSections(path: Path, value: Mapping | Mapping[]): string {
  return [value]
    .flat()
    .map((table) => spellSection(path, table, Array.isArray(value)))
    .join("\n\n");
}

function spellSection(path: Path, table: Mapping, isItem: boolean): string {
  const pairs = [...table].filter(([, value]) => !isSection(value)).map(spellPair);
  const inner = [...table].flatMap(([key, value]) => (isSection(value) ? spellSections([...path, key], value) : []));
  const header = isItem ? `[[${spellKeys(path)}]]` : `[${spellKeys(path)}]`;
  const isImplied = !isItem && pairs.length === 0 && inner.length > 0;
  return [...(isImplied ? [] : [[header, ...pairs].join("\n")]), ...inner].join("\n\n");
}

function spell(value: Tree): string {
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  if (!(value instanceof Map)) return value?.spelling ?? "";
  return value.size > 0 ? `{ ${Array.from(value, spellPair).join(", ")} }` : "{}";
}

function spellPair([key, value]: [string, Tree]): string {
  return `${spellKeys([key])} = ${spell(value)}`;
}

function spellKeys(keys: Path): string {
  return keys.map((key) => (/^[\w-]+$/.test(key) ? key : quote(key))).join(".");
}
