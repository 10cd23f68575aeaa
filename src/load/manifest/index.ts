import path from "node:path";
import type { Document } from "../../data/document.js";
import { isOn, type SafeSetting } from "../../diagnostics/doubts.js";
import { BUILT_IN_FORMATS, type Formats } from "../../escape/own-formats.js";
import type { Layer, Layers } from "../../values/layer.js";
import { listOf } from "../../values/list-of.js";
import type { LoadContext } from "../context.js";
import { resolveInputs } from "../inputs/resolve.js";
import { providerOf } from "../inputs/schema.js";
import { filtersWith, importPlugin, type NamedPlugin } from "../plugins/index.js";
import { withPluginValues } from "../plugins/values.js";
import { dataFileSource, valueFileSource } from "../sources/manifest-sources.js";
import { SourceReader } from "../sources/reader.js";
import { possibleValues, ValueFiles } from "../sources/value-files.js";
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
import { checkEscapeName, withOwnFormats } from "./formats.js";
import { InlineRenderer } from "./inline.js";
import { safeIn } from "./later-keys.js";
import { layersOf, LocalValues } from "./local-values.js";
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

/** Undefined if the document's top level has errors, which are in the report. */
export async function loadManifest(
  file: ManifestFile,
  document: Document,
  inherited: Inherited,
  loading: LoadContext,
): Promise<Manifest | undefined> {
  const { report } = loading;
  const { folder, trusted, includedBy } = inherited;

  // Check the document, and do what secrecy and trust demand before any of it runs.
  const location = new DocumentPath(file.source, document);
  const safe = safeOf(document, loading, includedBy?.parent);
  report.safe = safe;
  const parts = checkParts(document.data, location, report);
  const formats = parts && checkFormats(parts, location, includedBy?.parent, loading);
  if (!parts || !formats) return undefined;
  if (file.piped) concealValues(parts);
  for (const include of parts.includes) include.values &&= loading.secrecy.protect(include.values);
  const top = { ...parts.top, location };
  if (!trusted && loading.mode.ifUntrusted === "fail") {
    for (const part of [top, ...parts.entries]) report.attempt(() => refusePowers(part));
  }

  // Load the plugins, since any tag may use their filters. A later one wins: the caller's over a top manifest's, and an
  // included manifest's over those that it inherits.
  const ownPlugins = await importPlugins(top, inherited, loading);
  const plugins = includedBy ? [...inherited.plugins, ...ownPlugins] : [...ownPlugins, ...inherited.plugins];
  const filters = filtersWith(plugins);
  const track = top.track ?? inherited.track;
  const settings = { ...settingsOf(top, track, loading), safe, formats };
  const syntax = new InlineSyntax(filters, formats);
  const inline = new InlineRenderer(syntax, settings, loading);

  // Read the top-level values. This runs commands and asks for inputs.
  const reader = new SourceReader(folder, trusted, inline, loading);
  const ownLayers = layersOf(top, file.source.name, settings, filters);
  let layers = await readTopLevelValues(parts, ownLayers, inherited, reader);
  // What an included manifest inherits has been through its parent's plugins already.
  for (const named of includedBy ? ownPlugins : plugins) {
    if (named.plugin.values && !report.failed) layers = await withPluginValues(named, layers, loading.secrecy);
  }
  warnOfStrayTags(parts, location, layers, report);

  // Hold each entry's own values to the inputs.
  const localValues = new LocalValues({ inputs: parts.inputs, layers, settings, filters }, loading);
  for (const entry of parts.entries) report.attempt(() => localValues.prepare(entry, "this entry"));

  // Templates and the entries' value files are read only when rendering asks for them. Their values are held to the
  // inputs then.
  const valueFiles = new ValueFiles(reader, (layer, at) => localValues.conformAndCheck(layer, () => at));
  const onHeader = (header: Located<Header>): void => {
    checkEscapeName(header.escape, formats, header.location);
    warnOfStrayTagsIn(header, layers, report);
    localValues.prepare(header, "this header");
  };
  const partialFolders = listOf(top.partials).map((name) => path.resolve(folder, name));
  const templates = new Templates({ folder, partialFolders, filters, formats, trusted, onHeader }, loading);
  const contents = new ContentReader(folder, templates, plugins, loading);

  return {
    ...inherited,
    ...parts,
    file,
    isFetched: loading.origin.kind === "git",
    location,
    track,
    settings,
    plugins,
    layers,
    syntax,
    inline,
    valueFiles,
    templates,
    contents,
  };
}

