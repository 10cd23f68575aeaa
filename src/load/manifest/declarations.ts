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
  /** By real path. */
  secretFiles: string[];
  /** Those that an entry's secret path with a tag could name. It is read late, or under `--tag` never. */
  possibleFiles: string[];
  isComplete: boolean;
}

/**
 * Follows every include, since a `when` needs values. One that cannot be read is passed over: loading reports it, if it
 * turns out to be wanted.
 */
export function findDeclarations(top: readonly ManifestFile[], loading: LoadContext): Declarations {
  const { disk, origin } = loading;
  const inputs: Declaration[] = [];
  const secretFiles: string[] = [];
  const possibleFiles: string[] = [];
  let isComplete = true;
  const seen = new Set<string>();
  const queue = top.map((file) => ({ file, folder: origin.workingDirectory }));
  const enqueue = (name: string): void => {
    if (!disk.stat(name)?.isFile() || seen.has(disk.claim(name))) return;
    seen.add(disk.claim(name));
    const source = sourceOf(disk.nameOf(name), disk.peek(name), new Report(), {});
    const documents = /inputs|include|secret/.test(source.text) ? unlessFailing(() => readYaml(source)) : [];
    if (documents) queue.push({ file: { source, documents }, folder: path.dirname(name) });
    else if (mayDeclareSecret(source)) isComplete = false;
  };
  for (const { file, folder } of queue) {
    for (const { data } of file.documents) {
      const declared = member(data, "inputs");
      for (const [name, schema] of isDict(declared) ? entriesOf(declared) : []) {
        if (!isDict(schema)) continue;
        const plain = new PlainView().of(schema) as InputSchema;
        inputs.push({ name, schema: withImpliedSecret(plain), file: file.source.name });
      }
      const found = mayDeclareSecret(file.source) ? secretFilesOf(data, folder, loading) : undefined;
      for (const real of found?.named ?? []) secretFiles.push(real);
      for (const real of found?.possible ?? []) possibleFiles.push(real);
      for (const include of listOf(member(data, "include"))) {
        const target = path.resolve(folder, textOf((member(include, "manifest") ?? include) as Data) ?? "");
        const names = disk.stat(target)?.isDirectory() ? unlessFailing(() => findManifests(target, loading)) : [target];
        for (const name of names ?? []) unlessFailing(() => enqueue(name));
      }
    }
  }
  return { inputs, secretFiles, possibleFiles, isComplete };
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
