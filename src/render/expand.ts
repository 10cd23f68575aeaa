// Works out which files an entry makes, and with what values. Their content comes later, in content.ts.
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { missingInput } from "../load/inputs/problems.js";
import type { Entry, Header, Located, SourceFields } from "../load/manifest/fields.js";
import type { FileContent } from "../load/templates/entry-content.js";
import { hasName } from "../template/computed.js";
import { type Scope, withRoot } from "../template/scope.js";
import { mergeLayers } from "../values/layer.js";
import { type Dict, merge } from "../values/value.js";
import { resolveDestination } from "./destination.js";
import { parseSelection, Selection, type SelectionFields } from "./each.js";
import type { ManifestRenderer } from "./manifest-renderer.js";
import { hasRecipes } from "./mismatch.js";
import { type PathName, renderName } from "./names.js";
import type { Output, OutputBlock } from "./output.js";
import { type EntryFile, type EntryVisitor, EntryWalk } from "./walk.js";

/** An output whose content is still to be rendered. */
export interface PendingFile {
  output: Output;
  renderer: ManifestRenderer;
  body: FileContent;
  scope: Scope;
  /** Neither values nor a loop had a say in its path. */
  hasFixedPath: boolean;
}

/** The values and the path that hold at one point of the walk, for one item of each loop around it. */
interface ItemState {
  scope: Scope;
  /** The values of the headers passed so far, merged. */
  headerValues: Dict | undefined;
  /** The entry's `values`, over those of its `valueFiles`. */
  entryValues: Dict | null | undefined;
  /** The part of the destination that has been rendered: empty, or ending in a slash. */
  path: string;
  /** How many of the walk's names are in `path`. */
  namesInPath: number;
  hasFixedPath: boolean;
}

const BLOCK_NAME = /^(?!.*--)[\p{L}\p{N}_./@:+-]{1,150}$/u;

/** Adds the entry's files to `files`. `base` is where the manifest's destinations start. */
export function expandEntry(
  entry: Located<Entry>,
  base: string,
  renderer: ManifestRenderer,
  files: PendingFile[],
): void {
  new EntryWalk(entry, renderer, new Expansion(entry, base, renderer, files)).run();
}

class Expansion implements EntryVisitor<ItemState> {
  constructor(
    private readonly entry: Located<Entry>,
    private readonly base: string,
    private readonly renderer: ManifestRenderer,
    private readonly files: PendingFile[],
  ) {}

  enterEntry(goOn: (state: ItemState) => void): void {
    const { entry, renderer } = this;
    const { values, valueFiles } = entry;
    const start: ItemState = {
      scope: { value: renderer.values({ entry: values }) },
      headerValues: undefined,
      entryValues: values,
      path: this.base,
      namesInPath: 0,
      hasFixedPath: true,
    };
    if (!valueFiles) return this.select(entry, start, goOn);
    const readFilesFirst = (state: ItemState): void => goOn(this.withValueFiles(state, valueFiles));
    this.select(entry, start, readFilesFirst, (scope) => this.withAvailableFiles(scope, valueFiles));
  }

  enterHeader(header: Located<Header>, state: ItemState, goOn: (state: ItemState) => void): void {
    this.renderer.run.report.under(this.entry.safe ?? header.safe, () => this.applyHeader(header, state, goOn));
  }

  private applyHeader(header: Located<Header>, state: ItemState, goOn: (state: ItemState) => void): void {
    if (!header.values) return this.select(header, state, goOn);
    const headerValues = merge(state.headerValues ?? new Map(), header.values);
    const values = this.renderer.values({ header: headerValues, entry: state.entryValues });
    this.select(header, { ...state, headerValues, scope: withRoot(state.scope, values) }, goOn);
  }

  nameFolder(names: readonly PathName[], state: ItemState): ItemState {
    return this.withNamesRendered(names, state, null);
  }

  visitFile({ body, settings, names }: EntryFile, state: ItemState): void {
    const { renderer, entry, files } = this;
    const { scope, entryValues } = state;
    const named = this.withNamesRendered(names, state, body.name);
    const withoutLastSlash = named.path.slice(0, -1);
    const { path, destination } = resolveDestination(renderer.run.origin.root, withoutLastSlash, names.at(-1)!.at);
    const output: Output = {
      path,
      destination,
      manifest: renderer.manifest,
      entry,
      settings,
      base: this.base,
      template: body.name,
      entryValues,
      block: entry.block === undefined ? undefined : this.block(entry.block, scope, body),
      content: undefined,
      executable: isExecutable(body),
      sensitive: false,
      secret: false,
    };
    files.push({ output, renderer, body, scope, hasFixedPath: named.hasFixedPath });
    if (files.length > LIMITS.files) passLimit("files", "the run", entry.location);
  }

