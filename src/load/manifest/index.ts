import path from "node:path";
import type { Document } from "../../data/document.js";
import { compileComputed } from "../../template/computed.js";
import { type Layer, type Layers, mergeLayers } from "../../values/layer.js";
import { listOf } from "../../values/list-of.js";
import type { LoadContext } from "../context.js";
import { admitter } from "../inputs/adopt.js";
import { resolveInputs } from "../inputs/resolve.js";
import { providerOf } from "../inputs/schema.js";
import { filtersWith, importPlugin, type NamedPlugin } from "../plugins/index.js";
import { withPluginValues } from "../plugins/values.js";
import { dataFileSource, ValueFiles, valueFileSource } from "../sources/manifest-sources.js";
import { SourceReader } from "../sources/reader.js";
import { ContentReader } from "../templates/entry-content.js";
import { Templates } from "../templates/index.js";
import { needTrust, refusePowers } from "../trust.js";
import { DocumentPath } from "./document-path.js";
import {
  type Entry,
  type Header,
  type Include,
  type Located,
  overlaySettings,
  type Settings,
  type TopLevel,
} from "./fields.js";
import type { ManifestFile } from "./find.js";
import { InlineRenderer } from "./inline.js";
import { checkParts, concealValues, type Parts } from "./parts.js";
import { warnOfStrayTags, warnOfStrayTagsIn } from "./stray-tags.js";
import { InlineSyntax } from "./syntax.js";

/** What a manifest gets from the run, or from the manifest that includes it. */
export interface Inherited {
  /** Its paths are relative to this. */
  folder: string;
  /** The top manifest, as the lock names it. */
  owner: string;
  track: boolean;
  trusted: boolean;
  layers: Layers;
  plugins: readonly NamedPlugin[];
  /** `layers` are those of the include's `valueFiles` and `values`. */
  includedBy?: { parent: Manifest; include: Located<Include>; layers: Layer[] };
}

/** One document of a manifest file: checked, with its values read and its plugins loaded. */
export interface Manifest extends Inherited, Parts {
  file: ManifestFile;
  isFetched: boolean;
  location: DocumentPath;
  settings: Settings;
  syntax: InlineSyntax;
  templates: Templates;
  contents: ContentReader;
  inline: InlineRenderer;
  valueFiles: ValueFiles;
  /** A `when` was false for want of a name that looks misspelt, so the files that it left out must stay. */
  hasDoubtfulCondition?: boolean;
  /** The `ask: true` inputs whose computed default is not the same for all files. Set for a git source. */
  varyingDefaults?: Set<string>;
}

export async function loadManifest(
  file: ManifestFile,
  document: Document,
  inherited: Inherited,
  loading: LoadContext,
): Promise<Manifest | undefined> {
  const { report } = loading;
  const location = new DocumentPath(file.source, document);
  const parts = checkParts(document.data, location, report);
  if (!parts) return undefined;
  const { top, entries, inputs } = parts;
  const { folder, includedBy, trusted } = inherited;
  if (file.piped) concealValues(parts);
  for (const include of parts.includes) include.values &&= loading.secrecy.protect(include.values);
  if (!trusted && loading.mode.ifUntrusted === "fail") {
    for (const part of [{ ...top, location }, ...entries]) report.attempt(() => refusePowers(part));
  }

  const ownPlugins: NamedPlugin[] = [];
  for (const [i, name] of listOf(top.plugins).entries()) {
    if (!trusted) needTrust("load plugins", location.at("plugins").key);
    ownPlugins.push(await importPlugin(path.resolve(folder, name), loading.disk, location.at("plugins", i)));
  }
  const plugins = includedBy ? [...inherited.plugins, ...ownPlugins] : [...ownPlugins, ...inherited.plugins];
  const syntax = new InlineSyntax(filtersWith(plugins));
  const track = top.track ?? inherited.track;
  const settings = settingsOf(top, track, loading);
  const inline = new InlineRenderer(syntax, settings, loading);
  const reader = new SourceReader(folder, trusted, inline, loading);
  const valueFiles = new ValueFiles(reader, (layer, fields) => admit(layer, () => fields.location));

  /** A part's `values`, then its `computed`. */
  const layersOf = (part: Located<Header>, origin: string): Layer[] => {
    const layers = part.values ? [{ origin, values: part.values }] : [];
    if (!part.computed) return layers;
    const { delimiters, escape } = overlaySettings(settings, part.location === location ? {} : part);
    const values = compileComputed(
      part.computed,
      part.location.at("computed"),
      { filters: syntax.filters, delimiters },
      escape,
    );
    return [...layers, { origin: `computed in ${origin}`, values }];
  };
  const brings = ({ values, computed, valueFiles: files }: Entry, name: string): boolean =>
    (values?.get(name) ?? computed?.get(name) ?? providerOf(name, valueFiles.possibleValues(files))) !== undefined;

  let layers = await resolveInputs({
    inputs,
    reader,
    under: [
      ...inherited.layers.under,
      ...listOf(top.valueFiles).map((fields) => valueFileSource(fields, reader)),
      ...Array.from(top.dataFiles ?? [], ([name, fields]) => dataFileSource(name, fields, reader)),
      ...layersOf({ ...top, location }, file.source.name),
      ...(includedBy?.layers ?? []),
    ],
    over: inherited.layers.over,
    hasOtherScopes: parts.includes.length > 0 || entries.some(hasValuesOfItsOwn),
    isLeftToEntries: (name) => entries.length > 0 && entries.every((entry) => brings(entry, name)),
  });
  for (const named of includedBy ? ownPlugins : plugins) {
    if (named.plugin.values && !report.failed) layers = await withPluginValues(named, layers, loading.secrecy);
  }
  warnOfStrayTags(parts, location, layers, report);

  const admit = admitter(inputs, layers, loading);
  const admitPart = (part: Located<Header>, origin: string): void => {
    if (!part.computed && !(part.values && loading.declared.length + inputs.length > 0)) return;
    const placeOf = (name: string): DocumentPath => part.location.at("values", name);
    part.values = mergeLayers(layersOf(part, origin).map((layer) => admit(layer, placeOf)));
  };
  for (const entry of entries) report.attempt(() => admitPart(entry, "this entry"));
  const partialFolders = listOf(top.partials).map((name) => path.resolve(folder, name));
  const templates = new Templates(folder, partialFolders, syntax.filters, trusted, loading);
  templates.onHeader = (header) => {
    warnOfStrayTagsIn(header, layers, report);
    admitPart(header, "this header");
  };
  const contents = new ContentReader(folder, templates, plugins, loading);
  const tools = { syntax, inline, valueFiles, templates, contents };
  return {
    ...inherited,
    ...parts,
    ...tools,
    file,
    isFetched: loading.origin.kind === "git",
    location,
    track,
    layers,
    plugins,
    settings,
  };
}

function hasValuesOfItsOwn({ each, values, computed, valueFiles }: Entry): boolean {
  return (each ?? values ?? computed ?? valueFiles) !== undefined;
}

function settingsOf(top: TopLevel, track: boolean, { origin, session }: LoadContext): Settings {
  // The lock refuses all that `error` would, except a file that it knows to be unedited.
  const scaffolds = (origin.kind === "generator" || origin.kind === "git") && !track;
  return overlaySettings(overlaySettings(scaffolds ? { exists: "error" } : {}, top), session.options.settings);
}

/** The manifest, then each one that it is included through. */
export function lineageOf(manifest: Manifest): Manifest[] {
  return manifest.includedBy ? [manifest, ...lineageOf(manifest.includedBy.parent)] : [manifest];
}
