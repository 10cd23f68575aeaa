import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail, Failure, type Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { SecretTracker } from "../values/secrets.js";
import { isDict, Secret, Serialized, type Value } from "../values/value.js";
import { type Call, type Expression, Name } from "./expression.js";
import { CHARACTERS_PER_STEP, FilterFault, Operands } from "./filters/operands.js";
import { adviceOnForeignSyntax, FOREIGN_TAG, OPERATOR } from "./foreign-syntax.js";
import { contextsOf, descend, isTruthy, member, rootOf, type Scope } from "./scope.js";

/** What an expression can reach besides its scope. */
export interface EvaluatorOptions {
  report: Report;
  strict: boolean;
  /** Give up at the first error, because the text is worthless without the missing piece. */
  failsFast?: boolean;
  /** `@env`, `@now`, `@template` and `@destination`. */
  builtIn(name: string, at: Place): Value | undefined;
  /** The manifest entry at work. */
  via?: Place;
}

export const BUILT_IN_NAMES = "@index @first @last @key @root @env @now @template @destination".split(" ");

/** Evaluates expressions for one reader, counting its work and the secrets it opens. */
export class Evaluator {
  readonly tracker = new SecretTracker();
  private steps = 0;

  constructor(protected readonly surroundings: EvaluatorOptions) {}

  /** For sections and `when`, where a missing name is just false. */
  evaluate(expression: Expression, scope: Scope): Value | undefined {
    const { name, at } = expression;
    const input = this.lookUp(name, scope, at);
    if (input === undefined && OPERATOR.test(name.text)) {
      const message = `'${name.text}' is read as one name, which has no value`;
      const hint = adviceOnForeignSyntax(name.text);
      this.complain(name, this.surroundings.failsFast ?? false, () => ({ code: "missing-name", message, at, hint }));
    }
    return this.applyFilters(expression, input, scope);
  }

  holds(expression: Expression, scope: Scope): boolean {
    return isTruthy(this.evaluate(expression, scope), this.tracker);
  }

  /** For tags that need a value, where a missing name is reported. */
  need(expression: Expression, scope: Scope): Value | undefined {
    const { name, calls, at } = expression;
    const input = this.lookUp(name, scope, at);
    const value = this.applyFilters(expression, input, scope);
    if (
      value === undefined ||
      (input === undefined && !calls.some(({ filter }) => filter.missingInput === "excuses"))
    ) {
      this.complain(expression, this.surroundings.strict, () => {
        const fallback = calls.findLast((call) => call.name === "default")?.args[0];
        if (fallback instanceof Name) return missingName(fallback, scope, at, quoteIt(fallback));
        if (input === undefined) return missingName(name, scope, at);
        return { code: "missing-name", message: `the filters on '${name.text}' give no value`, at, hint: DEFAULT_HINT };
      });
    }
    return value;
  }

  /** Once per subject, however many files meet it. */
  protected complain(subject: object, isError: boolean, describe: () => Problem): void {
    const { report, via, failsFast } = this.surroundings;
    if (isError && failsFast) fail(describe());
    report.addOnce(subject, isError ? "error" : "warning", () => ({ via, ...describe() }));
  }

  protected spend(steps: number, at: Place): void {
    if ((this.steps += steps) > LIMITS.steps) passLimit("steps", "this template", at);
  }

  lookUp({ keys, local }: Name, scope: Scope, at: Place): Value | undefined {
    const first = keys[0];
    if (first === undefined) return scope.value;
    let value = member(scope.value, first);
    if (!local) {
      for (let outer = scope.parent; value === undefined && outer; outer = outer.parent) {
        value = member(outer.value, first);
        this.steps += 0.25;
      }
      if (value === undefined && first.startsWith("@")) value = this.builtIn(first, scope, at);
    }
    for (let i = 1; i < keys.length; i++) value = descend(value, keys[i]!, this.tracker);
    return value;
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

  private applyFilters(expression: Expression, input: Value | undefined, scope: Scope): Value | undefined {
    let value = input;
    for (const call of expression.calls) {
      if (value !== undefined || call.filter.missingInput) value = this.applyFilter(call, value, scope, expression);
    }
    return value;
  }

  private applyFilter(call: Call, input: Value | undefined, scope: Scope, { name, at }: Expression): Value | undefined {
    const args = call.args.map((arg) => {
      if (!(arg instanceof Name)) return arg;
      const value = this.lookUp(arg, scope, at);
      if (value === undefined && !call.filter.optionalArguments) {
        const isError = this.surroundings.strict && !call.filter.isTest;
        this.complain(arg, isError, () => missingName(arg, scope, at, quoteIt(arg)));
      }
      return value;
    });
    try {
      const read = new Operands(this.tracker);
      const result = this.tracker.derive(() => call.filter.apply(read, input, ...args));
      const length = result === input ? 0 : lengthOf(result);
      if (length > LIMITS.bytes) passLimit("bytes", "a filter's result", at);
      this.spend(read.steps + length / CHARACTERS_PER_STEP, at);
      return result;
    } catch (error) {
      if (error instanceof RangeError) passLimit("bytes", "a filter's result", at);
      if (error instanceof Failure) fail({ ...error.problem, at: error.problem.at ?? at });
      if (!(error instanceof FilterFault)) throw error;
      fail({ code: "filter-failed", message: `${name.text} | ${call.name}: ${error.message}`, at, hint: error.hint });
    }
  }
}

function lengthOf(value: Value | undefined): number {
  if (value instanceof Secret) return lengthOf(new SecretTracker().open(value));
  return value instanceof Serialized ? value.text.length : typeof value === "string" ? value.length : 0;
}

const quoteIt = ({ text }: Name): string => `if it is text, quote it: "${text}"`;

const DEFAULT_HINT = 'give it a value, or a fallback: | default ""';

export function missingName(name: Name, scope: Scope, at: Place, advice = DEFAULT_HINT): Problem {
  let candidates = [...contextsOf(scope)].map(({ value }) => value);
  let hint: string | undefined;
  for (const key of name.keys) {
    const found = candidates.map((value) => member(value, key)).find((value) => value !== undefined);
    if (found === undefined) {
      // A key with no value may be a piece of an unquoted password.
      const keys = candidates.flatMap((value) =>
        isDict(value) ? [...value.keys()].filter((other) => value.get(other) !== null) : [],
      );
      hint = didYouMean(key, key.startsWith("@") ? BUILT_IN_NAMES : keys);
      break;
    }
    candidates = [found];
  }
  const before = at.source.text[at.offset - 1];
  if (before === "$" && at.source.text[at.offset + 2] === " ") hint ??= FOREIGN_TAG;
  hint = adviceOnForeignSyntax(name.text) ?? hint;
  return { code: "missing-name", message: `'${name.text}' has no value`, at, hint: hint ?? advice };
}
