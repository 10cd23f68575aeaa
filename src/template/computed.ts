// `computed:`, values that are templates. They lie among the layers like any others, and are worked out when first read.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import { type Escaping, escapingForText } from "../escape/modes.js";
import type { EscapeMode } from "../escape/registry.js";
import {
  type Dict,
  entriesOf,
  isDict,
  isLazy,
  LazyMap,
  ObjectView,
  replaceLazyMaps,
  type Value,
} from "../values/value.js";
import { Budget } from "./budget.js";
import { Evaluator, type EvaluatorOptions } from "./evaluate.js";
import type { Expression } from "./expression.js";
import { parseTemplate, type Syntax } from "./parse.js";
import { Renderer, type RendererOptions, type Template } from "./render.js";
import { rootOf, type Scope, withRoot } from "./scope.js";
import { concealWhole } from "./secrecy.js";

/** A place in a manifest, from which those below it can be reached. */
export interface TreePlace extends Place {
  at(step: string | number): TreePlace;
  embed(text: string): Source;
}

/** One text with tags in it. */
export class Formula {
  /** Set where the text is one tag alone, whose value keeps its type. */
  readonly lone: Expression | undefined;

  constructor(
    /** With dots, as a tag would have it. */
    readonly name: string,
    readonly template: Template,
    readonly at: Place,
    /** Only for the password in a URL. */
    readonly escaping: Escaping,
  ) {
    const [first, second] = template.nodes;
    this.lone = typeof first === "object" && first.kind === "print" && !second ? first.expression : undefined;
  }
}

type Finish = (name: string, value: Value, at: Place) => Value;

type Part = Formula | Part[] | Map<string, Part> | { constant: Value };

/** One `computed:` key, parsed. As a map it is empty until `bindComputed` gives it a scope. */
export class Computed extends LazyMap {
  constructor(
    readonly parts: ReadonlyMap<string, Part>,
    readonly location: TreePlace,
    /** Has the last word on each top-level value, as an input's declaration does. */
    readonly finish?: Finish,
  ) {
    super();
  }

  /** The same, with a further last word on these names. */
  finishing(names: ReadonlySet<string>, finish: Finish): Computed {
    if (![...this.parts.keys()].some((name) => names.has(name))) return this;
    return new Computed(this.parts, this.location, (name, value, at) =>
      names.has(name) ? finish(name, this.finish?.(name, value, at) ?? value, at) : value,
    );
  }

  get(): undefined {
    return undefined;
  }

  keys(): string[] {
    return [];
  }
}

/** A text that has none of the manifest's own delimiters is read with the usual ones, as a destination is. */
export function compileComputed(
  tree: Dict,
  location: TreePlace,
  { filters, delimiters }: Syntax,
  escape: EscapeMode | undefined,
): Computed {
  const faults: Problem[] = [];
  const compileMap = (map: Dict, at: TreePlace, prefix: string): Map<string, Part> =>
    new Map(entriesOf(map).map(([key, item]) => [key, compile(item, at.at(key), prefix + key)]));

  function compile(value: Value, at: TreePlace, name: string): Part {
    if (Array.isArray(value)) return value.map((item, i) => compile(item, at.at(i), `${name}.${i}`));
    if (isDict(value)) return compileMap(value, at, `${name}.`);
    if (typeof value !== "string") return { constant: value };
    const own = delimiters && value.includes(delimiters[0]) ? delimiters : undefined;
    try {
      const source = at.embed(value);
      return new Formula(
        name,
        { source, nodes: parseTemplate(source, { filters, delimiters: own }) },
        at,
        escapingForText(escape, value),
      );
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      faults.push(error.problem, ...error.others);
      return { constant: null };
    }
  }

  const parts = compileMap(tree, location, "");
  if (faults[0]) throw new Failure(faults[0], faults.slice(1));
  return new Computed(parts, location);
}

/** A layer that, like `computed`, goes by the scope in which it is read. `bindComputed` tells it that scope. */
export abstract class ScopedMap extends LazyMap {
  /** The scope holds the result, so it can be asked for only later. */
  abstract boundTo(scope: () => Scope, options: () => EvaluatorOptions): LazyMap;
}

/** `scope`, with the computed values in its root set to be worked out afresh, in that scope. */
export function bindComputed(scope: Scope, options: () => EvaluatorOptions & Partial<RendererOptions>): Scope {
  const root = rootOf(scope);
  if (!isLazy(root)) return scope;
  let strict: RendererOptions | undefined;
  const binding = new Binding((formula) => workOut(formula, bound, (strict ??= strictly(options()))), true);
  const bind = (map: LazyMap): LazyMap =>
    map instanceof ScopedMap ? map.boundTo(() => bound, options) : binding.of(map);
  const bound: Scope = withRoot(scope, replaceLazyMaps(root, bind));
  return bound;
}

