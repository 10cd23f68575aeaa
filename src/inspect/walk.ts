import nodePath from "node:path";
import { formatNamed } from "../escape/registry.js";
import {
  type Entry,
  type EntryHooks,
  type Hooks,
  type Located,
  overlaySettings,
  type Settings,
  type SourceFields,
} from "../load/manifest/fields.js";
import { lineageOf, type Manifest } from "../load/manifest/index.js";
import { engineFor } from "../load/plugins/index.js";
import type { EntryContent, FileContent } from "../load/templates/entry-content.js";
import type { ManifestContext } from "../render/context.js";
import { type Controls, Selection } from "../render/each.js";
import { formatNameOf } from "../render/format.js";
import { ENTRY_HOOK_KINDS, type Hook, HOOK_KINDS } from "../render/hooks.js";
import { destinationOf, nameOnDisk, type PathName } from "../render/names.js";
import { listOf } from "../values/list-of.js";
import {
  ANYTHING,
  assuming,
  changeRoot,
  inside,
  itemsOf,
  samplesOf,
  type Shape,
  shapeOf,
  type ShapeScope,
  SOME_TEXT,
} from "./shapes.js";
import { type Findings, Tags } from "./tags.js";

/** Leads to every template and expression of one manifest, with what could be in scope there instead of what is. */
export class Walk {
  private readonly tags: Tags;
  private readonly samples: Shape;

  constructor(
    private readonly context: ManifestContext,
    private readonly findings: Findings,
  ) {
    this.tags = new Tags(context.manifest.templates, findings);
    const inputs = lineageOf(context.manifest).flatMap((manifest) => manifest.inputs);
    const samples = inputs.flatMap(({ name, schema }) => samplesOf(schema).map((value) => new Map([[name, value]])));
    const fromFiles = lineageOf(context.manifest).flatMap((manifest) => {
      const { include, parent } = manifest.includedBy ?? {};
      const unread = listOf(manifest.top.valueFiles).filter(({ file }) => file?.includes("{{") ?? true);
      return [...possibleValues(manifest, unread), ...(parent ? possibleValues(parent, include?.valueFiles) : [])];
    });
    this.samples = [...samples, ...fromFiles];
  }

  run(): void {
    const { context, tags } = this;
    const { manifest } = context;
    const { top, entries, includes, inputs, hooks } = manifest;
    const { report } = context.run;
    const isConditional = lineageOf(manifest).some(({ includedBy }) => includedBy?.include.when !== undefined);
    const root = ({ values, valueFiles }: Pick<Entry, "values" | "valueFiles"> = {}): ShapeScope => {
      const shape = [context.values(undefined, values), ...possibleValues(manifest, valueFiles), ...this.samples];
      return tags.withComputed({ shape, isConditional });
    };
    this.sources([...listOf(top.valueFiles), ...(top.dataFiles?.values() ?? [])], root());
    for (const { schema, location } of inputs)
      report.attempt(() =>
        this.sources([{ ...schema, location }], this.select({ when: schema.when, location }, root())),
      );
    for (const include of includes) {
      report.attempt(() => {
        const scope = this.select(include, root(include));
        tags.template(destinationOf(include, true, context).parsed, scope);
        this.sources(listOf(include.valueFiles), scope);
      });
    }
    for (const entry of entries) report.attempt(() => this.entry(entry, root(entry)), entry.location);
    if (hooks) this.hooks(hooks, HOOK_KINDS, root(), manifest.settings);
  }

  private sources(list: readonly Located<Pick<SourceFields, "file" | "command">>[], scope: ShapeScope): void {
    const { manifest, run } = this.context;
    for (const { file, command, location } of list) {
      run.report.attempt(() => {
        if (file?.includes("{{")) this.tags.template(manifest.syntax.template(file, location, ["file"]), scope);
        if (command)
          this.tags.template(
            manifest.syntax.template(command, location, ["command"], manifest.settings.delimiters),
            scope,
          );
      });
    }
  }

  private hooks(
    hooks: Located<Hooks & EntryHooks>,
    kinds: readonly Hook["kind"][],
    scope: ShapeScope,
    { delimiters }: Settings,
  ): void {
    const { manifest, run } = this.context;
    for (const kind of kinds) {
      const inner =
        kind === "check" ? changeRoot(scope, (shape) => [...shape, new Map([["@file", SOME_TEXT]])]) : scope;
      listOf(hooks[kind]).forEach((text, i) =>
        run.report.attempt(() =>
          this.tags.template(manifest.syntax.template(text, hooks.location, [kind, i], delimiters), inner),
        ),
      );
    }
  }

