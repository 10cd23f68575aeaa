// The values that the caller gives: `--values`, `--secrets`, `--stdin` and `--set`.
import path from "node:path";
import type { Document } from "../../data/document.js";
import { readData, readDocuments } from "../../data/index.js";
import { secretValues, withNullSecrets } from "../../data/secrets.js";
import { fail } from "../../diagnostics/problem.js";
import type { Source } from "../../diagnostics/source.js";
import type { Layer } from "../../values/layer.js";
import { fromPlain } from "../../values/plain.js";
import { type Dict, isDict, kindOf } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { sourceOf, STDIN } from "../disk.js";
import { isMeantAsManifest, isMisspeltManifest, type ManifestFile } from "../manifest/find.js";
import { readAssignments } from "./assignments.js";
import { dataOf, dataSource, mapOf, valuesLayer } from "./data-files.js";
import { isBlank } from "./empty.js";
import { readMounted } from "./mounted.js";

/** Standard input: a manifest, or secret values. */
export interface Piped {
  manifest?: ManifestFile;
  layers: Layer[];
}

export async function readPiped(loading: LoadContext): Promise<Piped> {
  const { session, report, disk } = loading;
  const { stdin } = session.options;
  if (stdin === false) return { layers: [] };
  const redirected = stdin === true ? disk.claimStandardInput() : undefined;
  if (redirected) loading.secrecy.addFile(redirected, "all");
  const bytes = stdin === true ? await disk.readStandardInput() : Buffer.from(stdin);
  const source = nonEmpty(sourceOf(STDIN, bytes, report, { secret: true, data: {} }));
  const documents = readDocuments(source).filter(({ data }) => data !== null);
  if (documents.length === 0) reportEmpty(source);
  if (documents.some(({ data }) => isMeantAsManifest(data)))
    return { manifest: { source, documents, piped: true }, layers: [] };
  for (const document of documents.filter(({ data }) => isMisspeltManifest(data))) {
    const message = "standard input was taken as values, because no entry of its files has destination or template";
    report.warn({ code: "unknown-key", message, at: document.locate(["files"]), quotesNothing: true });
  }
  return {
    layers: documents.flatMap((document) => report.attempt(() => secretLayer(source, document, loading)) ?? []),
  };
}

/** What the caller brings: the strongest layers of values, weakest first. */
export function readGiven(piped: Piped, loading: LoadContext): Layer[] {
  const { session, report } = loading;
  const { values, secrets, set } = session.options;
  const read = (items: readonly (string | object)[], layerOf: (item: string | object) => Layer): Layer[] =>
    items.flatMap((item) => report.attempt(() => layerOf(item)) ?? []);
  // Secrets are read first, so that a file which is named under both flags is known as secret.
  const secret = read(secrets, (item) => readSecrets(item, loading));
  const plain = read(values, (item) => readValues(item, loading));
  const assigned = set.length > 0 ? [{ origin: "--set", values: readAssignments(set, loading), textual: true }] : [];
  return [...plain, ...secret, ...piped.layers, ...assigned];
}

function readValues(item: string | object, loading: LoadContext): Layer {
  if (typeof item !== "string") return { origin: "the values option", values: dictFrom(item) };
  const place = path.resolve(item);
  const reading = { given: true, data: {} };
  if (loading.disk.stat(place)?.isDirectory()) {
    return readMounted(place, reading, loading, (source, keys) => dataOf(source, keys, {}, loading));
  }
  const source = dataSource(place, reading, loading);
  // A script names this file to say that it has no values to pass.
  if (place !== "/dev/null") loading.emptySources.check(source, {});
  return valuesLayer(source, {}, loading);
}

function readSecrets(item: string | object, loading: LoadContext): Layer {
  const { disk, secrecy } = loading;
  if (typeof item !== "string") return { origin: "the secrets option", values: secrecy.conceal(dictFrom(item)) };
  const place = path.resolve(item);
  const reading = { given: true, secret: true, data: {} };
  if (disk.stat(place)?.isDirectory()) {
    const layer = readMounted(place, reading, loading, (source) => {
      const document = readData(source);
      return document.data instanceof Map ? secretLayer(source, document, loading).values : withNullSecrets(document);
    });
    return { ...layer, values: secrecy.conceal(layer.values) };
  }
  const source = disk.source(place, reading);
  const document = readData(nonEmpty(source));
  if (mapOf(document).size === 0 && !source.text.includes("{")) reportEmpty(source);
  return secretLayer(source, document, loading);
}

export function dictFrom(object: unknown): Dict {
  const values = fromPlain(object);
  if (!isDict(values)) fail({ code: "usage", message: `values must be an object, found ${kindOf(values)}` });
  return values;
}

/** An empty source of secrets is an error, since that is what a failed `sops -d` leaves in a pipe. */
function nonEmpty(source: Source): Source {
  return isBlank(source.text) ? reportEmpty(source) : source;
}

function reportEmpty({ name }: Source): never {
  const message = `${name === STDIN ? "standard input" : name} is empty`;
  fail({ code: "invalid-data", message, hint: "check that the command before it succeeded" });
}

/** A map whose only key is `values` stands for its content. */
function secretLayer(source: Source, document: Document, { secrecy }: LoadContext): Layer {
  const map = mapOf(document);
  const isWrapped = map.size === 1 && map.get("values") instanceof Map;
  const top = secretValues(document) as Dict;
  return { origin: source.name, values: secrecy.remember(isWrapped ? (top.get("values") as Dict) : top) };
}
