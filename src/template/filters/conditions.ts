// Filters that test a value, or choose between values.
import { isDict } from "../../values/value.js";
import type { Filter } from "./filter.js";
import { isAbsent, refuse } from "./operands.js";

export const CONDITIONS: Record<string, Filter> = {
  default: {
    parameters: ["VALUE"],
    gives: "operand",
    missingInput: "excuses",
    optionalArguments: true,
    needs: (_, input) => isAbsent(input),
    apply: (_, input, fallback) => input ?? fallback,
  },
  required: {
    parameters: ['["MESSAGE"]'],
    gives: "input",
    missingInput: "refuses",
    apply(read, input, message) {
      if ((read.tracker.open(input) ?? "") !== "") return input;
      return refuse("found no value", typeof message === "string" ? message : "give it a value that is not empty");
    },
  },
  defined: { ...test((_, input) => !isAbsent(input)), missingInput: "excuses" },
  not: test((read, input) => !read.truth(input)),
  eq: test((read, input, other) => read.equal(input, other), "VALUE"),
  ne: test((read, input, other) => !read.equal(input, other), "VALUE"),
  has: test((read, input, part) => {
    if (isAbsent(input) || part === undefined) return false;
    if (Array.isArray(input)) return read.list(input).some((item) => read.equal(item, part));
    return isDict(input) ? input.get(read.text(part)) !== undefined : read.text(input).includes(read.text(part));
  }, "VALUE"),
  and: connective(true),
  or: connective(false),
};

function test(apply: Filter["apply"], ...parameters: string[]): Filter {
  return { parameters, gives: "boolean", missingInput: "takes", isTest: true, apply };
}

/** Gives its argument where the input's truth is `goesOn`, and else the input. */
function connective(goesOn: boolean): Filter {
  const filter = test((read, input, other) => (read.truth(input) === goesOn ? other : input) ?? false, "VALUE");
  return { ...filter, gives: "operand", optionalArguments: true, needs: (read, input) => read.truth(input) === goesOn };
}
