import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, isRecoverable, type Problem } from "../diagnostics/problem.js";
import { type Place, positionOf, type Source } from "../diagnostics/source.js";
import { type Expression, parseExpression } from "./expression.js";
import type { Filters } from "./filters/index.js";
import { adviceOnForeignSyntax, ELSE, FOREIGN_TAG } from "./foreign-syntax.js";
import { DEFAULT_DELIMITERS, type Delimiters, readTags } from "./tags.js";
import { Lines, type PlacedTag, unindent } from "./whitespace.js";

export type Node = string | Print | Section | Inclusion | LayoutBlock;

export interface Print {
  kind: "print";
  expression: Expression;
  raw: boolean;
}

export interface Section {
  kind: "section";
  expression: Expression;
  inverted: boolean;
  /** An `{{else}}` in it, which is only a name here, and which must not go unnoticed when the section is left out. */
  otherwise: Print | undefined;
  nodes: Node[];
}

/** `{{>partial}}`, or `{{<layout}}` with the blocks that it fills. */
export interface Inclusion {
  kind: "inclusion";
  name: string | Expression;
  blocks: LayoutBlock[];
  /** Set where the tag has its line to itself. */
  indent: string | undefined;
  at: Place;
}

export interface LayoutBlock {
  kind: "block";
  name: string;
  nodes: Node[];
  indent: string;
  standalone: boolean;
  at: Place;
}

export interface Syntax {
  filters: Filters;
  delimiters?: Delimiters;
}

const MOST_FAULTS = 100;

/** Parses the source's text from `from` on. */
export function parseTemplate(source: Source, { filters, delimiters }: Syntax, from = 0): Node[] {
  const tags: PlacedTag[] = readTags(source, from, delimiters ?? DEFAULT_DELIMITERS);
  const lines = new Lines(source.text, from);
  pairUp(tags, source);
  lines.markStandalone(tags);
  let next = 0;
  const faults: Problem[] = [];

  /** A bad expression hides no later one. */
  function expressionOf(text: string, at: Place): Expression {
    try {
      return parseExpression(text, at, filters);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      if (faults.length < MOST_FAULTS) faults.push(error.problem);
      return parseExpression(".", at, filters);
    }
  }

  function nodesUntil(closer: PlacedTag | undefined, dedent: string): Node[] {
    const nodes: Node[] = [];
    for (;;) {
      const tag = tags[next];
      const text = lines.between(tags[next++ - 1], tag, dedent);
      if (text) nodes.push(text);
      if (!tag || tag === closer) return nodes;
      if (tag.kind !== "!" && tag.kind !== "=") nodes.push(nodeOf(tag, dedent));
    }
  }

  function nodeOf(tag: PlacedTag, dedent: string): Node {
    const { kind, body, closer } = tag;
    const at = { source, offset: tag.start };
    if (kind === "$") {
      const indent = lines.indentInside(tag);
      const nodes = nodesUntil(closer, tag.isArgument && tag.trimsAfter ? indent : dedent);
      return { kind: "block", name: body, nodes, indent: unindent(indent, dedent), standalone: !!tag.trimsAfter, at };
    }
    if (kind === ">" || kind === "<") {
      const name = body.startsWith("*") ? expressionOf(body.slice(1), at) : body;
      const inside = closer ? nodesUntil(closer, dedent) : [];
      const blocks = inside.filter((node): node is LayoutBlock => typeof node !== "string" && node.kind === "block");
      const indent = tag.trimsBefore ? unindent(tag.indent ?? "", dedent) : undefined;
      return { kind: "inclusion", name, blocks, indent, at };
    }
    const expression = expressionOf(body, at);
    if (!closer) return { kind: "print", expression, raw: kind === "&" };
    const nodes = nodesUntil(closer, dedent);
    return { kind: "section", expression, inverted: kind === "^", otherwise: nodes.find(isElse), nodes };
  }

  const nodes = nodesUntil(undefined, "");
  if (faults.length > 0) throw new Failure(faults[0]!, faults.slice(1));
  return nodes;
}

function isElse(node: Node): node is Print {
  return typeof node !== "string" && node.kind === "print" && ELSE.test(node.expression.name.text);
}

function pairUp(tags: readonly PlacedTag[], source: Source): void {
  const open: PlacedTag[] = [];
  const placeOf = (tag: PlacedTag): Place => ({ source, offset: tag.start });
  const unclosed = (tag: PlacedTag, found: string): never => {
    const message = `section '${tag.body}' is never closed: found ${found}`;
    fail({
      code: "template-syntax",
      message,
      at: placeOf(tag),
      hint:
        adviceOnForeignSyntax(tag.body) ??
        `close it with a /${tag.body} tag${tag.kind === "$" ? `; ${FOREIGN_TAG}` : ""}`,
    });
  };
  for (const tag of tags) {
    if ("#^<$".includes(tag.kind)) {
      tag.isArgument = tag.kind === "$" && open.at(-1)?.kind === "<";
      if (open.push(tag) > LIMITS.depth) passLimit("depth", "this section", placeOf(tag));
    } else if (tag.kind === "/") {
      const opener = open.pop();
      if (!opener) {
        const message = `'${tag.body}' is closed here, but no section is open`;
        fail({ code: "template-syntax", message, at: placeOf(tag), hint: `open it with a #${tag.body} tag` });
      }
      if (!closes(tag.body, opener.body)) unclosed(opener, `/${tag.body} on line ${positionOf(placeOf(tag)).line}`);
      opener.closer = tag;
    }
  }
  if (open.length > 0) unclosed(open.at(-1)!, "the end of the template");
}

/** A closing tag repeats the opening one, or just its name. */
function closes(closer: string, opener: string): boolean {
  const [short, long] = [closer, opener].map((body) => body.replace(/\s+/g, "").replace(/^\*/, ""));
  return long === short || long!.startsWith(`${short}|`);
}
