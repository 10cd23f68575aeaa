// expression = head ("|" filter argument*)*
// head       = name | "(" expression ")" | ">" partial; inside parentheses also a literal
// argument   = name | "(" expression ")" | literal
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, isRecoverable, type Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { asTyped, type Scalar, Typed } from "../values/value.js";
import type { Filter, Filters } from "./filters/filter.js";
import { adviceOnExpression, adviceOnFilter, FOREIGN_TAG } from "./foreign-syntax.js";
import type { Inclusion } from "./parse.js";

export type Term = Name | Expression | PartialValue | Scalar;

export class Name {
  /** It is a filter's argument, where a missing name is likely text that lacks its quotes. */
  isArgument = false;

  constructor(
    readonly text: string,
    /** Empty for `.`, the current item. */
    readonly keys: readonly string[],
    /** Written `./key`: looked for in the current item only. */
    readonly local: boolean,
  ) {}
}

/** `> name`: a partial's text as a value. */
export class PartialValue {
  /** The same text read as a name, such as a column called `>50`. It wins where it has a value. */
  ownKey: Name | undefined;

  constructor(readonly tag: Inclusion) {}
}

export interface Call {
  name: string;
  filter: Filter;
  args: Term[];
  /** A later filter, such as `default`, expects that this one may give nothing. */
  hasFallback: boolean;
}

export class Expression {
  /** The same text read as a name, such as a column called `(notes)`. It wins where it has a value. */
  ownKey: Name | undefined;
  /** The name that it starts with. A literal or a partial has one for messages only, with no keys. */
  readonly name: Name;
  /** One of its filters, such as `default`, expects that the head may be missing. */
  readonly hasFallback: boolean;
  /** One of its filters, such as `required`, has its own words for a missing head. */
  readonly refusesMissing: boolean;
  /** A section on it neither loops nor changes the context. */
  readonly isTest: boolean;

  constructor(
    readonly head: Term,
    readonly calls: readonly Call[],
    readonly at: Place,
    headText: string,
    /** All of it, as it was written. */
    readonly text = headText,
  ) {
    const inner = head instanceof Expression ? head : undefined;
    this.name = head instanceof Name ? head : (inner?.name ?? new Name(headText, [], false));
    this.hasFallback = calls.some(expectsMissing);
    this.refusesMissing = calls.some(({ filter }) => filter.missingInput === "refused");
    this.isTest = (calls.at(-1)?.filter ?? inner)?.isTest ?? false;
  }
}

function expectsMissing({ filter }: Call): boolean {
  return filter.missingInput === "expected";
}

const MOST_CALLS = 200;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "'": "'", "\\": "\\" };

/** As in plain mustache, the leading name may hold spaces: a CSV column is often called "First Name". */
const UNGROUPED = {
  headKey: /[^.|]*/y,
  argumentKey: /[^.|\s]*/y,
  literal: /(true|false|-?\d+(\.\d+)?)(?=[\s|]|$)/y,
  beforeArgument: /\s+(?=[^\s|])/y,
  end: /\s*(\||$)/y,
};

/** Inside parentheses, a name may hold its own only in pairs. */
const GROUPED: typeof UNGROUPED = {
  headKey: /[^.|()]*(\([^.|()]*\)[^.|()]*)*/y,
  argumentKey: /[^.|()\s]*(\([^.|()\s]*\)[^.|()\s]*)*/y,
  literal: /(true|false|-?\d+(\.\d+)?)(?=[\s|)]|$)/y,
  beforeArgument: /\s+(?=[^\s|)])/y,
  end: /\s*([|)]|$)/y,
};

export function parseExpression(text: string, at: Place, filters: Filters): Expression {
  return new Parser(text.trim(), at, filters).whole();
}

