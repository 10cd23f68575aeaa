// Renders the commands of hooks. apply/ runs them.
import { unlessFailing } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import type { Entry, EntryHooks, Hooks, Located } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { textOfCommand } from "../load/manifest/inline.js";
import { renderTemplate } from "../template/index.js";
import type { Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import { splitAroundTags } from "../template/tag-patterns.js";
import { listOf } from "../values/list-of.js";
import type { PendingFile } from "./expand.js";
import type { ManifestRenderer } from "./manifest-renderer.js";
import { baseOf } from "./names.js";
import type { Output } from "./output.js";

export const HOOK_KINDS = ["before", "verify", "after", "changed"] as const;
export const ENTRY_HOOK_KINDS = ["check", "changed"] as const;

export interface Hook {
  kind: keyof Hooks | keyof EntryHooks;
  command: string;
  manifest: Manifest;
  at: Place;
  /** An entry's hook is for one of its outputs, or for those that it made in earlier runs. */
  output?: Output;
  formerOutputs?: RegExp;
  /** A check's command, with `@file` as this path. */
  commandFor?(file: string): string;
}

/** One command as the manifest has it: the one at `index` among those of its `kind`. */
export interface WrittenCommand {
  hooks: Located<Hooks & EntryHooks>;
  kind: Hook["kind"];
  index: number;
}

/** What the tags of a command see. */
interface HookValues {
  renderer: ManifestRenderer;
  scope: Scope;
  output?: Output;
}

export function commandsIn(hooks: Located<Hooks & EntryHooks>, kinds: readonly Hook["kind"][]): WrittenCommand[] {
  return kinds.flatMap((kind) => listOf(hooks[kind]).map((_, index) => ({ hooks, kind, index })));
}

/** A hook has the delimiters of its entry or its manifest, and never those of a header. */
export function parseCommand(written: WrittenCommand, { syntax, settings }: Manifest, entry?: Entry): Template {
  const { hooks, kind, index } = written;
  const text = listOf(hooks[kind])[index] ?? "";
  return syntax.template(text, hooks.location, [kind, index], entry?.delimiters ?? settings.delimiters);
}

export function renderHooks(renderer: ManifestRenderer): Hook[] {
  const { hooks } = renderer.manifest;
  if (!hooks) return [];
  const values = { renderer, scope: { value: renderer.values() } };
  return commandsIn(hooks, HOOK_KINDS).flatMap((written) => hookOf(written, values) ?? []);
}

export function renderEntryHooks(renderers: readonly ManifestRenderer[], files: readonly PendingFile[]): Hook[] {
  const ofFiles = files.flatMap((file) => {
    const { hooks } = file.output.entry;
    return hooks ? commandsIn(hooks, ENTRY_HOOK_KINDS).flatMap((written) => hookOf(written, file) ?? []) : [];
  });
  const changedCommands = changedCommandsByEntry(ofFiles);
  const ofFormerFiles = renderers.flatMap((renderer) =>
    renderer.manifest.entries.flatMap((entry) => forFormerOutputs(entry, changedCommands.get(entry) ?? [], renderer)),
  );
  return [...ofFiles, ...ofFormerFiles];
}

/** Undefined if the command has a fault, which is then reported. */
function hookOf(written: WrittenCommand, values: HookValues): Hook | undefined {
  const { hooks, kind, index } = written;
  const { renderer, output } = values;
  const commandFor = kind === "check" ? (file: string) => renderCommand(written, values, file) : undefined;
  const command = renderer.run.report.attempt(() =>
    commandFor && output ? commandFor(output.path) : renderCommand(written, values),
  );
  if (command === undefined) return undefined;
  return { kind, command, manifest: renderer.manifest, at: hooks.location.at(kind, index), output, commandFor };
}

function renderCommand(written: WrittenCommand, { renderer, scope, output }: HookValues, stagedFile?: string): string {
  const { manifest } = renderer;
  const at = written.hooks.location.at(written.kind, written.index);
  const template = parseCommand(written, manifest, output?.entry);
  const surroundings = renderer.surroundings({ via: at, template, file: output ?? { template: null }, stagedFile });
  // An entry's `escape` is about its files, and its `safe` is about its commands too.
  const { safe } = output?.settings ?? manifest.settings;
  const purpose = { kind: "command", settings: { ...manifest.settings, safe } } as const;
  const rendered = renderer.run.report.under(safe, () => renderTemplate(template, scope, surroundings, purpose));
  return textOfCommand(rendered, at);
}

function changedCommandsByEntry(hooks: readonly Hook[]): Map<Entry, string[]> {
  const byEntry = new Map<Entry, string[]>();
  for (const { kind, command, output } of hooks) {
    if (kind !== "changed" || !output) continue;
    const commands = byEntry.get(output.entry) ?? [];
    commands.push(command);
    byEntry.set(output.entry, commands);
  }
  return byEntry;
}

/**
 * A file that an entry no longer makes has changed too, as when a site is taken off a list. Its item is gone, so only a
 * command that is the same for all items can run for it. `ofFiles` has the commands of the present files, file by file.
 */
function forFormerOutputs(entry: Located<Entry>, ofFiles: readonly string[], renderer: ManifestRenderer): Hook[] {
  const { hooks } = entry;
  const { manifest } = renderer;
  if (!hooks?.changed || !manifest.track) return [];
  const texts = listOf(hooks.changed);
  const values = { renderer, scope: { value: renderer.values({ entry: entry.values }) } };
  const base = unlessFailing(() => baseOf(renderer)) ?? "";
  const formerOutputs = patternOf(base, entry.destination);
  const hasItems = (entry.each ?? entry.with) !== undefined;
  return commandsIn(hooks, ["changed"]).flatMap((written): Hook[] => {
    const { index } = written;
    const command = unlessFailing(() => renderCommand(written, values));
    if (command === undefined) return [];
    const ofItems = ofFiles.filter((_, i) => i % texts.length === index);
    const cannotVary = command === texts[index] || !hasItems;
    const isSameForAll = ofItems.length > 0 ? ofItems.every((other) => other === command) : cannotVary;
    if (!isSameForAll) return [];
    return [{ kind: "changed", command, manifest, at: hooks.location.at("changed", index), formerOutputs }];
  });
}

/** Matches what the destination could be with any values, and all below it. */
function patternOf(base: string, destination: string): RegExp {
  const [head = "", ...rest] = splitAroundTags(destination);
  const withoutDotParts = (base + head).replace(/(?<=^|\/)(\.(\/|$)|\/)+/g, "");
  const literals = [withoutDotParts, ...rest].map((part) => part.replace(/[^\w/]/g, "\\$&"));
  const pattern = literals.join(".*").replace(/\/$/, "");
  return new RegExp(pattern ? `^${pattern}(/|$)` : "");
}
