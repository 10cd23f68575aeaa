import type { Options, Plan, RenderOptions } from "./api.js";
import { TmpltrError } from "./diagnostics/error.js";
import { Report } from "./diagnostics/report.js";
import { renderText } from "./render/text.js";
import { execute } from "./run/execute.js";
import { prepareToWrite, preview } from "./run/prepare.js";
import { resultOf, type Run } from "./run/run.js";
import { isPreview } from "./session/options.js";
import { Session } from "./session/session.js";

export type { Action, Options, Plan, PlannedFile, Plugin, RenderedFile, RenderOptions } from "./api.js";
export { type Diagnostic, TmpltrError } from "./diagnostics/error.js";

const unapplied = new WeakMap<Plan, Run>();

/** Works out what a run would do, and writes nothing. */
export async function plan(options: Options = {}): Promise<Plan> {
  checkIsObject(options);
  const run = await preview(new Session({ ...options })).catch(rethrow);
  const result = resultOf(run);
  // The plan is frozen, because `apply` would not see a change to it.
  [result, result.files, ...result.files].forEach(Object.freeze);
  unapplied.set(result, run);
  return result;
}

/** Writes all of a plan or none of it, runs its hooks, and gives what was done. */
export async function apply(planned: Plan): Promise<Plan> {
  const run = unapplied.get(planned);
  if (!run) misuse("apply takes the very object that plan gave, once");
  unapplied.delete(planned);
  return resultOf(await execute(run).catch(rethrow));
}

/** Plans and applies. */
export async function generate(options: Options = {}): Promise<Plan> {
  checkIsObject(options);
  if (isPreview(options)) return plan(options);
  const run = await prepareToWrite(new Session({ ...options })).catch(rethrow);
  return resultOf(await execute(run).catch(rethrow));
}

/** Renders one template, and reads no file. */
export function render(text: string, values: object = {}, options: RenderOptions = {}): string {
  checkIsObject(options);
  const report = new Report();
  try {
    return renderText(text, values, options, report);
  } catch (error) {
    rethrow(report.errorFor(error));
  }
}

function checkIsObject(options: unknown): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) misuse("options must be an object");
}

function misuse(message: string): never {
  throw new TmpltrError([{ severity: "error", code: "usage", message }]);
}

/** An unforeseen error's message may quote a value, so it goes along only as the cause. */
function rethrow(error: unknown): never {
  if (error instanceof TmpltrError) throw error;
  const message = `tmpltr met an unexpected ${error instanceof Error ? error.name : "error"}`;
  const wrapped = new TmpltrError([{ severity: "error", code: "internal", message, hint: "see this error's cause" }]);
  throw Object.defineProperty(wrapped, "cause", { value: error });
}
