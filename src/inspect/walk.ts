import { type Entry, type Located, overlaySettings, type Settings } from "../load/manifest/fields.js";
import { lineageOf } from "../load/manifest/index.js";
import { engineFor } from "../load/plugins/index.js";
import type { EntryContent } from "../load/templates/entry-content.js";
import type { ManifestContext } from "../render/context.js";
import { type Controls, Selection } from "../render/each.js";
import { HOOK_KINDS } from "../render/hooks.js";
import { destinationOf, nameOnDisk } from "../render/names.js";
import { listOf } from "../session.js";
import type { Template } from "../template/render.js";
import { assuming, changeRoot, inside, itemsOf, samplesOf, type Shape, shapeOf, type ShapeScope } from "./shapes.js";
import { type Findings, Tags } from "./tags.js";

/** Leads to every template and expression of one manifest, with what could be in scope there instead of what is. */
export class Walk {
  private readonly tags: Tags;
  private readonly samples: Shape;

  constructor(
    private readonly context: ManifestContext,
    findings: Findings,
  ) {
    this.tags = new Tags(context.manifest.templates, findings);
    const inputs = lineageOf(context.manifest).flatMap((manifest) => manifest.inputs);
    this.samples = inputs.flatMap(({ name, schema }) => samplesOf(schema).map((value) => new Map([[name, value]])));
  }

  run(): void {
    const { context } = this;
    const { entries, includes, inputs, hooks, syntax, settings } = context.manifest;
    const { report } = context.run;
    const isConditional = lineageOf(context.manifest).some(({ includedBy }) => includedBy?.include.when !== undefined);
    const root = (values: Entry["values"]): ShapeScope =>
      this.tags.withComputed({ shape: [context.values(undefined, values), ...this.samples], isConditional });
    for (const { schema, location } of inputs)
      report.attempt(() => this.select({ when: schema.when, location }, root(null)));
    for (const include of includes) {
      report.attempt(() =>
        this.tags.template(destinationOf(include, true, context).parsed, this.select(include, root(include.values))),
      );
    }
    for (const entry of entries) report.attempt(() => this.entry(entry, root(entry.values)), entry.location);
    for (const kind of HOOK_KINDS) {
      listOf(hooks?.[kind]).forEach((text, i) =>
        report.attempt(() =>
          this.tags.template(syntax.template(text, hooks!.location, [kind, i], settings.delimiters), root(null)),
        ),
      );
    }
  }

  private entry(entry: Located<Entry>, root: ShapeScope): void {
    const { context } = this;
    const { contents, syntax, settings, plugins } = context.manifest;
    const visit = (
      body: EntryContent,
      outer: ShapeScope,
      inherited: Settings,
      names: (Template | undefined)[],
    ): void => {
      const { header } = body;
      const scope = header
        ? this.select(
            header,
            changeRoot(outer, (shape) => [...shape, header.values ?? null]),
          )
        : outer;
      const own = header ? overlaySettings(inherited, header) : inherited;
      const { delimiters } = overlaySettings(own, entry);
      const path = header ? [...names, destinationOf(header, true, context).parsed] : names;
      if (body.kind === "folder") {
        for (const [name, item] of body.items) {
          context.run.report.attempt(
            () => visit(item, scope, own, [...path, nameOnDisk(name, entry.location, context).parsed]),
            entry.location,
          );
        }
        return;
      }
      for (const name of path) this.tags.template(name, scope);
      this.tags.unusedComputed(scope);
      for (const key of ["block", "after", "content"] as const) {
        const syntaxOfKey = key === "content" ? delimiters : undefined;
        if (entry[key] !== undefined)
          this.tags.template(syntax.template(entry[key], entry.location, [key], syntaxOfKey), scope, syntaxOfKey);
      }
      if (body.kind !== "template") return;
      this.tags.namesIn(body.file.source);
      if (!engineFor(body.file.path, plugins)) this.tags.template(body.file.parsed(delimiters), scope, delimiters);
    };
    visit(contents.of(entry), this.select(entry, root), settings, [destinationOf(entry, true, context).parsed]);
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
