import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Place } from "../diagnostics/source.js";

export const CHARACTERS_PER_STEP = 32;

/** Counts the work and the nesting of one render, and of those that it starts, towards their limits. */
export class Budget {
  steps = 0;
  private depth = 0;

  spend(steps: number, at?: Place): void {
    this.steps += steps;
    if (this.steps > LIMITS.steps) passLimit("steps", "this template", at);
  }

  enter(subject: string, at: Place): void {
    this.depth++;
    if (this.depth > LIMITS.depth) passLimit("depth", subject, at);
  }

  leave(): void {
    this.depth--;
  }
}
