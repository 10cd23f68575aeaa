import type { SafeSetting } from "../../diagnostics/doubts.js";
import type { Layer } from "../../values/layer.js";
import type { Dict } from "../../values/value.js";

/** What the lock keeps of an earlier run of a git source, for this run's inputs. */
export interface Remembered {
  /** The values that were given by a flag, a variable or a prompt. */
  answers: Dict;
  /** The defaults that `ask: true` inputs took. */
  defaults: Dict;
  /** The keys that lead to each secret that was given, as `["db", "password"]`. The lock never has its value. */
  secrets: readonly (readonly string[])[];
  /** The caller asked for `safe`. */
  safe?: SafeSetting | undefined;
  /** Set in a replay of the earlier run. These layers hold the secrets, and replace all flags and variables. */
  replayWith?: Layer[];
}
