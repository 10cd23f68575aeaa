// Leads to every template and expression of one manifest, with what could be in scope there instead of what is.
import nodePath from "node:path";
import { isOn } from "../diagnostics/doubts.js";
import { ANYTHING, samplesOf } from "../load/inputs/stand-ins.js";
import type { Entry, EntryHooks, Hooks, Located, SourceFields } from "../load/manifest/fields.js";
import { lineageOf, type Manifest } from "../load/manifest/index.js";
import { engineFor } from "../load/plugins/index.js";
import { parseSelection, type SelectionFields } from "../render/each.js";
import { formatNameOf } from "../render/format.js";
import { commandsIn, ENTRY_HOOK_KINDS, HOOK_KINDS, parseCommand } from "../render/hooks.js";
import type { ManifestRenderer } from "../render/manifest-renderer.js";
import { destinationOf, type PathName } from "../render/names.js";
import { type EntryFile, type EntryVisitor, EntryWalk } from "../render/walk.js";
import { hasTag } from "../template/tag-patterns.js";
import { listOf } from "../values/list-of.js";
import {
  addToRoot,
  assuming,
  inside,
  itemsOrValuesOf,
  type Shape,
  shapeOf,
  type ShapeScope,
  SOME_TEXT,
} from "./shapes.js";
import { type Findings, TagChecker } from "./tags.js";

export class ManifestChecker {
  private readonly tags: TagChecker;
  /** What inputs, and sources that are read only in a real run, could add to the values. */
  private readonly samples: Shape;

  constructor(
    private readonly renderer: ManifestRenderer,
    private readonly findings: Findings,
  ) {
    this.tags = new TagChecker(renderer.manifest.templates, findings);
    const lineage = lineageOf(renderer.manifest);
    this.samples = [...lineage.flatMap(samplesOfInputs), ...lineage.flatMap(samplesOfUnreadSources)];
  }

  run(): void {
    const { renderer, tags } = this;
    const { top, entries, includes, inputs, hooks } = renderer.manifest;
    const { report } = renderer.run;
    report.safe = renderer.manifest.settings.safe;
    this.checkSources([...listOf(top.valueFiles), ...(top.dataFiles?.values() ?? [])], this.rootScope());
    for (const { schema, location } of inputs) {
      report.attempt(() => {
        const scope = this.select({ when: schema.when, location }, this.rootScope());
        this.checkSources([{ ...schema, location }], scope);
      });
    }
    for (const include of includes) {
      report.attempt(() => {
        const scope = this.select(include, this.rootScope(include));
        tags.template(destinationOf(include, "folder", renderer).parsed, scope);
        this.checkSources(listOf(include.valueFiles), scope);
      });
    }
    for (const entry of entries) report.attempt(() => this.checkEntry(entry), entry.location);
    if (hooks) this.checkHooks(hooks, this.rootScope());
  }

  /** What could be in scope at the top of the manifest, or for an entry or an include with these values of its own. */
  private rootScope({ values, valueFiles }: Pick<Entry, "values" | "valueFiles"> = {}): ShapeScope {
    const { manifest } = this.renderer;
    const isConditional = lineageOf(manifest).some(({ includedBy }) => includedBy?.include.when !== undefined);
    const shape = [this.renderer.values({ entry: values }), ...possibleValues(manifest, valueFiles), ...this.samples];
    return this.tags.withComputed({ shape, isConditional });
  }

  private checkSources(sources: readonly Located<Pick<SourceFields, "file" | "command">>[], scope: ShapeScope): void {
    const { manifest, run } = this.renderer;
    for (const { file, command, location } of sources) {
      run.report.attempt(() => {
        if (file && hasTag(file)) this.tags.template(manifest.inline.parse("file", file, location), scope);
        if (command) this.tags.template(manifest.inline.parse("command", command, location), scope);
      });
    }
  }

  /** Without `entry`, they are the hooks at the top of the manifest. */
  private checkHooks(hooks: Located<Hooks & EntryHooks>, scope: ShapeScope, entry?: Entry): void {
    const { manifest, run } = this.renderer;
    const withStagedFile = addToRoot(scope, new Map([["@file", SOME_TEXT]]));
    for (const written of commandsIn(hooks, entry ? ENTRY_HOOK_KINDS : HOOK_KINDS)) {
      const inner = written.kind === "check" ? withStagedFile : scope;
      run.report.attempt(() => this.tags.template(parseCommand(written, manifest, entry), inner));
    }
  }

