import { Report } from "../diagnostics/report.js";
import type { Place } from "../diagnostics/source.js";
import { escapingForCommand } from "../escape/modes.js";
import type { Entry, EntryHooks, Hooks, Located } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import { renderCommand } from "../load/manifest/inline.js";
import type { Scope } from "../template/scope.js";
import { listOf } from "../values/list-of.js";
import type { ManifestContext } from "./context.js";
import type { Task } from "./expand.js";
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

/** Where a command is written, and what its tags see. */
interface Command {
  context: ManifestContext;
  hooks: Located<Hooks & EntryHooks>;
  kind: Hook["kind"];
  index: number;
  scope: Scope;
  output?: Output;
}

export function renderHooks(context: ManifestContext): Hook[] {
  const { hooks } = context.manifest;
  if (!hooks) return [];
  return HOOK_KINDS.flatMap((kind) => hooksOf({ context, hooks, kind, scope: { value: context.values() } }));
}

export function renderEntryHooks(contexts: readonly ManifestContext[], tasks: readonly Task[]): Hook[] {
  const own = tasks.flatMap(({ output, context, scope }) => {
    const { hooks } = output.entry;
    return hooks ? ENTRY_HOOK_KINDS.flatMap((kind) => hooksOf({ context, hooks, kind, scope, output })) : [];
  });
  const commands = new Map<Entry, string[]>();
  for (const { kind, command, output } of own) {
    if (kind === "changed" && output && !commands.get(output.entry)?.push(command))
      commands.set(output.entry, [command]);
  }
  const former = contexts.flatMap((context) =>
    context.manifest.entries.flatMap((entry) => forFormerOutputs(entry, commands.get(entry) ?? [], context)),
  );
  return [...own, ...former];
}

/**
 * A file that an entry no longer makes has changed too, as when a site is taken off a list. Its item is gone, so only a
 * command that is the same for all items can run for it.
 */
function forFormerOutputs(entry: Located<Entry>, commands: readonly string[], context: ManifestContext): Hook[] {
  const { hooks, destination, each, values } = entry;
  const { manifest } = context;
  if (!hooks?.changed || !manifest.track) return [];
  const texts = listOf(hooks.changed);
  const scope = { value: context.values(undefined, values) };
  const formerOutputs = patternOf(new Report().attempt(() => baseOf(context)) ?? "", destination);
  return texts.flatMap((text, index): Hook[] => {
    const command = new Report().attempt(() => render({ context, hooks, kind: "changed", index, scope }));
    const ofItems = commands.filter((_, i) => i % texts.length === index);
    const isShared =
      ofItems.length > 0
        ? ofItems.every((other) => other === command)
        : command === text || (each ?? entry.with) === undefined;
    const at = hooks.location.at("changed", index);
    return command !== undefined && isShared ? [{ kind: "changed", command, manifest, at, formerOutputs }] : [];
  });
}

/** Matches what the destination could be with any values, and all below it. */
function patternOf(base: string, destination: string): RegExp {
  const [head = "", ...rest] = destination.split(/\{\{[^]*\}\}/);
  const start = (base + head).replace(/(?<=^|\/)(\.(\/|$)|\/)+/g, "");
  const parts = [start, ...rest].map((part) => part.replace(/[^\w/]/g, "\\$&"));
  const pattern = parts.join(".*").replace(/\/$/, "");
  return new RegExp(pattern ? `^${pattern}(/|$)` : "");
}

function hooksOf(where: Omit<Command, "index">): Hook[] {
  const { context, hooks, kind, output } = where;
  return listOf(hooks[kind]).flatMap((_text, index): Hook[] => {
    const commandFor = kind === "check" ? (file: string) => render({ ...where, index }, file) : undefined;
    const work = (): string => (commandFor && output ? commandFor(output.path) : render({ ...where, index }));
    const command = context.run.report.attempt(work);
    const at = hooks.location.at(kind, index);
    return command === undefined ? [] : [{ kind, command, manifest: context.manifest, at, output, commandFor }];
  });
}

function render({ context, hooks, kind, index, scope, output }: Command, file?: string): string {
  const { syntax, settings } = context.manifest;
  const at = hooks.location.at(kind, index);
  const { delimiters } = output?.entry.delimiters ? output.entry : settings;
  const template = syntax.template(listOf(hooks[kind])[index] ?? "", hooks.location, [kind, index], delimiters);
  const escaping = escapingForCommand(settings.escape);
  const options = context.options(template, { strict: true }, escaping, at, output ?? { template: null });
  const builtIn: typeof options.builtIn = (name, tag) => (name === "@file" ? file : options.builtIn(name, tag));
  return renderCommand(template, { ...options, builtIn, failsFast: true }, scope, at);
}
