// The first stage: finds the manifests, learns what is secret, reads what the caller gave, and loads each manifest.
import path from "node:path";
import { isOn } from "../diagnostics/doubts.js";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { relativePath } from "../system/paths.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import { listOf } from "../values/list-of.js";
import type { Data, Dict } from "../values/value.js";
import type { LoadContext } from "./context.js";
import { STDIN } from "./disk.js";
import { findDeclarations } from "./manifest/declarations.js";
import type { Include, Located } from "./manifest/fields.js";
import { findManifests, looksLikeManifest, type ManifestFile, readManifestFile } from "./manifest/find.js";
import { type Inherited, lineageOf, loadManifest, type Manifest, safeOf } from "./manifest/index.js";
import { checkPlugin } from "./plugins/index.js";
import { readGiven, readPiped } from "./sources/given.js";
import { EXTENSION } from "./templates/index.js";

/** The run's manifests, each followed by those that it includes. */
export async function load(loading: LoadContext): Promise<Manifest[]> {
  const loader = new Loader(loading);
  await loader.loadAll();
  loading.report.stopOnErrors();
  return loader.manifests;
}

class Loader {
  readonly manifests: Manifest[] = [];
  /** A file may be included many times, as once for each stage, and is read once. */
  private readonly filesByPath = new Map<string, ManifestFile>();

  constructor(private readonly loading: LoadContext) {}

  async loadAll(): Promise<void> {
    const { origin, session, report, remembered } = this.loading;
    report.safe = undefined;
    const piped = await readPiped(this.loading);
    const plugins = session.options.plugins.map((plugin, i) => checkPlugin(plugin, `plugins[${i}]`));
    const errorsBefore = report.errorsMet;
    if (origin.template === STDIN) await this.readPipedTemplate();
    const files = this.topFiles(piped.manifest);
    this.declareSecrets(files, errorsBefore);
    // What the caller gives belongs to no one manifest, so it is held to the first that is safe.
    const settings = files.flatMap(({ documents }) => documents.map((document) => safeOf(document, this.loading)));
    report.setFirstSafe(settings.find(isOn) ?? false);
    const given = readGiven(piped, this.loading);
    const layers = remembered?.replayWith ?? given;
    for (const file of files) {
      const trusted = session.options.trust || !(file.piped || origin.fetched);
      const owner = origin.fetched?.id ?? (file.path ? relativePath(origin.root, file.path) : file.source.name);
      const folder = origin.workingDirectory;
      await this.loadFile(file, { folder, owner, track: false, trusted, layers: { under: [], over: layers }, plugins });
    }
  }

  /** This comes before any value file is read, so that no secret is taken for a plain value. */
  private declareSecrets(files: readonly ManifestFile[], errorsBefore: number): void {
    const { declared, secrecy, report } = this.loading;
    const { inputs, secretFiles, possibleFiles, isComplete } = findDeclarations(files, this.loading);
    declared.push(...inputs);
    // A manifest that could not be read may declare more.
    secrecy.declare(inputs, { isComplete: isComplete && report.errorsMet === errorsBefore });
    for (const real of secretFiles) secrecy.addFile(real, "all");
    for (const real of possibleFiles) secrecy.addPossibleFile(real);
  }

  private async readPipedTemplate(): Promise<void> {
    const { session, disk, origin } = this.loading;
    if (session.options.stdin) {
      const message = "standard input cannot be both the template and --stdin";
      fail({ code: "usage", message, hint: "pass the values with --secrets FILE" });
    }
    disk.claimStandardInput();
    disk.addVirtualFile(path.join(origin.workingDirectory, STDIN), await disk.readStandardInput());
  }

  /** The manifests that the run starts from, as against those that they include. */
  private topFiles(piped: ManifestFile | undefined): ManifestFile[] {
    const { session, origin, report } = this.loading;
    if (origin.template) return [this.loneTemplate(origin.template, piped)];
    if (piped) return [piped];
    const named = session.options.manifests.map((name) => path.resolve(name));
    const paths = named.length > 0 ? [...new Set(named)] : findManifests(origin.workingDirectory, this.loading);
    return paths.flatMap(
      (file) => report.attempt(() => readManifestFile(file, this.loading, { given: named.length > 0 })) ?? [],
    );
  }

