import { fail, type Problem } from "../diagnostics/problem.js";
import type { Hook } from "../render/hooks.js";
import type { Session } from "../session.js";
import { runShell } from "../shell.js";

/** Runs the hooks in order, and stops at the first that fails. */
export async function runHooks(hooks: readonly Hook[], root: string, session: Session): Promise<void> {
  for (const { kind, command, at } of hooks) {
    session.host.debug?.(`running a hook: ${kind}`);
    const output = session.host.hookOutput ?? "ignore";
    const { failure } = await runShell(command, { cwd: root, stdout: output, stderr: output }, session);
    if (failure) fail({ code: "hook", message: `this '${kind}' hook ${failure}`, at, safe: true });
  }
}

export function skipped({ kind, at }: Hook): Problem {
  const message = `this '${kind}' hook was not run, because a merge left conflicts`;
  const hint =
    kind === "changed" ? "run it yourself once they are resolved: the next run may change nothing" : undefined;
  return { code: "hook", message, at, hint, safe: true };
}
