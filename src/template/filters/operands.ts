import { toJson } from "../../escape/serialize.js";
import type { SecretTracker } from "../../values/secrets.js";
import {
  type Data,
  entriesOf,
  GuessedText,
  isDict,
  kindOf,
  scalarText,
  Secret,
  Typed,
  type Value,
} from "../../values/value.js";
import { type Budget, CHARACTERS_PER_STEP } from "../budget.js";
import { descend, isTruthy, member } from "../scope.js";
import type { Kind } from "./filter.js";

/** A filter cannot go on. The message follows the filter's name, and names kinds of values, never a value. */
export class FilterFault extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export function refuse(message: string, hint?: string): never {
  throw new FilterFault(message, hint);
}

export type Rank = number | bigint | string | undefined;

export type Operand = Value | undefined;

export function isAbsent(operand: Operand): operand is undefined | null {
  return operand === undefined || operand === null;
}

/** How a filter reads its input and arguments, opening only the secrets that it looks at. */
export class Operands {
  /** The texts and secrets that it found true, so that one which says `no` can get a warning. */
  tested: Value[] | undefined;

  constructor(
    readonly tracker: SecretTracker,
    readonly budget: Budget,
  ) {}

  /** `kinds` is what an error says would have done. */
  text(operand: Operand, kinds: readonly Kind[] = ["text"]): string {
    const value = this.tracker.open(operand);
    if (value === undefined || Array.isArray(value) || isDict(value)) throw expected(kinds, operand);
    const text = scalarText(value);
    this.budget.spend(text.length / CHARACTERS_PER_STEP);
    return text;
  }

  /** For an argument, where null would pass for empty text unnoticed. */
  givenText(operand: Operand): string {
    if (operand === null) throw expected(["text"], operand);
    return this.text(operand);
  }

  number(operand: Operand): number | undefined {
    const value = this.tracker.open(operand);
    const number = value instanceof Typed ? value.value : value;
    return typeof number === "number" ? number : undefined;
  }

  width(operand: Operand): number {
    const width = this.number(operand);
    if (width !== undefined && Number.isInteger(width) && width >= 0 && width <= 1000) return width;
    throw new FilterFault("expected a whole number from 0 to 1000");
  }

  list(operand: Operand): Value[] {
    if (!Array.isArray(operand)) throw expected(["list"], operand);
    this.budget.spend(operand.length);
    return operand;
  }

  entries(operand: Operand): [string, Value][] {
    if (!isDict(operand)) throw expected(["map"], operand);
    const entries = entriesOf(operand);
    this.budget.spend(entries.length * 4);
    return entries;
  }

  data(operand: Operand): Data {
    return this.tracker.reveal(operand ?? null);
  }

  truth(operand: Operand): boolean {
    const holds = isTruthy(operand, this.tracker);
    if (holds && (typeof operand === "string" || operand instanceof Secret)) {
      this.tested ??= [];
      this.tested.push(operand);
    }
    return holds;
  }

  /** The key as it stands if the item has it, else as a dotted path. */
  field(item: Operand, key: Operand): Operand {
    const name = this.text(key);
    const own = member(item, name);
    if (own !== undefined) return own;
    return name.split(".").reduce<Operand>((value, part) => descend(value, part, this.tracker), item);
  }

  /** What each item has under the key. */
  fields(list: Operand, key: Operand, fallback?: Operand): Value[] {
    return this.list(list).map((item, i) => {
      const field = this.field(item, key);
      if (field !== undefined) return field ?? fallback ?? null;
      const hint = 'check its spelling, or leave such items out first: | where "KEY"';
      return fallback ?? refuse(`item ${i} does not have the key`, hint);
    });
  }

  /** Scalars are equal if they print the same, so it does not matter whether `80` came as text or as a number. */
  equal(a: Operand, b: Operand): boolean {
    if (isAbsent(a) || isAbsent(b)) return (a ?? null) === (b ?? null);
    this.budget.spend(4);
    if ([a, b].some((value) => Array.isArray(value) || isDict(value))) {
      return this.text(toJson(this.tracker.reveal(a))) === this.text(toJson(this.tracker.reveal(b)));
    }
    const meaning = this.meaning(a);
    return (meaning !== undefined && meaning === this.meaning(b)) || this.text(a) === this.text(b);
  }

  /** The boolean or number that a scalar equals, however it is spelled. */
  meaning(operand: Operand): boolean | number | undefined {
    const scalar = this.tracker.open(operand);
    const value = scalar instanceof Typed ? scalar.value : scalar;
    if (typeof value === "boolean") return value;
    // `1.10` in a CSV file may be a version, and long ids that differ can round to one number.
    const isExact = typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    return isExact && !(scalar instanceof GuessedText) ? value : undefined;
  }

  /** What to sort an item by. */
  rank(operand: Operand): Rank {
    this.budget.spend(8);
    if (isAbsent(operand)) return undefined;
    const number = this.number(operand);
    if (number === undefined) return this.text(operand);
    // Long ids that differ can round to one number.
    return Number.isSafeInteger(number) || !/^-?\d{1,400}$/.test(this.text(operand))
      ? number
      : BigInt(this.text(operand));
  }
}

export function expected(kinds: readonly Kind[], found: Operand): FilterFault {
  const wanted = kinds.map((kind) => (kind === "text" ? kind : `a ${kind}`)).join(" or ");
  const hint = kinds.includes("list") && isDict(found) ? "| entries makes a list of a map" : undefined;
  return new FilterFault(`expected ${wanted}, found ${kindOf(found)}`, hint);
}
