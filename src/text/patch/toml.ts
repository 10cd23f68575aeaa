// Edits TOML in place. It has no null, so a key goes only when a value of another kind takes its place.
import type { AST } from "toml-eslint-parser";
import { parseTomlSyntax } from "../../data/toml/parsers.js";
import { quote } from "../../escape/core/quoting.js";
import { Batches } from "./batches.js";
import { addEntries, type Brackets, entryIndent } from "./brackets.js";
import { appending, indentAt, insertion, lineEnd, lineRemoval, lineStart } from "./positions.js";
import {
  addedItems,
  type Edit,
  type Editor,
  inline,
  Leaf,
  type Mapping,
  NEXT_PASS,
  type Parser,
  type Path,
  type Splice,
  SyntaxFault,
  type PatchTree,
  treeAt,
} from "./tree.js";

/** A number is the index of a `[[table]]` in its list. */
type TomlPath = readonly (string | number)[];

/** A section or an inline table, or the top of the file. */
interface Table {
  path: TomlPath;
  pairs: AST.TOMLKeyValue[];
  node?: AST.TOMLTable | AST.TOMLInlineTable;
}

/** What the file has at one path, and below it. */
class Slot {
  readonly children = new Map<string | number, Slot>();
  /** The table that has this very path. */
  table: Table | undefined;
  /** The value of the pair that has this very path. */
  value: AST.TOMLContentNode | undefined;
  /** The sections at this path or below it, in the file's order. */
  readonly sections: AST.TOMLTable[] = [];
  /** The pairs of outer tables whose dotted keys lead through this path. */
  readonly dotted: AST.TOMLKeyValue[] = [];

  /** The slots on the way down `steps`, made where they are missing. */
  along(steps: TomlPath): Slot[] {
    const slots: Slot[] = [];
    for (const step of steps) {
      const { children } = slots.at(-1) ?? this;
      if (!children.has(step)) children.set(step, new Slot());
      slots.push(children.get(step)!);
    }
    return slots;
  }
}

export const parseToml: Parser = (text) => {
  const body = programOf(text).body[0].body;
  const top: Table = { path: [], pairs: body.filter((node) => node.type === "TOMLKeyValue") };
  const sections = body
    .filter((node) => node.type === "TOMLTable")
    .map((node) => ({ path: node.resolvedKey, pairs: node.body, node }));
  const tree: Mapping = new Map();
  for (const { path, pairs } of [top, ...sections]) addPairs(tableAt(tree, path), pairs, text);
  return { tree, editor: (wanted) => new TomlEditor(text, [top, ...sections], tree, wanted) };
};

class TomlEditor implements Editor {
  private readonly top = new Slot();
  /** All removals are one edit, since the lines of neighbouring tables touch. */
  private readonly removals = new Batches<AST.TOMLNode[]>();
  private readonly newPairs = new Batches<string>();
  /** Each is spelt last, since a new table may gain more keys. */
  private readonly newSections = new Batches<() => string>();
  /** The pairs for tables that the file only implies, as `[a.b]` implies `a`. */
  private readonly newTables = new Map<Slot, { pairs: Mapping; edit: Edit }>();
  /** Some lines go in this pass, so it is not yet known what later additions will follow. */
  hasShiftedLayout = false;

  constructor(
    private readonly text: string,
    tables: readonly Table[],
    private readonly old: PatchTree,
    private readonly wanted: PatchTree,
  ) {
    for (const table of tables.flatMap(withInlineTables)) {
      const slots = [this.top, ...this.top.along(table.path)];
      const own = slots.at(-1)!;
      own.table = table;
      if (table.node?.type === "TOMLTable") for (const slot of slots) slot.sections.push(table.node);
      for (const pair of table.pairs) {
        const below = own.along(keysOf(pair));
        below.at(-1)!.value = pair.value;
        for (const slot of below.slice(0, -1)) slot.dotted.push(pair);
      }
    }
  }

