// Parses YAML into the `yaml` package's nodes, which know their positions.
import {
  type CST,
  type Document,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { composeCollection, parseLeniently } from "../../data/yaml/parser.js";
import { SyntaxFault } from "./tree.js";

export type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;

/** How much of a list or map is read before its tokens are turned into nodes. */
const SLICE_LENGTH = 32 * 1024;
/** The parser may still change the last items of a list or map. */
const OPEN_ITEMS = 2;

/** The top node of the only document, or undefined for a text that holds no value. */
export function rootOf(text: string): ParsedNode | undefined {
  const slices = new Slices();
  // A slice is composed without the directives, so it would not know the tags that they define.
  const canSlice = !/^%TAG/m.test(text);
  const documents = parseLeniently(text, {
    afterLexeme({ stack, offset }) {
      const open = stack.at(-1);
      if (canSlice && (open?.type === "block-map" || open?.type === "block-seq")) slices.takeFrom(open, offset);
    },
  });
  const [root, second] = contentsOf(documents);
  if (second) throw new SyntaxFault("it holds several documents", second.range[0], "use block: to add a document");
  if (root) slices.putBackInto(root);
  return root;
}

function contentsOf(composed: Iterable<Document.Parsed>): ParsedNode[] {
  const documents = [...composed];
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throw new SyntaxFault(error.code.toLowerCase().replaceAll("_", " "), error.pos[0]);
  return documents.flatMap(({ contents }) => (contents && !isBlank(contents) ? contents : []));
}

/**
 * The package would keep all tokens of a document until its end, and they take twice the memory of its nodes. So the
 * finished items of a long list or map are taken from the parser as it goes, made into nodes, and put back afterwards.
 */
class Slices {
  /** The slices of each list or map, by the offset at which the rest of it starts. */
  private readonly taken = new Map<number, Collection[]>();

  takeFrom(open: CST.BlockMap | CST.BlockSequence, position: number): void {
    const { offset, items } = open;
    if (position - offset < SLICE_LENGTH || items.length <= OPEN_ITEMS) return;
    const finished = items.splice(0, items.length - OPEN_ITEMS);
    const slice = contentsOf(composeCollection({ ...open, items: finished } as typeof open))[0] as Collection;
    const slices = this.taken.get(offset) ?? [];
    slices.push(slice);
    // What is left is a list or map that starts after the slice.
    open.offset = slice.range[1];
    this.taken.delete(offset);
    this.taken.set(open.offset, slices);
  }

  putBackInto(node: ParsedNode | null): void {
    if (this.taken.size === 0 || !isCollection(node) || node.flow) return;
    const slices = this.taken.get(node.range[0]);
    if (slices) {
      node.items = [...slices, node].flatMap<unknown>(({ items }) => items) as typeof node.items;
      node.range[0] = slices[0]!.range[0];
    }
    for (const child of childrenOf(node)) this.putBackInto(child);
  }
}

export function isBlank(node: ParsedNode | null): boolean {
  return !node || (isScalar(node) && node.type === "PLAIN" && node.source === "" && !node.tag);
}

/** A list's items, or a map's values. */
export function childrenOf(node: ParsedNode | null): (ParsedNode | null)[] {
  if (isMap(node)) return node.items.map(({ value }) => value);
  return isSeq(node) ? node.items : [];
}
