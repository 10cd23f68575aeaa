import { fail, type Problem } from "../diagnostics/problem.js";

/** A number or boolean that JavaScript would not print as it was typed: `1.10`, `0644`, `True`, a 20-digit id. */
export class Typed {
  constructor(
    readonly value: number | boolean,
    readonly text: string,
  ) {}
}

/**
 * Text from a source with no types that spells a boolean or a number: `FALSE` or `9.50` in a CSV file. Conditions and
 * `sort` go by what it spells. To everything else it is text, and `withoutGuess` makes it so.
 */
export class GuessedText extends Typed {}

/** Text made by the `json`, `yaml` or `urlencode` filter, which is already in that syntax. */
export class Serialized {
  constructor(
    readonly text: string,
    readonly syntax: "json" | "yaml" | "url",
  ) {}
}

export type Scalar = null | boolean | number | string | Typed | Serialized;

/**
 * The project's two words for what must not be shown. They are said of a value, and of a file that reads it.
 *
 * - `secret`: the user marked it, by `--secrets`, `--stdin` or `secret: true`. A file that reads it gets mode 0600.
 * - `sensitive`: it may hold a secret. That is so of all that is secret, and also of a piped manifest's own values,
 *   into which a secret may have been spliced. It is never shown, and the lock has neither its text nor its hash.
 *
 * An input's `Source` has the same two words for how much of its text a message may quote.
 */
export type SecrecyLevel = "sensitive" | "secret";

/** A scalar that may reach files and nothing else. Only a `SecretTracker` opens it, so every reader is known. */
export class Secret {
  readonly #scalar: Scalar;

  constructor(
    scalar: Scalar,
    /** What is merely sensitive keeps ordinary file modes and default HTML escaping. */
    readonly level: SecrecyLevel,
  ) {
    this.#scalar = scalar;
  }

  openFor(tracker: { saw(level: SecrecyLevel): void }): Scalar {
    tracker.saw(this.level);
    return this.#scalar;
  }
}

/**
 * Stands for a secret that did not arrive, such as YAML's `pw: #abc`, which is null. Opening it fails with `problem`,
 * so it stops only a run that reads it.
 */
export class UnusableSecret extends Secret {
  constructor(
    readonly problem: Problem,
    /** Its source spells out `null`, so no text was lost. A condition and a dump of its map may take it as null. */
    readonly isStatedNull = false,
  ) {
    super(null, "secret");
  }

  override openFor(): never {
    fail(this.problem);
  }
}

/** Values with no secret wrapped up in them: what parsers give and output formats take. Maps keep source order. */
export type Data = Scalar | Data[] | Map<string, Data>;

export type Value = Scalar | Secret | Value[] | Dict;
export type Dict = Map<string, Value> | ObjectView | Overlay | LazyMap;

/** A map from `--set`, in which `list.0` means an item of the list below it and not a new map. */
export class Assignments extends Map<string, Value> {}

/** An object from `JSON.parse`, read where it is: making a `Map` of each is a good part of a large run. */
export class ObjectView {
  constructor(private readonly object: Readonly<Record<string, Value>>) {}

  get(key: string): Value | undefined {
    return Object.hasOwn(this.object, key) ? this.object[key] : undefined;
  }

  keys(): Iterable<string> {
    return Object.keys(this.object);
  }
}

/** A map whose values are worked out when they are read, which can fail. */
export abstract class LazyMap {
  readonly hasLazyPart = true;
  abstract get(key: string): Value | undefined;
  abstract keys(): Iterable<string>;
}

/** Two maps merged deeply without copying, so that many entries can each lay a few values over a large map. */
class Overlay {
  readonly hasLazyPart: boolean;

  constructor(
    readonly under: Dict,
    readonly over: Dict,
  ) {
    this.hasLazyPart = isLazy(under) || isLazy(over);
  }

  get(key: string): Value | undefined {
    const over = this.over.get(key);
    if (over === undefined) return this.under.get(key);
    if (!isDict(over)) return over;
    const under = this.under.get(key);
    if (isDict(under)) return new Overlay(under, over);
    if (!(over instanceof Assignments && Array.isArray(under))) return over;
    return [...over.keys()].every((index) => /^\d+$/.test(index)) ? withItems(under, over, key) : over;
  }

  keys(): Iterable<string> {
    return new Set([...this.under.keys(), ...this.over.keys()]);
  }
}

