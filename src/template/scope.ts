import type { SecretTracker } from "../values/secrets.js";
import {
  type Dict,
  GuessedText,
  isDict,
  LazyMap,
  Secret,
  secretShapeOf,
  Serialized,
  Typed,
  UnusableSecret,
  type Value,
  withoutGuess,
} from "../values/value.js";

/** Mustache's stack of contexts, innermost first. */
export interface Scope {
  readonly value: Value;
  readonly parent?: Scope;
  readonly loop?: Loop;
}

export interface Loop {
  index: number;
  last: boolean;
  key?: Value;
}

/** An item made by the `entries` filter, whose key a loop offers as `@key`. */
export class Pair extends Map<string, Value> {}

export function keyOfPair(item: Value): Value | undefined {
  return item instanceof Pair ? item.get("key") : undefined;
}

export function itemScope(parent: Scope, item: Value, index: number, count: number): Scope {
  return { value: item, parent, loop: { index, last: index === count - 1, key: keyOfPair(item) } };
}

export function rootOf(scope: Scope): Value {
  return scope.parent ? rootOf(scope.parent) : scope.value;
}

/** `scope`, with `values` in place of its outermost context. */
export function withRoot(scope: Scope, values: Dict): Scope {
  return scope.parent ? { ...scope, parent: withRoot(scope.parent, values) } : { value: values };
}

/** Where `./key` looks. A section on `True` or `TRUE` has that for `{{.}}`, but is no item with keys of its own. */
export function ownContextOf(scope: Scope): Scope {
  const isFlag = scope.value instanceof Typed && scope.value.value === true && !scope.loop;
  return isFlag && scope.parent ? ownContextOf(scope.parent) : scope;
}

export function* contextsOf(scope: Scope | undefined): Iterable<Scope> {
  for (; scope; scope = scope.parent) yield scope;
}

/** A scope as one map, in which the innermost context that has a name gives its value. */
export class ScopeView extends LazyMap {
  constructor(private readonly scope: Scope) {
    super();
  }

  get(key: string): Value | undefined {
    for (const context of contextsOf(this.scope)) {
      const value = member(context.value, key);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  keys(): Iterable<string> {
    const maps = [...contextsOf(this.scope)].map(({ value }) => value).filter(isDict);
    return new Set(maps.toReversed().flatMap((map) => [...map.keys()]));
  }
}

/** A map's value for the key, or a list's item or length. A template never reaches what JavaScript adds to those. */
export function member(value: Value | undefined, key: string): Value | undefined {
  if (isDict(value)) return value.get(key);
  if (!Array.isArray(value)) return undefined;
  if (key === "length") return value.length;
  return /^(0|[1-9]\d*)$/.test(key) ? value[Number(key)] : undefined;
}

export function memberAt(value: Value, keys: readonly string[]): Value | undefined {
  return keys.reduce<Value | undefined>(member, value);
}

/** The key after a dot, as in `name.length`. Unlike `member`, this gives the length of a text too. */
export function descend(value: Value | undefined, key: string, tracker: SecretTracker): Value | undefined {
  // A map of secrets that did not arrive has not brought its members either.
  if (value instanceof UnusableSecret) return value;
  if (key !== "length") return member(value, key);
  if (value instanceof Secret) return tracker.derive(() => descend(tracker.open(value), key, tracker));
  const level = secretShapeOf(value);
  if (level && Array.isArray(value)) return new Secret(value.length, level);
  const text = value instanceof Serialized ? value.text : withoutGuess(value);
  return typeof text === "string" ? text.length : member(value, key);
}

export function isTruthy(value: Value | undefined, tracker: SecretTracker): boolean {
  const opened = tracker.open(tracker.nullIfStated(value));
  if (Array.isArray(opened)) return opened.length > 0;
  if (opened instanceof GuessedText) return opened.value !== false;
  return Boolean(opened instanceof Typed ? opened.value : opened);
}
