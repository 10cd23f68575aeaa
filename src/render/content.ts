// Gives each output its content: a copy, a rendered template, or what a plugin makes.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { callPlugin, engineFor, type NamedPlugin } from "../load/plugins/index.js";
import type { TemplateFile } from "../load/templates/index.js";
import { renderTemplate, withComputed } from "../template/index.js";
import type { Template } from "../template/render.js";
import { contextsOf, type Scope, ScopeView } from "../template/scope.js";
import type { Surroundings } from "../template/surroundings.js";
import { SecretTracker } from "../values/secrets.js";
import { type Dict, entriesOf, isDict, isLazy, type SecrecyLevel } from "../values/value.js";
import { resolveDestination } from "./destination.js";
import type { PendingFile } from "./expand.js";
import { finishFile, finishPart, type UnfinishedText } from "./finish.js";
import { escapingOf, isForeign } from "./format.js";
import { byFlag, inHeader } from "./naming-hint.js";
import { type Output, partOf } from "./output.js";

type NamedEngine = NonNullable<ReturnType<typeof engineFor>>;

/** Fills in the file's output. Only a plugin's engine makes that asynchronous. */
export function fill(pending: PendingFile): Promise<void> | undefined {
  const { output, body, renderer } = pending;
  const { entry, manifest, settings } = output;
  if (body.kind === "copy") {
    output.content = body.read();
    if (renderer.run.secrecy.isSecretToCopy(body.real)) raiseSecrecy(output, "secret");
  } else if (body.kind === "content") {
    renderMustache(pending, manifest.syntax.template(entry.content!, entry.location, ["content"], settings.delimiters));
    // Secrets may have been spliced into the text itself.
    if (manifest.file.piped) raiseSecrecy(output, "sensitive");
  } else if (body.kind === "template") {
    if (body.file.source.secret) raiseSecrecy(output, "secret");
    const engine = engineFor(body.file.path, manifest.plugins);
    if (engine) return runEngine(pending, body.file, engine);
    renderMustache(pending, body.file.parsed(settings.delimiters));
  }
  return undefined;
}

function renderMustache(pending: PendingFile, template: Template): void {
  const { output, body, renderer, scope } = pending;
  const { settings, entry } = output;
  const kind = settings.exists === "patch" ? "patch" : "file";
  const howToName = howToNameFormatOf(pending);
  const surroundings = renderer.surroundings({
    via: entry.location,
    template,
    settings,
    howToName,
    file: output,
  });
  const rendered = renderTemplate(template, scope, surroundings, { kind, settings, escaping: escapingOf(output) });
  const { source } = body.kind === "template" ? body.file : template;
  setText(output, finish(output, { text: rendered.text, madeBy: "mustache", source }));
  raiseSecrecy(output, rendered.level);
  if (kind === "patch") {
    output.nullProbe = rendered.nullProbe;
    return;
  }
  if (rendered.printedSecrets) output.printedSecrets = rendered.printedSecrets;
  if (output.block && !isForeign(output)) output.block.draft = rendered.draft;
}

function howToNameFormatOf({ output, body, renderer }: PendingFile): Surroundings["howToName"] {
  if (renderer.run.origin.template) return byFlag;
  const { entry, template } = output;
  if (body.kind !== "template" || entry.template === template) return undefined;
  // The entry's own setting would win over the header's.
  const first = entry.escape === undefined ? "" : "take escape: off the entry, and ";
  return (format) => first + inHeader(format, body.file);
}

async function runEngine(pending: PendingFile, file: TemplateFile, named: NamedEngine): Promise<void> {
  const { output, scope, renderer } = pending;
  const { engineView } = renderer;
  const surroundings = renderer.surroundings({ via: output.entry.location, settings: output.settings, file: output });
  const tracker = new SecretTracker();
  engineView.tracker = tracker;
  const values = engineView.of(asOneMap(withComputed(scope, surroundings))) as Record<string, unknown>;
  const text = await callPlugin(named, `on ${file.source.name}`, tracker, async () => {
    const result = await named.engine(file.source.text.slice(file.start), values);
    if (typeof result !== "string") throw new Error("an engine must return a string");
    return result;
  });
  setText(output, finish(output, { text, madeBy: "engine", source: file.source }));
  raiseSecrecy(output, tracker.level);
}

/** An engine knows no stack of contexts. Copying them into one map would work out every computed value. */
function asOneMap(scope: Scope): Dict {
  const contexts = [...contextsOf(scope)].map(({ value }) => value).filter(isDict);
  return contexts.some(isLazy) ? new ScopeView(scope) : new Map(contexts.reverse().flatMap(entriesOf));
}

function finish(output: Output, unfinished: UnfinishedText): string {
  const part = partOf(output);
  return part === "whole" ? finishFile(unfinished, output.settings) : finishPart(unfinished, output.settings, part);
}

function setText(output: Output, text: string): void {
  // A character takes three bytes at most, so a shorter text need not be measured.
  if (text.length > LIMITS.bytes / 3 && Buffer.byteLength(text) > LIMITS.bytes) {
    passLimit("bytes", output.destination, output.entry.location);
  }
  output.content = text;
}

function raiseSecrecy(output: Output, level: SecrecyLevel | undefined): void {
  if (level) output.sensitive = true;
  if (level === "secret") output.secret = true;
}

/** Passes a rendered file through a plugin. False if the plugin drops it. */
export async function transform(output: Output, named: NamedPlugin, root: string): Promise<boolean> {
  const { destination, content } = output;
  if (!named.plugin.transform || typeof content !== "string") return true;
  const file = { destination, content };
  // What the plugin throws may quote the content, so that counts as a read of any secret in it.
  const tracker = { reads: output.sensitive ? 1 : 0 };
  const result = await callPlugin(named, `on ${destination}`, tracker, () => named.plugin.transform!(file));
  if (result === null) return false;
  const changed = result ?? file;
  if (typeof changed.destination !== "string" || typeof changed.content !== "string") {
    const message = `plugin ${named.name} must return {destination, content} or null from transform()`;
    fail({ code: "plugin", message, at: named.at, quotesNothing: true });
  }
  Object.assign(output, resolveDestination(root, changed.destination, output.entry.location));
  setText(output, changed.content);
  if (output.block && changed.content !== content) output.block.transformed ??= { by: named.name, from: content };
  return true;
}
