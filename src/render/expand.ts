import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { missingInput } from "../load/inputs/adopt.js";
import {
  type Entry,
  type Located,
  overlaySettings,
  type Settings,
  type SourceFields,
} from "../load/manifest/fields.js";
import type { EntryContent, FileContent } from "../load/templates/entry-content.js";
import { hasName } from "../template/computed.js";
import { type Scope, withRoot } from "../template/scope.js";
import { mergeLayers } from "../values/layer.js";
import { type Dict, merge } from "../values/value.js";
import type { ManifestContext } from "./context.js";
import { resolveDestination } from "./destination.js";
import { type Controls, Selection } from "./each.js";
import { hasRecipes } from "./mismatch.js";
import { destinationOf, nameOnDisk, type PathName, renderName } from "./names.js";
import type { Output } from "./output.js";

/** An output whose content is still to be rendered. */
export interface Task {
  output: Output;
  context: ManifestContext;
  body: FileContent;
  scope: Scope;
  /** Neither values nor a loop had a say in its path. */
  literal: boolean;
}

/** How far the walk from an entry down to its files has come. */
interface Descent {
  scope: Scope;
  /** Those of the manifest and of the headers passed. The entry's own go on top at the end. */
  settings: Settings;
  /** Those of the headers passed. */
  values: Dict | undefined;
  /** The entry's own, with those of its `valueFiles`. */
  own: Dict | null | undefined;
  /** The rendered part of the path: empty, or ending in a slash. */
  base: string;
  /** The names below it, which wait for the next `each` so that a folder can be named after its file's item. */
  names: readonly PathName[];
  literal: boolean;
}

const BLOCK_NAME = /^(?!.*--)[\p{L}\p{N}_./@:+-]{1,150}$/u;

/** Turns one entry into a task per file. */
export class Expansion {
  constructor(
    private readonly context: ManifestContext,
    private readonly entry: Located<Entry>,
    private readonly tasks: Task[],
  ) {}

  run(base: string): void {
    const { context, entry } = this;
    const { settings, contents } = context.manifest;
    const scope = { value: context.values(undefined, entry.values) };
    // Read only once it is wanted: a template that `when` switches off need not exist.
    let body: EntryContent | undefined;
    let names: PathName[] | undefined;
    const start = { scope, settings, values: undefined, own: entry.values, base, names: [], literal: true };
    this.select(entry, start, (selected) => {
      const step = entry.valueFiles ? this.withValueFiles(selected, entry.valueFiles) : selected;
      body ??= contents.of(entry);
      names ??= [destinationOf(entry, body.kind === "folder", context)];
      const named = { ...step, names };
      if (body.kind === "folder") this.enterItem(".", body, this.settle(named, null));
      else this.enter(body, named);
    });
  }

  private withValueFiles(step: Descent, list: readonly Located<SourceFields>[]): Descent {
    const { context, entry } = this;
    const { valueFiles, inputs, inline } = context.manifest;
    const own = merge(mergeLayers(valueFiles.read(list, step.scope)), entry.values ?? undefined);
    const values = context.values(undefined, own);
    // Loading let these pass, because some file that the path could name has them.
    const lacking = inputs.find(
      ({ name, schema, location }) => !hasName(values, name) && inline.holds(schema.when, values, location) === true,
    );
    if (lacking)
      fail({
        ...missingInput(lacking),
        making: `the files for ${valueFiles
          .read(list, step.scope)
          .map(({ origin }) => origin)
          .join(", ")}`,
      });
    return { ...step, own, scope: withRoot(step.scope, values) };
  }

  /** So that `each`, `with` and `when` see the entry's `valueFiles` too. */
  private withAvailableFiles(scope: Scope): Scope {
    const { context, entry } = this;
    const layers = context.manifest.valueFiles.readAvailable(entry.valueFiles ?? [], scope);
    return withRoot(scope, context.values(mergeLayers(layers), entry.values));
  }

