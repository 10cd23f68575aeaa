import { isOn } from "../diagnostics/doubts.js";
import { fail, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import type { Escaping } from "../escape/modes.js";
import type { Maker } from "../escape/nesting/marked-text.js";
import { isInert, looksLikePassword } from "../escape/safe/allow-list.js";
import { requireSecretArrived, secretTexts } from "../values/secrets.js";
import { type SecrecyLevel, Serialized, type Value } from "../values/value.js";
import type { Budget } from "./budget.js";
import { type LineEnd, OutputBuffer } from "./buffer.js";
import type { PendingText } from "./escape.js";
import { Evaluator, printable } from "./evaluate.js";
import { type Expression, Name } from "./expression.js";
import type { Strictness } from "./faults.js";
import { escapeHtml, htmlEscaped } from "./html-escaping.js";
import { isWrittenIn, originOf } from "./origin.js";
import type { Branch, FormatSection, Inclusion, LayoutBlock, Node, Notice, Print, Section } from "./parse.js";
import type { NullProbe } from "./patch.js";
import { itemScope, member, type Scope } from "./scope.js";
import type { Surroundings } from "./surroundings.js";

export interface Template {
  source: Source;
  nodes: Node[];
  /** The `escape` of its header. Where it is a partial, that names its format. */
  escape?: string | undefined;
}

export interface RendererOptions {
  strictness: Strictness;
  escaping: Escaping;
  eol?: LineEnd | undefined;
  /** Given where this render is part of another, and counts towards its limits. */
  budget?: Budget;
}

export interface Rendered {
  text: string;
  /** The highest level of secrecy among the values that were read. */
  level: SecrecyLevel | undefined;
  /** What tags printed of secrets, after their filters and before escaping. */
  printedSecrets: string[] | undefined;
  /** What the text was made from, where a format escaped values in it. */
  draft: PendingText | undefined;
  /** Set for a patch in which tags printed text that looks like null. */
  nullProbe: NullProbe | undefined;
}

const LINE_FEED = 10;
const ELSE_KEY = new Name("@else", ["@else"], false);

/** Renders one template, once. Callers go through `renderTemplate` in index.ts. */
export class Renderer extends Evaluator {
  private printedSecrets: string[] | undefined;
  private readonly output: OutputBuffer;
  /** By name: what fills the blocks of the layout that is being rendered. */
  private blocks: ReadonlyMap<string, LayoutBlock> | undefined;
  /** The partial that each tag found last, since a loop may ask a million times. */
  private partials: Map<Inclusion, { name: string; partial: Template | undefined }> | undefined;
  /** What the standalone partials and blocks around the current node add to each of its lines. */
  private indent = "";
  private atLineStart = true;
  private isInFormatSection = false;

  constructor(
    private readonly template: Template,
    surroundings: Surroundings,
    private readonly options: RendererOptions,
  ) {
    super(surroundings, options.strictness, options.budget);
    this.output = new OutputBuffer({ source: template.source, offset: 0 }, this.faults);
  }

  render(scope: Scope): Rendered {
    const { template, output, options } = this;
    this.budget.spend(template.nodes.length, { source: template.source, offset: 0 });
    this.visit(template.nodes, scope);
    const text = output.finish(options.escaping, options.eol);
    const { printedSecrets, tracker } = this;
    return { text, level: tracker.level, printedSecrets, draft: output.draft, nullProbe: undefined };
  }

  private visit(nodes: readonly Node[], scope: Scope): void {
    for (const node of nodes) {
      try {
        if (typeof node === "string") this.text(node);
        else if (node.kind === "print") this.print(node, scope);
        else if (node.kind === "section") this.section(node, scope);
        else if (node.kind === "inclusion") this.include(node, scope);
        else if (node.kind === "block") this.block(node, scope);
        else if (node.kind === "format") this.formatSection(node, scope);
        else this.notice(node);
      } catch (error) {
        this.recover(error, node);
      }
    }
  }

  /** Reports what a tag threw, so that the render can go on to the template's other errors. */
  private recover(error: unknown, node: Node): void {
    if (!isRecoverable(error) || typeof node === "string" || this.options.strictness.stopsAtFirstError) throw error;
    // Throwing is slow, so it counts as much work.
    this.budget.spend(1000, node.at);
    this.faults.error(node, () => error.problem);
    for (const other of error.others) this.faults.error(other, () => other);
  }

  private notice(node: Notice): void {
    this.faults.warn(node, () => node.problem);
  }

  private descend(nodes: readonly Node[], scope: Scope, at: Place): void {
    this.budget.enter("this section or partial", at);
    try {
      this.budget.spend(1 + nodes.length, at);
      this.visit(nodes, scope);
    } finally {
      this.budget.leave();
    }
  }

  private text(text: string): void {
    if (this.indent) {
      if (!/^\r?\n/.test(text)) this.openLine();
      text = text.replace(/\n(?=[^\r\n])/g, `\n${this.indent}`);
    }
    this.output.write(text);
    this.atLineStart = text.charCodeAt(text.length - 1) === LINE_FEED;
  }

  /** Writes the indentation, if nothing stands on the current line yet. */
  private openLine(): void {
    if (this.atLineStart && this.indent) this.output.write(this.indent);
    this.atLineStart = false;
  }

  private print(node: Print, scope: Scope): void {
    const { expression, raw } = node;
    const { escaping } = this.options;
    const value = this.neededValue(expression, scope) ?? null;
    requireSecretArrived(value);
    const { reads } = this.tracker;
    const data = this.tracker.reveal(value);
    if (typeof data === "string" && !data.isWellFormed()) fail(halfCharacter(expression));
    const level = this.tracker.levelSince(reads);
    if (level === "secret") this.notePrinted(value);
    const mayBeSecret = level === "sensitive" && isOn(this.faults.safe);
    const isSecret = level === "secret" || (mayBeSecret && looksLikePassword(data));
    this.openLine();
    const hasEscaper = typeof escaping === "function";
    if (!raw && (hasEscaper || this.isInFormatSection)) {
      return this.output.defer(
        data,
        expression,
        originOf(data, expression, { isSecret, mayBeSecret }, this.lastFilterInput),
      );
    }
    const text = printable(data, expression);
    if (hasEscaper && isSecret) this.doubtRawSecret(node, text);
    const isKept = raw || escaping === "none" || data instanceof Serialized;
    const escaped = isKept ? text : escapeHtml(text);
    if (escaping === "unchosen" && escaped !== text) this.reportHtmlEscaping(node, isSecret);
    this.output.write(escaped);
  }

  /** Templates from before `safe` have a raw tag for every password, and must not pass for safe as they are. */
  private doubtRawSecret(node: Print, text: string): void {
    const { expression } = node;
    const isVouchedFor = isInert(text) || isWrittenIn(expression, text);
    if (isOn(this.faults.safe) && !isVouchedFor) this.faults.warn(node, () => rawSecret(expression));
  }

  private notePrinted(secret: Value): void {
    for (const text of secretTexts(secret)) {
      this.printedSecrets ??= [];
      this.printedSecrets.push(text);
    }
  }

  private reportHtmlEscaping(node: Print, isSecret: boolean): void {
    const describe = (): Problem => htmlEscaped(node.expression, isSecret);
    if (isSecret) this.faults.error(node, describe);
    else this.faults.warn(node, describe);
  }

  private section({ branches, unsplit, otherwise, at }: Section, scope: Scope): void {
    for (const branch of branches) {
      const { expression, inverted } = branch;
      if (!expression) return this.descend(branch.nodes, scope, at);
      const value = this.evaluate(expression, scope, "tested");
      const isEntered = this.isTrue(value, expression) !== inverted;
      if (unsplit && branch === branches[0] && this.hasElseKey(value, scope, at)) {
        if (isEntered) this.enter(unsplit, value, scope, at);
        return;
      }
      if (isEntered) return this.enter(branch, value, scope, at);
    }
    // This reports an `{{else}}` as a missing name, although the section was left out.
    if (otherwise) this.neededValue(otherwise.expression, scope);
  }

  /** A key of the user's own wins over an `@` name. */
  private hasElseKey(value: Value | undefined, scope: Scope, at: Place): boolean {
    const own = member(Array.isArray(value) ? value[0] : value, "@else");
    return (own ?? this.lookUp(ELSE_KEY, scope, at)) !== undefined;
  }

  private enter({ expression, inverted, nodes }: Branch, value: Value | undefined, scope: Scope, at: Place): void {
    if (value === undefined || inverted || expression?.isTest || this.tracker.open(value) === true) {
      this.descend(nodes, scope, at);
    } else if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) this.descend(nodes, itemScope(scope, value[i]!, i, value.length), at);
    } else {
      this.descend(nodes, { value, parent: scope, loop: undefined }, at);
    }
  }

  private include(node: Inclusion, scope: Scope): void {
    const { at } = node;
    const wanted = this.partialName(node, scope);
    if (!wanted) return;
    const partial = this.partialFor(node, wanted.name);
    if (!partial) return this.faults.partialIsMissing(node, wanted.isSensitive ? undefined : wanted.name, "needed");
    if (partial.source.secret) this.tracker.saw("secret");
    const { indent, blocks } = this;
    if (node.blocks.length > 0) {
      // Where several templates fill one block, the outermost wins.
      this.blocks = new Map([...node.blocks.map((block) => [block.name, block] as const), ...(blocks ?? [])]);
    }
    const standalone = node.indent !== undefined;
    if (standalone) this.atLineStart = true;
    else this.openLine();
    this.indent = standalone ? indent + node.indent : "";
    this.descendMarked({ kind: "partial", name: wanted.name, escape: partial.escape }, partial.nodes, scope, at);
    this.atLineStart &&= standalone;
    this.indent = indent;
    this.blocks = blocks;
  }

  private formatSection({ format, nodes, at }: FormatSection, scope: Scope): void {
    const { isInFormatSection } = this;
    this.isInFormatSection = true;
    this.descendMarked({ kind: "section", format }, nodes, scope, at);
    this.isInFormatSection = isInFormatSection;
  }

  private descendMarked(maker: Maker, nodes: readonly Node[], scope: Scope, at: Place): void {
    const marked = this.output.open(maker);
    this.descend(nodes, scope, at);
    this.output.close(marked);
  }

  private partialFor(node: Inclusion, name: string): Template | undefined {
    this.partials ??= new Map();
    let known = this.partials.get(node);
    if (known?.name !== name) {
      known = { name, partial: this.surroundings.partial?.(name, node) };
      this.partials.set(node, known);
    }
    this.budget.spend(2, node.at);
    return known.partial;
  }

  private block(node: LayoutBlock, scope: Scope): void {
    const { indent, blocks } = this;
    const filling = blocks?.get(node.name);
    if (filling) {
      if (!node.standalone) this.openLine();
      this.indent += node.indent;
      // A block of the same name inside the filling belongs to some other layout.
      this.blocks = new Map([...blocks!].filter(([name]) => name !== node.name));
    }
    this.descend((filling ?? node).nodes, scope, node.at);
    this.indent = indent;
    this.blocks = blocks;
  }
}

function rawSecret({ name, text, at }: Expression): Problem {
  const message = `the value of '${name.text}' is a secret with more than letters, digits and . _ -, and a raw tag does not escape it`;
  const hint = `write {{${text}}}, which is escaped for its place; if the secret is meant as syntax, give its entry safe: {allow: [misread]}`;
  return { code: "misread", message, at, hint };
}

function halfCharacter({ name, at }: Expression): Problem {
  const message = `the value of '${name.text}' holds half of a surrogate pair, which UTF-8 cannot store`;
  return { code: "unprintable", message, at, hint: "look for a lone \\uD800 to \\uDFFF escape in the value" };
}
