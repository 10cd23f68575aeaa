// All of YAML, through the `yaml` package: the authority on what is valid, and the source of every error.
import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type Scalar as ScalarNode,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { passLimit } from "../../diagnostics/limits.js";
import { type Data, kindOf, type Scalar, scalarText } from "../../values/value.js";
import type { Outline } from "../outline.js";
import { type DataText, repeatedKey } from "../text.js";
import { COMPLAINTS, failToParse, failWithHint } from "./errors.js";
import { Anchors, plainScalar } from "./meaning.js";
import { parseLeniently } from "./parser.js";

/** What the package takes of the heap, all at once, to make a document of its tokens. */
const HEAP_COST = { lexeme: 120 };
const STANDARD_TAG = "tag:yaml.org,2002:";
/** What each standard tag asks of its value, in the words of `kindOf`. */
const KINDS_BY_TAG = new Map([
  ["str", "text"],
  ["binary", "text"],
  ["timestamp", "text"],
  ["merge", "text"],
  ["int", "a number"],
  ["float", "a number"],
  ["seq", "a list"],
  ["omap", "a list"],
  ["pairs", "a list"],
  ["map", "a map"],
  ["set", "a map"],
  ["bool", "a boolean"],
  ["null", "null"],
]);

export function readFullYaml(input: DataText, outline?: Outline): Data[] {
  const documents: Data[] = [];
  for (const document of parseWithinLimits(input)) {
    if (document.errors[0]) failToParse(input, document, document.errors[0]);
    outline?.note(documents, documents.length, document.contents?.range[0] ?? 0);
    documents.push(new Converter(input, document, outline).node(document.contents, 0));
  }
  return documents;
}

/** Deep nesting is stopped while it is being parsed, before the package recurses into it and overflows the stack. */
function parseWithinLimits(input: DataText): Iterable<Document.Parsed> {
  let lexemeAt = 0;
  let waitingLexemes = 0;
  return parseLeniently(input.text, {
    stopsAtStrayText: true,
    afterLexeme(parser) {
      input.heap.countValue();
      waitingLexemes++;
      // The stack also holds the document and a scalar.
      input.checkDepth(parser.stack.length - 2, lexemeAt);
      lexemeAt = parser.offset;
    },
    beforeComposing() {
      input.heap.reserve(waitingLexemes * HEAP_COST.lexeme);
      waitingLexemes = 0;
    },
  });
}

/** Turns the package's nodes into data. `depth` counts the lists and maps around a node. */
class Converter {
  private readonly anchors: Anchors;

  constructor(
    private readonly input: DataText,
    private readonly document: Document.Parsed,
    private readonly outline?: Outline,
  ) {
    this.anchors = new Anchors((why, offset) => {
      if (why === "depth" || why === "aliasedValues") passLimit(why, "the data", input.place(offset));
      return input.fail(offset, COMPLAINTS[why]);
    }, outline);
  }

  node(node: ParsedNode | null, depth: number): Data {
    if (!node) return null;
    this.input.heap.countValue();
    if (isAlias(node)) return this.anchors.resolve(node.source, depth, node.range[0]);
    const anchor = node.anchor ? this.anchors.open(node.anchor) : undefined;
    const kind = this.taggedKind(node);
    if (!isScalar(node)) this.input.checkDepth(depth + 1, node.range[0]);
    let data: Data;
    if (isMap(node)) data = this.map(node, depth + 1);
    else if (isSeq(node)) data = this.list(node, depth + 1);
    else data = scalar(node, kind);
    if (kind && kind !== kindOf(data)) this.input.fail(node.range[0], COMPLAINTS.wrongTag);
    if (anchor) anchor.data = data;
    return data;
  }

  private taggedKind(node: ParsedNode): string | undefined {
    const { tag, range } = node;
    if (!tag) return undefined;
    // Some programs put a lone ! before quotes. Before plain text it is more likely the start of the value.
    if (tag === "!" && isScalar(node) && node.type !== "PLAIN") return "text";
    const kind = tag.startsWith(STANDARD_TAG) && KINDS_BY_TAG.get(tag.slice(STANDARD_TAG.length));
    if (kind) return kind;
    const warning = tag === "!" ? undefined : this.document.warnings.findLast(({ pos }) => pos[0] < range[0]);
    return this.input.fail(warning?.pos[0] ?? this.input.text.lastIndexOf("!", range[0]), COMPLAINTS.unknownTag);
  }

  private list(node: YAMLSeq.Parsed, depth: number): Data[] {
    const list: Data[] = [];
    for (const item of node.items) {
      this.outline?.note(list, list.length, item.range[0]);
      list.push(this.node(item, depth));
    }
    return list;
  }

  private map(node: YAMLMap.Parsed, depth: number): Map<string, Data> {
    const map = new Map<string, Data>();
    let mergeAt = -1;
    for (const { key, value } of node.items) {
      const keyAt = key.range[0];
      const name = this.key(key, depth);
      if (map.has(name)) this.input.fail(keyAt, name === "<<" ? COMPLAINTS.secondMerge : repeatedKey(name));
      if (name === "<<" && isScalar(key) && key.type === "PLAIN") mergeAt = keyAt;
      map.set(name, this.node(value, depth));
      const isWritten = value !== null && value.range[1] > value.range[0];
      this.outline?.note(map, name, keyAt, isWritten ? value.range[0] : keyAt);
    }
    return mergeAt < 0 ? map : this.anchors.merge(map, mergeAt);
  }

  private key(node: ParsedNode, depth: number): string {
    if (this.input.text[node.range[0]] === "\xa0") this.input.fail(node.range[0], COMPLAINTS.noBreakIndent);
    const data = this.node(node, depth);
    if (data instanceof Map || Array.isArray(data)) failWithHint(this.input, node.range[0], COMPLAINTS.collectionKey);
    return isScalar(node) ? node.source : scalarText(data);
  }
}

function scalar({ source, type }: ScalarNode.Parsed, taggedKind: string | undefined): Scalar {
  const isText = taggedKind ? taggedKind === "text" : type !== "PLAIN";
  return isText ? source : plainScalar(source);
}