  /** Calls `goOn` for each scope that `each`, `with` and `when` select. */
  private select(
    fields: SelectionFields,
    state: ItemState,
    goOn: (state: ItemState) => void,
    addValueFiles?: (scope: Scope) => Scope,
  ): void {
    if (fields.each === undefined && fields.when === undefined && fields.with === undefined) return goOn(state);
    const { renderer, entry } = this;
    const { manifest } = renderer;
    const hasFixedPath = state.hasFixedPath && fields.each === undefined;
    const surroundings = renderer.surroundings({ via: entry.location });
    const selection = new Selection(parseSelection(fields, manifest.syntax), surroundings, addValueFiles);
    const mayMismatch = hasRecipes(manifest);
    selection.forEachScope(state.scope, (scope) => {
      if (mayMismatch) selection.revisitLists(scope);
      goOn({ ...state, scope, hasFixedPath });
    });
    manifest.hasDoubtfulCondition ||= selection.isDoubtful;
  }

  /** Reads the entry's `valueFiles`, whose paths may have tags, for the item in `state`. */
  private withValueFiles(state: ItemState, sources: readonly Located<SourceFields>[]): ItemState {
    const { renderer, entry } = this;
    const { valueFiles, inputs, inline } = renderer.manifest;
    const layers = valueFiles.read(sources, state.scope);
    const entryValues = merge(mergeLayers(layers), entry.values ?? undefined);
    const values = renderer.values({ entry: entryValues });
    // Loading let these inputs pass, because some file that the path could name has them.
    const lacking = inputs.find(
      ({ name, schema, location }) => !hasName(values, name) && inline.holds(schema.when, values, location) === true,
    );
    if (lacking) {
      const origins = layers.map(({ origin }) => origin).join(", ");
      fail({ ...missingInput(lacking), making: `the files for ${origins}` });
    }
    return { ...state, entryValues, scope: withRoot(state.scope, values) };
  }

  /** `each`, `with` and `when` see those of the entry's `valueFiles` whose paths are already known. */
  private withAvailableFiles(scope: Scope, sources: readonly Located<SourceFields>[]): Scope {
    const { renderer, entry } = this;
    const layers = renderer.manifest.valueFiles.readAvailable(sources, scope);
    // No header has been read yet, so the files can take that place, just under the entry's own values.
    return withRoot(scope, renderer.values({ header: mergeLayers(layers), entry: entry.values }));
  }

  /** Adds the names that are not yet in the state's path. `templateName` is what `@template` gives in them. */
  private withNamesRendered(names: readonly PathName[], state: ItemState, templateName: string | null): ItemState {
    let { path, hasFixedPath } = state;
    for (let i = state.namesInPath; i < names.length; i++) {
      const name = names[i]!;
      path += `${renderName(name, state.scope, this.entry.location, templateName, this.renderer)}/`;
      if (name.parsed) hasFixedPath = false;
    }
    return { ...state, path, namesInPath: names.length, hasFixedPath };
  }

  private block(nameText: string, scope: Scope, body: FileContent): OutputBlock {
    const { renderer, entry } = this;
    const { location } = entry;
    const reject = (message: string): never =>
      fail({ code: "bad-block", message, at: location.at("block"), quotesNothing: true });
    const render = (key: "block" | "after", text: string): string => {
      const parsed = renderer.manifest.syntax.template(text, location, [key]);
      const rendered = renderer.renderPath(parsed, scope, location, body.name);
      return rendered.level === "secret" ? reject(`'${key}' cannot come from a secret`) : rendered.text;
    };
    if (body.kind === "copy") reject("a file that is copied cannot be a block");
    const name = render("block", nameText);
    if (!BLOCK_NAME.test(name)) reject("a block's name is up to 150 letters, digits and _ . / @ : + -");
    return { name, after: entry.after && render("after", entry.after) };
  }
}

function isExecutable(body: FileContent): boolean {
  if (body.kind === "template") return body.file.executable;
  return body.kind === "copy" && body.executable;
}
