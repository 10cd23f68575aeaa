import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import { peek, refuseUnusable, SecretTracker } from "../values/secrets.js";
import { booleanOf, type Data, Secret, Serialized, textOf, type Value } from "../values/value.js";
import { Budget, CHARACTERS_PER_STEP } from "./budget.js";
import { unprintable } from "./escape.js";
import { type Call, Embedding, Expression, Name, type Term } from "./expression.js";
import { FilterFault, Operands } from "./filters/operands.js";
import { adviceOnForeignSyntax, OPERATOR } from "./foreign-syntax.js";
import { ADD_FALLBACK, missingName, missingPartial } from "./missing.js";
import type { Inclusion } from "./parse.js";
import { contextsOf, descend, isTruthy, member, ownContextOf, rootOf, type Scope } from "./scope.js";
import { concealWhole, noteShape } from "./secrecy.js";

/** What an expression can reach besides its scope. */
export interface EvaluatorOptions {
  report: Report;
  strict: boolean;
  /** Give up at the first error, because the text is worthless without the missing piece. */
  failsFast?: boolean;
  /** `@env`, `@now`, `@template` and `@destination`. */
  builtIn(name: string, at: Place): Value | undefined;
  /** The text of the file that the partial would make; a `Secret` if that read one. */
  embed?(request: EmbedRequest): Value | undefined;
  /** The manifest entry at work. */
  via?: Place;
  /** That of the render which started this one. */
  budget?: Budget;
}

/** A partial that is wanted as a value, and how the render that wants it works. */
export interface EmbedRequest {
  name: string;
  tag: Inclusion;
  scope: Scope;
  strict: boolean;
  failsFast: boolean | undefined;
  budget: Budget;
}

/** What is said about a name that has no value. */
type Demand =
  | "nothing"
  /** A warning, if it looks like a slip. */
  | "slip"
  | "warning"
  /** An error under `strict`, else a warning. */
  | "strict";

/** Looking for a near name takes long, and an optional key may be missing from a million items. */
const examinedForSlips = new WeakSet<Name>();

/** Evaluates expressions for one reader, counting its work and the secrets it opens. */
export class Evaluator {
  readonly tracker = new SecretTracker();
  protected readonly budget: Budget;
  private complaints = 0;
  private firstMissing: Name | undefined;

  constructor(protected readonly surroundings: EvaluatorOptions) {
    this.budget = surroundings.budget ?? new Budget();
  }

  /** For callers that have their own words for a missing name. */
  evaluate(expression: Expression, scope: Scope): Value | undefined {
    return this.compute(expression, scope, "nothing", false);
  }

  /** For `when`. Where it is false, `missing` is a name whose want of a value may be the only reason. */
  test(expression: Expression, scope: Scope): { holds: boolean; missing?: Name } {
    this.firstMissing = undefined;
    const holds = this.isTrue(this.condition(expression, scope), expression);
    return { holds, missing: holds ? undefined : this.firstMissing };
  }

  holds(expression: Expression, scope: Scope): boolean {
    return this.test(expression, scope).holds;
  }

  /** For tags that need a value, where a missing name is reported. */
  need(expression: Expression, scope: Scope): Value | undefined {
    const { complaints } = this;
    const value = this.compute(expression, scope, "strict", false);
    if (value === undefined && this.complaints === complaints)
      this.complain(expression, this.surroundings.strict, () => noResult(expression, scope));
    return value;
  }

  lookUp({ keys, local }: Name, scope: Scope, at: Place): Value | undefined {
    const first = keys[0];
    let value = first === undefined ? scope.value : member((local ? ownContextOf(scope) : scope).value, first);
    if (first !== undefined && !local) {
      for (let outer = scope.parent; value === undefined && outer; outer = outer.parent) {
        value = member(outer.value, first);
        this.budget.steps += 0.25;
      }
      if (value === undefined && first.startsWith("@")) value = this.builtIn(first, scope, at);
    }
    for (let i = 1; i < keys.length; i++) value = descend(value, keys[i]!, this.tracker);
    noteShape(value, this.tracker);
    return value;
  }