  edit(path: Path): Edit {
    const value = treeAt(this.wanted, path) ?? null;
    const old = treeAt(this.old, path);
    const items = addedItems(old, value);
    const slots = [this.top, ...this.top.along(path)];
    const { value: node, sections, dotted } = slots.at(-1)!;
    if (node) return { splices: () => this.replace(node, value, items) };
    if (items?.every((item) => item instanceof Map))
      return this.hasShiftedLayout ? NEXT_PASS : this.addSections(slots, () => spellSections(path, items));
    if (old === undefined) return this.hasShiftedLayout ? NEXT_PASS : this.add(path, slots, value);
    // The lines of a table go first, and the next pass adds what takes its place.
    this.hasShiftedLayout = true;
    const lines = [...sections, ...dotted.filter(({ parent }) => parent.type !== "TOMLInlineTable")];
    return this.removals.join(this.top, lines, (all) =>
      all.flat().map(({ range }) => lineRemoval(this.text, ...range)),
    );
  }

  private replace(node: AST.TOMLContentNode, value: PatchTree, items: PatchTree[] | undefined): Splice[] {
    const { text } = this;
    const [start, end] = node.range;
    if (node.type === "TOMLArray") {
      if (items) return addEntries(text, bracketsOf(node), items.map(spell));
      const indent = entryIndent(text, bracketsOf(node));
      if (indent !== undefined && Array.isArray(value) && value.length > 0) {
        const lines = value.map((item) => `${indent}${spell(item)},\n`).join("");
        return [{ start, end, text: `[\n${lines}${indentAt(text, start)}]` }];
      }
    }
    return [{ start, end, text: spell(value) }];
  }

  /** `slots` are those on the way down `path`, from the top. */
  private add(path: Path, slots: readonly Slot[], value: PatchTree): Edit {
    const depth = slots.findLastIndex((slot) => slot.table);
    const owner = slots[depth]!.table!;
    const keys = path.slice(depth);
    if (owner.node?.type !== "TOMLInlineTable" && isSection(value))
      return this.addSections(slots, () => spellSections(path, value));
    if (keys.length === 1 || slots[depth + 1]!.dotted.length > 0) {
      const line = `${spellKeys(keys)} = ${spell(value)}`;
      return this.newPairs.join(owner, line, (lines) => this.addPairs(owner, lines));
    }
    const parent = slots.at(-2)!;
    if (!this.newTables.has(parent)) {
      const pairs: Mapping = new Map();
      const edit = this.addSections(slots, () => spellSection(path.slice(0, -1), pairs, { isItem: false }));
      this.newTables.set(parent, { pairs, edit });
    }
    const { pairs, edit } = this.newTables.get(parent)!;
    pairs.set(keys.at(-1)!, value);
    return edit;
  }

  /** After the sections that share most of their path with the new ones, or else at the end. */
  private addSections(slots: readonly Slot[], spellLines: () => string): Edit {
    const { text } = this;
    const last = slots
      .slice(1)
      .findLast(({ sections }) => sections.length > 0)
      ?.sections.at(-1);
    return this.newSections.join(last ?? this.top, spellLines, (all) => {
      const lines = all.map((spellOne) => spellOne()).join("\n\n");
      if (last) return [insertion(lineEnd(text, last.range[1]), `\n\n${lines}`)];
      const ending = text.slice(-3);
      const needsBlankLine = /\S/.test(ending) && !/\n\r?\n$/.test(ending);
      return [appending(text, needsBlankLine ? `\n${lines}` : lines)];
    });
  }

