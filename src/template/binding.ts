// Gives computed values to one reader. With `host: "db.{{stage}}"`, each file of a loop over stages must get its own
// `host`. So before a template is rendered, each `Computed` among its values is replaced by a `BoundMap`, which works
// a formula out when it is first read and remembers the result for that reader alone.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import { type Dict, entriesOf, isDict, LazyMap, ObjectView, replaceLazyMaps, type Value } from "../values/value.js";
import { Computed, type Definition, Formula } from "./computed.js";
import { type Scope, withRoot } from "./scope.js";

/** A layer other than `Computed` that needs to know its reader's scope. */
export abstract class ScopedMap extends LazyMap {
  /** `scope` is a function, because that scope holds the map which this returns. Call it only later. */
  abstract boundTo(scope: () => Scope, report: Report): LazyMap;
}

/**
 * `scope`, in which `workOut` gives the value of each formula. `root` is the scope's outermost values. What an earlier
 * binding remembered is dropped.
 */
export function bindScope(
  scope: Scope,
  root: Dict,
  report: Report,
  workOut: (formula: Formula, bound: Scope) => Value,
): Scope {
  const binding = new Binding((formula) => workOut(formula, bound), "values");
  const values = replaceLazyMaps(root, (map) =>
    map instanceof ScopedMap ? map.boundTo(() => bound, report) : binding.bind(map),
  );
  const bound = withRoot(scope, values);
  return bound;
}

/** For `--lint` and previews: `values`, in which `standInFor` is asked once for each formula that is read. */
export function bindStandIns(values: Dict, standInFor: (formula: Formula) => Value): Dict {
  const binding = new Binding(standInFor, "stand-ins");
  return replaceLazyMaps(values, (map) => binding.bind(map));
}

/** What all the computed layers of one reader share, so that a cycle is found even if it passes through several. */
class Binding {
  /** The formulas being worked out, each waiting for the next. */
  private readonly chain: Formula[] = [];

  constructor(
    private readonly valueOf: (formula: Formula) => Value,
    private readonly gives: "values" | "stand-ins",
  ) {}

  /** A map that is no layer of computed values stays as it is. */
  bind(map: LazyMap): LazyMap {
    const layer = map instanceof BoundMap ? map.layer : map;
    return layer instanceof Computed ? new BoundMap(layer.definitions, this, layer) : map;
  }

  resolve(definition: Definition): Value {
    if (Array.isArray(definition)) return definition.map((item) => this.resolve(item));
    if (definition instanceof Map) return new BoundMap(definition, this);
    return definition instanceof Formula ? this.resolveFormula(definition) : definition.constant;
  }

  /** A stand-in need not fit the input of its name, so only a real value is finished. */
  finish({ finish, location }: Computed, name: string, value: Value): Value {
    return finish && this.gives === "values" ? finish(name, value, location.at(name)) : value;
  }

  private resolveFormula(formula: Formula): Value {
    const { chain } = this;
    const start = chain.indexOf(formula);
    if (start >= 0) fail(cycle([...chain.slice(start), formula]));
    chain.push(formula);
    if (chain.length > LIMITS.depth) passLimit("depth", "this chain of computed values", formula.at);
    try {
      return this.valueOf(formula);
    } finally {
      chain.pop();
    }
  }
}

class BoundMap extends LazyMap {
  private readonly known = new Map<string, Value>();

  constructor(
    private readonly definitions: ReadonlyMap<string, Definition>,
    private readonly binding: Binding,
    /** The layer that this stands for. A map nested inside a layer has none. */
    readonly layer?: Computed,
  ) {
    super();
  }

  get(key: string): Value | undefined {
    const definition = this.definitions.get(key);
    if (definition === undefined) return undefined;
    let value = this.known.get(key);
    if (value === undefined) {
      value = this.binding.resolve(definition);
      if (this.layer) value = this.binding.finish(this.layer, key, value);
      this.known.set(key, value);
    }
    return value;
  }

  keys(): Iterable<string> {
    return this.definitions.keys();
  }
}

/** `chain` starts and ends with the same formula. */
function cycle(chain: readonly Formula[]): Problem {
  const readsItself = chain.length === 2;
  return {
    code: "computed-cycle",
    message: `computed values depend on each other: ${chain.map(({ name }) => name).join(" → ")}`,
    at: chain[0]!.at,
    hint: readsItself
      ? "it hides any plain value of its name, so give one of them another"
      : "make one of them a plain value",
    quotesNothing: true,
  };
}

const knownSizes = new WeakMap<object, number>();

/**
 * Counts the values in a formula's result, and fails if they are too many: a few lists that each hold the next twice
 * can stand for billions. Counting also reads every lazy part, so a map that would hold itself shows as a cycle.
 */
export function checkSize(value: Value, at: Place, depth = 0): number {
  if (value instanceof ObjectView || (!Array.isArray(value) && !isDict(value))) return 1;
  if (depth > LIMITS.depth) passLimit("depth", "this computed value", at);
  let size = knownSizes.get(value);
  if (size === undefined) {
    const items = Array.isArray(value) ? value : entriesOf(value).map(([, item]) => item);
    size = 1;
    for (const item of items) size += checkSize(item, at, depth + 1);
    if (size > LIMITS.pieces) passLimit("pieces", "this computed value", at);
    knownSizes.set(value, size);
  }
  return size;
}
