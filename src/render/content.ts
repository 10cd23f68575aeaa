import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { callPlugin, engineFor, type NamedPlugin } from "../load/plugins/index.js";
import type { TemplateFile } from "../load/templates/index.js";
import { convertLineEnds } from "../template/buffer.js";
import { bindComputed } from "../template/computed.js";
import { Renderer, type Template } from "../template/render.js";
import { contextsOf, ScopeView } from "../template/scope.js";
import { SecretTracker } from "../values/secrets.js";
import { entriesOf, isDict, isLazy } from "../values/value.js";
import { resolveDestination } from "./destination.js";
import type { Task } from "./expand.js";
import { escapingOf, isForeign } from "./format.js";
import type { Output } from "./output.js";
import { renderPatch } from "./patch.js";

const BOM = "\uFEFF";

/** Fills in the task's output. Only a plugin's engine makes that asynchronous. */
export function fill(task: Task): Promise<void> | undefined {
  const { output, body, context } = task;
  const { entry, manifest, settings } = output;
  if (body.kind === "copy") {
    output.content = body.read();
    output.sensitive = output.secret = context.run.secrecy.isSecretToCopy(body.real);
  } else if (body.kind === "content") {
    renderInto(task, manifest.syntax.template(entry.content!, entry.location, ["content"], settings.delimiters), "");
    // Secrets may have been spliced into the text itself.
    output.sensitive ||= manifest.file.piped === true;
  } else if (body.kind === "template") {
    output.sensitive = output.secret = body.file.source.secret;
    const engine = engineFor(body.file.path, manifest.plugins);
    if (engine) return runEngine(task, body.file, engine);
    renderInto(task, body.file.parsed(settings.delimiters), body.file.source.bom && !output.block ? BOM : "");
  }
  return undefined;
}

function renderInto({ output, context, scope }: Task, template: Template, lead: string): void {
  const { settings, entry } = output;
  const options = context.options(template, settings, escapingOf(output), entry.location, output);
  if (settings.exists === "patch") {
    const { text, tracker, nullProbe } = renderPatch(template, options, scope);
    output.nullProbe = nullProbe;
    return setText(output, lead + text, tracker);
  }
  const renderer = new Renderer(template, options);
  const { text, draft } = renderer.render(bindComputed(scope, () => options));
  setText(output, lead + text, renderer.tracker);
  if (renderer.printedSecrets) output.printedSecrets = renderer.printedSecrets;
  if (output.block && !isForeign(output)) output.block.draft = draft;
}

async function runEngine(
  task: Task,
  file: TemplateFile,
  named: NonNullable<ReturnType<typeof engineFor>>,
): Promise<void> {
  const { output, scope, context } = task;
  const { engineView } = context;
  const { settings, entry } = output;
  const bound = bindComputed(scope, () => context.options(undefined, settings, "none", entry.location, output));
  const contexts = [...contextsOf(bound)].map(({ value }) => value).filter(isDict);
  const tracker = (engineView.tracker = new SecretTracker());
  const flat = contexts.some(isLazy) ? new ScopeView(bound) : new Map(contexts.reverse().flatMap(entriesOf));
  const values = engineView.of(flat) as Record<string, unknown>;
  const text = await callPlugin(named, `on ${file.source.name}`, tracker, async () => {
    const result = await named.engine(file.source.text.slice(file.start), values);
    if (typeof result !== "string") throw new Error("an engine must return a string");
    return result;
  });
  const { eol } = settings;
  setText(output, (file.source.bom ? BOM : "") + (eol ? convertLineEnds(text, eol) : text), tracker);
}

function setText(output: Output, text: string, tracker: SecretTracker): void {
  if (text.length > LIMITS.bytes / 3 && Buffer.byteLength(text) > LIMITS.bytes) {
    passLimit("bytes", output.destination, output.entry.location);
  }
  output.content = text;
  output.sensitive ||= tracker.level !== undefined;
  output.secret ||= tracker.level === "secret";
}

/** Passes a rendered file through a plugin. False if the plugin drops it. */
export async function transform(output: Output, named: NamedPlugin, root: string): Promise<boolean> {
  const { destination, content } = output;
  if (!named.plugin.transform || typeof content !== "string") return true;
  const file = { destination, content };
  const tracker = { reads: Number(output.sensitive) };
  const result = await callPlugin(named, `on ${destination}`, tracker, () => named.plugin.transform!(file));
  if (result === null) return false;
  const changed = result ?? file;
  if (typeof changed.destination !== "string" || typeof changed.content !== "string") {
    const message = `plugin ${named.name} must return {destination, content} or null from transform()`;
    fail({ code: "plugin", message, at: named.at, safe: true });
  }
  Object.assign(output, resolveDestination(root, changed.destination, output.entry.location));
  setText(output, changed.content, new SecretTracker());
  if (output.block && changed.content !== content) output.block.transformed ??= { by: named.name, from: content };
  return true;
}
