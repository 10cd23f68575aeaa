import { needHeap } from "../diagnostics/heap.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { describePlace } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Manifest } from "../load/manifest/index.js";
import { contextsOf } from "../template/scope.js";
import { listOf } from "../values/list-of.js";
import { fill, transform } from "./content.js";
import { ManifestContext, type RunContext } from "./context.js";
import { Expansion, type Task } from "./expand.js";
import { formatNameOf } from "./format.js";
import { type Hook, renderEntryHooks, renderHooks } from "./hooks.js";
import { baseOf } from "./names.js";
import type { Output } from "./output.js";
import { validate } from "./validate.js";
import { noteVaryingDefaults } from "./varying-defaults.js";

/** What the heap holds for a file besides its text, roughly. */
const BYTES_PER_FILE = 1024;

/** Every file and hook command that the manifests ask for, in memory. */
export async function render(
  manifests: readonly Manifest[],
  run: RunContext,
): Promise<{ outputs: Output[]; hooks: Hook[] }> {
  const { session, report } = run;
  const contexts = manifests.map((manifest) => new ManifestContext(manifest, run));
  const { subset } = session.options;
  const takesDestination = subset.destinationTest();
  const ofAllShards = withoutDuplicates(expand(contexts, run), report);
  for (const manifest of manifests.filter(({ isFetched }) => isFetched))
    noteVaryingDefaults(manifest, ofAllShards, subset.hasAllEntries);
  const tasks = ofAllShards.filter(({ output }) => takesDestination(output.destination));
  const outputs: Output[] = [];
  for (const [done, task] of tasks.entries()) {
    const { output } = task;
    const via = output.entry.location;
    const errors = report.errorsMet;
    report.making = (problem) => describeTask(task, problem);
    if (output.manifest.plugins.length === 0) report.attempt(() => fill(task), via);
    else if (!(await report.attemptAsync(() => fillThroughPlugins(task), via))) continue;
    const { content } = output;
    // Text with a missing value in it would only add a second error about the first.
    if (typeof content === "string" && !output.block && report.errorsMet === errors) {
      report.attempt(() => validate(output, content, output.sensitive, report));
    }
    outputs.push(output);
    if (typeof content === "string")
      session.host.debug?.(`${output.destination} is escaped as ${formatNameOf(output, content)}`);
    needHeap(BYTES_PER_FILE + (typeof content === "string" ? content.length * 2 : 0), "the text of all files");
    if (session.shouldYield) await session.yieldToEventLoop("rendering", done, tasks.length);
  }
  report.making = undefined;
  const hooks = [...contexts.flatMap(renderHooks), ...renderEntryHooks(contexts, tasks)];
  report.stopOnErrors();
  return { outputs, hooks };
}

/** Where one entry makes many files, or the fault depends on the file's format. */
function describeTask({ output, scope, literal }: Task, { code }: Problem): string | undefined {
  if (literal && code !== "unspellable" && code !== "misread") return undefined;
  const loop = [...contextsOf(scope)].find((context) => context.loop)?.loop;
  if (!loop) return output.destination;
  return `${output.destination}, for item ${typeof loop.key === "string" && !output.manifest.file.piped ? `'${loop.key}'` : loop.index + 1}`;
}

function expand(contexts: readonly ManifestContext[], { session, report }: RunContext): Task[] {
  const { subset } = session.options;
  const known = new Set<string>();
  const tasks: Task[] = [];
  for (const context of contexts) {
    const base = report.attempt(() => baseOf(context));
    for (const entry of base === undefined ? [] : context.manifest.entries) {
      const tags = listOf(entry.tags);
      for (const tag of tags) known.add(tag);
      if (subset.takesEntry(tags))
        report.attempt(() => new Expansion(context, entry, tasks).run(base!), entry.location);
      if (subset.isPartial) context.manifest.contents.reserve(entry);
    }
  }
  for (const tag of subset.namedTags.filter((tag) => !known.has(tag))) {
    report.warn({ code: "not-found", message: `no entry has the tag '${tag}'`, hint: didYouMean(tag, known) });
  }
  return tasks;
}

function withoutDuplicates(tasks: readonly Task[], report: Report): Task[] {
  const byTarget = new Map<string, Task>();
  for (const task of tasks) {
    const { path, block, destination, entry, settings } = task.output;
    // Any number of patches may share a file.
    const part = block?.name ?? (settings.exists === "patch" ? `\0${byTarget.size}` : undefined);
    const key = part === undefined ? path : `${path}\0${part}`;
    const earlier = byTarget.get(key);
    if (earlier) {
      const other = earlier.output.entry;
      const isOverride = earlier.literal && task.literal && other !== entry;
      const makers =
        other === entry ? "two items of this entry" : `this entry and the one at ${describePlace(other.location)}`;
      report.add(isOverride ? "warning" : "error", {
        code: "duplicate-destination",
        message: `${makers} make the same file, ${destination}${isOverride ? "; this one wins" : ""}`,
        at: entry.location.at("destination"),
        hint: isOverride ? "remove one of them" : "put a value that tells them apart in the destination",
        safe: true,
      });
      byTarget.delete(key);
    }
    byTarget.set(key, task);
  }
  return [...byTarget.values()];
}

async function fillThroughPlugins(task: Task): Promise<boolean> {
  await fill(task);
  for (const plugin of task.output.manifest.plugins) {
    if (!(await transform(task.output, plugin, task.context.run.origin.root))) return false;
  }
  return true;
}
