// The keys and items of a YAML text whose values are not written yet. It tells under which keys each value stands.
import { textOf } from "../../../values/value.js";
import type { UnescapedText } from "../../core/escaper.js";
import { findTokens, type StructureListener } from "./scan.js";
import { fillIn, MaskedText, type Token } from "./tokens.js";

/** The key of an item of a list. */
export const ITEM = "-";

export class OutlineNode {
  readonly children: OutlineNode[] = [];
  /** A scalar's text, with its values filled in and none of YAML's escapes undone. */
  text: string | undefined;
  private byKey: Map<string, OutlineNode> | undefined;

  constructor(
    readonly key: string,
    readonly parent: OutlineNode | undefined,
    /** In block style, the column of its key or dash. */
    readonly column: number,
  ) {
    parent?.children.push(this);
  }

  /** The keys that lead to it, with `ITEM` for each list on the way. */
  get path(): string[] {
    const keys: string[] = [];
    for (let node = this as OutlineNode; node.parent; node = node.parent) keys.push(node.key);
    return keys.reverse();
  }

  /** For use once the outline is complete. */
  at(key: string, ...further: string[]): OutlineNode | undefined {
    this.byKey ??= new Map(this.children.map((child) => [child.key, child]));
    return further.reduce((node, next) => node?.at(next), this.byKey.get(key));
  }
}

/** A scalar that holds values, and is no key. */
export interface OutlineScalar {
  readonly node: OutlineNode;
  readonly token: Token;
  readonly isBlock: boolean;
}

export function outlineOf({ texts, values }: UnescapedText): OutlineScalar[] {
  const builder = new OutlineBuilder();
  // The scanner stops at the last value, and a key after that may matter. So a comment with one more ends the text.
  const padded = { texts: [...texts.slice(0, -1), `${texts.at(-1)}\n#`, ""], values: [...values, ""] };
  findTokens(new MaskedText(padded), builder);
  return builder.scalars;
}

/** A `[` or `{` that is not closed yet, and its entry that still waits for a value. */
interface OpenFlow {
  readonly node: OutlineNode;
  waiting?: OutlineNode | undefined;
}

class OutlineBuilder implements StructureListener {
  readonly scalars: OutlineScalar[] = [];
  /** The latest key or dash in block style. */
  private current = new OutlineNode("", undefined, -1);
  private readonly flows: OpenFlow[] = [];

  document(): void {
    this.current = new OutlineNode("", undefined, -1);
    this.flows.length = 0;
  }

  dash(column: number): void {
    // A list may stand at its key's own column.
    this.enter(ITEM, column, (node) => node.column > column || (node.column === column && node.key === ITEM));
  }

  key(text: string, token: Token | undefined, column: number): void {
    const key = token ? filled(token) : text;
    const flow = this.flows.at(-1);
    if (flow) flow.waiting = new OutlineNode(key, flow.node, -1);
    else this.enter(key, column, (node) => node.column >= column);
  }

  value(text: string, token: Token | undefined, isBlock: boolean): void {
    const node = this.takeWaiting();
    node.text = token ? filled(token) : text;
    if (token) this.scalars.push({ node, token, isBlock });
  }

  flowSign(sign: string): void {
    const flow = this.flows.at(-1);
    if (sign === "[" || sign === "{") this.flows.push({ node: this.takeWaiting() });
    else if (sign !== ",") this.flows.pop();
    else if (flow) flow.waiting = undefined;
  }

  private enter(key: string, column: number, isFinished: (node: OutlineNode) => boolean): void {
    while (this.current.parent && isFinished(this.current)) this.current = this.current.parent;
    this.current = new OutlineNode(key, this.current, column);
  }

  /** The node that the next value belongs to. */
  private takeWaiting(): OutlineNode {
    const flow = this.flows.at(-1);
    return flow ? (flow.waiting ?? new OutlineNode(ITEM, flow.node, -1)) : this.current;
  }
}

function filled(token: Token): string {
  const texts = token.values.map((value) => textOf(value) ?? "");
  return fillIn(token, texts);
}
