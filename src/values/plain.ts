import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { SecretTracker } from "./secrets.js";
import { asTyped, entriesOf, GuessedText, isDict, Secret, Serialized, Typed, type Value } from "./value.js";

/** Turns values into ordinary JavaScript for plugins and ajv. A secret is opened only when its property is read. */
export class PlainView {
  private readonly done = new WeakMap<object, unknown>();

  constructor(
    public tracker: SecretTracker = new SecretTracker(),
    /** `1.10` as the text "1.10", for code that prints it, rather than the number 1.1. */
    private readonly keepTyping = true,
  ) {}

  of(value: Value | undefined): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Secret) return this.of(this.tracker.open(value));
    if (value instanceof Serialized || value instanceof GuessedText) return value.text;
    if (value instanceof Typed) return this.keepTyping && typeof value.value === "number" ? value.text : value.value;
    if (!this.done.has(value)) {
      const plain = isDict(value) ? {} : [];
      for (const [key, item] of isDict(value) ? entriesOf(value) : value.entries()) this.define(plain, key, item);
      this.done.set(value, plain);
    }
    return this.done.get(value);
  }

  /** Not an assignment, which would take the key `__proto__` for the prototype. */
  private define(plain: object, key: string | number, item: Value): void {
    const holding = (value: unknown): PropertyDescriptor => ({ value, writable: true });
    const property: PropertyDescriptor =
      item instanceof Secret
        ? { get: () => this.of(item), set: (value) => Object.defineProperty(plain, key, holding(value)) }
        : holding(this.of(item));
    Object.defineProperty(plain, key, { ...property, enumerable: true, configurable: true });
  }
}

/** Values from ordinary JavaScript. As in JSON, functions and `undefined` are left out of maps and null in lists. */
export function fromPlain(plain: unknown, depth = 0): Value | undefined {
  if (depth > LIMITS.depth) passLimit("depth", "a JavaScript value");
  if (plain === null || typeof plain === "string" || typeof plain === "number" || typeof plain === "boolean") {
    return plain;
  }
  if (typeof plain === "bigint") return asTyped(Number(plain), String(plain));
  if (typeof plain !== "object") return undefined;
  if ("toJSON" in plain && typeof plain.toJSON === "function") return fromPlain(plain.toJSON(), depth + 1);
  if (Array.isArray(plain) || plain instanceof Set) return [...plain].map((item) => fromPlain(item, depth + 1) ?? null);
  const map = new Map<string, Value>();
  for (const [key, item] of plain instanceof Map ? plain : Object.entries(plain)) {
    const value = fromPlain(item, depth + 1);
    if (value !== undefined) map.set(String(key), value);
  }
  return map;
}