  /** Where a run goes on once for each item, or not at all, this goes on once, with a scope that stands for all. */
  private checkEntry(entry: Located<Entry>): void {
    const visitor: EntryVisitor<ShapeScope> = {
      enterEntry: (goOn) => {
        const scope = this.select(entry, this.rootScope(entry));
        this.checkSources(listOf(entry.valueFiles), scope);
        goOn(scope);
      },
      enterHeader: (header, scope, goOn) => goOn(this.select(header, addToRoot(scope, header.values ?? null))),
      visitFile: (file, scope) => this.checkFile(entry, { ...file, names: this.listedNames(file) }, scope),
    };
    new EntryWalk(entry, this.renderer, visitor).run();
  }

  /** Where an entry names one template, a run ignores the `destination` in its header. It is listed all the same. */
  private listedNames({ body, names }: EntryFile): readonly PathName[] {
    const isNamedByEntry = names.length === 1;
    return isNamedByEntry && body.header ? [...names, destinationOf(body.header, "folder", this.renderer)] : names;
  }

  private checkFile(entry: Located<Entry>, file: EntryFile, scope: ShapeScope): void {
    const { tags } = this;
    const { syntax, plugins } = this.renderer.manifest;
    const { body, names } = file;
    const { delimiters } = file.settings;
    for (const { parsed } of names) tags.template(parsed, scope);
    if (entry.hooks) this.checkHooks(entry.hooks, scope, entry);
    const format = this.noteFormat(entry, file);
    const { safe, formats } = file.settings;
    const hasFormat = (format !== "html" || isOn(safe)) && formats?.named(format) !== undefined;
    tags.unusedComputed(scope);
    for (const key of ["block", "after"] as const) {
      const text = entry[key];
      if (text !== undefined) tags.template(syntax.template(text, entry.location, [key]), scope, { hasFormat });
    }
    if (entry.content !== undefined) {
      const content = syntax.template(entry.content, entry.location, ["content"], delimiters);
      tags.template(content, scope, { delimiters, hasFormat, safe });
    }
    if (body.kind !== "template") return;
    tags.namesIn(body.file.source);
    if (!engineFor(body.file.path, plugins))
      tags.template(body.file.parsed(delimiters), scope, { delimiters, hasFormat, safe });
  }

  /** Adds how the file is escaped to the findings, and gives the name of that. */
  private noteFormat(entry: Located<Entry>, { body, settings, names }: EntryFile): string | undefined {
    const { manifest, run } = this.renderer;
    if (body.kind === "copy" || body.kind === "remove") return undefined;
    const destination = nodePath.posix.join(...names.map(({ text }) => text)).replace(/\/$/, "");
    const text = body.kind === "template" ? body.file.source.text.slice(body.file.start) : (entry.content ?? "");
    const path = nodePath.resolve(run.origin.root, destination);
    const format = formatNameOf({ settings, manifest, template: body.name, path, destination, base: "" }, text);
    if (!manifest.file.piped) this.findings.formats.push({ destination, format });
    return format;
  }

  /** Checks `each`, `with` and `when`, and gives the scope inside them. */
  private select(fields: SelectionFields, outer: ShapeScope): ShapeScope {
    const { tags } = this;
    const { lists, focus, condition } = parseSelection(fields, this.renderer.manifest.syntax);
    const start = { ...outer, isConditional: outer.isConditional || fields.when === false };
    // `when: hosts | defined` vouches for the list of `each: hosts`.
    let scope = tags.withComputed(condition ? assuming(condition, start) : start);
    // The list may be found only inside `with`.
    if (focus && lists.length > 0) scope = inside(scope, shapeOf(focus, scope));
    for (const { as, items } of lists) {
      const item = itemsOrValuesOf(Array.isArray(items) ? [items] : tags.expression(items, scope));
      const context = as === undefined ? item : item.map((value) => new Map([[as, value]]));
      scope = tags.withComputed(inside(scope, context));
    }
    if (focus) scope = tags.withComputed(inside(scope, tags.expression(focus, scope)));
    if (condition) tags.expression(condition, scope);
    return scope;
  }
}

function samplesOfInputs({ inputs }: Manifest): Shape {
  return inputs.flatMap(({ name, schema }) => samplesOf(schema).map((value) => new Map([[name, value]])));
}

/** An inspection runs no command, and cannot fill in a path that needs an input. */
function samplesOfUnreadSources(manifest: Manifest): Shape {
  const unread = listOf(manifest.top.valueFiles).filter(({ file }) => file === undefined || hasTag(file));
  const own = possibleValues(manifest, unread);
  if (!manifest.includedBy) return own;
  const { parent, include } = manifest.includedBy;
  return [...own, ...possibleValues(parent, include.valueFiles)];
}

function possibleValues({ valueFiles }: Manifest, sources: readonly Located<SourceFields>[] | undefined): Shape {
  // A command may print any names.
  if (sources?.some(({ command }) => command !== undefined)) return [ANYTHING];
  return valueFiles.possibleValues(sources).map(({ values }) => values);
}