  /** For sections and `when`, where a missing name is just false. */
  protected condition(expression: Expression, scope: Scope): Value | undefined {
    return this.compute(expression, scope, "slip", false);
  }

  protected isTrue(value: Value | undefined, expression: Expression): boolean {
    const holds = isTruthy(value, this.tracker);
    if (holds) this.doubt(value, expression);
    return holds;
  }

  /** The partial's name, and whether messages may show it. */
  protected partialName({ name }: Inclusion, scope: Scope): { name: string; isSecret: boolean } | undefined {
    if (typeof name === "string") return { name, isSecret: false };
    const { reads } = this.tracker;
    const value = this.need(name, scope);
    if (value === undefined) return undefined;
    return { name: printable(this.tracker.reveal(value), name), isSecret: this.tracker.reads > reads };
  }

  /** Once per subject, however many files meet it. */
  protected complain(subject: object, isError: boolean, describe: () => Problem): void {
    const { report, via, failsFast } = this.surroundings;
    if (isError && failsFast) fail(describe());
    report.addOnce(subject, isError ? "error" : "warning", () => ({ via, ...describe() }));
  }

  private compute(expression: Expression, scope: Scope, demand: Demand, excused: boolean): Value | undefined {
    const { head, calls, at } = expression;
    let value = this.term(
      head,
      scope,
      at,
      expression.refusesMissing ? "nothing" : demand,
      excused || expression.excused,
    );
    for (const call of calls) {
      if (value !== undefined || call.filter.missingInput) value = this.applyFilter(call, value, scope, expression);
    }
    return value;
  }

  private term(
    term: Term,
    scope: Scope,
    at: Place,
    demand: Demand,
    excused: boolean,
    isArgument = false,
  ): Value | undefined {
    if (term instanceof Name) {
      const value = this.lookUp(term, scope, at);
      if (value === undefined) this.lack(term, scope, at, demand, excused, isArgument);
      return value;
    }
    if (!(term instanceof Expression || term instanceof Embedding)) return term;
    const own = term.ownKey && this.lookUp(term.ownKey, scope, at);
    if (own !== undefined) return own;
    this.budget.enter("this expression or partial", at);
    try {
      return term instanceof Expression ? this.compute(term, scope, demand, excused) : this.embed(term, scope, excused);
    } finally {
      this.budget.leave();
    }
  }

  private lack(name: Name, scope: Scope, at: Place, demand: Demand, excused: boolean, isArgument: boolean): void {
    const { strict, failsFast = false } = this.surroundings;
    if (!excused) this.firstMissing ??= name;
    if (demand === "slip" && OPERATOR.test(name.text)) {
      const message = `'${name.text}' is read as one name, which has no value`;
      const hint = adviceOnForeignSyntax(name.text);
      return this.complain(name, failsFast, () => ({ code: "missing-name", message, at, hint }));
    }
    if (excused || demand === "nothing") return;
    if (demand !== "slip") {
      this.complaints++;
      const advice = isArgument ? quoteIt(name) : undefined;
      this.complain(name, strict && demand === "strict", () => missingName(name, scope, at, advice));
    } else if (!examinedForSlips.has(name)) {
      examinedForSlips.add(name);
      const problem = missingName(name, scope, at, "");
      if (problem.hint) this.complain(name, false, () => problem);
    }
  }

  /** Text is true unless it is empty, which surprises whoever wrote `no`. */
  private doubt(value: Value | undefined, expression: Expression): void {
    const text = value instanceof Secret ? this.tracker.open(value) : value;
    if (typeof text !== "string" || text.length > "false".length || booleanOf(text) !== false) return;
    const { name, at } = expression;
    this.complain(expression.calls, false, () => ({
      code: "doubtful-condition",
      message: `the test of '${name.text}' meets ${value === text ? `the text "${text}"` : "text"}, which counts as true`,
      at,
      hint: "to go by what the text says, add | bool before it is tested, or declare an input of type boolean",
    }));
  }

