import type Big from "big.js";
import { library } from "../../system/libraries.js";
import { asValue, big, compareDecimals, type Decimal, needDecimal } from "./decimal.js";
import { type Filter, onKind } from "./filter.js";
import { type Operands, refuse } from "./operands.js";

/** A quotient that does not end gets this many. */
const SIGNIFICANT_PLACES = 20;

type Operation = (a: Decimal, b: Decimal, read: Operands) => Decimal;

const add = operation(
  (a, b) => a + b,
  (a, b) => a.plus(b),
);

export const NUMBERS: Record<string, Filter> = {
  add: arithmetic(add),
  sub: arithmetic(
    operation(
      (a, b) => a - b,
      (a, b) => a.minus(b),
    ),
  ),
  mul: arithmetic(
    operation(
      (a, b) => a * b,
      (a, b) => a.times(b),
    ),
  ),
  div: arithmetic(operation((a, b) => (a % b === 0 ? a / b : NaN), divide)),
  mod: arithmetic(operation((a, b) => (a >= 0 && b > 0 ? a % b : NaN), remainder)),
  min: extreme(-1),
  max: extreme(1),
  round: rounding(() => "roundHalfUp"),
  floor: rounding((isNegative) => (isNegative ? "roundUp" : "roundDown")),
  ceil: rounding((isNegative) => (isNegative ? "roundDown" : "roundUp")),
  sum: {
    ...onKind("list", "number", ['["KEY"]'], (read, input, ...key) => {
      const items = key.length > 0 ? read.fields(input, key[0]) : read.list(input);
      return asValue(items.reduce<Decimal>((sum, item) => add(sum, needDecimal(read, item), read), 0));
    }),
    refusesNull: true,
  },
};

function onNumber(parameters: string[], apply: Filter["apply"]): Filter {
  return { parameters, takes: ["text"], gives: "number", refusesNull: true, apply };
}

function arithmetic(operate: Operation): Filter {
  return onNumber(["N"], (read, a, b) => asValue(operate(needDecimal(read, a), needDecimal(read, b), read)));
}

/** `quick` counts only where it gives a whole number that JavaScript holds exactly. */
function operation(quick: (a: number, b: number) => number, exact: (a: Big, b: Big) => Big): Operation {
  return (a, b, read) => {
    const result = typeof a === "number" && typeof b === "number" ? quick(a, b) : NaN;
    if (Number.isSafeInteger(result)) return result;
    const left = big(a);
    const right = big(b);
    read.budget.spend(((left.c.length + Math.abs(left.e - right.e) + SIGNIFICANT_PLACES) * right.c.length) / 2);
    return exact(left, right);
  };
}

function divide(a: Big, b: Big): Big {
  if (b.eq(0)) refuse("cannot divide by zero");
  // The number of places is a setting of the constructor, so this division gets its own.
  Divider ??= library("big.js")();
  Divider.DP = Math.max(a.c.length - a.e - 1, 0) + Math.max(b.e - Math.max(a.e, 0), 0) + SIGNIFICANT_PLACES;
  return big(new Divider(a.toFixed()).div(b.toFixed()).toFixed());
}

let Divider: Big.BigConstructor | undefined;

/** It has the divisor's sign, so that counting down goes round a list as counting up does. */
function remainder(a: Big, b: Big): Big {
  if (b.eq(0)) refuse("cannot divide by zero");
  const rest = a.mod(b);
  return rest.eq(0) || rest.s === b.s ? rest : rest.plus(b);
}

/** The greatest, or with -1 the least, among the arguments and the input or its items. */
function extreme(sign: 1 | -1): Filter {
  const filter = onNumber(["[N…]"], (read, input, ...args) => {
    if (!Array.isArray(input) && args.length === 0) refuse("needs a list, or a number to compare with");
    const all = [...(Array.isArray(input) ? read.list(input) : [input]), ...args].map((n) => needDecimal(read, n));
    return all.length > 0 ? asValue(all.reduce((a, b) => (sign * compareDecimals(b, a) > 0 ? b : a))) : undefined;
  });
  return { ...filter, takes: ["text", "list"] };
}

function rounding(modeFor: (isNegative: boolean) => "roundUp" | "roundDown" | "roundHalfUp"): Filter {
  return onNumber(["[NUMBER]"], (read, input, ...args) => {
    const places = args.length > 0 ? read.width(args[0]) : 0;
    const decimal = needDecimal(read, input);
    if (typeof decimal === "number") return asValue(decimal);
    return asValue(decimal.round(places, library("big.js")[modeFor(decimal.s < 0)]));
  });
}