/** `layer`, with its formulas worked out in `scope`, and `fallback` for those that need a name which that lacks. */
export function previewComputed(layer: Dict, scope: Scope, options: EvaluatorOptions, fallback: Value): Dict {
  const bound = bindComputed(scope, () => options);
  return bindFormulas(layer, (formula) => {
    try {
      return workOut(formula, bound, strictly(options));
    } catch (error) {
      if (error instanceof Failure && error.problem.code === "missing-name") return fallback;
      throw error;
    }
  });
}

/** Whether a layer has a value for the name, without working one out. */
export function hasName(values: Dict, name: string): boolean {
  let isComputed = false;
  const plain = replaceLazyMaps(values, (map) => {
    isComputed ||= map instanceof Computed && map.parts.has(name);
    return new Map();
  });
  return isComputed || plain.get(name) !== undefined;
}

/** `values`, in which `valueOf` is asked once for a stand-in for each formula that is read. */
export function bindFormulas(values: Dict, valueOf: (formula: Formula) => Value): Dict {
  const binding = new Binding(valueOf, false);
  return replaceLazyMaps(values, (map) => binding.of(map));
}

function strictly(options: EvaluatorOptions & Partial<RendererOptions>): RendererOptions {
  const { report, via, builtIn, embed, partial = () => undefined, budget = new Budget() } = options;
  return { report, via, builtIn, embed, partial, budget, strict: true, failsFast: true, escaping: "none" };
}

function workOut({ lone, template, at, escaping }: Formula, scope: Scope, options: RendererOptions): Value {
  const renderer = lone ? undefined : new Renderer(template, escaping === "none" ? options : { ...options, escaping });
  const evaluator = renderer ?? new Evaluator(options);
  const value = renderer ? renderer.render(scope).text : (evaluator.need(lone!, scope) ?? null);
  if (typeof value === "object") weigh(value, 0, at);
  // Secrets may have been spliced into the text of a piped manifest.
  const level = evaluator.tracker.level ?? (at.source.secret ? "sensitive" : undefined);
  return level ? concealWhole(value, level) : value;
}

class Binding {
  /** The formulas being worked out, each waiting for the next. */
  private readonly chain: Formula[] = [];

  constructor(
    private readonly valueOf: (formula: Formula) => Value,
    /** Only a real value is finished: a stand-in need not fit its input. */
    readonly isReal: boolean,
  ) {}

  /** A layer of computed values, bound afresh. Any other map stays as it is. */
  of(map: LazyMap): LazyMap {
    const computed = map instanceof BoundMap ? map.whole : map;
    return computed instanceof Computed ? new BoundMap(computed.parts, this, computed) : map;
  }

  resolve(part: Part): Value {
    if (Array.isArray(part)) return part.map((item) => this.resolve(item));
    if (part instanceof Map) return new BoundMap(part, this, undefined);
    if (!(part instanceof Formula)) return part.constant;
    const { chain } = this;
    if (chain.includes(part)) fail(cycle([...chain.slice(chain.indexOf(part)), part]));
    if (chain.push(part) > LIMITS.depth) passLimit("depth", "this chain of computed values", part.at);
    try {
      return this.valueOf(part);
    } finally {
      chain.pop();
    }
  }
}

class BoundMap extends LazyMap {
  private readonly known = new Map<string, Value>();

  constructor(
    private readonly parts: ReadonlyMap<string, Part>,
    private readonly binding: Binding,
    /** Set at the top level. */
    readonly whole: Computed | undefined,
  ) {
    super();
  }

  get(key: string): Value | undefined {
    const part = this.parts.get(key);
    if (part === undefined) return undefined;
    let value = this.known.get(key);
    if (value === undefined) {
      const { whole } = this;
      value = this.binding.resolve(part);
      if (whole?.finish && this.binding.isReal) value = whole.finish(key, value, whole.location.at(key));
      this.known.set(key, value);
    }
    return value;
  }

  keys(): Iterable<string> {
    return this.parts.keys();
  }
}

function cycle(chain: readonly Formula[]): Problem {
  const isOwn = chain.length === 2;
  return {
    code: "computed-cycle",
    message: `computed values depend on each other: ${chain.map(({ name }) => name).join(" → ")}`,
    at: chain[0]!.at,
    hint: isOwn
      ? "it hides any plain value of its name, so give one of them another"
      : "make one of them a plain value",
    safe: true,
  };
}

const weights = new WeakMap<object, number>();

/**
 * Counts the values in a result. That works out every lazy part of it, so a map that would hold itself shows as a
 * cycle; and it stops a few lists that each hold the next twice from standing for billions of values.
 */
function weigh(value: Value, depth: number, at: Place): number {
  if (value instanceof ObjectView || (!Array.isArray(value) && !isDict(value))) return 1;
  if (depth > LIMITS.depth) passLimit("depth", "this computed value", at);
  let weight = weights.get(value);
  if (weight === undefined) {
    const items = Array.isArray(value) ? value : entriesOf(value).map(([, item]) => item);
    weight = items.reduce<number>((sum, item) => sum + weigh(item, depth + 1, at), 1);
    if (weight > LIMITS.pieces) passLimit("pieces", "this computed value", at);
    weights.set(value, weight);
  }
  return weight;
}
