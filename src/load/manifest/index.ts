import path from "node:path";
import type { Document } from "../../data/document.js";
import { listOf } from "../../session.js";
import type { EvaluatorOptions } from "../../template/evaluate.js";
import type { Layer } from "../../values/layer.js";
import type { Dict } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { admitter } from "../inputs/adopt.js";
import { type Layers, resolveInputs } from "../inputs/resolve.js";
import { filtersWith, importPlugin, type NamedPlugin } from "../plugins/index.js";
import { withPluginValues } from "../plugins/values.js";
import { readDataFiles, readValueFile } from "../sources/data-files.js";
import { ContentReader } from "../templates/entry-content.js";
import { Templates } from "../templates/index.js";
import { needTrust, refusePowers } from "../trust.js";
import { testCondition } from "./conditions.js";
import { DocumentPath } from "./document-path.js";
import { type Include, type Located, overlaySettings, type Settings, type TopLevel } from "./fields.js";
import type { ManifestFile } from "./find.js";
import { checkParts, concealValues, type Parts } from "./parts.js";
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
  includedBy?: { parent: Manifest; include: Located<Include> };
}

/** One document of a manifest file: checked, with its values read and its plugins loaded. */
export interface Manifest extends Inherited, Omit<Parts, "top"> {
  file: ManifestFile;
  location: DocumentPath;
  settings: Settings;
  syntax: InlineSyntax;
  templates: Templates;
  contents: ContentReader;
  /** A `when` was false for want of a name that looks misspelt, so the files that it left out must stay. */
  hasDoubtfulCondition?: boolean;
}

export async function loadManifest(
  file: ManifestFile,
  document: Document,
  inherited: Inherited,
  loading: LoadContext,
): Promise<Manifest | undefined> {
  const { report, session, origin } = loading;
  const location = new DocumentPath(file.source, document);
  const checked = checkParts(document.data, location, report);
  if (!checked) return undefined;
  if (file.piped) concealValues(checked);
  for (const include of checked.includes) include.values &&= loading.secrecy.protect(include.values);
  const { top, ...parts } = checked;
  const { folder, includedBy, trusted } = inherited;
  if (!trusted && !loading.inspecting) {
    for (const part of [{ ...top, location }, ...parts.entries]) report.attempt(() => refusePowers(part));
  }

  const ownPlugins: NamedPlugin[] = [];
  for (const [i, name] of listOf(top.plugins).entries()) {
    if (!trusted) needTrust("load plugins", location.at("plugins").key);
    ownPlugins.push(await importPlugin(path.resolve(folder, name), loading.disk, location.at("plugins", i)));
  }
  const plugins = includedBy ? [...inherited.plugins, ...ownPlugins] : [...ownPlugins, ...inherited.plugins];
  const syntax = new InlineSyntax(filtersWith(plugins));

  const under = [...inherited.layers.under, ...ownLayers(top, location, folder, loading)];
  if (includedBy?.include.values)
    under.push({ origin: includedBy.parent.file.source.name, values: includedBy.include.values });
  let layers = await resolveInputs(
    parts,
    { under, over: inherited.layers.over },
    loading,
    (when, values, at) => holds(when, values, at, syntax, loading) === true,
  );
  for (const named of includedBy ? ownPlugins : plugins) {
    if (named.plugin.values && !report.failed) layers = await withPluginValues(named, layers, loading.secrecy);
  }

  const track = top.track ?? inherited.track;
  // The lock refuses all that `error` would, except a file that it knows to be unedited.
  const scaffolds = (origin.kind === "generator" || origin.kind === "git") && !track;
  const { strict, escape } = session.options;
  const settings = overlaySettings(overlaySettings(scaffolds ? { exists: "error" } : {}, top), { strict, escape });
  const partialFolders = listOf(top.partials).map((name) => path.resolve(folder, name));
  const templates = new Templates(folder, partialFolders, syntax.filters, trusted, loading);
  const admit = admitter(parts.inputs, layers, loading);
  for (const entry of parts.entries) admit(entry, "this entry");
  templates.onHeader = (header) => admit(header, "this header");
  const contents = new ContentReader(folder, templates, plugins, loading);
  return { ...inherited, ...parts, file, location, track, layers, plugins, settings, syntax, templates, contents };
}

/** The manifest, then each one that it is included through. */
export function lineageOf(manifest: Manifest): Manifest[] {
  return manifest.includedBy ? [manifest, ...lineageOf(manifest.includedBy.parent)] : [manifest];
}

/** Whether the `when` of an input or an include, which stands at `location`, is true. */
export function holds(
  when: string | boolean | undefined,
  values: Dict,
  location: DocumentPath,
  syntax: InlineSyntax,
  { report, builtIns }: LoadContext,
): boolean | "doubtful" {
  if (typeof when !== "string") return when ?? true;
  const options: EvaluatorOptions = { report, strict: false, builtIn: (name, at) => builtIns.get(name, at) };
  return testCondition(syntax.expression(when, location, "when"), { value: values }, options);
}

function ownLayers(top: TopLevel, location: DocumentPath, folder: string, loading: LoadContext): Layer[] {
  const { report } = loading;
  const valueFiles = listOf(top.valueFiles).map(({ file, location }) =>
    report.attempt(() => readValueFile(path.resolve(folder, file!), loading, { at: location })),
  );
  const dataFiles = [...(top.dataFiles ?? [])].map(([name, { file, location }]) =>
    report.attempt(() => readDataFiles(name, file!, folder, location, loading)),
  );
  const own = top.values ? { origin: location.source.name, values: top.values } : undefined;
  return [...valueFiles, ...dataFiles, own].filter((layer) => layer !== undefined);
}
