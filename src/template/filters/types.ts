// Filters that turn one type of value into another.
import { DATA_FORMAT_NAMES, formatOfName, readValue } from "../../data/index.js";
import { CODES } from "../../diagnostics/codes.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import { positionOf } from "../../diagnostics/source.js";
import { toJson, toYaml } from "../../escape/serialize.js";
import { booleanOf, Serialized, type Value } from "../../values/value.js";
import { asValue, needDecimal } from "./decimal.js";
import { type Filter, onKind, strictOnNull } from "./filter.js";
import { type Operand, type Operands, refuse } from "./operands.js";

export const TYPES: Record<string, Filter> = {
  json: {
    parameters: ["[NUMBER]"],
    gives: "text",
    apply: (read, input, n = 0) => new Serialized(toJson(read.data(input), read.width(n)), "json"),
  },
  yaml: { parameters: [], gives: "text", apply: (read, input) => new Serialized(toYaml(read.data(input)), "yaml") },
  text: {
    parameters: [],
    takes: ["text"],
    gives: "text",
    apply: (read, input) => (input === null ? null : read.text(input)),
  },
  number: strictOnNull(onKind("text", "number", [], (read, input) => asValue(needDecimal(read, trimmed(read, input))))),
  bool: {
    parameters: [],
    takes: ["text"],
    gives: "boolean",
    apply: (read, input) =>
      booleanOf(read.text(input).trim()) ??
      refuse("expected a boolean", "true, yes, on and 1 are true; false, no, off, 0 and empty text are false"),
  },
  parse: strictOnNull(
    onKind("text", "anything", ['"FORMAT"'], (read, input, format) => {
      const text = read.text(input);
      read.budget.spend(1000 + text.length * 4);
      return parse(text, read.text(format));
    }),
  ),
};

/** A number keeps its type, by which `0x1F` is one. */
function trimmed(read: Operands, input: Operand): Operand {
  const value = read.tracker.open(input);
  return typeof value === "string" && value !== value.trim() ? value.trim() : input;
}

function parse(text: string, name: string): Value {
  const formats = DATA_FORMAT_NAMES.filter((other) => other !== "xlsx");
  const format = formats.find((other) => other === name || other === formatOfName(`.${name}`));
  if (!format) refuse("does not know this format", `write one of ${formats.join(", ")}`);
  try {
    return readValue({ name: "", text: text.replace(/^\uFEFF/, ""), secret: true }, format);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const { code, at } = error.problem;
    if (code === "limit") fail({ ...error.problem, at: undefined });
    // The reader's own words may quote the text.
    const position = at && positionOf(at);
    const hint = position && `see line ${position.line}, column ${position.column} of the value`;
    refuse(`expected ${format}, but ${CODES[code]}`, hint);
  }
}