  private addPairs({ node, pairs }: Table, lines: readonly string[]): Splice[] {
    const { text } = this;
    if (node?.type === "TOMLInlineTable")
      return addEntries(text, bracketsOf(node), pairs.length > 0 ? lines : [` ${lines.join(", ")} `]);
    const last = pairs.at(-1) ?? node;
    if (last) {
      const indent = indentAt(text, last.range[0]);
      return [insertion(lineEnd(text, last.range[1]), lines.map((line) => `\n${indent}${line}`).join(""))];
    }
    const first = this.top.sections[0]?.range[0];
    if (first === undefined) return [appending(text, lines.join("\n"))];
    // The comment above the first section is that section's, unless it opens the file.
    const above = text.slice(0, lineStart(text, first));
    const comment = /(?<=\n\r?\n)(?:#.*\r?\n)+$/.exec(above)?.[0] ?? "";
    return [insertion(above.length - comment.length, `${lines.join("\n")}\n\n`)];
  }
}

function programOf(text: string): AST.TOMLProgram {
  const result = parseTomlSyntax(text);
  if (!result.fault) return result.parsed;
  // The message is cut where it starts to quote the text, which may hold a secret.
  const message = result.fault.message.replace(/['"].*/s, "");
  throw new SyntaxFault(message.trim().toLowerCase(), result.fault.offset);
}

/** Makes the table if it is missing. One that a dotted key makes, as in `a.b = 1`, never gets a header of its own. */
function tableAt(top: Mapping, steps: TomlPath, { isDotted = false } = {}): Mapping {
  let container: Mapping | PatchTree[] = top;
  for (const [i, step] of steps.entries()) {
    const known: PatchTree | undefined = Array.isArray(container)
      ? container[step as number]
      : container.get(step as string);
    const next = (known ?? (typeof steps[i + 1] === "number" ? [] : new Map())) as Mapping | PatchTree[];
    if (isDotted && !known) inline.add(next);
    if (Array.isArray(container)) container[step as number] = next;
    else container.set(step as string, next);
    container = next;
  }
  return container as Mapping;
}

function addPairs(table: Mapping, pairs: readonly AST.TOMLKeyValue[], text: string): Mapping {
  for (const pair of pairs) {
    const keys = keysOf(pair);
    tableAt(table, keys.slice(0, -1), { isDotted: true }).set(keys.at(-1)!, treeOf(pair.value, text));
  }
  return table;
}

function treeOf(node: AST.TOMLContentNode, text: string): PatchTree {
  if (node.type === "TOMLValue") {
    const spelling = text.slice(...node.range);
    if (node.kind !== "string") return new Leaf(spelling, spelling);
    const value = node.multiline ? node.value.replaceAll("\r\n", "\n") : node.value;
    return new Leaf(`"${value}`, spelling);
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

function isSection(value: PatchTree): value is Mapping | Mapping[] {
  const isTables = Array.isArray(value) && value.length > 0 && value.every((item) => item instanceof Map);
  return (value instanceof Map || isTables) && !inline.has(value as Mapping);
}

function spellSections(path: Path, value: Mapping | Mapping[]): string {
  return [value]
    .flat()
    .map((table) => spellSection(path, table, { isItem: Array.isArray(value) }))
    .join("\n\n");
}

/** An item of a list of tables has the header `[[path]]`. */
function spellSection(path: Path, table: Mapping, { isItem }: { isItem: boolean }): string {
  const pairs = [...table].filter(([, value]) => !isSection(value)).map(spellPair);
  const inner = [...table].flatMap(([key, value]) => (isSection(value) ? spellSections([...path, key], value) : []));
  const header = isItem ? `[[${spellKeys(path)}]]` : `[${spellKeys(path)}]`;
  const isImplied = !isItem && pairs.length === 0 && inner.length > 0;
  return [...(isImplied ? [] : [[header, ...pairs].join("\n")]), ...inner].join("\n\n");
}

function spell(value: PatchTree): string {
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  if (!(value instanceof Map)) return value?.spelling ?? "";
  return value.size > 0 ? `{ ${Array.from(value, spellPair).join(", ")} }` : "{}";
}

function spellPair([key, value]: [string, PatchTree]): string {
  return `${spellKeys([key])} = ${spell(value)}`;
}

function spellKeys(keys: Path): string {
  return keys.map((key) => (/^[\w-]+$/.test(key) ? key : quote(key))).join(".");
}