  private entry(entry: Located<Entry>, root: ShapeScope): void {
    const { context } = this;
    const { contents, syntax, settings, plugins } = context.manifest;
    const visit = (body: EntryContent, outer: ShapeScope, inherited: Settings, names: PathName[]): void => {
      const { header } = body;
      const scope = header
        ? this.select(
            header,
            changeRoot(outer, (shape) => [...shape, header.values ?? null]),
          )
        : outer;
      const own = header ? overlaySettings(inherited, header) : inherited;
      const final = overlaySettings(own, entry);
      const { delimiters } = final;
      const path = header ? [...names, destinationOf(header, true, context)] : names;
      if (body.kind === "folder") {
        for (const [name, item] of body.items) {
          context.run.report.attempt(
            () =>
              visit(item, scope, own, [
                ...path,
                nameOnDisk(item.header?.destination ? "." : name, entry.location, context),
              ]),
            entry.location,
          );
        }
        return;
      }
      for (const { parsed } of path) this.tags.template(parsed, scope);
      if (entry.hooks) this.hooks(entry.hooks, ENTRY_HOOK_KINDS, scope, overlaySettings(settings, entry));
      const hasFormat = formatNamed(this.noteFormat(entry, body, final, path)) !== undefined;
      this.tags.unusedComputed(scope);
      for (const key of ["block", "after", "content"] as const) {
        const syntaxOfKey = key === "content" ? delimiters : undefined;
        if (entry[key] !== undefined)
          this.tags.template(
            syntax.template(entry[key], entry.location, [key], syntaxOfKey),
            scope,
            syntaxOfKey,
            hasFormat,
          );
      }
      if (body.kind !== "template") return;
      this.tags.namesIn(body.file.source);
      if (!engineFor(body.file.path, plugins))
        this.tags.template(body.file.parsed(delimiters), scope, delimiters, hasFormat);
    };
    const selected = this.select(entry, root);
    this.sources(listOf(entry.valueFiles), selected);
    visit(contents.of(entry), selected, settings, [destinationOf(entry, true, context)]);
  }

  private noteFormat(
    entry: Located<Entry>,
    body: FileContent,
    settings: Settings,
    names: readonly PathName[],
  ): string | undefined {
    const { manifest, run } = this.context;
    if (body.kind === "copy" || body.kind === "remove") return undefined;
    const destination = nodePath.posix.join(...names.map(({ text }) => text));
    const text = body.kind === "template" ? body.file.source.text.slice(body.file.start) : (entry.content ?? "");
    const file = { settings, manifest, template: body.name, path: nodePath.resolve(run.origin.root, destination) };
    const format = formatNameOf(file, text);
    if (!manifest.file.piped) this.findings.formats.push({ destination, format });
    return format === "html" ? undefined : format;
  }

  private select(controls: Controls, outer: ShapeScope): ShapeScope {
    const { context } = this;
    const { dimensions, focus, condition } = new Selection(
      controls,
      context.manifest.syntax,
      context.options(undefined, {}, "none", undefined),
    );
    const { tags } = this;
    const start = { ...outer, isConditional: outer.isConditional || controls.when === false };
    // `when` may vouch for the list itself.
    let scope = tags.withComputed(condition ? assuming(condition, start) : start);
    if (focus && dimensions.length > 0) scope = inside(scope, shapeOf(focus, scope));
    for (const { as, items } of dimensions) {
      const shape = itemsOf(Array.isArray(items) ? [items] : tags.expression(items, scope), true);
      scope = tags.withComputed(inside(scope, as === undefined ? shape : shape.map((item) => new Map([[as, item]]))));
    }
    if (focus) scope = tags.withComputed(inside(scope, tags.expression(focus, scope)));
    if (condition) tags.expression(condition, scope);
    return scope;
  }
}

/** A command may print any names. */
function possibleValues({ valueFiles }: Manifest, list: readonly Located<SourceFields>[] | undefined): Shape {
  if (list?.some(({ command }) => command !== undefined)) return [ANYTHING];
  return valueFiles.possibleValues(list).map(({ values }) => values);
}
