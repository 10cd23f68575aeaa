import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, isRecoverable, type Problem } from "../diagnostics/problem.js";
import { type Place, positionOf, type Source } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Format } from "../escape/core/format.js";
import { BUILT_IN_FORMATS, type Formats } from "../escape/own-formats.js";
import { type Expression, parseExpression } from "./expression.js";
import type { Filters } from "./filters/index.js";
import { adviceOnForeignSyntax, ELSE, FOREIGN_TAG, statementIn } from "./foreign-syntax.js";
import { DEFAULT_DELIMITERS, type Delimiters, readTags } from "./tags.js";
import { Lines, type PlacedTag, unindent } from "./whitespace.js";

export type Node = string | Print | Section | FormatSection | Inclusion | LayoutBlock | Notice;

export interface Print {
  kind: "print";
  expression: Expression;
  raw: boolean;
  at: Place;
}

export interface Section {
  kind: "section";
  /** There is one for the opening tag, then one for each `{{@else}}`. */
  branches: Branch[];
  /** The whole section as one branch, with `{{@else}}` as a tag that prints. It is for values that have such a key. */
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

/** `{{#format "shell"}}…{{/format}}`: text that another program reads. */
export interface FormatSection {
  kind: "format";
  format: Format;
  nodes: Node[];
  at: Place;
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

/** `{{$name}}…{{/name}}`: a place in a layout with its default text, or what fills that place. */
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
  /** What a `format` section may name. The default is the built-in formats. */
  formats?: Formats | undefined;
  delimiters?: Delimiters;
}

const MOST_FAULTS = 100;
const FORMAT_SECTION = /^format\s+(?:"([^"]*)"|'([^']*)')$/;

/** Parses the source's text from `from` on. */
export function parseTemplate(source: Source, syntax: Syntax, from = 0): Node[] {
  const { filters, delimiters } = syntax;
  const tags: PlacedTag[] = readTags(source, from, delimiters ?? DEFAULT_DELIMITERS);
  for (const tag of tags) {
    if (!isPartialValue(tag, filters)) continue;
    tag.kind = "name";
    tag.body = `> ${tag.body}`;
  }
  pairUp(tags, source);
  return new TreeBuilder(source, from, tags, syntax).build();
}

/** Makes nodes of paired tags and the texts between them. `dedent` is the indentation to take off each line. */
class TreeBuilder {
  private readonly lines: Lines;
  private readonly faults: Problem[] = [];
  /** The index of the next tag. */
  private next = 0;
  /** Whoever sets delimiters makes files for another template language, whose statements are then no mistake. */
  private readonly warnsOfStatements: boolean;
  private firstStatement: Problem | undefined;

  constructor(
    private readonly source: Source,
    private readonly from: number,
    private readonly tags: readonly PlacedTag[],
    private readonly syntax: Syntax,
  ) {
    this.lines = new Lines(source.text, from);
    this.warnsOfStatements = !syntax.delimiters && !tags.some(({ kind }) => kind === "=");
  }

  build(): Node[] {
    this.lines.markStandalone(this.tags);
    const nodes = this.nodesUntil(undefined, "");
    const { faults, firstStatement } = this;
    if (faults[0]) throw new Failure(faults[0], faults.slice(1));
    return firstStatement ? [{ kind: "notice", problem: firstStatement, at: firstStatement.at! }, ...nodes] : nodes;
  }

  private get lastTag(): PlacedTag | undefined {
    return this.tags[this.next - 1];
  }

  /** Reads up to `closer`, an `@else` or the end of the text, and leaves that tag as `lastTag`. */
  private nodesUntil(closer: PlacedTag | undefined, dedent: string): Node[] {
    const nodes: Node[] = [];
    for (;;) {
      const before = this.lastTag;
      const tag = this.tags[this.next];
      this.next++;
      const text = this.lines.between(before, tag, dedent);
      if (text) nodes.push(text);
      if (this.warnsOfStatements && text.includes("{%")) this.noteStatementBetween(before, tag);
      if (!tag || tag === closer || tag.kind === "else") return nodes;
      if (tag.kind !== "!" && tag.kind !== "=") nodes.push(this.nodeOf(tag, dedent));
    }
  }

  private noteStatementBetween(before: PlacedTag | undefined, after: PlacedTag | undefined): void {
    const { source } = this;
    const offset = before?.end ?? this.from;
    this.firstStatement ??= statementIn(source.text.slice(offset, after?.start), { source, offset });
  }

  private nodeOf(tag: PlacedTag, dedent: string): Node {
    const { kind, body, closer } = tag;
    const at = placeOf(tag, this.source);
    if (kind === "$") return this.block(tag, dedent, at);
    if (kind === ">" || kind === "<") return this.inclusion(tag, dedent, at);
    if (isFormatSection(tag)) return this.formatSection(tag, dedent, at);
    const expression = this.expression(body, at);
    if (!closer) return { kind: "print", expression, raw: kind === "&", at };
    const first = { expression, inverted: kind === "^", nodes: this.nodesUntil(closer, dedent) };
    return this.section(first, closer, dedent, at);
  }

