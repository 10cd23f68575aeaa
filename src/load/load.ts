import path from "node:path";
import { LIMITS, passLimit } from "../diagnostics/limits.js";
import { fail } from "../diagnostics/problem.js";
import { relativePath } from "../system/paths.js";
import { type Layer, mergeLayers } from "../values/layer.js";
import { listOf } from "../values/list-of.js";
import type { Data, Dict } from "../values/value.js";
import type { LoadContext } from "./context.js";
import { STDIN } from "./disk.js";
import { findDeclarations } from "./manifest/declarations.js";
import type { Include, Located } from "./manifest/fields.js";
import { findManifests, looksLikeManifest, type ManifestFile, readManifestFile } from "./manifest/find.js";
import { type Inherited, lineageOf, loadManifest, type Manifest } from "./manifest/index.js";
import { checkPlugin } from "./plugins/index.js";
import { readGiven, readPiped, readStdin } from "./sources/given.js";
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
  private readonly filesByPath = new Map<string, ManifestFile>();

  constructor(private readonly loading: LoadContext) {}

  async loadAll(): Promise<void> {
    const { origin, session, report, secrecy, remembered } = this.loading;
    const piped = await readPiped(this.loading);
    const plugins = session.options.plugins.map((plugin, i) => checkPlugin(plugin, `plugins[${i}]`));
    const errors = report.errorsMet;
    if (origin.template === STDIN) await this.readTemplate();
    const files = this.topFiles(piped.manifest);
    const { inputs, secretFiles, possibleFiles, isComplete } = findDeclarations(files, this.loading);
    this.loading.declared.push(...inputs);
    secrecy.declare(inputs, isComplete && report.errorsMet === errors);
    for (const real of secretFiles) secrecy.addFile(real, "all");
    for (const real of possibleFiles) secrecy.addPossibleFile(real);
    const given = readGiven(piped, this.loading);
    const layers = remembered?.replayWith ?? given;
    for (const file of files) {
      const trusted = session.options.trust || !(file.piped || origin.fetched);
      const owner = origin.fetched?.id ?? (file.path ? relativePath(origin.root, file.path) : file.source.name);
      const folder = origin.workingDirectory;
      await this.loadFile(file, { folder, owner, track: false, trusted, layers: { under: [], over: layers }, plugins });
    }
  }

  private async readTemplate(): Promise<void> {
    const { session, disk, origin } = this.loading;
    if (session.options.stdin)
      fail({
        code: "usage",
        message: "standard input cannot be both the template and --stdin",
        hint: "pass the values with --secrets FILE",
      });
    disk.claimStandardInput();
    disk.standIn(path.join(origin.workingDirectory, STDIN), await readStdin(session));
  }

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
      if (this.manifests.push(manifest) > LIMITS.manifests) passLimit("manifests", "the run", manifest.location);
      for (const include of manifest.includes) await report.attemptAsync(() => this.include(manifest, include));
    }
  }

  private async include(parent: Manifest, include: Located<Include>): Promise<void> {
    const { disk, mode } = this.loading;
    const { layers, inline, valueFiles, owner, track, trusted, plugins } = parent;
    const own = include.values ? [{ origin: parent.file.source.name, values: include.values }] : [];
    const valuesWith = (files: Layer[]): Dict => mergeLayers([...layers.under, ...files, ...own, ...layers.over]);
    const scope = { value: valuesWith([]) };
    const available = valueFiles.readAvailable(listOf(include.valueFiles), scope);
    const verdict = inline.holds(include.when, valuesWith(available), include.location);
    parent.hasDoubtfulCondition ||= verdict === "doubtful";
    if (verdict !== true && !mode.loadsEveryInclude) return;
    const files = mode.needsValues ? valueFiles.read(listOf(include.valueFiles), scope) : available;
    const includedBy = { parent, include, layers: [...files, ...own] };
    const at = include.location.at("manifest");
    const target = path.resolve(parent.folder, include.manifest);
    const chain = lineageOf(parent)
      .map(({ file }) => file)
      .reverse();
    for (const name of disk.stat(target)?.isDirectory() ? findManifests(target, this.loading) : [target]) {
      if (chain.length > LIMITS.depth) passLimit("depth", "this include", at);
      const real = disk.claim(name, { at });
      if (chain.some((file) => file.path && disk.claim(file.path, { given: true }) === real)) {
        const message = `the includes form a cycle: ${[...chain.map((file) => file.source.name), disk.nameOf(name)].join(" → ")}`;
        fail({ code: "include-cycle", message, at, safe: true });
      }
      if (!this.filesByPath.has(name)) this.filesByPath.set(name, readManifestFile(name, this.loading, { at }));
      const inherited = { folder: path.dirname(name), owner, track, trusted, layers, plugins };
      await this.loadFile(this.filesByPath.get(name)!, { ...inherited, includedBy });
    }
  }
}
