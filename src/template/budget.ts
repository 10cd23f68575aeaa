// The limits on what a template may use: steps, nesting, and memory for the lists that filters make.
import { needHeap } from "../diagnostics/heap.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Place } from "../diagnostics/source.js";

export const CHARACTERS_PER_STEP = 32;
const BYTES_PER_ITEM = 16;
const BYTES_PER_SECRET_ITEM = 48;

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

/** Call this before a filter makes a list of `count` items. */
export function makeRoomForList(count: number): void {
  if (count > LIMITS.pieces) passLimit("pieces", "this filter");
  needHeap(count * BYTES_PER_ITEM, "this filter's result");
}

/** Call this before a list is copied with each of its items wrapped as a secret. */
export function makeRoomForSecretList(count: number): void {
  needHeap(count * BYTES_PER_SECRET_ITEM, "a list made from a secret");
}