  private embed({ tag }: Embedding, scope: Scope, excused: boolean): Value | undefined {
    const wanted = this.partialName(tag, scope);
    const { embed, strict, failsFast } = this.surroundings;
    const text = wanted && embed?.({ name: wanted.name, tag, scope, strict, failsFast, budget: this.budget });
    this.budget.spend(20 + lengthOf(text) / CHARACTERS_PER_STEP, tag.at);
    if (text !== undefined) return wanted?.isSecret ? concealWhole(text, this.tracker.level ?? "sensitive") : text;
    if (wanted && !excused) {
      this.complaints++;
      this.complain(tag, strict, () => missingPartial(wanted.isSecret ? undefined : wanted.name, tag));
    }
    return undefined;
  }

  private builtIn(name: string, scope: Scope, at: Place): Value | undefined {
    if (name === "@root") return rootOf(scope);
    for (const { loop } of contextsOf(scope)) {
      if (!loop) continue;
      if (name === "@index") return loop.index;
      if (name === "@first") return loop.index === 0;
      if (name === "@last") return loop.last;
      if (name === "@key" && loop.key !== undefined) return loop.key;
    }
    return this.surroundings.builtIn(name, at);
  }

  private applyFilter(call: Call, input: Value | undefined, scope: Scope, expression: Expression): Value | undefined {
    const { tracker, budget } = this;
    const { reads } = tracker;
    const { filter } = call;
    const { name, at } = expression;
    const read = new Operands(tracker, budget);
    // `then` is no test, but it too only chooses by its input.
    if (filter.isTest || filter.gives === "argument") input = tracker.allowNull(input);
    else refuseUnusable(input);
    try {
      if (input === null && filter.refusesNull) {
        if (call.excused) return null;
        throw new FilterFault("found null", 'give it a value, or a fallback before this filter: | default ""');
      }
      noteShape(input, tracker);
      const args = call.args.map((arg, i) =>
        filter.needs?.(read, input, i) === false ? undefined : this.argument(arg, call, scope, at),
      );
      const result = filter.apply(read, input, ...args);
      if (read.tested) for (const value of read.tested) this.doubt(value, expression);
      const length = result === input ? 0 : lengthOf(result);
      if (length > LIMITS.bytes) passLimit("bytes", "a filter's result", at);
      budget.spend(1 + length / CHARACTERS_PER_STEP, at);
      const level = tracker.levelSince(reads);
      return level && result !== undefined ? concealWhole(result, level) : result;
    } catch (error) {
      if (error instanceof RangeError) passLimit("bytes", "a filter's result", at);
      if (error instanceof Failure && !error.problem.at) fail({ ...error.problem, at });
      if (!(error instanceof FilterFault)) throw error;
      fail({ code: "filter-failed", message: `${name.text} | ${call.name}: ${error.message}`, at, hint: error.hint });
    }
  }

  private argument(arg: Term, { filter, excused }: Call, scope: Scope, at: Place): Value | undefined {
    if (filter.optionalArguments) return this.term(arg, scope, at, filter.isTest ? "slip" : "nothing", excused);
    return this.term(arg, scope, at, filter.isTest ? "warning" : "strict", false, true);
  }
}

export function printable(data: Data, expression: Expression): string {
  return textOf(data) ?? fail(unprintable(data, expression));
}

function lengthOf(value: Value | undefined): number {
  if (value instanceof Secret) return lengthOf(peek(value));
  return value instanceof Serialized ? value.text.length : typeof value === "string" ? value.length : 0;
}

const quoteIt = ({ text }: Name): string => `if it is text, quote it: "${text}"`;

function noResult({ name, calls, at }: Expression, scope: Scope): Problem {
  const fallback = calls.findLast(({ filter }) => filter.optionalArguments)?.args[0];
  if (fallback instanceof Name) return missingName(fallback, scope, at, quoteIt(fallback));
  return { code: "missing-name", message: `the filters on '${name.text}' give no value`, at, hint: ADD_FALLBACK };
}