/** An included manifest is safe if its parent is, unless it says otherwise. `--safe` keeps what a manifest allows. */
export function safeOf({ data }: Document, { session, remembered }: LoadContext, parent?: Manifest): SafeSetting {
  const own = safeIn(data) ?? parent?.settings.safe ?? false;
  // A replay repeats the earlier run, whatever this one was given.
  const given = (remembered?.replayWith ? undefined : session.options.settings.safe) ?? remembered?.safe;
  return given === true && isOn(own) ? own : (given ?? own);
}

/** The formats that the manifest can name. Undefined if one has a fault, or if a setting names one that there is not. */
function checkFormats(
  { top, entries }: Parts,
  location: DocumentPath,
  parent: Manifest | undefined,
  { report, session }: LoadContext,
): Formats | undefined {
  const errorsBefore = report.errorsMet;
  const formats = withOwnFormats(parent?.settings.formats ?? BUILT_IN_FORMATS, top.formats, report);
  // A description that is left out for its faults would only add errors about its name.
  if (report.errorsMet > errorsBefore || (top.formats && report.failed)) return undefined;
  report.attempt(() => checkEscapeName(session.options.settings.escape, formats));
  for (const part of [{ ...top, location }, ...entries]) {
    if (part.escape !== undefined) report.attempt(() => checkEscapeName(part.escape, formats, part.location));
  }
  return report.errorsMet > errorsBefore ? undefined : formats;
}

async function importPlugins(
  { plugins, location }: Located<TopLevel>,
  { folder, trusted }: Inherited,
  { disk }: LoadContext,
): Promise<NamedPlugin[]> {
  const imported: NamedPlugin[] = [];
  for (const [i, name] of listOf(plugins).entries()) {
    if (!trusted) needTrust("load plugins", location.at("plugins").key);
    imported.push(await importPlugin(path.resolve(folder, name), disk, location.at("plugins", i)));
  }
  return imported;
}

/** `ownLayers` are those of the top level's `values` and `computed`. */
function readTopLevelValues(
  { top, inputs, entries, includes }: Parts,
  ownLayers: readonly Layer[],
  inherited: Inherited,
  reader: SourceReader,
): Promise<Layers> {
  return resolveInputs({
    inputs,
    reader,
    under: [
      ...inherited.layers.under,
      ...listOf(top.valueFiles).map((fields) => valueFileSource(fields, reader)),
      ...Array.from(top.dataFiles ?? [], ([name, fields]) => dataFileSource(name, fields, reader)),
      ...ownLayers,
      ...(inherited.includedBy?.layers ?? []),
    ],
    over: inherited.layers.over,
    hasOtherScopes: includes.length > 0 || entries.some(hasValuesOfItsOwn),
    isLeftToEntries: (name) => entries.length > 0 && entries.every((entry) => bringsValue(entry, name, reader)),
  });
}

function hasValuesOfItsOwn({ each, values, computed, valueFiles }: Entry): boolean {
  return (each ?? values ?? computed ?? valueFiles) !== undefined;
}

/** Whether the entry has its own value for the name, or one of the files that it could read has. */
function bringsValue({ values, computed, valueFiles }: Entry, name: string, reader: SourceReader): boolean {
  const value = values?.get(name) ?? computed?.get(name) ?? providerOf(name, possibleValues(valueFiles, reader));
  return value !== undefined;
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