class Parser {
  private offset = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly at: Place,
    private readonly filters: Filters,
  ) {}

  private get patterns(): typeof UNGROUPED {
    return this.depth > 0 ? GROUPED : UNGROUPED;
  }

  whole(): Expression {
    const expression = this.expression();
    if (this.offset < this.text.length) this.reject("expected | or the end of the expression after a quoted key");
    return expression;
  }

  private expression(): Expression {
    const start = this.offset;
    const head = this.head();
    const headText = this.text.slice(start, this.offset).trimEnd();
    const calls: Call[] = [];
    while (this.take(/\s*\|\s*/y)) calls.push(this.call());
    if (calls.length > MOST_CALLS) this.reject(`an expression has a limit of ${MOST_CALLS} filters`);
    const lastFallback = calls.findLastIndex(expectsMissing);
    for (let i = 0; i < lastFallback; i++) calls[i]!.hasFallback = true;
    return new Expression(head, calls, this.at, headText, this.text.slice(start, this.offset).trimEnd());
  }

  private head(): Term {
    const { headKey, end } = this.patterns;
    if (this.sees(/\(/y)) return this.groupOrName(headKey, end);
    if (this.sees(this.depth > 0 ? />/y : />[^|]*\|/y)) return this.partialValue();
    if (this.depth > 0) {
      const start = this.offset;
      const literal = this.literal();
      if (literal !== undefined && this.sees(end)) return literal;
      this.offset = start;
    }
    return this.name(headKey);
  }

  private argument(): Term {
    const { argumentKey } = this.patterns;
    if (this.sees(/\(/y)) return this.groupOrName(argumentKey, /[\s|]|$/y);
    return this.literal() ?? this.name(argumentKey);
  }

  /** A key may start with a parenthesis too, as `(a) Total` does. */
  private groupOrName(bareKey: RegExp, end: RegExp): Expression | Name {
    if (this.depth > 0) return this.group();
    const start = this.offset;
    if (!this.sees(/[^|]*(\)|$)/y)) return this.group();
    const name = this.name(bareKey);
    const afterName = this.offset;
    this.offset = start;
    try {
      const group = this.group();
      if (this.text.slice(start, this.offset) === name.text) group.ownKey = name;
      if (this.sees(end)) return group;
    } catch (error) {
      // A fault past the name's end is in a filter, so this is no name.
      if (!isRecoverable(error) || this.text.slice(start, this.offset).includes("|")) throw error;
    }
    this.offset = afterName;
    return name;
  }

  private group(): Expression {
    this.depth++;
    if (this.depth > LIMITS.depth) passLimit("depth", "this expression", this.at);
    try {
      this.take(/\(\s*/y);
      const inner = this.expression();
      if (!this.take(/\s*\)/y)) this.reject("a parenthesis is never closed: expected )");
      if (this.sees(/\./y)) this.reject("a key cannot follow a parenthesis", 'write | get "KEY" before the )');
      if (!this.sees(/\s|[|)]|$/y)) this.reject("expected | or a space after a parenthesis");
      return inner;
    } finally {
      this.depth--;
    }
  }

  private partialValue(): PartialValue {
    const start = this.offset;
    this.take(/>\s*/y);
    const { at, depth } = this;
    const dynamic = this.take(/\*\s*/y) ? this.name(this.patterns.headKey) : undefined;
    const fixedName = depth > 0 ? /[^|)]*/y : /[^|]*/y;
    const name = dynamic ? new Expression(dynamic, [], at, dynamic.text) : this.take(fixedName).trimEnd();
    const partial = new PartialValue({ kind: "inclusion", name, blocks: [], indent: undefined, at });
    const text = this.text.slice(start, this.offset).trimEnd();
    if (depth === 0) partial.ownKey = new Name(text, text.split("."), false);
    return partial;
  }

  private name(bareKey: RegExp): Name {
    const start = this.offset;
    const local = this.take(/\.\//y) !== "";
    const keys: string[] = [];
    const isCurrentItem = !local && this.take(/\.(?=[\s|)]|$)/y) !== "";
    if (!isCurrentItem) {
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
      const names = [...this.filters.keys()];
      const hint = adviceOnFilter(name) ?? didYouMean(name, names) ?? `the filters are ${names.join(" ")}`;
      this.reject(`there is no filter '${name}'`, hint, "unknown-filter");
    }
    const args: Term[] = [];
    while (this.take(this.patterns.beforeArgument)) args.push(this.argument());
    for (const arg of args) if (arg instanceof Name) arg.isArgument = true;
    const usage = `write it as: ${[name, ...(filter.parameters ?? ["ARGUMENT…"])].join(" ")}`;
    if (!this.sees(this.patterns.end)) this.reject("expected a space before each argument", usage);
    const fault = filter.parameters && argumentFault(filter.parameters, args);
    if (fault) this.reject(`'${name}' ${fault}`, usage, "filter-failed");
    return { name, filter, args, hasFallback: false };
  }

  private literal(): Scalar | undefined {
    const quoted = this.quoted();
    if (quoted !== undefined) return quoted;
    const word = this.take(this.patterns.literal);
    if (word === "true" || word === "false") return word === "true";
    return word ? asTyped(Number(word), word) : undefined;
  }

  private quoted(): string | undefined {
    const quote = this.take(/["']/y);
    if (!quote) return undefined;
    let value = "";
    for (;;) {
      const char = this.text[this.offset];
      this.offset++;
      if (char === quote) return value;
      if (char === undefined) this.reject(`a quote is never closed: expected ${quote}`);
      const escaped = char === "\\" ? ESCAPES[this.text[this.offset] ?? ""] : undefined;
      if (escaped) this.offset++;
      value += escaped ?? char;
    }
  }

  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    return pattern.test(this.text);
  }

  /** Moves past what `pattern` matches here, and gives that text, which is empty if there is no match. */
  private take(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text)?.[0] ?? "";
    this.offset += match.length;
    return match;
  }

  private reject(
    message: string,
    hint = 'an expression looks like: name | filter "argument"',
    code: Problem["code"] = "template-syntax",
  ): never {
    fail({ code, message, at: this.at, hint: adviceOnExpression(this.text, this.at) ?? hint });
  }
}

function argumentFault(parameters: readonly string[], args: readonly Term[]): string | undefined {
  const least = parameters.filter((parameter) => !parameter.startsWith("[")).length;
  const most = parameters.at(-1)?.includes("…") ? Infinity : parameters.length;
  if (args.length < least || args.length > most) {
    return `takes ${describeCount(least, most)}, found ${args.length}`;
  }
  const mayBeNumber = (arg: Term): boolean =>
    typeof arg === "number" || arg instanceof Typed || arg instanceof Name || arg instanceof Expression;
  return args.some((arg, i) => parameters[i]?.includes("NUMBER") && !mayBeNumber(arg)) ? "takes a number" : undefined;
}

function describeCount(least: number, most: number): string {
  if (most === Infinity) return `${least} or more arguments`;
  if (most > least) return `${least} to ${most} arguments`;
  return least === 1 ? "1 argument" : `${least} arguments`;
}
