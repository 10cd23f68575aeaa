// Filters that test a value, or choose between values.
import { isDict, kindOf } from "../../values/value.js";
import { compareDecimals, decimalIn } from "./decimal.js";
import { type Filter, onTextTest, test } from "./filter.js";
import { isAbsent, type Operand, type Operands, refuse } from "./operands.js";

const KINDS = new Map([
  ["string", "text"],
  ["number", "a number"],
  ["boolean", "a boolean"],
  ["list", "a list"],
  ["map", "a map"],
]);

export const CONDITIONS: Record<string, Filter> = {
  default: {
    parameters: ["VALUE"],
    gives: "operand",
    missingInput: "expected",
    optionalArguments: true,
    needs: (_, input) => isAbsent(input),
    apply: (_, input, fallback) => input ?? fallback,
  },
  required: {
    parameters: ['["MESSAGE"]'],
    gives: "input",
    missingInput: "refused",
    apply(read, input, message) {
      if ((read.tracker.open(input) ?? "") !== "") return input;
      return refuse("found no value", typeof message === "string" ? message : "give it a value that is not empty");
    },
  },
  defined: { ...test((_, input) => !isAbsent(input)), missingInput: "expected" },
  not: test((read, input) => !read.truth(input)),
  eq: test((read, input, other) => read.equal(input, other), "VALUE"),
  ne: test((read, input, other) => !read.equal(input, other), "VALUE"),
  lt: comparison((order) => order < 0),
  le: comparison((order) => order <= 0),
  gt: comparison((order) => order > 0),
  ge: comparison((order) => order >= 0),
  has: test(has, "VALUE"),
  in: test((read, input, ...options) => {
    if (isAbsent(input)) return false;
    return options.length === 1 ? has(read, options[0], input) : options.some((option) => read.equal(input, option));
  }, "VALUE…"),
  startsWith: onTextTest((text, start) => text.startsWith(start), '"TEXT"'),
  endsWith: onTextTest((text, end) => text.endsWith(end), '"TEXT"'),
  is: test((read, input, type) => {
    const kind =
      KINDS.get(read.text(type)) ?? refuse("does not know this type", `write ${[...KINDS.keys()].join(", ")}`);
    return kindOf(read.tracker.open(input)) === kind;
  }, '"TYPE"'),
  empty: test((read, input) => {
    if (Array.isArray(input)) return input.length === 0;
    return isDict(input) ? [...input.keys()].length === 0 : isAbsent(input) || read.text(input) === "";
  }),
  // oxlint-disable-next-line unicorn/no-thenable -- a table of filters, which nothing awaits
  then: {
    parameters: ["IF_TRUE", "IF_FALSE"],
    gives: "argument",
    missingInput: "accepted",
    needs: (read, input, index) => read.truth(input) === (index === 0),
    apply: (read, input, ifTrue, ifFalse) => (read.truth(input) ? ifTrue : ifFalse),
  },
  and: connective({ goesOnIf: true }),
  or: connective({ goesOnIf: false }),
};

function has(read: Operands, whole: Operand, part: Operand): boolean {
  if (isAbsent(whole) || part === undefined) return false;
  if (Array.isArray(whole)) return read.list(whole).some((item) => read.equal(item, part));
  return isDict(whole) ? whole.get(read.text(part)) !== undefined : read.text(whole).includes(read.text(part));
}

/** By size where both are numbers or spell them, and else by character code. */
function comparison(holds: (order: number) => boolean): Filter {
  const filter = test((read, input, other) => {
    if (isAbsent(input)) return false;
    const left = decimalIn(read, input);
    const right = decimalIn(read, other);
    if (left !== undefined && right !== undefined) return holds(compareDecimals(left, right));
    const text = read.text(input);
    const otherText = read.givenText(other);
    return holds(text < otherText ? -1 : Number(text > otherText));
  }, "VALUE");
  return { ...filter, takes: ["text"] };
}

/** The filter gives its argument where the input's truth is `goesOnIf`, and else the input. */
function connective({ goesOnIf }: { goesOnIf: boolean }): Filter {
  const goesOn = (read: Operands, input: Operand): boolean => read.truth(input) === goesOnIf;
  const filter = test((read, input, other) => (goesOn(read, input) ? other : input) ?? false, "VALUE");
  return { ...filter, gives: "operand", optionalArguments: true, needs: goesOn };
}
