import { toJson } from "../../escape/serialize.js";
import type { SecretTracker } from "../../values/secrets.js";
import { type Data, entriesOf, isDict, kindOf, scalarText, Typed, type Value } from "../../values/value.js";
import { descend, isTruthy, member } from "../scope.js";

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

export const CHARACTERS_PER_STEP = 32;

export type Rank = number | bigint | string | undefined;

export type Operand = Value | undefined;

export function isAbsent(operand: Operand): operand is undefined | null {
  return operand === undefined || operand === null;
}

/** How a filter reads its input and arguments, opening only the secrets that it looks at. */
export class Operands {
  /** A measure of the work done, towards the limit on one render. */
  steps = 1;

  constructor(readonly tracker: SecretTracker) {}

  text(operand: Operand): string {
    const value = this.tracker.open(operand);
    if (value === undefined || Array.isArray(value) || isDict(value)) throw expected("text", operand);
    const text = scalarText(value);
    this.steps += text.length / CHARACTERS_PER_STEP;
    return text;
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
    if (!Array.isArray(operand))
      throw expected("a list", operand, isDict(operand) ? "| entries makes a list of a map" : undefined);
    this.steps += operand.length;
    return operand;
  }

  entries(operand: Operand): [string, Value][] {
    if (!isDict(operand)) throw expected("a map", operand);
    const entries = entriesOf(operand);
    this.steps += entries.length * 4;
    return entries;
  }

  data(operand: Operand): Data {
    return this.tracker.reveal(operand ?? null);
  }

  truth(operand: Operand): boolean {
    return isTruthy(operand, this.tracker);
  }

  /** The key as it stands if the item has it, else as a dotted path. */
  field(item: Operand, key: Operand): Operand {
    const name = this.text(key);
    const own = member(item, name);
    if (own !== undefined) return own;
    return name.split(".").reduce<Operand>((value, part) => descend(value, part, this.tracker), item);
  }

  /** Scalars are equal if they print the same, so it does not matter whether `80` came as text or as a number. */
  equal(a: Operand, b: Operand): boolean {
    if (isAbsent(a) || isAbsent(b)) return (a ?? null) === (b ?? null);
    this.steps += 4;
    if ([a, b].some((value) => Array.isArray(value) || isDict(value))) {
      return this.text(toJson(this.tracker.reveal(a))) === this.text(toJson(this.tracker.reveal(b)));
    }
    const [x, y] = [this.tracker.open(a), this.tracker.open(b)].map((v) => (v instanceof Typed ? v.value : v));
    // Long ids that differ can round to one number.
    const rounded = typeof x === "number" && Math.abs(x) > Number.MAX_SAFE_INTEGER;
    return (x === y && !rounded) || this.text(a) === this.text(b);
  }

  /** What to sort an item by. */
  rank(operand: Operand): Rank {
    this.steps += 8;
    if (isAbsent(operand)) return undefined;
    const number = this.number(operand);
    if (number === undefined) return this.text(operand);
    // Long ids that differ can round to one number.
    return Number.isSafeInteger(number) || !/^-?\d{1,400}$/.test(this.text(operand))
      ? number
      : BigInt(this.text(operand));
  }
}

function expected(kind: string, found: Operand, hint?: string): FilterFault {
  return new FilterFault(`expected ${kind}, found ${kindOf(found)}`, hint);
}
