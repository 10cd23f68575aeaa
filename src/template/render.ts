import Mustache from "mustache";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import type { Escaping } from "../escape/registry.js";
import { type Data, kindOf, Serialized, textOf } from "../values/value.js";
import { type LineEnd, OutputBuffer, type Rendered } from "./buffer.js";
import { Evaluator, type EvaluatorOptions } from "./evaluate.js";
import type { Expression } from "./expression.js";
import type { LayoutBlock, Inclusion, Node, Print, Section } from "./parse.js";
import { isTruthy, itemScope, type Scope } from "./scope.js";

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

/** Renders one template, once. Afterwards its `tracker` knows whether that read a secret. */
export class Renderer extends Evaluator {
  private readonly output: OutputBuffer;
  private blocks: ReadonlyMap<string, LayoutBlock> | undefined;
  /** What each tag found last, since a loop may ask a million times. */
  private partials: Map<Inclusion, { name: string; partial: Template | undefined }> | undefined;
  private depth = 0;
  /** What the standalone partials and blocks around the current node add to each of its lines. */
  private indent = "";
  private atLineStart = true;

  constructor(
    private readonly template: Template,
    private readonly options: RendererOptions,
  ) {
    super(options);
    this.output = new OutputBuffer({ source: template.source, offset: 0 });
  }

  render(scope: Scope): Rendered {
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
        else this.block(node, scope);
      } catch (error) {
        if (!isRecoverable(error) || typeof node === "string" || this.options.failsFast) throw error;
        // Going on finds the template's other errors too. Throwing is slow, so it counts as much work.
        this.spend(1000, "at" in node ? node.at : node.expression.at);
        for (const problem of [error.problem, ...error.others])
          this.complain(problem === error.problem ? node : problem, true, () => problem);
      }
    }
  }

  private descend(nodes: readonly Node[], scope: Scope, at: Place): void {
    if (++this.depth > LIMITS.depth) passLimit("depth", "this section or partial", at);
    this.spend(1 + nodes.length, at);
    this.visit(nodes, scope);
    this.depth--;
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
    const guardedReads = this.tracker.guardedReads;
    const data = value === undefined ? null : this.tracker.reveal(value);
    if (typeof data === "string" && !data.isWellFormed()) fail(halfCharacter(expression));
    this.openLine();
    if (typeof escaping === "function" && !raw) return this.output.defer(data, expression);
    const text = this.printable(data, expression);
    const isKept = raw || escaping === "none" || data instanceof Serialized || !UNUSUAL.test(text);
    const spelled = isKept ? text : escapeHtml(text);
    if (escaping === "unchosen" && spelled !== text) {
      this.complain(node, this.tracker.guardedReads > guardedReads, () => htmlEscaped(expression));
    }
    this.output.write(spelled);
  }

  private printable(data: Data, { name, at }: Expression): string {
    const text = textOf(data);
    if (text !== undefined) return text;
    const message = `'${name.text}' is ${Array.isArray(data) ? "a list that holds a map" : kindOf(data)}, which has no text`;
    fail({ code: "unprintable", message, at, hint: `print one of its keys, or write ${name.text} | json` });
  }

  private section({ expression, inverted, otherwise, nodes }: Section, scope: Scope): void {
    const { at, calls } = expression;
    const value = this.evaluate(expression, scope);
    if (isTruthy(value, this.tracker) === inverted) return otherwise && void this.need(otherwise.expression, scope);
    if (inverted || this.tracker.open(value) === true || calls.at(-1)?.filter.isTest) {
      this.descend(nodes, scope, at);
    } else if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) this.descend(nodes, itemScope(scope, value[i]!, i, value.length), at);
    } else {
      this.descend(nodes, { value: value!, parent: scope, loop: undefined }, at);
    }
  }

  private include(node: Inclusion, scope: Scope): void {
    const { name, at } = node;
    const value = typeof name === "string" ? name : this.need(name, scope);
    if (value === undefined) return;
    const reads = this.tracker.reads;
    const wanted = typeof name === "string" ? name : this.printable(this.tracker.reveal(value), name);
    const partial = this.partialFor(node, wanted);
    if (!partial) {
      const shown = this.tracker.reads > reads ? undefined : wanted;
      return this.complain(node, this.options.strict, () => missingPartial(shown, node));
    }
    if (partial.source.secret) this.tracker.saw(true);
    const { indent, blocks } = this;
    if (node.blocks.length > 0) {
      // The outermost template to fill a block has the last word.
      this.blocks = new Map([...node.blocks.map((block) => [block.name, block] as const), ...(blocks ?? [])]);
    }
    const standalone = node.indent !== undefined;
    if (standalone) this.atLineStart = true;
    else this.openLine();
    this.indent = standalone ? indent + node.indent : "";
    this.descend(partial.nodes, scope, at);
    this.atLineStart &&= standalone;
    [this.indent, this.blocks] = [indent, blocks];
  }

  private partialFor(node: Inclusion, name: string): Template | undefined {
    let known = (this.partials ??= new Map()).get(node);
    if (known?.name !== name) this.partials.set(node, (known = { name, partial: this.options.partial(name, node) }));
    this.spend(2, node.at);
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
    [this.indent, this.blocks] = [indent, blocks];
  }
}

export function missingPartial(shownName: string | undefined, { name, at }: Inclusion): Problem {
  const message = `there is no partial ${shownName === undefined ? "of this name" : `'${shownName}'`}`;
  const folders = "beside the template, in the partials: folders and in the working directory";
  const hint = `it is looked for ${folders}${typeof name === "string" ? "" : "; a dynamic name cannot leave those"}`;
  return { code: "missing-partial", message, at, hint };
}

function htmlEscaped({ name, at }: Expression): Problem {
  const message = `HTML escaping changes the value of '${name.text}', and this file is not HTML or XML`;
  const raw = at.source.text.startsWith("{{", at.offset) ? `write {{{${name.text}}}}` : "make the tag raw with &";
  const hint = `set escape: auto (or --escape auto), or ${raw}; if it is wanted, say so with escape: html`;
  return { code: "html-escaped", message, at, hint };
}

function halfCharacter({ name, at }: Expression): Problem {
  const message = `the value of '${name.text}' holds half of a surrogate pair, which UTF-8 cannot store`;
  return { code: "unprintable", message, at, hint: "look for a lone \\uD800 to \\uDFFF escape in the value" };
}
