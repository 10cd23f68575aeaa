import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, isRecoverable, type Problem } from "../diagnostics/problem.js";
import { type Place, positionOf, type Source } from "../diagnostics/source.js";
import { type Expression, parseExpression } from "./expression.js";
import type { Filters } from "./filters/index.js";
import { adviceOnForeignSyntax, ELSE, FOREIGN_TAG, statementIn } from "./foreign-syntax.js";
import { DEFAULT_DELIMITERS, type Delimiters, readTags } from "./tags.js";
import { Lines, type PlacedTag, unindent } from "./whitespace.js";

export type Node = string | Print | Section | Inclusion | LayoutBlock | Notice;

export interface Print {
  kind: "print";
  expression: Expression;
  raw: boolean;
  at: Place;
}

export interface Section {
  kind: "section";
  /** The opening tag's, then one for each `{{@else}}`. */
  branches: Branch[];
  /** With `{{@else}}` as a tag that prints, for values that have such a key. */
  unsplit: Branch | undefined;
  /** An `{{else}}` in it, which is only a name here, and which must not go unnoticed when the section is left out. */
  otherwise: Print | undefined;
  at: Place;
}

export interface Branch {
  /** Absent for a plain `{{@else}}`. */
  expression: Expression | undefined;
  inverted: boolean;
  nodes: Node[];
}

/** A warning for whoever renders or checks the template. */
export interface Notice {
  kind: "notice";
  problem: Problem;
  at: Place;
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
  for (const tag of tags) if (isPartialValue(tag, filters)) Object.assign(tag, { kind: "name", body: `> ${tag.body}` });
  pairUp(tags, source);
  lines.markStandalone(tags);
  const hasOwnDelimiters = tags.some(({ kind }) => kind === "=");
  let next = 0;
  const faults: Problem[] = [];
  let statement: Problem | undefined;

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
      const before = tags[next++ - 1];
      const text = lines.between(before, tag, dedent);
      if (text) nodes.push(text);
      // Whoever sets delimiters makes files for another template language.
      if (!delimiters && !hasOwnDelimiters && text.includes("{%")) {
        const offset = before?.end ?? from;
        statement ??= statementIn(source.text.slice(offset, tag?.start), { source, offset });
      }
      if (!tag || tag === closer || tag.kind === "else") return nodes;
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
    if (!closer) return { kind: "print", expression, raw: kind === "&", at };
    return sectionOf({ expression, inverted: kind === "^", nodes: nodesUntil(closer, dedent) }, closer, dedent, at);
  }

  /** Reads the branches that follow the first. */
  function sectionOf(first: Branch, closer: PlacedTag, dedent: string, at: Place): Section {
    const branches = [first];
    const unsplit = [first.nodes];
    for (let tag = tags[next - 1]!; tag !== closer; tag = tags[next - 1]!) {
      const place = { source, offset: tag.start };
      const condition = tag.body.slice("@else".length).trim();
      if (!branches.at(-1)!.expression || /^if\s/.test(condition)) faults.push(misplacedElse(condition, place));
      const expression = condition ? expressionOf(condition, place) : undefined;
      const nodes = nodesUntil(closer, dedent);
      branches.push({ expression, inverted: false, nodes });
      const print: Print = { kind: "print", expression: expressionOf("@else", place), raw: false, at: place };
      const [before, after] = lines.takenBy(tag);
      unsplit.push([before, print, after].filter(Boolean), nodes);
    }
    return {
      kind: "section",
      branches,
      unsplit: branches.length > 1 ? { ...first, nodes: unsplit.flat() } : undefined,
      otherwise: branches.flatMap(({ nodes }) => nodes.filter(isElse))[0],
      at,
    };
  }

  const nodes = nodesUntil(undefined, "");
  if (faults.length > 0) throw new Failure(faults[0]!, faults.slice(1));
  return statement ? [{ kind: "notice", problem: statement, at: statement.at! }, ...nodes] : nodes;
}

/** `{{> name | filter}}`. In `{{>*name | filter}}` the filter makes the name, and a file may be called `a|b`. */
function isPartialValue({ kind, body }: PlacedTag, filters: Filters): boolean {
  if (kind !== ">" || body.startsWith("*") || !body.includes("|")) return false;
  return /\s\||\|\s/.test(body) || filters.has(/\|([\w$-]*)/.exec(body)![1]!);
}

function misplacedElse(condition: string, at: Place): Problem {
  const code = "template-syntax";
  if (/^if\s/.test(condition))
    return { code, message: "@else takes no 'if'", at, hint: `write {{@else ${condition.slice(3).trim()}}}` };
  return { code, message: "no branch can follow a plain @else", at, hint: "put the one with no condition last" };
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
    } else if (tag.kind === "name" && /^@else(?:\s|$)/.test(tag.body)) {
      const kind = open.at(-1)?.kind;
      if (kind === "#" || kind === "^") tag.kind = "else";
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
  const squeeze = (body: string): string => body.replace(/\s+/g, "").replace(/^\*/, "");
  const short = squeeze(closer);
  const long = squeeze(opener);
  if (long === short || long.startsWith(`${short}|`)) return true;
  const inside = /^\(+(.*)/.exec(long)?.[1] ?? "";
  return inside.startsWith(`${short}|`) || inside.startsWith(`${short})`);
}
