// The one way to render a template or to evaluate an expression. A caller says what the text is for, and this file
// decides how strict that is, and gives the computed values their scope.
import { isOn, type SafeSetting } from "../diagnostics/doubts.js";
import { Failure } from "../diagnostics/problem.js";
import { type EscapeSettings, type Escaping, escapingForCommand } from "../escape/modes.js";
import { type Dict, isLazy, Secret, type Value } from "../values/value.js";
import { bindScope, bindStandIns, checkSize } from "./binding.js";
import { Budget } from "./budget.js";
import type { LineEnd } from "./buffer.js";
import type { Formula } from "./computed.js";
import { Evaluator } from "./evaluate.js";
import type { Expression, Name } from "./expression.js";
import type { Strictness } from "./faults.js";
import { slipIn } from "./missing.js";
import { renderPatch } from "./patch.js";
import { type Rendered, Renderer, type RendererOptions, type Template } from "./render.js";
import { rootOf, type Scope, withRoot } from "./scope.js";
import { concealWhole } from "./secrecy.js";
import type { PartialRequest, Surroundings } from "./surroundings.js";

/** The settings that act while a template is rendered. Those that act on its finished text are in render/finish.ts. */
interface RenderSettings {
  readonly strict?: boolean | undefined;
  readonly safe?: SafeSetting | undefined;
  readonly eol?: LineEnd | undefined;
}

export type Purpose =
  /** A whole file, a block of one, or the text that the library's `render` gives. */
  | { kind: "file"; settings: RenderSettings; escaping: Escaping }
  /** A file under `exists: patch`. */
  | { kind: "patch"; settings: RenderSettings; escaping: Escaping }
  /** `{{> name | filter}}`. `values` take the place of the scope's outermost ones, where the partial brings its own. */
  | { kind: "partial"; settings: RenderSettings; escaping: Escaping; request: PartialRequest; values?: Dict }
  /** A destination, a block's name, or the path of a file to read. */
  | { kind: "path" }
  /** A hook, or a command that gives values. */
  | { kind: "command"; settings: EscapeSettings }
  /** A formula under `computed:`. */
  | { kind: "computed"; escaping: Escaping; budget: Budget };

const LENIENT: Strictness = { missingIsError: false, stopsAtFirstError: false };
const STRICT: Strictness = { missingIsError: true, stopsAtFirstError: false };
/** A path, a command or a value with a piece missing would act on the wrong thing, so there is no result at all. */
const ALL_OR_NOTHING: Strictness = { missingIsError: true, stopsAtFirstError: true };
const CONDITION: Strictness = { missingIsError: false, stopsAtFirstError: true };
const PATCH: Strictness = {
  missingIsError: true,
  stopsAtFirstError: false,
  // The usual advice, an empty fallback, would blank the user's value.
  adviceOnMissing: "a patch needs it whatever strict says: give it a value or a | default, or put the key in a section",
};

export function renderTemplate(
  template: Template,
  scope: Scope,
  surroundings: Surroundings,
  purpose: Purpose,
): Rendered {
  const options = optionsFor(purpose);
  const bound = scopeFor(purpose, scope, surroundings);
  if (purpose.kind === "patch") return renderPatch(template, bound, surroundings, options);
  return new Renderer(template, surroundings, options).render(bound);
}

function optionsFor(purpose: Purpose): RendererOptions {
  switch (purpose.kind) {
    case "file": {
      const { settings, escaping } = purpose;
      const isStrict = settings.strict ?? isOn(settings.safe);
      return { strictness: isStrict ? STRICT : LENIENT, escaping, eol: settings.eol };
    }
    case "patch":
      return { strictness: PATCH, escaping: purpose.escaping, eol: purpose.settings.eol };
    case "partial": {
      const { settings, escaping, request } = purpose;
      const strictness = {
        missingIsError: request.strictness.missingIsError || settings.strict === true,
        stopsAtFirstError: request.strictness.stopsAtFirstError,
      };
      return { strictness, escaping, eol: settings.eol, budget: request.budget };
    }
    case "path":
      return { strictness: ALL_OR_NOTHING, escaping: "none" };
    case "command":
      return { strictness: ALL_OR_NOTHING, escaping: escapingForCommand(purpose.settings) };
    case "computed":
      return { strictness: ALL_OR_NOTHING, escaping: purpose.escaping, budget: purpose.budget };
  }
}

