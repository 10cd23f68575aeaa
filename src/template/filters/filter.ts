// What a filter declares, and the usual ways to make one.
import type { Value } from "../../values/value.js";
import { isAbsent, type Operand, type Operands } from "./operands.js";

/** `text` stands for any scalar. */
export type Kind = "text" | "list" | "map";

/** All that `--lint` knows of a filter's result. */
export type Result =
  | "text"
  | "number"
  | "boolean"
  /** A list of scalars. */
  | "texts"
  /** Something with the structure of the input. */
  | "input"
  /** One of the input's items. */
  | "item"
  /** One of the arguments. */
  | "argument"
  /** The input or an argument. */
  | "operand"
  /** A list with the items of the input and the arguments, or else text. */
  | "joined"
  /** A list of what each item has under the key that the first argument names. */
  | "fields"
  /** A `key` and a `value` for each key of the input. */
  | "pairs"
  /** A map of lists of the input's items. */
  | "groups"
  | "anything";

export interface Filter {
  /** As usage shows them: an optional one in brackets, a repeated one with `…`. A plugin's filter has no list. */
  parameters?: readonly string[];
  /** Absent where any input will do. */
  takes?: readonly Kind[];
  gives?: Result;
  /**
   * A filter without this is passed over when its input is missing. With it, the filter is called all the same:
   * - `accepted`, as by `eq`: the missing name is reported as it would be without the filter.
   * - `expected`, as by `default`: it is no fault.
   * - `refused`, as by `required`: the filter fails in its own words.
   */
  missingInput?: "accepted" | "expected" | "refused";
  /** Null is an error, unless a `default` further on is there to see it. */
  refusesNull?: boolean;
  /** Its arguments may be missing for a good reason. Elsewhere a missing one is likely text that lacks its quotes. */
  optionalArguments?: boolean;
  /** A section on its result is only a condition, and does not loop or change the context. */
  isTest?: boolean;
  /** An argument that is not needed is not evaluated, so it may be missing or fail. */
  needs?(read: Operands, input: Operand, index: number): boolean;
  apply(read: Operands, input: Operand, ...args: Operand[]): Operand;
}

export type Filters = ReadonlyMap<string, Filter>;

/** Null passes through, so that a `default` further on still sees it. */
export function onKind(kind: Kind, gives: Result, parameters: string[], apply: Filter["apply"]): Filter {
  return {
    parameters,
    takes: [kind],
    gives,
    apply: (read, input, ...args) => (input === null ? null : apply(read, input, ...args)),
  };
}

export function onText(change: (text: string, ...args: string[]) => Value, ...parameters: string[]): Filter {
  return onKind("text", "text", parameters, (read, input, ...args) =>
    change(read.text(input), ...args.map((arg) => read.text(arg))),
  );
}

export function strictOnNull(filter: Filter): Filter {
  return { ...filter, refusesNull: true };
}

export function test(apply: Filter["apply"], ...parameters: string[]): Filter {
  return { parameters, gives: "boolean", missingInput: "accepted", isTest: true, apply };
}

/** False where there is nothing to test. */
export function onTextTest(holds: (text: string, arg: string, read: Operands) => boolean, parameter: string): Filter {
  const apply: Filter["apply"] = (read, input, arg) =>
    !isAbsent(input) && holds(read.text(input), read.givenText(arg), read);
  return { ...test(apply, parameter), takes: ["text"] };
}
