import { bindComputed } from "../../template/computed.js";
import { Evaluator, type EvaluatorOptions } from "../../template/evaluate.js";
import type { Expression } from "../../template/expression.js";
import { missingName } from "../../template/missing.js";
import type { Scope } from "../../template/scope.js";

/**
 * Tests a `when`. A missing name is just false, as for a flag that was not passed; but one that looks misspelt is
 * `doubtful`, and no ground for removing a file.
 */
export function testCondition(when: Expression, unbound: Scope, options: EvaluatorOptions): boolean | "doubtful" {
  const scope = bindComputed(unbound, () => options);
  const { holds, missing } = new Evaluator({ ...options, failsFast: true }).test(when, scope);
  if (!missing) return holds;
  // Thousands of items may lack the name, and looking for a near miss is slow.
  if (!slips.has(missing)) slips.set(missing, missingName(missing, scope, when.at, "").hint !== "");
  return slips.get(missing) ? "doubtful" : false;
}

const slips = new WeakMap<object, boolean>();