  private formatSection({ body, closer }: PlacedTag, dedent: string, at: Place): FormatSection {
    const { formats = BUILT_IN_FORMATS } = this.syntax;
    const [, double, single] = FORMAT_SECTION.exec(body)!;
    const name = double ?? single!;
    const format = formats.named(name);
    if (!format) {
      const hint =
        didYouMean(name, formats.names) ?? `describe it under formats:, or name one of ${formats.names.join(", ")}`;
      this.faults.push({ code: "template-syntax", message: `there is no format '${name}'`, at, hint });
    }
    return { kind: "format", format: format!, nodes: this.nodesUntil(closer, dedent), at };
  }

  private block(tag: PlacedTag, dedent: string, at: Place): LayoutBlock {
    const indent = this.lines.indentInside(tag);
    const standalone = tag.trimsAfter === true;
    // What fills a block loses its own indentation here, and takes that of the layout's block when it is rendered.
    const nodes = this.nodesUntil(tag.closer, tag.isArgument && standalone ? indent : dedent);
    return { kind: "block", name: tag.body, nodes, indent: unindent(indent, dedent), standalone, at };
  }

  private inclusion(tag: PlacedTag, dedent: string, at: Place): Inclusion {
    const { body, closer } = tag;
    const name = body.startsWith("*") ? this.expression(body.slice(1), at) : body;
    const inside = closer ? this.nodesUntil(closer, dedent) : [];
    const blocks = inside.filter((node): node is LayoutBlock => typeof node !== "string" && node.kind === "block");
    const indent = tag.trimsBefore ? unindent(tag.indent ?? "", dedent) : undefined;
    return { kind: "inclusion", name, blocks, indent, at };
  }

  /** Reads the branches that follow the first. */
  private section(first: Branch, closer: PlacedTag, dedent: string, at: Place): Section {
    const branches = [first];
    const unsplit = [first.nodes];
    while (this.lastTag !== closer) {
      const elseTag = this.lastTag!;
      const place = placeOf(elseTag, this.source);
      const condition = elseTag.body.slice("@else".length).trim();
      const followsPlainElse = !branches.at(-1)!.expression;
      if (followsPlainElse || /^if\s/.test(condition)) this.faults.push(misplacedElse(condition, place));
      const expression = condition ? this.expression(condition, place) : undefined;
      const nodes = this.nodesUntil(closer, dedent);
      branches.push({ expression, inverted: false, nodes });
      unsplit.push(this.elseAsName(elseTag, place), nodes);
    }
    return {
      kind: "section",
      branches,
      unsplit: branches.length > 1 ? { ...first, nodes: unsplit.flat() } : undefined,
      otherwise: branches.flatMap(({ nodes }) => nodes.filter(isElse))[0],
      at,
    };
  }

  /** `{{@else}}` as a tag that prints, with the white space that it took as a tag with a line to itself. */
  private elseAsName(tag: PlacedTag, at: Place): Node[] {
    const print: Print = { kind: "print", expression: this.expression("@else", at), raw: false, at };
    const [before, after] = this.lines.takenBy(tag);
    return [before, print, after].filter((node) => node !== "");
  }

  /** A bad expression is noted and replaced by `.`, so that it hides no later fault. */
  private expression(text: string, at: Place): Expression {
    const { filters } = this.syntax;
    try {
      return parseExpression(text, at, filters);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      if (this.faults.length < MOST_FAULTS) this.faults.push(error.problem);
      return parseExpression(".", at, filters);
    }
  }
}

function placeOf({ start, delimiters }: PlacedTag, source: Source): Place {
  return { source, offset: start, delimiters };
}

function isFormatSection({ kind, body }: PlacedTag): boolean {
  return kind === "#" && FORMAT_SECTION.test(body);
}

function adviceOnFormatName(body: string): string | undefined {
  const name = /^format\s+([\w-]+)$/.exec(body)?.[1];
  return name && `put the format's name in quotes: {{#format "${name}"}}…{{/format}}`;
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

/** Gives each opening tag its `closer`, and marks each `@else` that stands directly inside a section. */
function pairUp(tags: readonly PlacedTag[], source: Source): void {
  const open: PlacedTag[] = [];
  const unclosed = (tag: PlacedTag, found: string): never => {
    const message = `section '${tag.body}' is never closed: found ${found}`;
    const advice = `close it with a /${tag.body} tag${tag.kind === "$" ? `; ${FOREIGN_TAG}` : ""}`;
    const hint = adviceOnFormatName(tag.body) ?? adviceOnForeignSyntax(tag.body) ?? advice;
    fail({ code: "template-syntax", message, at: placeOf(tag, source), hint });
  };
  for (const tag of tags) {
    if ("#^<$".includes(tag.kind)) {
      tag.isArgument = tag.kind === "$" && open.at(-1)?.kind === "<";
      open.push(tag);
      if (open.length > LIMITS.depth) passLimit("depth", "this section", placeOf(tag, source));
    } else if (tag.kind === "name" && /^@else(?:\s|$)/.test(tag.body)) {
      const around = open.at(-1);
      if (around && "#^".includes(around.kind) && !isFormatSection(around)) tag.kind = "else";
    } else if (tag.kind === "/") {
      const opener = open.pop();
      if (!opener) {
        const message = `'${tag.body}' is closed here, but no section is open`;
        fail({ code: "template-syntax", message, at: placeOf(tag, source), hint: `open it with a #${tag.body} tag` });
      }
      const isPair = closes(tag.body, opener.body) || (tag.body === "format" && isFormatSection(opener));
      if (!isPair) unclosed(opener, `/${tag.body} on line ${positionOf(placeOf(tag, source)).line}`);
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
