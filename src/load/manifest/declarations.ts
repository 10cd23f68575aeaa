// Finds the inputs and the secret files of all manifests before any value is read, since an include may declare its
// parent's value secret.
import path from "node:path";
import { readYaml } from "../../data/yaml/index.js";
import { unlessFailing } from "../../diagnostics/problem.js";
import { Report } from "../../diagnostics/report.js";
import { member } from "../../template/scope.js";
import { listOf } from "../../values/list-of.js";
import { PlainView } from "../../values/plain.js";
import { type Data, entriesOf, isDict, textOf, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { sourceOf } from "../disk.js";
import { type Declaration, withImpliedSecret } from "../inputs/schema.js";
import { filesAt, filesMatching, isPartlyTags } from "../sources/data-files.js";
import type { InputSchema } from "./fields.js";
import { findManifests, type ManifestFile, mayDeclareSecret } from "./find.js";

export interface Declarations {
  inputs: Declaration[];
  /** The real paths of the value files and data files that say `secret: true`. */
  secretFiles: string[];
  /** The files that an entry's secret path with a tag could name. Such a path is read late, or under `--tag` never. */
  possibleFiles: string[];
  /** False if an include that may declare a secret could not be parsed. */
  isComplete: boolean;
}

/**
 * Follows every include, since a `when` needs values. One that cannot be read is passed over: loading reports it, if it
 * turns out to be wanted.
 */
export function findDeclarations(top: readonly ManifestFile[], loading: LoadContext): Declarations {
  const { disk, origin } = loading;
  const found: Declarations = { inputs: [], secretFiles: [], possibleFiles: [], isComplete: true };
  const seen = new Set<string>();
  const queue = top.map((file) => ({ file, folder: origin.workingDirectory }));

  function enqueue(name: string): void {
    if (!disk.stat(name)?.isFile()) return;
    const real = disk.claim(name);
    if (seen.has(real)) return;
    seen.add(real);
    const source = sourceOf(disk.nameOf(name), disk.peek(name), new Report(), {});
    // Parsing takes time, and a file with none of these words has nothing to find.
    if (!/inputs|include|secret/.test(source.text)) return;
    const documents = unlessFailing(() => readYaml(source));
    if (documents) queue.push({ file: { source, documents }, folder: path.dirname(name) });
    else if (mayDeclareSecret(source)) found.isComplete = false;
  }

  // The queue grows while this loop runs.
  for (const { file, folder } of queue) {
    for (const { data } of file.documents) {
      for (const input of inputsOf(data, file)) found.inputs.push(input);
      if (mayDeclareSecret(file.source)) {
        const { named, possible } = secretFilesOf(data, folder, loading);
        for (const real of named) found.secretFiles.push(real);
        for (const real of possible) found.possibleFiles.push(real);
      }
      for (const include of listOf(member(data, "include"))) {
        for (const name of filesNamedBy(include, folder, loading)) unlessFailing(() => enqueue(name));
      }
    }
  }
  return found;
}

function inputsOf(manifest: Data, file: ManifestFile): Declaration[] {
  const inputs = member(manifest, "inputs");
  if (!isDict(inputs)) return [];
  return entriesOf(inputs).flatMap(([name, schema]) => {
    if (!isDict(schema)) return [];
    const plain = new PlainView().of(schema) as InputSchema;
    return { name, schema: withImpliedSecret(plain), file: file.source.name };
  });
}

/** An include is a path, or a map with one under `manifest`. A folder stands for the manifests in it. */
function filesNamedBy(include: Value, folder: string, loading: LoadContext): string[] {
  const written = textOf((member(include, "manifest") ?? include) as Data) ?? "";
  const target = path.resolve(folder, written);
  if (!loading.disk.stat(target)?.isDirectory()) return [target];
  return unlessFailing(() => findManifests(target, loading)) ?? [];
}

function secretFilesOf(manifest: Data, folder: string, loading: LoadContext): { named: string[]; possible: string[] } {
  const dataFiles = member(manifest, "dataFiles");
  const ofTop = secretPathsIn([
    ...listOf(member(manifest, "valueFiles")),
    ...(isDict(dataFiles) ? entriesOf(dataFiles).map(([, source]) => source) : []),
  ]);
  const parts = [...listOf(member(manifest, "files")), ...listOf(member(manifest, "include"))];
  const ofParts = secretPathsIn(parts.flatMap((part) => listOf(member(part, "valueFiles"))));
  const named = [...ofTop, ...ofParts]
    .flatMap((target) => unlessFailing(() => filesAt(target, folder, {}, loading).files) ?? [])
    .map(({ file }) => file);
  const possible = ofParts.filter(isPartlyTags).flatMap((target) => filesMatching(target, folder, loading));
  const realPathsOf = (files: string[]): string[] =>
    files.flatMap((file) => unlessFailing(() => loading.disk.claim(file)) ?? []);
  return { named: realPathsOf(named), possible: realPathsOf(possible) };
}

/** The `file` of each source that says `secret: true`. */
function secretPathsIn(sources: readonly Value[]): string[] {
  return sources
    .filter((source) => new PlainView().of(member(source, "secret")) === true)
    .flatMap((source) => textOf((member(source, "file") ?? null) as Data) || []);
}
