import type { SafeSetting } from "../diagnostics/doubts.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";
import { ANYTHING } from "../load/inputs/stand-ins.js";
import type { Templates } from "../load/templates/index.js";
import { bindStandIns } from "../template/binding.js";
import type { Formula } from "../template/computed.js";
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
  /** Each with the `safe` settings of the files that meet it. */
  warnings: Map<Problem, Set<SafeSetting>>;
  /** How each file is escaped. A destination still has its tags. */
  formats: { destination: string; format: string }[];
}

interface TemplateOptions {
  /** Its partials are parsed with these. */
  delimiters?: Delimiters;
  /** The file's format may have a way to write a map. */
  hasFormat?: boolean;
  safe?: SafeSetting | undefined;
}

/** A template being checked, and the partials on the way to the current one. */
interface Trail extends TemplateOptions {
  top?: Template;
  partials: readonly Source[];
  /** For each tag at which a partial includes itself: the contexts that it has been followed with, and how often. */
  recursions: Map<Inclusion, { contexts: Set<Value>; count: number }>;
}

const MOST_RECURSIONS = 50;
const ADVICE = 'declare it under inputs: if it is passed at run time, or give it a fallback: | default ""';

/** Visits the tags in every branch of a template, and notes the names that they use and lack. */
export class TagChecker {
  private steps = 0;

  constructor(
    private readonly templates: Templates,
    private readonly findings: Findings,
  ) {}

  template(top: Template | undefined, scope: ShapeScope, options: TemplateOptions = {}): void {
    if (top) this.nodes(top.nodes, scope, { ...options, top, partials: [], recursions: new Map() });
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
      partial: ({ tag }, around, hasFallback) => {
        this.inclusion(tag, around, { ...trail, hasFormat: true }, { hasFallback });
      },
    });
    return shape.length > 0 ? shape : [ANYTHING];
  }

  /** `scope`, in which a computed value has the shape that its tags give it there. */
  withComputed(scope: ShapeScope): ShapeScope {
    const shapeOfFormula = ({ onlyTag, template }: Formula): Value => {
      const around = { ...bound, isConditional: true };
      if (onlyTag) return new OneOf(this.expression(onlyTag, around));
      this.template(template, around);
      return SOME_TEXT;
    };
    const bound = changeRoot(scope, (shape) =>
      shape.map((values) => (isLazy(values) ? bindStandIns(values, shapeOfFormula) : values)),
    );
    return bound;
  }

  /** Visits the computed values that no tag has asked for. */
  unusedComputed({ shape, parent }: ShapeScope): void {
    if (parent) return this.unusedComputed(parent);
    shape.forEach(readLazyParts);
  }

  /** The set that lists the names which a file uses. A file that must not be shown has none. */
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
      else if (node.kind === "format") this.nodes(node.nodes, scope, { ...trail, hasFormat: true });
      else this.warning(node.problem, trail.safe ?? false);
    }
  }

  private warning(problem: Problem, safe: SafeSetting): void {
    const { warnings } = this.findings;
    warnings.set(problem, (warnings.get(problem) ?? new Set()).add(safe));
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

  private inclusion(node: Inclusion, scope: ShapeScope, trail: Trail, { hasFallback = false } = {}): void {
    const { name, at } = node;
    if (trail.partials.length > LIMITS.depth) passLimit("depth", "this partial", at);
    this.steps += 100;
    if (this.steps > LIMITS.steps) passLimit("steps", "this template", at);
    const isFixed = typeof name === "string";
    const candidates = isFixed ? [name] : this.expression(name, scope, trail);
    const around = isFixed ? scope : { ...scope, isConditional: true };
    let blockScope = scope;
    for (const candidate of candidates.filter(isKnownText)) {
      const partial = this.templates.partial(candidate, node, trail.top)?.parsed(trail.delimiters);
      if (isFixed) this.note(node, hasFallback || partial !== undefined, () => missingPartial(name, node));
      if (!partial) continue;
      if (trail.partials.includes(partial.source) && !bringsMore(node, scope, trail)) continue;
      // A block is filled wherever the layout has it, in a context that only rendering knows.
      if (hasBlockInSection(partial)) blockScope = inside(scope, [ANYTHING]);
      this.namesIn(partial.source);
      this.nodes(partial.nodes, around, { ...trail, partials: [...trail.partials, partial.source] });
    }
    this.nodes(node.blocks, blockScope, trail);
  }

  /** There is a fault only if a run is sure to come here, and no value has the right kind. Null and "" fit any. */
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

  /** Many entries may use one template, and a tag is at fault only if none of them satisfies it. */
  private note(subject: object, isSatisfied: boolean, describe: () => Problem): void {
    const { faults } = this.findings;
    if (isSatisfied) faults.set(subject, null);
    else if (!faults.has(subject)) faults.set(subject, describe());
  }
}

/** A recursive partial is followed for as long as that brings deeper data into view. */
function bringsMore(tag: Inclusion, { shape }: ShapeScope, { recursions }: Trail): boolean {
  const followed = recursions.get(tag) ?? { contexts: new Set(), count: 0 };
  recursions.set(tag, followed);
  const { size } = followed.contexts;
  for (const value of shape) followed.contexts.add(value);
  if (followed.contexts.size === size) return false;
  // Filters make new values at each turn, so there must be an end even then.
  followed.count++;
  return followed.count <= MOST_RECURSIONS;
}

function isKnownText(value: Value): value is string {
  return typeof value === "string" && value !== "" && value !== SOME_TEXT;
}

function kindTaken(value: Value): Kind {
  if (Array.isArray(value)) return "list";
  return isDict(value) ? "map" : "text";
}

/** Reading a computed value is what checks its tags. */
function readLazyParts(value: Value): void {
  if (Array.isArray(value)) return value.forEach(readLazyParts);
  if (!isLazy(value)) return;
  replaceLazyMaps(value, (map) => {
    for (const [, item] of entriesOf(map)) readLazyParts(item);
    return map;
  });
}

function hasBlockInSection(layout: Template): boolean {
  return layout.nodes.some((node) => typeof node !== "string" && node.kind !== "block" && holdsBlock([node]));
}

function holdsBlock(nodes: readonly Node[]): boolean {
  return nodes.some((node) => {
    if (typeof node === "string") return false;
    if (node.kind === "section") return node.branches.some((branch) => holdsBlock(branch.nodes));
    return node.kind === "format" ? holdsBlock(node.nodes) : node.kind === "block";
  });
}

/** A few of the possible contexts, to take suggestions from. */
function examplesOf({ shape, parent }: ShapeScope): Scope {
  return shape
    .slice(0, 10)
    .reduce<Scope>((outer, value) => ({ value, parent: outer }), parent ? examplesOf(parent) : { value: null });
}
