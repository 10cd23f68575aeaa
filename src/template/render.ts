import Mustache from "mustache";
import { fail, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import type { Escaping } from "../escape/modes.js";
import { refuseUnusable, secretTexts } from "../values/secrets.js";
import { Secret, Serialized, type Value } from "../values/value.js";
import { type LineEnd, OutputBuffer, type Rendered } from "./buffer.js";
import { Evaluator, type EvaluatorOptions, printable } from "./evaluate.js";
import { type Expression, Name } from "./expression.js";
import { missingPartial } from "./missing.js";
import type { Branch, Inclusion, LayoutBlock, Node, Print, Section } from "./parse.js";
import { itemScope, member, type Scope } from "./scope.js";

export interface Template {
  source: Source;
  nodes: Node[];
}

export interface RendererOptions extends EvaluatorOptions {
  escaping: Escaping;
  eol?: LineEnd;
  /** Finds the partial that `tag` asks for by `name`. */
  partial(name: string, tag: Inclusion): Template | undefined;
}

// Taken once, since other code in the process may replace the package's own.
const escapeHtml = Mustache.escape;
/** Most values have no such character, and looking is cheaper than escaping. */
const UNUSUAL = /[^\w .-]/;

const ELSE_KEY = new Name("@else", ["@else"], false);

/** Renders one template, once. Afterwards its `tracker` knows whether that read a secret. */
export class Renderer extends Evaluator {
  /** What tags printed of secrets, after their filters and before escaping. */
  printedSecrets: string[] | undefined;
  private readonly output: OutputBuffer;
  private blocks: ReadonlyMap<string, LayoutBlock> | undefined;
  /** What each tag found last, since a loop may ask a million times. */
  private partials: Map<Inclusion, { name: string; partial: Template | undefined }> | undefined;
  /** What the standalone partials and blocks around the current node add to each of its lines. */
  private indent = "";
  private atLineStart = true;

  constructor(
    private readonly template: Template,
    private readonly options: RendererOptions,
  ) {
    super(options);
    this.output = new OutputBuffer({ source: template.source, offset: 0 }, (tag, describe) =>
      this.complain(tag, false, describe),
    );
  }

  render(scope: Scope): Rendered {
    this.budget.spend(this.template.nodes.length, { source: this.template.source, offset: 0 });
    this.visit(this.template.nodes, scope);
    return this.output.finish(this.options.escaping, this.options.eol);
  }

  private visit(nodes: readonly Node[], scope: Scope): void {
    for (const node of nodes) {
      try {
        if (typeof node === "string") this.text(node);
        else if (node.kind === "print") this.print(node, scope);
        else if (node.kind === "section") this.section(node, scope);
        else if (node.kind === "inclusion") this.include(node, scope);
        else if (node.kind === "block") this.block(node, scope);
        else this.complain(node, false, () => node.problem);
      } catch (error) {
        if (!isRecoverable(error) || typeof node === "string" || this.options.failsFast) throw error;
        // Going on finds the template's other errors too. Throwing is slow, so it counts as much work.
        this.budget.spend(1000, node.at);
        for (const problem of [error.problem, ...error.others])
          this.complain(problem === error.problem ? node : problem, true, () => problem);
      }
    }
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
    this.atLineStart = text.charCodeAt(text.length - 1) === 10;
  }

  private openLine(): void {
    if (this.atLineStart && this.indent) this.output.write(this.indent);
    this.atLineStart = false;
  }

  private print(node: Print, scope: Scope): void {
    const { expression, raw } = node;
    const { escaping } = this.options;
    const value = this.need(expression, scope);
    refuseUnusable(value);
    const { reads } = this.tracker;
    const data = value === undefined ? null : this.tracker.reveal(value);
    if (typeof data === "string" && !data.isWellFormed()) fail(halfCharacter(expression));
    const isSecret = this.tracker.levelSince(reads) === "secret";
    if (isSecret) for (const text of secretTexts(value ?? null)) (this.printedSecrets ??= []).push(text);
    this.openLine();
    if (typeof escaping === "function" && !raw) return this.output.defer(data, expression, isSecret);
    const text = printable(data, expression);
    const isKept = raw || escaping === "none" || data instanceof Serialized || !UNUSUAL.test(text);
    const escaped = isKept ? text : escapeHtml(text);
    if (escaping === "unchosen" && escaped !== text) this.complain(node, isSecret, () => htmlEscaped(expression));
    this.output.write(escaped);
  }

  private section({ branches, unsplit, otherwise, at }: Section, scope: Scope): void {
    for (const branch of branches) {
      const { expression, inverted } = branch;
      if (!expression) return this.descend(branch.nodes, scope, at);
      const value = this.condition(expression, scope);
      const isEntered = this.isTrue(value, expression) !== inverted;
      if (unsplit && branch === branches[0] && this.hasElseKey(value, scope, at))
        return isEntered ? this.enter(unsplit, value, scope, at) : undefined;
      if (isEntered) return this.enter(branch, value, scope, at);
    }
    if (otherwise) this.need(otherwise.expression, scope);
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
    if (!partial) {
      const shown = wanted.isSecret ? undefined : wanted.name;
      return this.complain(node, this.options.strict, () => missingPartial(shown, node));
    }
    if (partial.source.secret) this.tracker.saw("secret");
    const { indent, blocks } = this;
    if (node.blocks.length > 0) {
      // The outermost template to fill a block has the last word.
      this.blocks = new Map([...node.blocks.map((block) => [block.name, block] as const), ...(blocks ?? [])]);
    }
    const standalone = node.indent !== undefined;
    if (standalone) this.atLineStart = true;
    else this.openLine();
    this.indent = standalone ? indent + node.indent : "";
    this.output.openPartial(wanted.name);
    this.descend(partial.nodes, scope, at);
    this.output.closePartial();
    this.atLineStart &&= standalone;
    this.indent = indent;
    this.blocks = blocks;
  }

  private partialFor(node: Inclusion, name: string): Template | undefined {
    let known = (this.partials ??= new Map()).get(node);
    if (known?.name !== name) this.partials.set(node, (known = { name, partial: this.options.partial(name, node) }));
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

/** The template's text after `lead`, which is secret if the template is or reads one. */
export function renderAsValue(template: Template, options: RendererOptions, scope: Scope, lead = ""): Value {
  const renderer = new Renderer(template, options);
  const text = lead + renderer.render(scope).text;
  const level = template.source.secret ? "secret" : renderer.tracker.level;
  return level ? new Secret(text, level) : text;
}

function htmlEscaped({ name, at }: Expression): Problem {
  const message = `HTML escaping changes the value of '${name.text}', and this file is not HTML or XML`;
  const raw = at.source.text.startsWith("{{", at.offset) ? `write {{{${name.text}}}}` : "make the tag raw with &";
  const hint = `set escape: exact (or --escape exact), or ${raw}; if it is wanted, say so with escape: html`;
  return { code: "html-escaped", message, at, hint };
}

function halfCharacter({ name, at }: Expression): Problem {
  const message = `the value of '${name.text}' holds half of a surrogate pair, which UTF-8 cannot store`;
  return { code: "unprintable", message, at, hint: "look for a lone \\uD800 to \\uDFFF escape in the value" };
}
