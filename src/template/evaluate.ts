import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { peek, requireSecretArrived, SecretTracker } from "../values/secrets.js";
import { booleanOf, type Data, Secret, Serialized, textOf, type Value } from "../values/value.js";
import { Budget, CHARACTERS_PER_STEP } from "./budget.js";
import { unprintable } from "./escape.js";
import { type Call, Expression, Name, PartialValue, type Term } from "./expression.js";
import { Faults, type Strictness, type Use, useOfArguments, useOfHead } from "./faults.js";
import { FilterFault, Operands } from "./filters/operands.js";
import type { Inclusion } from "./parse.js";
import { contextsOf, descend, isTruthy, member, ownContextOf, rootOf, type Scope } from "./scope.js";
import { concealWhole, noteShape } from "./secrecy.js";
import type { Surroundings } from "./surroundings.js";

interface PartialName {
  name: string;
  /** It was made from a sensitive value, so messages must not show it. */
  isSensitive: boolean;
}

/** Evaluates expressions, and counts its work and the secrets that it opens. Only index.ts makes one. */
export class Evaluator {
  readonly tracker = new SecretTracker();
  readonly faults: Faults;
  /** What was given to the filter that ran last. */
  protected lastFilterInput: Value | undefined;

  constructor(
    protected readonly surroundings: Surroundings,
    strictness: Strictness,
    protected readonly budget = new Budget(),
  ) {
    this.faults = new Faults(surroundings, strictness);
  }

  /** The expression's value, or undefined if it has none. `use` decides what is said about a missing name. */
  evaluate(expression: Expression, scope: Scope, use: Use): Value | undefined {
    let value = this.term(expression.head, scope, expression.at, useOfHead(expression, use));
    for (const call of expression.calls) {
      if (value !== undefined || call.filter.missingInput) value = this.applyFilter(call, value, scope, expression);
    }
    return value;
  }

  /** For a tag that prints. Where there is no value, a fault has been reported. */
  neededValue(expression: Expression, scope: Scope): Value | undefined {
    const { faults } = this;
    const { missingCount } = faults;
    const value = this.evaluate(expression, scope, "needed");
    const isExplained = faults.missingCount > missingCount;
    if (value === undefined && !isExplained) faults.resultIsMissing(expression, scope);
    return value;
  }

  /** Whether `value`, which `expression` gave, counts as true in a section or a `when`. */
  isTrue(value: Value | undefined, expression: Expression): boolean {
    const holds = isTruthy(value, this.tracker);
    if (holds) this.warnIfItSaysNo(value, expression);
    return holds;
  }

  lookUp({ keys, local }: Name, scope: Scope, at: Place): Value | undefined {
    const first = keys[0];
    if (first === undefined) {
      noteShape(scope.value, this.tracker);
      return scope.value;
    }
    let value = local ? member(ownContextOf(scope).value, first) : this.lookOutward(first, scope, at);
    for (let i = 1; i < keys.length; i++) value = descend(value, keys[i]!, this.tracker);
    noteShape(value, this.tracker);
    return value;
  }

  /** Undefined where the expression of a dynamic name, as in `{{>*kind}}`, has no value. */
  protected partialName({ name }: Inclusion, scope: Scope): PartialName | undefined {
    if (typeof name === "string") return { name, isSensitive: false };
    const { reads } = this.tracker;
    const value = this.neededValue(name, scope);
    if (value === undefined) return undefined;
    const text = printable(this.tracker.reveal(value), name);
    return { name: text, isSensitive: this.tracker.reads > reads };
  }