  /** A manifest of one entry, made up for a template that is rendered on its own. */
  private loneTemplate(template: string, piped: ManifestFile | undefined): ManifestFile {
    const { session, origin, disk } = this.loading;
    const { out, manifests, generator } = session.options;
    const file = path.join(origin.workingDirectory, template);
    if (/\.ya?ml$/.test(template) && looksLikeManifest(file, this.loading)) {
      const message = `${disk.nameOf(file)} is a manifest, and the argument is a folder or a template`;
      fail({ code: "usage", message, hint: `write --manifest ${disk.nameOf(file)}` });
    }
    if (piped || manifests.length > 0 || generator !== undefined) {
      fail({ code: "usage", message: `${disk.nameOf(file)} is not a folder, so it cannot go with a manifest` });
    }
    const destination = out === undefined ? path.basename(template, EXTENSION) : path.basename(out);
    const data = new Map<string, Data>([["files", [new Map(Object.entries({ destination, template }))]]]);
    const source = { name: "", text: "", secret: false };
    return { source, documents: [{ data, textual: false, locate: () => ({ source, offset: 0 }) }] };
  }

  private async loadFile(file: ManifestFile, inherited: Inherited): Promise<void> {
    const { report, secrecy } = this.loading;
    secrecy.screenLines(file.source);
    for (const document of file.documents) {
      const manifest = await report.attemptAsync(() => loadManifest(file, document, inherited, this.loading));
      if (!manifest) continue;
      this.manifests.push(manifest);
      if (this.manifests.length > LIMITS.manifests) passLimit("manifests", "the run", manifest.location);
      for (const include of manifest.includes) await report.attemptAsync(() => this.include(manifest, include));
    }
  }

  private async include(parent: Manifest, include: Located<Include>): Promise<void> {
    const { disk, report } = this.loading;
    report.safe = parent.settings.safe;
    const includeLayers = this.layersIfIncluded(parent, include);
    if (!includeLayers) return;
    const { owner, track, trusted, layers, plugins } = parent;
    const includedBy = { parent, include, layers: includeLayers };
    const at = include.location.at("manifest");
    const target = path.resolve(parent.folder, include.manifest);
    const names = disk.stat(target)?.isDirectory() ? findManifests(target, this.loading) : [target];
    for (const name of names) {
      this.refuseCycle(parent, name, at);
      const file = this.filesByPath.get(name) ?? readManifestFile(name, this.loading, { at });
      this.filesByPath.set(name, file);
      await this.loadFile(file, { folder: path.dirname(name), owner, track, trusted, layers, plugins, includedBy });
    }
  }

  /** The layers of the include's `valueFiles` and `values`. Undefined if its `when` leaves it out. */
  private layersIfIncluded(parent: Manifest, include: Located<Include>): Layer[] | undefined {
    const { mode } = this.loading;
    const { layers, inline, valueFiles } = parent;
    const own = include.values ? [{ origin: parent.file.source.name, values: include.values }] : [];
    const valuesWith = (files: Layer[]): Dict => mergeLayers([...layers.under, ...files, ...own, ...layers.over]);
    const scope = { value: valuesWith([]) };
    // `when` may use the files' values, but an include that it leaves out need not have the files.
    const available = valueFiles.readAvailable(listOf(include.valueFiles), scope);
    const verdict = inline.holds(include.when, valuesWith(available), include.location);
    parent.hasDoubtfulCondition ||= verdict === "doubtful";
    if (verdict !== true && !mode.loadsEveryInclude) return undefined;
    const files = mode.needsValues ? valueFiles.read(listOf(include.valueFiles), scope) : available;
    return [...files, ...own];
  }

  /** Fails if `parent` is, or is included by, the file that it is about to include. */
  private refuseCycle(parent: Manifest, included: string, at: Place): void {
    const { disk } = this.loading;
    const chain = lineageOf(parent)
      .map(({ file }) => file)
      .reverse();
    if (chain.length > LIMITS.depth) passLimit("depth", "this include", at);
    const real = disk.claim(included, { at });
    if (!chain.some((file) => file.path && disk.claim(file.path, { given: true }) === real)) return;
    const names = [...chain.map((file) => file.source.name), disk.nameOf(included)];
    fail({
      code: "include-cycle",
      message: `the includes form a cycle: ${names.join(" → ")}`,
      at,
      quotesNothing: true,
    });
  }
}
