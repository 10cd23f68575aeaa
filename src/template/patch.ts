// Renders a patch. A null in one removes a key of the user's, so no tag may give a null that nobody wrote.
import { SecretTracker } from "../values/secrets.js";
import type { Value } from "../values/value.js";
import type { Expression } from "./expression.js";
import { missingName } from "./missing.js";
import { isWrittenIn } from "./origin.js";
import { type Rendered, Renderer, type RendererOptions, type Template } from "./render.js";
import type { Scope } from "./scope.js";
import type { Surroundings } from "./surroundings.js";

/** Text that JSON or YAML reads as null if nothing quotes it. */
const LOOKS_NULL = /^\s*(?:null|Null|NULL|~)(?:\s+#.*)?\s*$/;

/**
 * The patch once more, with a number in place of each text that looks like null: the index of its tag in `tags`. Only
 * a parser can tell whether such a text stood bare, which it did if the patch has null where this has a number.
 */
export interface NullProbe {
  text: string;
  tags: readonly Expression[];
}

export function renderPatch(
  template: Template,
  scope: Scope,
  surroundings: Surroundings,
  options: RendererOptions,
): Rendered {
  const renderer = new PatchRenderer(template, surroundings, options);
  const rendered = renderer.render(scope);
  if (renderer.suspects.length === 0) return rendered;
  const probe = new PatchRenderer(template, surroundings, options);
  probe.numbersSuspects = true;
  const { text } = probe.render(scope);
  return { ...rendered, nullProbe: { text, tags: probe.suspects } };
}

class PatchRenderer extends Renderer {
  /** The tags that gave text which looks like null, once for each time. */
  readonly suspects: Expression[] = [];
  numbersSuspects = false;

  override neededValue(expression: Expression, scope: Scope): Value | undefined {
    const value = super.neededValue(expression, scope);
    // This takes a tracker of its own, since looking is not yet a read of a secret.
    const opened = new SecretTracker().open(value);
    // `@template` is null in a file that has no template.
    if (opened === null && expression.name.text === "@template")
      this.faults.error(expression, () => missingName(expression.name, scope, expression.at));
    // With `| default "null"`, the template's author asks for it.
    if (typeof opened !== "string" || !LOOKS_NULL.test(opened) || isWrittenIn(expression, opened)) return value;
    this.suspects.push(expression);
    return this.numbersSuspects ? this.suspects.length - 1 : value;
  }
}
