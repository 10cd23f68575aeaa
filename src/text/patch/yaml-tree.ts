// Reads YAML for a patch, and writes a patch's values. Unlike a file of values, it may have any tags, such as `!Ref`.
import { isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from "yaml";
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { quote, UNPRINTABLE } from "../../escape/core/quoting.js";
import { hasPlainCharacters, readsAsText, yamlString } from "../../escape/formats/yaml/scalar.js";
import { inline, Leaf, type Mapping, REPEATED_KEY, SyntaxFault, Tagged, type PatchTree } from "./tree.js";
import { isBlank } from "./yaml-nodes.js";

const IN_FLOW = { inFlow: true, startsLine: false };
const IN_BLOCK = { inFlow: false, startsLine: false };
const NULL = /^(?:~|null|Null|NULL|)$/;

export interface Style {
  keys: ReadonlyMap<string, string>;
  /** How far a map, and a list's dash, stand in from their key. */
  step: number;
  dashStep: number;
  /** Whether text may be written with `|`. It may not where a comment follows, which might become a line of it. */
  hasBlockScalars: boolean;
}

/** Text, which may need another spelling in another place. */
export class TextLeaf extends Leaf {
  constructor(
    readonly tag: string,
    readonly text: string,
    source: string,
    /** A reader may take it for a number, a boolean or a date. */
    readonly isTyped: boolean,
  ) {
    super(`${tag}${isTyped ? "" : '"'}${text}`, tag + source);
  }
}

/** `spelling` is one that reads as this text. */
export function textLeaf(text: string, spelling = yamlString(text, IN_BLOCK)): TextLeaf {
  return new TextLeaf("", text, spelling, false);
}

/** `tag` ends in a blank, as in `"!Sub "`. */
export function tagged(tag: string, content: PatchTree[] | Mapping, keys: Style["keys"]): Tagged {
  return new Tagged(tag + identityOf(content), tag + spellFlow(content, keys), tag, content);
}

export class TreeReader {
  readonly keys = new Map<string, string>();
  /** The node that each alias stands for. */
  readonly targets = new Map<ParsedNode, ParsedNode>();
  private readonly anchors = new Map<string, { node: ParsedNode; tree: PatchTree; size: number }>();
  /** How many values the tree has so far, with each alias counted in full. */
  private size = 0;

  constructor(
    private readonly text: string,
    private readonly isPatch: boolean,
  ) {}

  read(node: ParsedNode | null): PatchTree {
    const { size } = this;
    if (!node) return null;
    if (isAlias(node)) {
      const anchor = this.anchors.get(node.source);
      if (!anchor) throw new SyntaxFault("this alias has no anchor before it", node.range[0]);
      this.size += anchor.size;
      if (this.size > LIMITS.aliasedValues) passLimit("aliasedValues", "the YAML of a patched file");
      this.targets.set(node, anchor.node);
      return anchor.tree;
    }
    this.size++;
    const tag = node.tag ? `${node.tag.replace("tag:yaml.org,2002:", "!!")} ` : "";
    let tree: PatchTree;
    if (isScalar(node)) tree = this.scalar(node, tag);
    else {
      tree = isMap(node) ? this.map(node) : node.items.map((item) => this.item(item));
      if (node.flow && Array.isArray(tree)) inline.add(tree);
      // A file's block map can be patched even under a tag.
      if (tag && (this.isPatch || node.flow || !isMap(node))) tree = tagged(tag, tree, this.keys);
    }
    if (node.anchor) this.anchors.set(node.anchor, { node, tree, size: this.size - size });
    return tree;
  }

  private item(node: ParsedNode): PatchTree {
    if (this.isPatch && isBlank(node))
      throw new SyntaxFault("this item has no value", node.range[0], 'write "" for empty text, or null');
    return this.read(node);
  }

  private scalar({ type, source, range }: Scalar.Parsed, tag: string): PatchTree {
    if (type === "PLAIN" && !tag && NULL.test(source)) return null;
    const written = this.text.slice(range[0], range[1]);
    const spelling = type?.startsWith("BLOCK") || written.includes("\n") ? quote(source) : written;
    return new TextLeaf(tag, source, spelling, type === "PLAIN" && !readsAsText(source));
  }

  private map({ items }: YAMLMap.Parsed): Mapping {
    const map: Mapping = new Map();
    const bases: PatchTree[] = [];
    for (const { key, value } of items) {
      const name = nameOf(key, this.text);
      if (map.has(name)) throw new SyntaxFault(REPEATED_KEY, key.range[0]);
      if (this.isPatch && isBlank(value)) {
        // To YAML this is null. But `services:` over a loop with no items must not remove them all.
        throw new SyntaxFault(
          "this key has no value",
          key.range[0],
          'write null to remove the key, {} for an empty map, or "" for empty text',
        );
      }
      const leaf = this.read(key);
      if (leaf instanceof Leaf) this.keys.set(name, leaf.spelling);
      const tree = this.read(value);
      const isMergeKey = name === "<<" && this.text.startsWith("<<", key.range[0]);
      if (isMergeKey) bases.push(...[tree].flat());
      else map.set(name, tree);
    }
    const inherited = bases.flatMap((base) => (base instanceof Map ? [...base] : []));
    for (const [name, value] of inherited) if (!map.has(name)) map.set(name, value);
    return map;
  }
}

export function nameOf(key: ParsedNode, text: string): string {
  return isScalar(key) ? key.source : text.slice(key.range[0], key.range[1]);
}

/** Unlike `fingerprintOf`, this minds the order of keys. It is part of the claims in locks, so it must never change. */
function identityOf(tree: PatchTree): string {
  if (tree === null || tree instanceof Leaf) return JSON.stringify(tree?.identity ?? null);
  const entries: [string | number, PatchTree][] = [...tree.entries()];
  return `[${entries.map(([key, item]) => JSON.stringify(key) + identityOf(item)).join(",")}]`;
}

/** Writes the tree on one line, with brackets: `{a: [1, 2]}`. */
export function spellFlow(tree: PatchTree, keys: Style["keys"]): string {
  if (Array.isArray(tree)) return `[${tree.map((item) => spellFlow(item, keys)).join(", ")}]`;
  if (tree instanceof Map) return `{${Array.from(tree, ([key, item]) => spellFlowPair(key, item, keys)).join(", ")}}`;
  const needsQuotes = tree instanceof TextLeaf && tree.spelling === tree.tag + tree.text && !fitsFlow(tree.text);
  return needsQuotes ? tree.tag + quote(tree.text) : (tree?.spelling ?? "null");
}

export function spellFlowPair(key: string, value: PatchTree, keys: Style["keys"]): string {
  const spelling = spellKey(key, keys);
  return `${spelling === key && !fitsFlow(key) ? quote(key) : spelling}: ${spellFlow(value, keys)}`;
}

function fitsFlow(plain: string): boolean {
  return hasPlainCharacters(plain, IN_FLOW) && !plain.startsWith(":");
}

function spellKey(key: string, keys: Style["keys"]): string {
  return keys.get(key) ?? yamlString(key, IN_FLOW);
}

/** The entries of a list or map, each on a new line at `column`. */
export function spellEntries(tree: PatchTree[] | Mapping, column: number, style: Style): string {
  const lineBreak = `\n${" ".repeat(column)}`;
  if (tree instanceof Map)
    return Array.from(
      tree,
      ([key, item]) => `${lineBreak}${spellKey(key, style.keys)}:${spellValue(item, column, style)}`,
    ).join("");
  const itemOf = (item: PatchTree): string =>
    isBlock(item) ? ` ${spellEntries(item, column + 2, style).trimStart()}` : spellValue(item, column, style);
  return tree.map((item) => `${lineBreak}-${itemOf(item)}`).join("");
}

/** All that follows the colon of a key at `column`. */
export function spellValue(tree: PatchTree, column: number, style: Style): string {
  if (isBlock(tree)) return spellEntries(tree, column + (tree instanceof Map ? style.step : style.dashStep), style);
  if (!(tree instanceof Leaf)) return ` ${spellFlow(tree, style.keys)}`;
  if (!(tree instanceof TextLeaf) || !style.hasBlockScalars || !fitsBlockScalar(tree.text)) return ` ${tree.spelling}`;
  const lines = tree.text.replace(/\n$/, "").replace(/(?<![^\n])(?=[^\n])/g, " ".repeat(column + style.step));
  return ` ${tree.tag}${tree.text.endsWith("\n") ? "|" : "|-"}\n${lines}`;
}

function isBlock(tree: PatchTree): tree is PatchTree[] | Mapping {
  return tree instanceof Map ? tree.size > 0 : Array.isArray(tree) && tree.length > 0 && !inline.has(tree);
}

function fitsBlockScalar(text: string): boolean {
  return /^\S.*\n/.test(text) && /\S\n?$/.test(text) && !UNPRINTABLE.test(text);
}
