// What to say when a tag asks for something that is not there.
import type { Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { peek } from "../values/secrets.js";
import { isDict, replaceLazyMaps, secretShapeOf, type Value } from "../values/value.js";
import type { Name } from "./expression.js";
import { adviceOnForeignSyntax, FOREIGN_TAG, isInDollarTag } from "./foreign-syntax.js";
import type { Inclusion } from "./parse.js";
import { contextsOf, member, type Scope } from "./scope.js";

export const BUILT_IN_NAMES = "@index @first @last @key @root @env @now @template @destination @file @else".split(" ");

export const ADD_FALLBACK = 'give it a value, or a fallback: | default ""';

/** `advice` is the hint where the name looks like no slip. */
export function missingName(name: Name, scope: Scope, at: Place, advice = ADD_FALLBACK): Problem {
  return nameProblem(name, at, slipIn(name, scope, at) ?? advice);
}

export function nameProblem(name: Name, at: Place, hint: string): Problem {
  return { code: "missing-name", message: `'${name.text}' has no value`, at, hint };
}

/** A hint, if a missing name looks like a mistake: a misspelling, or the syntax of another template language. */
export function slipIn(name: Name, scope: Scope, at: Place): string | undefined {
  return adviceOnForeignSyntax(name.text) ?? nearMiss(name, scope) ?? adviceOnPlace(name, at);
}

function nearMiss({ keys, local }: Name, scope: Scope): string | undefined {
  let contexts = local ? [scope.value] : [...contextsOf(scope)].map(({ value }) => value);
  for (const key of keys) {
    const holder = contexts.find((context) => member(context, key) !== undefined);
    if (holder === undefined)
      return didYouMean(key, key.startsWith("@") ? BUILT_IN_NAMES : contexts.flatMap(shownKeys));
    contexts = [member(holder, key)!];
  }
  return undefined;
}

/** The keys that a hint may name. One with no value is left out, since it may be a piece of an unquoted password. */
function shownKeys(value: Value): string[] {
  if (!isDict(value) || secretShapeOf(value)) return [];
  const withoutComputed = replaceLazyMaps(value, () => new Map());
  return [...value.keys()].filter((key) => peek(withoutComputed.get(key)) !== null);
}

function adviceOnPlace({ text }: Name, at: Place): string | undefined {
  if (isInDollarTag(at)) return FOREIGN_TAG;
  const isLiteral = /^(?:-?\d+(?:\.\d+)?|"[^"]*"|true|false)$/.test(text);
  return isLiteral ? `outside parentheses this is a name; for the value itself write (${text} | filter)` : undefined;
}

export function missingPartial(shownName: string | undefined, { name, at }: Inclusion): Problem {
  const message = `there is no partial ${shownName === undefined ? "of this name" : `'${shownName}'`}`;
  const folders = "beside the template, in the partials: folders and in the working directory";
  const hint = `it is looked for ${folders}${typeof name === "string" ? "" : "; a dynamic name cannot leave those"}`;
  return { code: "missing-partial", message, at, hint };
}