  private enterItem(name: string, body: EntryContent, step: Descent): void {
    const { context, entry } = this;
    const own = body.header?.destination
      ? destinationOf(body.header, body.kind === "folder", context)
      : nameOnDisk(name, entry.location.at("template"), context);
    this.enter(body, { ...step, names: [...step.names, own] });
  }

  private enter(body: EntryContent, step: Descent): void {
    const { header } = body;
    if (!header) return this.arrive(body, step);
    const values = header.values ? merge(step.values ?? new Map(), header.values) : step.values;
    const scope = header.values ? withRoot(step.scope, this.context.values(values, step.own)) : step.scope;
    this.select(header, { ...step, scope, values, settings: overlaySettings(step.settings, header) }, (inner) =>
      this.arrive(body, body.kind === "folder" && header.each !== undefined ? this.settle(inner, null) : inner),
    );
  }

  private arrive(body: EntryContent, step: Descent): void {
    const { context, entry, tasks } = this;
    const { manifest, run } = context;
    if (body.kind === "folder") {
      for (const [name, item] of body.items) run.report.attempt(() => this.enterItem(name, item, step), entry.location);
      return;
    }
    const { base, literal } = this.settle(step, body.name);
    const { path, destination } = resolveDestination(run.origin.root, base.slice(0, -1), step.names.at(-1)!.at);
    const output: Output = {
      path,
      destination,
      manifest,
      entry,
      settings: overlaySettings(step.settings, entry),
      template: body.name,
      values: step.own,
      block: entry.block === undefined ? undefined : this.block(step.scope, body),
      content: undefined,
      executable: body.kind === "copy" ? body.executable : body.kind === "template" && body.file.executable,
      sensitive: false,
      secret: false,
    };
    const count = tasks.push({ output, context, body, scope: step.scope, literal });
    if (count > LIMITS.files) passLimit("files", "the run", entry.location);
  }

  private select(controls: Controls, step: Descent, visit: (step: Descent) => void): void {
    const { context, entry } = this;
    if (controls.each === undefined && controls.when === undefined && controls.with === undefined) return visit(step);
    const literal = step.literal && controls.each === undefined;
    const selection = new Selection(
      controls,
      context.manifest.syntax,
      context.options(undefined, {}, "none", entry.location),
    );
    const enrich =
      controls === entry && entry.valueFiles ? (scope: Scope) => this.withAvailableFiles(scope) : undefined;
    const mayMismatch = hasRecipes(context.manifest);
    const visitItem = (scope: Scope): void => {
      if (mayMismatch) selection.revisitLists(scope);
      visit({ ...step, scope, literal });
    };
    selection.forEachScope(step.scope, visitItem, enrich);
    context.manifest.hasDoubtfulCondition ||= selection.isDoubtful;
  }

  /** Renders the waiting names onto the base. */
  private settle(step: Descent, template: string | null): Descent {
    let { base, literal } = step;
    for (const name of step.names) {
      base += `${renderName(name, step.scope, this.entry.location, template, this.context)}/`;
      literal &&= !name.parsed;
    }
    return { ...step, base, literal, names: [] };
  }

  private block(scope: Scope, body: FileContent): Output["block"] {
    const { context, entry } = this;
    const { location } = entry;
    const reject = (message: string): never =>
      fail({ code: "bad-block", message, at: location.at("block"), safe: true });
    const render = (key: "block" | "after", text: string): string => {
      const parsed = context.manifest.syntax.template(text, location, [key]);
      const rendered = context.renderStrictly(parsed, scope, location, body.name);
      return rendered.isSecret ? reject(`'${key}' cannot come from a secret`) : rendered.text;
    };
    if (body.kind === "copy") reject("a file that is copied cannot be a block");
    const name = render("block", entry.block!);
    if (!BLOCK_NAME.test(name)) reject("a block's name is up to 150 letters, digits and _ . / @ : + -");
    return { name, after: entry.after && render("after", entry.after) };
  }
}
