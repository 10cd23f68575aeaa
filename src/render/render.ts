import { needHeap } from "../diagnostics/heap.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Report } from "../diagnostics/report.js";
import { describePlace } from "../diagnostics/source.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Manifest } from "../load/manifest/index.js";
import { contextsOf } from "../template/scope.js";
import { listOf } from "../values/list-of.js";
import { fill, transform } from "./content.js";
import { expandEntry, type PendingFile } from "./expand.js";
import { formatNameOf } from "./format.js";
import { type Hook, renderEntryHooks, renderHooks } from "./hooks.js";
import { ManifestRenderer, type RunServices } from "./manifest-renderer.js";
import { baseOf } from "./names.js";
import type { Output } from "./output.js";
import { validate } from "./validate.js";
import { noteVaryingDefaults } from "./varying-defaults.js";

/** What the heap holds for a file besides its text, roughly. */
const BYTES_PER_FILE = 1024;

/** Every file and hook command that the manifests ask for, in memory. */
export async function render(
  manifests: readonly Manifest[],
  run: RunServices,
): Promise<{ outputs: Output[]; hooks: Hook[] }> {
  const { session, report } = run;
  const renderers = manifests.map((manifest) => new ManifestRenderer(manifest, run));
  const { subset } = session.options;
  const takesDestination = subset.destinationTest();
  const ofAllShards = withoutDuplicates(expand(renderers, run), report);
  for (const manifest of manifests.filter(({ isFetched }) => isFetched))
    noteVaryingDefaults(manifest, ofAllShards, subset.hasAllEntries);
  const files = ofAllShards.filter(({ output }) => takesDestination(output.destination));
  const outputs = await fillAll(files, run);
  const hooks = [...renderers.flatMap(renderHooks), ...renderEntryHooks(renderers, files)];
  report.stopOnErrors();
  return { outputs, hooks };
}

function expand(renderers: readonly ManifestRenderer[], { session, report }: RunServices): PendingFile[] {
  const { subset } = session.options;
  const knownTags = new Set<string>();
  const files: PendingFile[] = [];
  for (const renderer of renderers) {
    const { safe } = renderer.manifest.settings;
    report.safe = safe;
    const base = report.attempt(() => baseOf(renderer));
    if (base === undefined) continue;
    for (const entry of renderer.manifest.entries) {
      report.safe = entry.safe ?? safe;
      const tags = listOf(entry.tags);
      for (const tag of tags) knownTags.add(tag);
      if (subset.takesEntry(tags)) report.attempt(() => expandEntry(entry, base, renderer, files), entry.location);
      if (subset.isPartial) renderer.manifest.contents.reserve(entry);
    }
  }
  for (const tag of subset.namedTags.filter((tag) => !knownTags.has(tag))) {
    report.warn({ code: "not-found", message: `no entry has the tag '${tag}'`, hint: didYouMean(tag, knownTags) });
  }
  return files;
}

/** Of two files with one destination, the later is kept. */
function withoutDuplicates(files: readonly PendingFile[], report: Report): PendingFile[] {
  const byTarget = new Map<string, PendingFile>();
  for (const file of files) {
    const { path, block, settings } = file.output;
    let key = path;
    if (block) key = `${path}\0${block.name}`;
    // Any number of patches may share a file, so each gets a key of its own.
    else if (settings.exists === "patch") key = `${path}\0\0${byTarget.size}`;
    const earlier = byTarget.get(key);
    if (earlier) {
      reportDuplicate(earlier, file, report);
      byTarget.delete(key);
    }
    byTarget.set(key, file);
  }
  return [...byTarget.values()];
}

/** One entry may override another that has the same fixed path. Where values led to the clash, it is an error. */
function reportDuplicate(earlier: PendingFile, later: PendingFile, report: Report): void {
  const { destination, entry } = later.output;
  const other = earlier.output.entry;
  const isOverride = earlier.hasFixedPath && later.hasFixedPath && other !== entry;
  const makers =
    other === entry ? "two items of this entry" : `this entry and the one at ${describePlace(other.location)}`;
  report.safe = later.output.settings.safe;
  report.add(isOverride ? "warning" : "error", {
    code: "duplicate-destination",
    message: `${makers} make the same file, ${destination}${isOverride ? "; this one wins" : ""}`,
    at: entry.location.at("destination"),
    hint: isOverride ? "remove one of them" : "put a value that tells them apart in the destination",
    quotesNothing: true,
  });
}

/** Renders and validates the content of each file. It waits only where it must, as an `await` for each file is slow. */
async function fillAll(files: readonly PendingFile[], { session, report }: RunServices): Promise<Output[]> {
  const outputs: Output[] = [];
  for (const [done, file] of files.entries()) {
    const { output } = file;
    const via = output.entry.location;
    const errorsBefore = report.errorsMet;
    report.safe = output.settings.safe;
    report.making = (problem) => describeFile(file, problem);
    if (output.manifest.plugins.length === 0) {
      report.attempt(() => fill(file), via);
    } else {
      const isKept = await report.attemptAsync(() => fillThroughPlugins(file), via);
      if (!isKept) continue;
    }
    const text = typeof output.content === "string" ? output.content : undefined;
    if (text !== undefined) {
      // Text with a missing value in it would only add a second error about the first.
      const isComplete = report.errorsMet === errorsBefore;
      if (isComplete && !output.block) report.attempt(() => validate(output, text, output.sensitive, report));
      session.host.debug?.(`${output.destination} is escaped as ${formatNameOf(output, text)}`);
    }
    outputs.push(output);
    needHeap(BYTES_PER_FILE + (text?.length ?? 0) * 2, "the text of all files");
    if (session.shouldYield) await session.yieldToEventLoop("rendering", done, files.length);
  }
  report.making = undefined;
  return outputs;
}

/** False if a plugin drops the file. */
async function fillThroughPlugins(file: PendingFile): Promise<boolean> {
  await fill(file);
  for (const plugin of file.output.manifest.plugins) {
    const isKept = await transform(file.output, plugin, file.renderer.run.origin.root);
    if (!isKept) return false;
  }
  return true;
}

/** A diagnostic names the file where its entry does not tell which it is, or where the fault depends on its format. */
function describeFile({ output, scope, hasFixedPath }: PendingFile, { code }: Problem): string | undefined {
  if (hasFixedPath && code !== "unspellable" && code !== "misread") return undefined;
  const loop = [...contextsOf(scope)].find((context) => context.loop)?.loop;
  if (!loop) return output.destination;
  const item = typeof loop.key === "string" && !output.manifest.file.piped ? `'${loop.key}'` : loop.index + 1;
  return `${output.destination}, for item ${item}`;
}
