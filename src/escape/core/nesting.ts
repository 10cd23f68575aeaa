// The limit that keeps a scanner which calls itself from running out of stack.
import type { Explanation } from "./escaper.js";

/** How deeply code may lie inside strings inside code. */
export const MAX_DEPTH = 64;

export const TOO_DEEP: Explanation = [
  "be placed, because the code is nested too deeply",
  "set a variable first, and use that here",
];
