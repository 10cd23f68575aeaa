import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";
import type { Templates } from "../load/templates/index.js";
import { bindFormulas, type Formula } from "../template/computed.js";
import { unprintable } from "../template/escape.js";
import type { Expression } from "../template/expression.js";
import type { Kind } from "../template/filters/filter.js";
import { expected } from "../template/filters/operands.js";
import { missingName, missingPartial } from "../template/missing.js";
import type { Inclusion, Node, Print, Section } from "../template/parse.js";
import type { Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import type { Delimiters } from "../template/tags.js";
import { entriesOf, isDict, isLazy, replaceLazyMaps, type Value } from "../values/value.js";
import {
  ANYTHING,
  assuming,
  changeRoot,
  entering,
  inside,
  OneOf,
  type Shape,
  shapeOf,
  type ShapeScope,
  SOME_TEXT,
} from "./shapes.js";

export interface Findings {
  /** By file: the names that its tags use. */
  names: Map<string, Set<string>>;
  /** By the part of a tag that is at fault: null once some entry could satisfy it. */
  faults: Map<object, Problem | null>;
  warnings: Set<Problem>;
  /** How each file is escaped. A destination still has its tags. */
  formats: { destination: string; format: string }[];
}

/** A template being walked, and the partials on the way to the current one. */
interface Trail {
  top?: Template;
  delimiters?: Delimiters;
  /** The file's format may have a way to write a map. */
  hasFormat?: boolean;
  partials: readonly Source[];
  /** For each tag at which a partial includes itself: the contexts that it has been followed with, and how often. */
  recursions: Map<Inclusion, { contexts: Set<Value>; count: number }>;
}

const MOST_RECURSIONS = 50;
const ADVICE = 'declare it under inputs: if it is passed at run time, or give it a fallback: | default ""';

/** Visits the tags in every branch of a template, and notes the names that they use and lack. */
export class Tags {
  private steps = 0;

  constructor(
    private readonly templates: Templates,
    private readonly findings: Findings,
  ) {}

  template(top: Template | undefined, scope: ShapeScope, delimiters?: Delimiters, hasFormat = false): void {
    if (top) this.nodes(top.nodes, scope, { top, delimiters, hasFormat, partials: [], recursions: new Map() });
  }

  expression(expression: Expression, scope: ShapeScope, trail: Trail = { partials: [], recursions: new Map() }): Shape {
    const shape = shapeOf(expression, scope, {
      name: (name, { at }, around, isSupplied) => {
        if (name.keys.length > 0) this.namesIn(at.source)?.add(name.text);
        this.note(name, isSupplied, () => missingName(name, examplesOf(around), at, ADVICE));
      },
      call: (call, { name, at }, around, input) => {
        const { takes } = call.filter;
        if (!takes) return;
        this.noteKind(call, input, around, (value) => {
          if (takes.includes(kindTaken(value))) return undefined;
          const { message, hint } = expected(takes, value);
          return { code: "filter-failed", message: `${name.text} | ${call.name}: ${message}`, at, hint };
        });
      },
      embedding: ({ tag }, around, excused) => this.inclusion(tag, around, { ...trail, hasFormat: true }, excused),
    });
    return shape.length > 0 ? shape : [ANYTHING];
  }

  /** `scope`, in which a computed value has the shape that its tags give it there. */
  withComputed(scope: ShapeScope): ShapeScope {
    const shapeOfFormula = ({ lone, template }: Formula): Value => {
      const around = { ...bound, isConditional: true };
      if (lone) return new OneOf(this.expression(lone, around));
      this.template(template, around);
      return SOME_TEXT;
    };
    const bound = changeRoot(scope, (shape) =>
      shape.map((values) => (isLazy(values) ? bindFormulas(values, shapeOfFormula) : values)),
    );
    return bound;
  }

  /** Visits the computed values that no tag has asked for. */
  unusedComputed({ shape, parent }: ShapeScope): void {
    if (parent) return this.unusedComputed(parent);
    const visit = (value: Value): void => {
      if (Array.isArray(value)) value.forEach(visit);
      else if (isLazy(value)) replaceLazyMaps(value, (map) => (entriesOf(map).forEach(([, item]) => visit(item)), map));
    };
    shape.forEach(visit);
  }

  namesIn({ name, text, secret, within }: Source): Set<string> | undefined {
    const { names } = this.findings;
    // A tag in a file's name has that name as its source, and no file of its own.
    if (secret || within?.source.secret || name === text) return undefined;
    if (!names.has(name)) names.set(name, new Set());
    return names.get(name);
  }

  private nodes(nodes: readonly Node[], scope: ShapeScope, trail: Trail): void {
    for (const node of nodes) {
      if (typeof node === "string") continue;
      if (node.kind === "print") this.print(node, scope, trail);
      else if (node.kind === "section") this.section(node, scope, trail);
      else if (node.kind === "inclusion") this.inclusion(node, scope, trail);
      // What fills a block takes the place of its own text.
      else if (node.kind === "block") this.nodes(node.nodes, { ...scope, isConditional: true }, trail);
      else this.findings.warnings.add(node.problem);
    }
  }

  private print(node: Print, scope: ShapeScope, trail: Trail): void {
    const shape = this.expression(node.expression, scope, trail);
    if (trail.hasFormat && !node.raw) return;
    this.noteKind(node, shape, scope, (value) => (isDict(value) ? unprintable(value, node.expression) : undefined));
  }

  private section({ branches }: Section, outer: ShapeScope, trail: Trail): void {
    let scope = outer;
    for (const { expression, inverted, nodes } of branches) {
      if (!expression) return this.nodes(nodes, scope, trail);
      const shape = this.expression(expression, scope, trail);
      const unless = { ...scope, isConditional: true };
      const whenTrue = expression.isTest ? assuming(expression, scope) : entering(shape, scope);
      this.nodes(nodes, inverted ? unless : whenTrue, trail);
      // After `defined | not`, it is the later branches that have the name.
      scope = inverted || expression.calls.length > 1 ? assuming(expression, scope) : unless;
    }
  }

  private inclusion(node: Inclusion, scope: ShapeScope, trail: Trail, excused = false): void {
    const { name, at } = node;
    if (trail.partials.length > LIMITS.depth) passLimit("depth", "this partial", at);
    if ((this.steps += 100) > LIMITS.steps) passLimit("steps", "this template", at);
    // A block is filled wherever the layout has it, in a context that only rendering knows.
    const layoutHasSections = (layout: Template): boolean =>
      layout.nodes.some((n) => typeof n !== "string" && n.kind === "section" && holdsBlock([n]));
    let blockScope = scope;
    const around = typeof name === "string" ? scope : { ...scope, isConditional: true };
    for (const candidate of typeof name === "string" ? [name] : this.expression(name, scope, trail)) {
      if (typeof candidate !== "string" || candidate === "" || candidate === SOME_TEXT) continue;
      const partial = this.templates.partial(candidate, node, trail.top)?.parsed(trail.delimiters);
      if (typeof name === "string") this.note(node, excused || partial !== undefined, () => missingPartial(name, node));
      if (!partial) continue;
      if (trail.partials.includes(partial.source) && !bringsMore(node, scope, trail)) continue;
      if (layoutHasSections(partial)) blockScope = inside(scope, [ANYTHING]);
      this.namesIn(partial.source);
      this.nodes(partial.nodes, around, { ...trail, partials: [...trail.partials, partial.source] });
    }
    this.nodes(node.blocks, blockScope, trail);
  }

  /** A fault only where a run is sure to come, with no value of the right kind. Null and "" may stand for any kind. */
  private noteKind(
    subject: object,
    shape: Shape,
    scope: ShapeScope,
    faultWith: (value: Value) => Problem | undefined,
  ): void {
    const mayDo = (value: Value): boolean => value === ANYTHING || value === null || value === "" || !faultWith(value);
    const [first] = shape;
    if (first !== undefined && !scope.isConditional) this.note(subject, shape.some(mayDo), () => faultWith(first)!);
  }

  private note(subject: object, isSatisfied: boolean, describe: () => Problem): void {
    const { faults } = this.findings;
    if (isSatisfied || !faults.has(subject)) faults.set(subject, isSatisfied ? null : describe());
  }
}

/** A recursive partial is followed for as long as that brings deeper data into view. */
function bringsMore(tag: Inclusion, { shape }: ShapeScope, { recursions }: Trail): boolean {
  const followed = recursions.get(tag) ?? { contexts: new Set(), count: 0 };
  recursions.set(tag, followed);
  const { size } = followed.contexts;
  for (const value of shape) followed.contexts.add(value);
  // Filters make new values at each turn.
  return followed.contexts.size > size && ++followed.count <= MOST_RECURSIONS;
}

function kindTaken(value: Value): Kind {
  return Array.isArray(value) ? "list" : isDict(value) ? "map" : "text";
}

function holdsBlock(nodes: readonly Node[]): boolean {
  return nodes.some(
    (node) =>
      typeof node !== "string" &&
      (node.kind === "block" || (node.kind === "section" && node.branches.some((branch) => holdsBlock(branch.nodes)))),
  );
}

/** A few of the possible contexts, to take suggestions from. */
function examplesOf({ shape, parent }: ShapeScope): Scope {
  return shape
    .slice(0, 10)
    .reduce<Scope>((outer, value) => ({ value, parent: outer }), parent ? examplesOf(parent) : { value: null });
}
