import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { SecretTracker } from "./secrets.js";
import {
  asTyped,
  type Dict,
  entriesOf,
  GuessedText,
  isDict,
  isLazy,
  Secret,
  Serialized,
  Typed,
  type Value,
} from "./value.js";

interface PlainViewOptions {
  /** It is told of each secret that is read. */
  tracker?: SecretTracker;
  /** Gives `1.10` as the text "1.10", for code that prints it, rather than as the number 1.1. */
  keepTyping?: boolean;
}

/** Turns values into ordinary JavaScript for plugins and ajv. A secret is opened only when its property is read. */
export class PlainView {
  private readonly done = new WeakMap<object, unknown>();
  private readonly secrets = new WeakMap<object, Secret>();
  tracker: SecretTracker;
  private readonly keepTyping: boolean;

  constructor({ tracker = new SecretTracker(), keepTyping = true }: PlainViewOptions = {}) {
    this.tracker = tracker;
    this.keepTyping = keepTyping;
  }

  of(value: Value | undefined): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Secret) return this.of(this.tracker.open(this.tracker.nullIfStated(value)));
    if (value instanceof Serialized || value instanceof GuessedText) return value.text;
    if (value instanceof Typed) return this.keepTyping && typeof value.value === "number" ? value.text : value.value;
    if (!this.done.has(value)) this.done.set(value, this.convert(value));
    return this.done.get(value);
  }

  private convert(collection: Value[] | Dict): object {
    const plain = isDict(collection) ? {} : [];
    if (isLazy(collection)) {
      // Working a value out can fail, so it waits until its property is read.
      for (const key of collection.keys()) this.defineGetter(plain, key, () => this.of(collection.get(key)));
    } else {
      const entries = isDict(collection) ? entriesOf(collection) : collection.entries();
      for (const [key, item] of entries) this.define(plain, key, item);
    }
    return plain;
  }

  /** The secret that still stands, unread or not, under this key of an object that the view made. */
  secretAt(plain: object, key: string): Secret | undefined {
    const getter = Object.getOwnPropertyDescriptor(plain, key)?.get;
    return getter && this.secrets.get(getter);
  }

  /** This is not an assignment, which would take the key `__proto__` for the prototype. */
  private define(plain: object, key: string | number, item: Value): void {
    const get = (): unknown => this.of(item);
    if (item instanceof Secret) {
      this.secrets.set(get, item);
      this.defineGetter(plain, key, get);
    } else {
      Object.defineProperty(plain, key, holding(get()));
    }
  }

  private defineGetter(plain: object, key: string | number, get: () => unknown): void {
    const set = (value: unknown): unknown => Object.defineProperty(plain, key, holding(value));
    Object.defineProperty(plain, key, { get, set, enumerable: true, configurable: true });
  }
}

function holding(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true };
}

/**
 * Values from ordinary JavaScript. As in JSON, functions and `undefined` are left out of maps and null in lists. The
 * secrets in the maps and lists that `view` made come back as secrets, without being read.
 */
export function fromPlain(plain: unknown, view?: PlainView, depth = 0): Value | undefined {
  if (depth > LIMITS.depth) passLimit("depth", "a JavaScript value");
  if (plain === null || typeof plain === "string" || typeof plain === "number" || typeof plain === "boolean") {
    return plain;
  }
  if (typeof plain === "bigint") return asTyped(Number(plain), String(plain));
  if (typeof plain !== "object") return undefined;
  const inner = (item: unknown): Value | undefined => fromPlain(item, view, depth + 1);
  const property = (key: string): Value | undefined => view?.secretAt(plain, key) ?? inner(Reflect.get(plain, key));
  if ("toJSON" in plain && typeof plain.toJSON === "function") return inner(plain.toJSON());
  if (Array.isArray(plain)) return Array.from(plain.keys(), (i) => property(String(i)) ?? null);
  if (plain instanceof Set) return Array.from(plain, (item) => inner(item) ?? null);
  const map = new Map<string, Value>();
  for (const key of plain instanceof Map ? plain.keys() : Object.keys(plain)) {
    const value = plain instanceof Map ? inner(plain.get(key)) : property(key);
    if (value !== undefined) map.set(String(key), value);
  }
  return map;
}
