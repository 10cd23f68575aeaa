import {
  Assignments,
  type Data,
  type Dict,
  entriesOf,
  isDict,
  type Scalar,
  scalarText,
  type SecrecyLevel,
  Secret,
  UnusableSecret,
  type Value,
  withoutGuess,
} from "./value.js";

/** Opens secrets on behalf of one reader, such as a file, and remembers that it did. */
export class SecretTracker {
  /** How many values it has opened. Note this before some work, and give it to `levelSince` afterwards. */
  reads = 0;
  /** What `reads` became when it last opened one that is secret, and not merely sensitive. */
  private lastSecretRead = 0;

  saw(level: SecrecyLevel): void {
    this.reads++;
    if (level === "secret") this.lastSecretRead = this.reads;
  }

  /** The highest level of all that it has opened, or undefined if it has opened nothing. */
  get level(): SecrecyLevel | undefined {
    return this.levelSince(0);
  }

  levelSince(reads: number): SecrecyLevel | undefined {
    if (this.lastSecretRead > reads) return "secret";
    return this.reads > reads ? "sensitive" : undefined;
  }

  /** Opens `value` if it is a secret. Secrets inside a list or map stay closed. */
  open<T extends Value | undefined>(value: T): Exclude<T, Secret> {
    return (value instanceof Secret ? value.openFor(this) : value) as Exclude<T, Secret>;
  }

  /**
   * Gives null for a secret whose source says `null`, and fails for one that was lost, as in `pw: #abc`. Any other value
   * is left as it is. A condition calls this, since null means something to it.
   */
  nullIfStated<T extends Value | undefined>(value: T): T | null {
    if (!(value instanceof UnusableSecret)) return value;
    if (!value.isStatedNull) value.openFor();
    this.saw(value.level);
    return null;
  }

  /** A copy of `value` with every secret in it opened. */
  reveal(value: Value): Data {
    if (typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map((item) => this.reveal(item));
    if (isDict(value)) return new Map(entriesOf(value).map(([key, item]) => [key, this.reveal(item)]));
    return withoutGuess(this.open(this.nullIfStated(value)));
  }

  /** Whatever `compute` makes from a secret is a secret too. */
  derive(compute: () => Value | undefined): Value | undefined {
    const { reads } = this;
    const result = compute();
    const level = this.levelSince(reads);
    return level && result !== undefined ? conceal(result, level) : result;
  }
}

/** Opens a secret for tmpltr's own bookkeeping, which is no read of it and cannot fail. */
export function peek<T extends Value | undefined>(value: T): Exclude<T, Secret> | null {
  return value instanceof UnusableSecret ? null : new SecretTracker().open(value);
}

/** Fails for any secret that did not arrive, even one whose source says `null`. It would print as an empty password. */
export function requireSecretArrived(value: Value | undefined): void {
  if (value instanceof UnusableSecret) value.openFor();
}

/** `value` with every scalar in it made a secret. Keys, lengths and nulls stay visible. */
export function conceal(value: Value, level: SecrecyLevel, done?: Map<Value, Value>): Value {
  const hide = (item: Scalar | Secret): Secret => {
    const isHiddenEnough = item instanceof Secret && (item.level === "secret" || level === "sensitive");
    return isHiddenEnough ? item : new Secret(new SecretTracker().open(item), level);
  };
  return mapScalars(value, hide, done);
}

/** The text of each secret in `value`, without what is merely sensitive. */
export function secretTexts(value: Value): string[] {
  const texts: string[] = [];
  mapScalars(value, (item) => {
    if (item instanceof Secret && item.level === "secret") texts.push(scalarText(peek(item)));
    return item;
  });
  return texts;
}

/**
 * A copy with each scalar but null changed. `done` has the copies so far: YAML's aliases share one object, and must go
 * on sharing it, or a small file could fill the memory.
 */
export function mapScalars(
  value: Value,
  change: (item: Scalar | Secret) => Value,
  done = new Map<Value, Value>(),
): Value {
  if (value === null) return null;
  if (!Array.isArray(value) && !isDict(value)) return change(value);
  let copy = done.get(value);
  copy ??= Array.isArray(value)
    ? value.map((item) => mapScalars(item, change, done))
    : mapValues(value, (item) => mapScalars(item, change, done));
  done.set(value, copy);
  return copy;
}

/** A copy with each value changed. What `--set` assigned to a list's items still stands for those. */
export function mapValues(dict: Dict, change: (value: Value, key: string) => Value): Map<string, Value> {
  const entries = entriesOf(dict).map(([key, value]) => [key, change(value, key)] as const);
  return dict instanceof Assignments ? new Assignments(entries) : new Map(entries);
}
