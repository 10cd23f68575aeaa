import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { shell } from "../escape/formats/shell/index.js";
import type { Hooks } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { listOf } from "../session.js";
import type { ManifestContext } from "./context.js";

export const HOOK_KINDS = ["before", "after", "changed"] as const;

export interface Hook {
  kind: keyof Hooks;
  command: string;
  manifest: Manifest;
  at: Place;
}

export function renderHooks(context: ManifestContext): Hook[] {
  const { manifest, run } = context;
  const { hooks, syntax, settings } = manifest;
  if (!hooks) return [];
  const render = (kind: Hook["kind"], text: string, i: number): Hook => {
    const at = hooks.location.at(kind, i);
    const renderer = context.strictRenderer(
      syntax.template(text, hooks.location, [kind, i], settings.delimiters),
      at,
      null,
      shell,
    );
    const command = renderer.render({ value: context.values() }).text;
    if (renderer.tracker.reads === 0) return { kind, command, manifest, at };
    const message = "this hook uses a secret, which every user of the machine could see among its arguments";
    const hint = "write the secret to a file, or put it in an environment variable, and have the command read that";
    fail({ code: "secret-in-hook", message, at, hint, safe: true });
  };
  return HOOK_KINDS.flatMap((kind) =>
    listOf(hooks[kind]).flatMap((text, i) => run.report.attempt(() => render(kind, text, i)) ?? []),
  );
}
