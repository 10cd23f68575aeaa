// What happens when a tag goes wrong, and above all when a name has no value. That depends on two things: how the
// expression uses the name (`Use`), and what the text is for (`Strictness`).
import type { SafeSetting } from "../diagnostics/doubts.js";
import { fail, type Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { type Call, type Expression, Name } from "./expression.js";
import { adviceOnForeignSyntax, OPERATOR } from "./foreign-syntax.js";
import { ADD_FALLBACK, missingName, missingPartial, nameProblem, slipIn } from "./missing.js";
import type { Inclusion } from "./parse.js";
import type { Scope } from "./scope.js";
import type { Surroundings } from "./surroundings.js";

/** Each purpose in index.ts has one of these. */
export interface Strictness {
  /** A name or partial that is needed and missing is an error. Otherwise it is a warning. */
  readonly missingIsError: boolean;
  /** The first error is thrown. Otherwise it is reported, and the render goes on to find the others. */
  readonly stopsAtFirstError: boolean;
  /** Replaces the usual advice on a missing name, which is to add an empty fallback. */
  readonly adviceOnMissing?: string;
}

/** How an expression uses a name. Each comment has an example with `x`, and says what follows if `x` is missing. */
export type Use =
  /** `{{x}}` or `{{a | add x}}`: an error or a warning, by the strictness. */
  | "needed"
  /** `{{#a | eq x}}`: a warning, since `x` is likely text that lacks its quotes. */
  | "compared"
  /** `{{#x}}`: it is false. There is a warning only if the name looks like a mistake. */
  | "tested"
  /** `{{#x | default true}}`: nothing, unless the name is a condition in another language, such as `a == b`. */
  | "tested with fallback"
  /** `{{x | default 1}}`: nothing. */
  | "with fallback"
  /** `{{x | required}}` or `each: x`: nothing here, because the filter or the caller has its own words for it. */
  | "left to caller";

/** The use of what an expression starts with, where the whole expression has `use`. */
export function useOfHead(expression: Expression, use: Use): Use {
  const isAllowed = expression.hasFallback || hasFallback(use);
  if (expression.refusesMissing) return isAllowed ? "with fallback" : "left to caller";
  if (!isAllowed) return use;
  return isTested(use) ? "tested with fallback" : "with fallback";
}

export function useOfArguments({ filter, hasFallback }: Call): Use {
  if (!filter.optionalArguments) return filter.isTest ? "compared" : "needed";
  if (filter.isTest) return hasFallback ? "tested with fallback" : "tested";
  return hasFallback ? "with fallback" : "left to caller";
}

function hasFallback(use: Use): boolean {
  return use === "with fallback" || use === "tested with fallback";
}

function isTested(use: Use): boolean {
  return use === "tested" || use === "tested with fallback";
}

/** Looking for a near name takes long, and an optional key may be missing from a million items. */
const examinedForSlips = new WeakSet<Name>();

/** Reports the faults of one render. Each is reported once for its `subject`, however many files meet it. */
export class Faults {
  /** How many missing names and partials have been reported, so that an expression is not blamed for one again. */
  missingCount = 0;
  /** The first name that was missing and had no fallback. */
  firstMissing: Name | undefined;
  /** It is kept, since a block's values are escaped once more when other work has begun. */
  readonly safe: SafeSetting | undefined;

  constructor(
    readonly surroundings: Surroundings,
    readonly strictness: Strictness,
  ) {
    this.safe = surroundings.report.safe;
  }

  warn(subject: object, describe: () => Problem): void {
    const { report, via } = this.surroundings;
    report.addOnce(subject, "warning", () => ({ via, ...describe() }), this.safe);
  }

  error(subject: object, describe: () => Problem): void {
    const { report, via } = this.surroundings;
    if (this.strictness.stopsAtFirstError) fail(this.withOwnAdvice(describe()));
    report.addOnce(subject, "error", () => ({ via, ...this.withOwnAdvice(describe()) }));
  }

  nameIsMissing(name: Name, use: Use, scope: Scope, at: Place): void {
    if (!hasFallback(use)) this.firstMissing ??= name;
    if (isTested(use) && OPERATOR.test(name.text)) return this.conditionIsForeign(name, at);
    if (use === "tested") return this.warnOfSlip(name, scope, at);
    if (use !== "needed" && use !== "compared") return;
    this.missingCount++;
    const describe = (): Problem => missingName(name, scope, at, name.isArgument ? quoteIt(name) : ADD_FALLBACK);
    if (use === "needed") this.byStrictness(name, describe);
    else this.warn(name, describe);
  }

  /** Every name had a value or a fallback, and yet there is nothing to print, as in `{{list | first}}` of no items. */
  resultIsMissing(expression: Expression, scope: Scope): void {
    this.byStrictness(expression, () => noResult(expression, scope));
  }

  /** `shownName` is undefined for a name that was made from a secret. */
  partialIsMissing(tag: Inclusion, shownName: string | undefined, use: Use): void {
    if (hasFallback(use)) return;
    this.missingCount++;
    this.byStrictness(tag, () => missingPartial(shownName, tag));
  }

  private byStrictness(subject: object, describe: () => Problem): void {
    if (this.strictness.missingIsError) this.error(subject, describe);
    else this.warn(subject, describe);
  }

  /** `a == b` is always false. Where one wrong test spoils the whole result, as in a `when`, that is an error. */
  private conditionIsForeign(name: Name, at: Place): void {
    const message = `'${name.text}' is read as one name, which has no value`;
    const describe = (): Problem => ({ code: "missing-name", message, at, hint: adviceOnForeignSyntax(name.text) });
    if (this.strictness.stopsAtFirstError) this.error(name, describe);
    else this.warn(name, describe);
  }

  private warnOfSlip(name: Name, scope: Scope, at: Place): void {
    if (examinedForSlips.has(name)) return;
    examinedForSlips.add(name);
    const hint = slipIn(name, scope, at);
    if (hint) this.warn(name, () => nameProblem(name, at, hint));
  }

  private withOwnAdvice(problem: Problem): Problem {
    const { adviceOnMissing } = this.strictness;
    return adviceOnMissing && problem.hint === ADD_FALLBACK ? { ...problem, hint: adviceOnMissing } : problem;
  }
}

function quoteIt({ text }: Name): string {
  return `if it is text, quote it: "${text}"`;
}

function noResult({ name, calls, at }: Expression, scope: Scope): Problem {
  const fallback = calls.findLast(({ filter }) => filter.optionalArguments)?.args[0];
  if (fallback instanceof Name) return missingName(fallback, scope, at, quoteIt(fallback));
  return { code: "missing-name", message: `the filters on '${name.text}' give no value`, at, hint: ADD_FALLBACK };
}