  /** The innermost context that has the key gives its value. A key of the user's own wins over a built-in name. */
  private lookOutward(key: string, scope: Scope, at: Place): Value | undefined {
    let value = member(scope.value, key);
    for (let outer = scope.parent; value === undefined && outer; outer = outer.parent) {
      value = member(outer.value, key);
      this.budget.steps += 0.25;
    }
    return value === undefined && key.startsWith("@") ? this.builtIn(key, scope, at) : value;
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

  private term(term: Term, scope: Scope, at: Place, use: Use): Value | undefined {
    if (term instanceof Name) {
      const value = this.lookUp(term, scope, at);
      if (value === undefined) this.faults.nameIsMissing(term, use, scope, at);
      return value;
    }
    if (!(term instanceof Expression || term instanceof PartialValue)) return term;
    const own = term.ownKey && this.lookUp(term.ownKey, scope, at);
    if (own !== undefined) return own;
    this.budget.enter("this expression or partial", at);
    try {
      return term instanceof Expression ? this.evaluate(term, scope, use) : this.partialValue(term, scope, use);
    } finally {
      this.budget.leave();
    }
  }

  private partialValue({ tag }: PartialValue, scope: Scope, use: Use): Value | undefined {
    const { budget, faults } = this;
    const wanted = this.partialName(tag, scope);
    const request = wanted && { name: wanted.name, tag, scope, strictness: faults.strictness, budget };
    const text = request && this.surroundings.partialAsValue?.(request);
    budget.spend(20 + lengthOf(text) / CHARACTERS_PER_STEP, tag.at);
    if (!wanted) return undefined;
    if (text === undefined) {
      faults.partialIsMissing(tag, wanted.isSensitive ? undefined : wanted.name, use);
      return undefined;
    }
    return wanted.isSensitive ? concealWhole(text, this.tracker.level ?? "sensitive") : text;
  }

  /** The result is secret if the filter opened a secret. */
  private applyFilter(call: Call, given: Value | undefined, scope: Scope, expression: Expression): Value | undefined {
    const { tracker } = this;
    const { reads } = tracker;
    const { filter } = call;
    // `then` is no test, but it too only chooses by its input.
    const onlyTestsInput = filter.isTest || filter.gives === "argument";
    const input = onlyTestsInput ? tracker.nullIfStated(given) : given;
    requireSecretArrived(input);
    try {
      if (input === null && filter.refusesNull) {
        if (call.hasFallback) return null;
        throw new FilterFault("found null", 'give it a value, or a fallback before this filter: | default ""');
      }
      const result = this.runFilter(call, input, scope, expression);
      const level = tracker.levelSince(reads);
      return level && result !== undefined ? concealWhole(result, level) : result;
    } catch (error) {
      failInFilter(error, call, expression);
    }
  }

  private runFilter(call: Call, input: Value | undefined, scope: Scope, expression: Expression): Value | undefined {
    const { tracker, budget } = this;
    const { filter } = call;
    const { at } = expression;
    const read = new Operands(tracker, budget);
    noteShape(input, tracker);
    const args = call.args.map((arg, i) =>
      filter.needs?.(read, input, i) === false ? undefined : this.term(arg, scope, at, useOfArguments(call)),
    );
    const result = filter.apply(read, input, ...args);
    this.lastFilterInput = input;
    if (read.tested) for (const value of read.tested) this.warnIfItSaysNo(value, expression);
    const length = result === input ? 0 : lengthOf(result);
    if (length > LIMITS.bytes) passLimit("bytes", "a filter's result", at);
    budget.spend(1 + length / CHARACTERS_PER_STEP, at);
    return result;
  }

  /** Text is true unless it is empty, which surprises whoever wrote `no`. */
  private warnIfItSaysNo(value: Value | undefined, expression: Expression): void {
    const text = value instanceof Secret ? this.tracker.open(value) : value;
    if (typeof text !== "string" || text.length > "false".length || booleanOf(text) !== false) return;
    const { name, at } = expression;
    const shown = value instanceof Secret ? "text" : `the text "${text}"`;
    // The expression and its name are the subjects of other faults.
    this.faults.warn(expression.calls, () => ({
      code: "doubtful-condition",
      message: `the test of '${name.text}' meets ${shown}, which counts as true`,
      at,
      hint: "to go by what the text says, add | bool before it is tested, or declare an input of type boolean",
    }));
  }
}

export function printable(data: Data, expression: Expression): string {
  return textOf(data) ?? fail(unprintable(data, expression));
}

/** A filter does not know which tag called it, so what it throws gets its position here. */
function failInFilter(error: unknown, call: Call, { name, at }: Expression): never {
  if (error instanceof RangeError) passLimit("bytes", "a filter's result", at);
  if (error instanceof Failure && !error.problem.at) fail({ ...error.problem, at });
  if (!(error instanceof FilterFault)) throw error;
  fail({ code: "filter-failed", message: `${name.text} | ${call.name}: ${error.message}`, at, hint: error.hint });
}

function lengthOf(value: Value | undefined): number {
  if (value instanceof Secret) return lengthOf(peek(value));
  if (value instanceof Serialized) return value.text.length;
  return typeof value === "string" ? value.length : 0;
}
