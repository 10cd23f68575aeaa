import { fail } from "../diagnostics/problem.js";
import type { Content } from "../text/lines.js";
import type { Change } from "./change.js";
import type { Verdict } from "./decide.js";
import type { Planning } from "./planning.js";

export function withPatches(
  _before: Content | undefined,
  change: Change,
  _verdicts: Verdict[],
  _planning: Planning,
): Content | undefined {
  fail({
    code: "bad-patch",
    message: "exists: patch is not available in this build",
    at: change.outputs[0]?.entry.location,
  });
}