/** A formula or a partial is rendered for a tag whose scope is bound already, and shares what that has worked out. */
function scopeFor(purpose: Purpose, scope: Scope, surroundings: Surroundings): Scope {
  if (purpose.kind === "computed") return scope;
  if (purpose.kind !== "partial") return withComputed(scope, surroundings);
  const { values, request } = purpose;
  return values ? withComputed(withRoot(scope, values), surroundings, request.budget) : scope;
}

/** The text of a partial as a value. It is secret if the template is one, or has read one. */
export function asPartialValue(text: string, { level }: Rendered, template: Template): Value {
  if (template.source.secret) return new Secret(text, "secret");
  return level ? new Secret(text, level) : text;
}

/** For `each` and `with`, which have their own words for a missing name. */
export function evaluate(expression: Expression, scope: Scope, surroundings: Surroundings): Value | undefined {
  const bound = withComputed(scope, surroundings);
  return new Evaluator(surroundings, LENIENT).evaluate(expression, bound, "left to caller");
}

/** The value of the name that the expression starts with, without its filters. */
export function lookUpName({ name, at }: Expression, scope: Scope, surroundings: Surroundings): Value | undefined {
  return new Evaluator(surroundings, LENIENT).lookUp(name, withComputed(scope, surroundings), at);
}

/** Thousands of items may lack a name, and looking for a near one is slow. */
const looksMisspelt = new WeakMap<Name, boolean>();

/**
 * Tests a `when`. A missing name is just false, as for a flag that was not passed; but one that looks misspelt is
 * `doubtful`, and no ground for removing a file.
 */
export function testCondition(when: Expression, scope: Scope, surroundings: Surroundings): boolean | "doubtful" {
  const bound = withComputed(scope, surroundings);
  const evaluator = new Evaluator(surroundings, CONDITION);
  const value = evaluator.evaluate(when, bound, "tested");
  if (evaluator.isTrue(value, when)) return true;
  const missing = evaluator.faults.firstMissing;
  if (!missing) return false;
  if (!looksMisspelt.has(missing)) looksMisspelt.set(missing, slipIn(missing, bound, when.at) !== undefined);
  return looksMisspelt.get(missing) ? "doubtful" : false;
}

/**
 * `scope`, in which the computed values can be read. The functions above do this themselves, so it is only for code
 * that reads values directly, such as a plugin's engine. All the formulas spend from one budget.
 */
export function withComputed(scope: Scope, surroundings: Surroundings, givenBudget?: Budget): Scope {
  const root = rootOf(scope);
  if (!isLazy(root)) return scope;
  const budget = givenBudget ?? new Budget();
  return bindScope(scope, root, surroundings.report, (formula, bound) => workOut(formula, bound, surroundings, budget));
}

/** `layer`, with its formulas worked out in `scope`, and `fallback` for those that need a name which that lacks. */
export function previewComputed(layer: Dict, scope: Scope, surroundings: Surroundings, fallback: Value): Dict {
  const bound = withComputed(scope, surroundings);
  return bindStandIns(layer, (formula) => {
    try {
      return workOut(formula, bound, surroundings, new Budget());
    } catch (error) {
      if (error instanceof Failure && error.problem.code === "missing-name") return fallback;
      throw error;
    }
  });
}

function workOut(formula: Formula, scope: Scope, surroundings: Surroundings, budget: Budget): Value {
  const { onlyTag, template, at } = formula;
  let value: Value;
  let level: Rendered["level"];
  if (onlyTag) {
    const evaluator = new Evaluator(surroundings, ALL_OR_NOTHING, budget);
    value = evaluator.neededValue(onlyTag, scope) ?? null;
    checkSize(value, at);
    level = evaluator.tracker.level;
  } else {
    const escaping = formula.escapingUnder(surroundings.report.safe);
    const rendered = renderTemplate(template, scope, surroundings, { kind: "computed", escaping, budget });
    value = rendered.text;
    level = rendered.level;
  }
  // Secrets may have been spliced into the text of a piped manifest.
  if (at.source.secret) level ??= "sensitive";
  return level ? concealWhole(value, level) : value;
}
