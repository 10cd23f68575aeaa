// Decimal arithmetic. Whole numbers that JavaScript holds exactly stay numbers, so most runs never load the library.
import type Big from "big.js";
import { decimalOf } from "../../escape/serialize.js";
import { library } from "../../system/libraries.js";
import { asTyped, isDict, kindOf, scalarText, Typed, type Value } from "../../values/value.js";
import { type Operand, type Operands, refuse } from "./operands.js";

export type Decimal = number | Big;

const MOST_DIGITS = 1000;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,9})?$/i;

/** A number, or text that spells one: secrets and CSV cells such as `9.50` come as text. */
export function decimalIn(read: Operands, operand: Operand): Decimal | undefined {
  const value = read.tracker.open(operand);
  if (typeof value === "number" && Number.isSafeInteger(value)) return value;
  if (value === undefined || Array.isArray(value) || isDict(value)) return undefined;
  const written = scalarText(value);
  read.budget.spend(written.length / 4);
  const text = value instanceof Typed ? (decimalOf(written) ?? written) : written;
  if (!DECIMAL.test(text)) return undefined;
  return /^[-+]?\d{1,15}$/.test(text) ? Number(text) : bounded(big(text.replace(/^\+/, "")));
}

export function needDecimal(read: Operands, operand: Operand): Decimal {
  return decimalIn(read, operand) ?? refuse(`expected a number, found ${kindOf(operand)}`, "write it like 42 or -1.5");
}

export function needInteger(read: Operands, operand: Operand): bigint {
  const decimal = needDecimal(read, operand);
  if (typeof decimal === "number") return BigInt(decimal);
  return decimal.round().eq(decimal) ? BigInt(decimal.toFixed()) : refuse("expected a whole number", "add | round");
}

export function big(decimal: Decimal | string): Big {
  return typeof decimal === "object" ? decimal : new (library("big.js"))(decimal);
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  return typeof a === "number" && typeof b === "number" ? a - b : big(a).cmp(b);
}

/** With every digit, and never an exponent. */
export function asValue(decimal: Decimal): Value {
  // Adding zero makes 0 of -0.
  if (typeof decimal === "number") return decimal + 0;
  const text = decimal.eq(0) ? "0" : bounded(decimal).toFixed();
  return asTyped(Number(text), text);
}

function bounded(decimal: Big): Big {
  const before = Math.max(decimal.e + 1, 0);
  const after = Math.max(decimal.c.length - decimal.e - 1, 0);
  return before + after > MOST_DIGITS ? refuse(`a number passes the limit of ${MOST_DIGITS} digits`) : decimal;
}
