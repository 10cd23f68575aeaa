import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";
import type { Templates } from "../load/templates/index.js";
import { missingName } from "../template/evaluate.js";
import { type Expression, Name } from "../template/expression.js";
import type { Inclusion, Node } from "../template/parse.js";
import { missingPartial, type Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import type { Delimiters } from "../template/tags.js";
import { ANYTHING, assuming, itemsOf, lookUp, type Shape, shapeOf, type ShapeScope } from "./shapes.js";

export interface Findings {
  /** By file: the names that its tags use. */
  names: Map<string, Set<string>>;
  /** By name or partial tag: null once some entry could supply it. */
  faults: Map<object, Problem | null>;
}

/** A template being walked, and the partials on the way to the current one. */
interface Trail {
  top: Template;
  delimiters?: Delimiters;
  /** `width` counts the contexts that a recursive partial was entered with. */
  partials: readonly { source: Source; width: number }[];
}

const ADVICE = 'declare it under inputs: if it is passed at run time, or give it a fallback: | default ""';

/** Visits the tags in every branch of a template, and notes the names that they use and lack. */
export class Tags {
  private steps = 0;

  constructor(
    private readonly templates: Templates,
    private readonly findings: Findings,
  ) {}

  template(top: Template | undefined, scope: ShapeScope, delimiters?: Delimiters): void {
    if (top) this.nodes(top.nodes, scope, { top, delimiters, partials: [] });
  }

  private nodes(nodes: readonly Node[], scope: ShapeScope, trail: Trail): void {
    for (const node of nodes) {
      if (typeof node === "string") continue;
      if (node.kind === "block") this.nodes(node.nodes, scope, trail);
      else if (node.kind === "inclusion") this.inclusion(node, scope, trail);
      else {
        const shape = this.expression(node.expression, scope);
        if (node.kind === "print") continue;
        const keepsContext = node.inverted || node.expression.calls.at(-1)?.filter.isTest;
        const inner = keepsContext ? scope : { shape: itemsOf(shape, false), parent: scope };
        this.nodes(node.nodes, node.inverted ? inner : assuming(node.expression, inner), trail);
      }
    }
  }

  private inclusion(node: Inclusion, scope: ShapeScope, trail: Trail): void {
    const { name, at } = node;
    if (trail.partials.length > LIMITS.depth) passLimit("depth", "this partial", at);
    if ((this.steps += 100) > LIMITS.steps) passLimit("steps", "this template", at);
    // A block is filled wherever the layout has it, in a context that only rendering knows.
    const layoutHasSections = (layout: Template): boolean =>
      layout.nodes.some((n) => typeof n !== "string" && n.kind === "section" && holdsBlock(n.nodes));
    let blockScope = scope;
    for (const candidate of typeof name === "string" ? [name] : this.expression(name, scope)) {
      if (typeof candidate !== "string" || candidate === "") continue;
      const partial = this.templates.partial(candidate, node, trail.top, trail.delimiters);
      if (typeof name === "string") this.note(node, partial !== undefined, () => missingPartial(name, node));
      if (!partial) continue;
      // A recursive partial is followed for as long as that brings deeper data into view.
      const earlier = trail.partials.findLast(({ source }) => source === partial.source);
      const width = earlier ? scope.shape.length : 0;
      if (earlier && width <= earlier.width) continue;
      if (layoutHasSections(partial)) blockScope = { shape: [ANYTHING], parent: scope };
      this.namesIn(partial.source);
      this.nodes(partial.nodes, scope, { ...trail, partials: [...trail.partials, { source: partial.source, width }] });
    }
    this.nodes(node.blocks, blockScope, trail);
  }

  expression(expression: Expression, scope: ShapeScope): Shape {
    const { calls, at } = expression;
    const lastExcuse = calls.findLastIndex(({ filter }) => filter.missingInput === "excuses");
    const uses = [[expression.name], ...calls.map(({ args }) => args)];
    uses.forEach((names, i) => {
      for (const name of names.filter((name) => name instanceof Name)) {
        if (name.keys.length > 0) this.namesIn(at.source)?.add(name.text);
        this.note(name, i <= lastExcuse || lookUp(name, scope).length > 0, () =>
          missingName(name, examplesOf(scope), at, ADVICE),
        );
      }
    });
    const shape = shapeOf(expression, scope);
    return shape.length > 0 ? shape : [ANYTHING];
  }

  private note(subject: object, isSupplied: boolean, describe: () => Problem): void {
    const { faults } = this.findings;
    if (isSupplied || !faults.has(subject)) faults.set(subject, isSupplied ? null : describe());
  }

  namesIn({ name, text, secret, within }: Source): Set<string> | undefined {
    const { names } = this.findings;
    // A tag in a file's name has that name as its source, and no file of its own.
    if (secret || within?.source.secret || name === text) return undefined;
    if (!names.has(name)) names.set(name, new Set());
    return names.get(name);
  }
}

function holdsBlock(nodes: readonly Node[]): boolean {
  return nodes.some(
    (node) =>
      typeof node !== "string" && (node.kind === "block" || (node.kind === "section" && holdsBlock(node.nodes))),
  );
}

/** A few of the possible contexts, to take suggestions from. */
function examplesOf({ shape, parent }: ShapeScope): Scope {
  return shape
    .slice(0, 10)
    .reduce<Scope>((outer, value) => ({ value, parent: outer }), parent ? examplesOf(parent) : { value: null });
}
