// Renders a patch. A null in one removes a key of the user's, so no tag may give a null that nobody wrote.
import type { Problem } from "../diagnostics/problem.js";
import { bindComputed } from "../template/computed.js";
import type { Expression } from "../template/expression.js";
import { ADD_FALLBACK, missingName } from "../template/missing.js";
import { Renderer, type RendererOptions, type Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import { SecretTracker } from "../values/secrets.js";
import type { Value } from "../values/value.js";

/** Text that JSON or YAML reads as null if nothing quotes it. */
const LOOKS_NULL = /^\s*(?:null|Null|NULL|~)(?:\s+#.*)?\s*$/;

const ADVICE = "a patch needs it whatever strict says: give it a value or a | default, or put the key in a section";

/**
 * The patch once more, with a number in place of each text that looks like null: the index of its tag in `tags`. Only
 * a parser can tell whether such a text stood bare, which it did if the patch has null where this has a number.
 */
export interface NullProbe {
  text: string;
  tags: readonly Expression[];
}

export interface RenderedPatch {
  text: string;
  tracker: SecretTracker;
  nullProbe: NullProbe | undefined;
}

export function renderPatch(template: Template, given: RendererOptions, scope: Scope): RenderedPatch {
  const options = { ...given, strict: true };
  const bound = bindComputed(scope, () => options);
  const renderer = new PatchRenderer(template, options);
  const { text } = renderer.render(bound);
  const { tracker, suspects } = renderer;
  if (suspects.length === 0) return { text, tracker, nullProbe: undefined };
  const probe = new PatchRenderer(template, options);
  probe.numbersSuspects = true;
  return { text, tracker, nullProbe: { text: probe.render(bound).text, tags: probe.suspects } };
}

class PatchRenderer extends Renderer {
  /** The tags that gave text which looks like null, once for each time. */
  readonly suspects: Expression[] = [];
  numbersSuspects = false;

  override need(expression: Expression, scope: Scope): Value | undefined {
    const value = super.need(expression, scope);
    // A tracker of its own, since looking is not yet a read of a secret.
    const opened = new SecretTracker().open(value);
    // It is null in a file that has no template.
    if (opened === null && expression.name.text === "@template")
      this.complain(expression, true, () => missingName(expression.name, scope, expression.at));
    if (typeof opened !== "string" || !LOOKS_NULL.test(opened) || isWrittenIn(expression, opened)) return value;
    this.suspects.push(expression);
    return this.numbersSuspects ? this.suspects.length - 1 : value;
  }

  protected override complain(subject: object, isError: boolean, describe: () => Problem): void {
    super.complain(subject, isError, () => {
      const problem = describe();
      // The usual advice, an empty fallback, would blank the user's value.
      return isError && problem.hint === ADD_FALLBACK ? { ...problem, hint: ADVICE } : problem;
    });
  }
}

/** As in `| default "null"`, where the template's author asks for it. */
function isWrittenIn({ head, calls }: Expression, text: string): boolean {
  return head === text || calls.some(({ args }) => args.includes(text));
}
