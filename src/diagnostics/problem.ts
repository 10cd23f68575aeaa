import type { Code } from "./codes.js";
import type { Place } from "./source.js";

/** What a stage found wrong. No field may hold a value: values can be secret. */
export interface Problem {
  code: Code;
  message: string;
  at?: Place;
  hint?: string;
  /** The manifest entry that led here. */
  via?: Place;
  /** The file that was being made, where `via` does not tell. */
  making?: string;
  /**
   * The wording quotes nothing from `at`'s source but file names and keys. Without this mark, a problem in a secret
   * source is shown with its code's fixed wording, so forgetting the mark costs detail and never a secret.
   */
  quotesNothing?: boolean;
}

/** Abandons the piece of work at hand; `Report.attempt` collects it and goes on with the next. */
export class Failure extends Error {
  constructor(
    readonly problem: Problem,
    /** More problems that the same piece of work has found. */
    readonly others: readonly Problem[] = [],
  ) {
    super(problem.code);
  }
}

/** A passed limit ends the run, since going on could take very long. So does an interruption. */
export function isRecoverable(error: unknown): error is Failure {
  return error instanceof Failure && error.problem.code !== "limit" && error.problem.code !== "interrupted";
}

export function fail(problem: Problem): never {
  throw new Failure(problem);
}

/** Gives undefined if `work` fails. It is for a look ahead, whose problems are reported later or not at all. */
export function unlessFailing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isRecoverable(error)) return undefined;
    throw error;
  }
}