/** The list after `--set name.0=x`, which changes one item or adds one at the end. */
function withItems(list: Value[], assignments: Assignments, name: string): Value[] {
  const items = new Overlay(new Map(list.map((item, i) => [String(i), item])), assignments);
  return Array.from(items.keys(), (_, i) => {
    const item = items.get(String(i));
    if (item !== undefined) return item;
    const message = `--set leaves a gap in the list '${name}', which has no item ${i}`;
    fail({ code: "invalid-data", message, hint: "items count from 0" });
  });
}

export function isDict(value: Value | undefined): value is Dict {
  return value instanceof Map || value instanceof ObjectView || value instanceof Overlay || value instanceof LazyMap;
}

export function isLazy(value: Value): value is Overlay | LazyMap {
  return value instanceof Overlay ? value.hasLazyPart : value instanceof LazyMap;
}

/** Rebuilds a stack of merged maps, with each `LazyMap` in it replaced. */
export function replaceLazyMaps(dict: Dict, replace: (map: LazyMap) => Dict): Dict {
  if (!isLazy(dict)) return dict;
  if (!(dict instanceof Overlay)) return replace(dict);
  return new Overlay(replaceLazyMaps(dict.under, replace), replaceLazyMaps(dict.over, replace));
}

/** Lists and maps that were made from a secret, so that even their keys and lengths are secret. */
const secretShapes = new WeakMap<object, SecrecyLevel>();

export function markSecretShape(collection: Value[] | Dict, level: SecrecyLevel): void {
  secretShapes.set(collection, level);
}

export function secretShapeOf(value: Value | undefined): SecrecyLevel | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  return value instanceof Overlay ? (secretShapeOf(value.over) ?? secretShapeOf(value.under)) : secretShapes.get(value);
}

/** Lays `over` on `under` by the rule of deep-merge.ts, but copies nothing: a key is merged when it is read. */
export function merge(under: Dict, over: Dict | undefined): Dict {
  if (!over || (over instanceof Map && over.size === 0)) return under;
  return under instanceof Map && under.size === 0 ? over : new Overlay(under, over);
}

export function entriesOf(dict: Dict): [string, Value][] {
  return Array.from(dict.keys(), (key) => [key, dict.get(key)!]);
}

/** Keeps `text` only where `value` would print differently: `1.10` becomes a `Typed`, and `1.1` stays a number. */
export function asTyped(value: number | boolean, text: string): number | boolean | Typed {
  return String(value) === text ? value : new Typed(value, text);
}

/** Text that has no types of its own (flags, CSV, dotenv) gets one only where that prints back the same. */
export function guessType(text: string): Scalar {
  if (text === "true" || text === "false") return text === "true";
  return /^-?\d+(\.\d+)?$/.test(text) && String(Number(text)) === text ? Number(text) : asGuessedText(text);
}

/** Text that must stay text, as a secret must, is only marked with the boolean or number that it spells. */
export function asGuessedText(text: string): string | GuessedText {
  if (/^(?:true|false)$/i.test(text)) return new GuessedText(text.toLowerCase() === "true", text);
  return /^[-+]?\d+(?:\.\d+)?$/.test(text) ? new GuessedText(Number(text), text) : text;
}

export function withoutGuess<T>(value: T): T | string {
  return value instanceof GuessedText ? value.text : value;
}

/** What the `bool` filter and a boolean input make of text; undefined if it says neither. */
export function booleanOf(text: string): boolean | undefined {
  if (/^(?:true|yes|on|1)$/i.test(text)) return true;
  return /^(?:false|no|off|0|)$/i.test(text) ? false : undefined;
}

export function scalarText(scalar: Scalar): string {
  if (typeof scalar === "string") return scalar;
  if (scalar === null) return "";
  return typeof scalar === "object" ? scalar.text : String(scalar);
}

/** What `{{x}}` prints. A map prints nothing, and so does a list that holds one. */
export function textOf(data: Data): string | undefined {
  if (data instanceof Map) return undefined;
  if (!Array.isArray(data)) return scalarText(data);
  const items = data.map(textOf);
  return items.includes(undefined) ? undefined : items.join(",");
}

/** Messages name a value's kind, such as "a list", and never the value. */
export function kindOf(value: Value | undefined): string {
  if (value === undefined) return "nothing";
  if (value === null) return "null";
  if (Array.isArray(value)) return "a list";
  if (isDict(value)) return "a map";
  if (value instanceof Secret) return "a secret";
  if (value instanceof GuessedText) return "text";
  const type = typeof (value instanceof Typed ? value.value : value);
  return type === "number" || type === "boolean" ? `a ${type}` : "text";
}
