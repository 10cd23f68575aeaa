import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { asTyped, type Scalar, Typed } from "../values/value.js";
import type { Filter, Filters } from "./filters/index.js";
import { FOREIGN_TAG } from "./foreign-syntax.js";

export class Name {
  constructor(
    readonly text: string,
    /** Empty for `.`, the current item. */
    readonly keys: readonly string[],
    /** Written `./key`: looked for in the current item only. */
    readonly local: boolean,
  ) {}
}

export interface Call {
  name: string;
  filter: Filter;
  args: (Name | Scalar)[];
}

export interface Expression {
  name: Name;
  calls: Call[];
  at: Place;
}

const MOST_CALLS = 200;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "'": "'", "\\": "\\" };

/** Reads `name | filter argument… | filter…`. */
export function parseExpression(text: string, at: Place, filters: Filters): Expression {
  return new Parser(text.trim(), at, filters).expression();
}

class Parser {
  private offset = 0;

  constructor(
    private readonly text: string,
    private readonly at: Place,
    private readonly filters: Filters,
  ) {}

  expression(): Expression {
    // As in plain mustache, the leading name may hold spaces: a CSV column is often called "First Name".
    const name = this.name(/[^.|]*/y);
    const calls: Call[] = [];
    while (this.take(/\s*\|\s*/y)) calls.push(this.call());
    if (this.offset < this.text.length) this.reject("expected | or the end of the expression after a quoted key");
    if (calls.length > MOST_CALLS) this.reject(`an expression has a limit of ${MOST_CALLS} filters`);
    return { name, calls, at: this.at };
  }

  private name(bareKey: RegExp): Name {
    const start = this.offset;
    const local = this.take(/\.\//y) !== "";
    const keys: string[] = [];
    if (local || !this.take(/\.(?=\s|\||$)/y)) {
      do keys.push(this.quoted() ?? this.take(bareKey).trimEnd());
      while (this.take(/\./y));
    }
    return new Name(this.text.slice(start, this.offset).trimEnd(), keys, local);
  }

  private call(): Call {
    const name = this.take(/[\w$-]+/y);
    if (!name) this.reject("expected a filter's name after |", FOREIGN_TAG);
    const filter = this.filters.get(name);
    if (!filter) {
      const hint = didYouMean(name, this.filters.keys()) ?? `the filters are ${[...this.filters.keys()].join(" ")}`;
      fail({ code: "unknown-filter", message: `there is no filter '${name}'`, at: this.at, hint });
    }
    const args: Call["args"] = [];
    while (this.take(/\s+(?=[^\s|])/y)) args.push(this.argument());
    const usage = `write it as: ${[name, ...(filter.parameters ?? ["ARGUMENT…"])].join(" ")}`;
    if (!/^\s*(\||$)/.test(this.text.slice(this.offset))) this.reject("expected a space before each argument", usage);
    const fault = filter.parameters && argumentFault(filter.parameters, args);
    if (fault) fail({ code: "filter-failed", message: `'${name}' ${fault}`, at: this.at, hint: usage });
    return { name, filter, args };
  }

  private argument(): Name | Scalar {
    const quoted = this.quoted();
    if (quoted !== undefined) return quoted;
    const literal = this.take(/(true|false|-?\d+(\.\d+)?)(?=[\s|]|$)/y);
    if (literal === "true" || literal === "false") return literal === "true";
    return literal ? asTyped(Number(literal), literal) : this.name(/[^.|\s]*/y);
  }

  private quoted(): string | undefined {
    const quote = this.take(/["']/y);
    if (!quote) return undefined;
    let value = "";
    for (let char = this.text[this.offset++]; char !== quote; char = this.text[this.offset++]) {
      if (char === undefined) this.reject(`a quote is never closed: expected ${quote}`);
      const escaped = char === "\\" ? ESCAPES[this.text[this.offset] ?? ""] : undefined;
      if (escaped) this.offset++;
      value += escaped ?? char;
    }
    return value;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text)?.[0] ?? "";
    this.offset += match.length;
    return match;
  }

  private reject(message: string, hint = 'an expression looks like: name | filter "argument"'): never {
    fail({ code: "template-syntax", message, at: this.at, hint });
  }
}

function argumentFault(parameters: readonly string[], args: Call["args"]): string | undefined {
  const least = parameters.filter((parameter) => !parameter.startsWith("[")).length;
  if (args.length < least || args.length > parameters.length) {
    const count = least === parameters.length ? least : `${least} to ${parameters.length}`;
    return `takes ${count} argument${count === 1 ? "" : "s"}, found ${args.length}`;
  }
  const isNumeric = (arg: Name | Scalar): boolean => typeof arg === "number" || arg instanceof Typed;
  const wrong = args.some((arg, i) => parameters[i]!.includes("NUMBER") && !(arg instanceof Name) && !isNumeric(arg));
  return wrong ? "takes a number" : undefined;
}
