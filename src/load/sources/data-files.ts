// Turns the text of a file or a command into values.
import path from "node:path";
import type { Document } from "../../data/document.js";
import { formatOfName, isDataFile, readData, readValue, readValueWith } from "../../data/index.js";
import { secretValues, withNullSecrets } from "../../data/secrets.js";
import { fail, unlessFailing } from "../../diagnostics/problem.js";
import type { Source } from "../../diagnostics/source.js";
import { library } from "../../system/libraries.js";
import { splitAtTags } from "../../template/tag-patterns.js";
import type { Layer } from "../../values/layer.js";
import { type Data, type Dict, entriesOf, isDict, kindOf, merge, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { FileSource, Reading } from "../disk.js";
import type { Located, SourceFields } from "../manifest/fields.js";
import { FolderValues, nameClash } from "./folder-values.js";

/** A command's output has no real path. */
export type DataSource = Source & { real?: string };

/** What a manifest says about how to read a source. */
export type ReadAs = Pick<SourceFields, "format" | "secret">;

/** What a path under `dataFiles` names. Each file's `name` is its path from the folder, or as the glob spells it. */
export interface FoundFiles {
  kind: "file" | "folder" | "glob";
  files: { name: string; file: string }[];
}

/** Reads a file of values. No message will quote it if it mentions a secret input. */
export function dataSource(file: string, reading: Reading, { disk, secrecy }: LoadContext): FileSource {
  const source = disk.source(file, reading);
  secrecy.screen(source);
  return source;
}

/** Reads a file that the manifest names under `valueFiles` or `dataFiles`. */
function manifestSource(file: string, fields: Located<SourceFields>, loading: LoadContext): FileSource {
  const { secret, location: at } = fields;
  const source = dataSource(file, { at, secret, data: fields }, loading);
  // Secret files are known before any value is read, except where the path holds a tag.
  if (secret && loading.secrecy.wasReadAsPlain(source.real)) {
    const message = `${source.name} is secret here, but the run has already read it as plain values`;
    const hint = "add secret: true wherever else this file is read, and pass it with --secrets instead of --values";
    fail({ code: "invalid-manifest", message, at, hint, quotesNothing: true });
  }
  return source;
}

/** The values of a file under `valueFiles`. */
export function readValueFile(file: string, fields: Located<SourceFields>, loading: LoadContext): Layer {
  const source = manifestSource(file, fields, loading);
  loading.emptySources.check(source, { at: fields.location, format: fields.format, isSecret: fields.secret });
  return valuesLayer(source, fields, loading);
}

/** Parses text that must hold a map of names to values. */
export function valuesLayer(source: DataSource, { format, secret }: ReadAs, loading: LoadContext): Layer {
  const document = readData(source, format);
  const plain = mapOf(document);
  if (source.real) loading.secrecy.inspectFile(source.real, plain);
  const conceal = concealerFor(source, secret, loading);
  const values = conceal ? (conceal(document) as Dict) : plain;
  return { origin: source.name, values, textual: document.textual };
}

export function mapOf(document: Document): Map<string, Data> {
  if (document.data instanceof Map) return document.data;
  const message = `expected a map of names to values, found ${kindOf(document.data)}`;
  const hint = Array.isArray(document.data) ? "dataFiles gives a list a name" : "write name: value, or NAME=value";
  fail({ code: "invalid-data", message, at: document.locate([]), hint, quotesNothing: true });
}

/** Parses text that may hold any data. `keys` name the value that it gives, as `["db", "password"]`. */
export function dataOf(
  source: DataSource,
  keys: readonly string[],
  { format, secret }: ReadAs,
  loading: LoadContext,
): Value {
  const conceal = concealerFor(source, secret, loading);
  if (conceal) return readValueWith(conceal, source, format);
  // Only the nulls are made secret here. The other values are, once the input has given them their types.
  if (loading.secrecy.isSecretAt(keys)) return readValueWith(withNullSecrets, source, format);
  return readValue(source, format);
}

/** How a source's documents become secrets, if they must. A file of secrets is that, however it is reached. */
function concealerFor(
  { real }: DataSource,
  isDeclaredSecret: boolean | undefined,
  { secrecy }: LoadContext,
): ((document: Document) => Value) | undefined {
  if (isDeclaredSecret) return (document) => secrecy.remember(secretValues(document));
  if (real && secrecy.claimValuesOf(real) === "secret") return (document) => secrecy.conceal(withNullSecrets(document));
  return undefined;
}

/** Finds what `target` names, which is a file, a folder or a glob, from `folder`. */
export function filesAt(target: string, folder: string, reading: Reading, { disk }: LoadContext): FoundFiles {
  const place = path.resolve(folder, target);
  const stats = disk.stat(place);
  const search = (base: string, pattern: string): FoundFiles["files"] =>
    disk.search({ folder: base, pattern }, reading).map((name) => ({ name, file: path.resolve(base, name) }));
  if (stats?.isDirectory()) return { kind: "folder", files: search(place, "**") };
  if (!stats && library("fast-glob").isDynamicPattern(target)) return { kind: "glob", files: search(folder, target) };
  return { kind: "file", files: [{ name: target, file: place }] };
}

/** The files that a path matches if each of its tags may give any name. */
export function filesMatching(taggedPath: string, folder: string, { disk }: LoadContext): string[] {
  const pieces = splitAtTags(taggedPath).map((piece) => piece && library("fast-glob").escapePath(piece));
  const found = unlessFailing(() => disk.search({ folder, pattern: pieces.join("*").replace(/\*+/g, "*") }));
  return (found ?? []).map((name) => path.resolve(folder, name));
}

/** Whether the path has tags, and text of its own beside them. */
export function isPartlyTags(file: string): boolean {
  const pieces = splitAtTags(file);
  return pieces.length > 1 && /[^/]/.test(pieces.join(""));
}

/** One of `dataFiles`: a file gives its data, a folder a map of its files, and a glob a list. */
export function readDataFiles(
  name: string,
  target: string,
  folder: string,
  fields: Located<SourceFields>,
  loading: LoadContext,
): Layer | undefined {
  const { disk, report, secrecy, emptySources } = loading;
  const { secret, location: at } = fields;
  const place = path.resolve(folder, target);
  const { kind, files } = filesAt(target, folder, { at }, loading);

  /** Gives undefined for an empty file that is no value, and null for one whose error was reported. */
  function read(file: string, keys: readonly string[]): Value | undefined {
    const format = fields.format ?? formatOfName(file) ?? (kind === "file" ? formatForInput(name, loading) : undefined);
    const result = report.attempt(() => {
      const source = manifestSource(file, fields, loading);
      if (secrecy.isInput(name)) secrecy.addFile(source.real, "some");
      source.secret ||= secrecy.isInput(name);
      if (emptySources.check(source, { at, format, keys, isSecret: secret }) === "no value")
        return { value: undefined };
      return { value: dataOf(source, keys, { format, secret }, loading) };
    });
    return result ? result.value : null;
  }

  function readFolder(): Value {
    const dataFiles = files.filter((found) => fields.format ?? isDataFile(found.name));
    if (dataFiles.length === 0) emptySources.checkFolder(place, `${disk.nameOf(place)} holds no data file`, disk, at);
    const values = new FolderValues();
    for (const found of dataFiles) {
      const keys = found.name.replace(/\.[^./]+$/, "").split("/");
      const value = read(found.file, [name, ...keys]);
      if (value === undefined) continue;
      const wasFree = values.add(keys, value);
      if (!wasFree) fail({ ...nameClash(found.name, keys), at });
    }
    return values.top;
  }

  function readGlob(): Value {
    if (files.length === 0) {
      const base = library("fast-glob").generateTasks(target)[0]?.base ?? ".";
      emptySources.checkFolder(path.resolve(folder, base), `no file matches ${target}`, disk, at);
    }
    return files.map((found) => itemOf(found.name, read(found.file, []) ?? null));
  }

  const readers = { file: () => read(place, [name]), folder: readFolder, glob: readGlob };
  const value = readers[kind]();
  return value === undefined ? undefined : { origin: disk.nameOf(place), values: new Map([[name, value]]) };
}

/** What is to give an input of `type: string` is read as text, since a password may look like a map or a number. */
export function formatForInput(name: string, { declared }: LoadContext): "text" | undefined {
  return declared.some((input) => input.name === name && input.schema.type === "string") ? "text" : undefined;
}

/**
 * One item of a glob: the file's own keys, or its list under `items`. `file.path` and `file.name` hide none of them.
 */
function itemOf(file: string, data: Value): Value {
  const item = new Map<string, Value>(isDict(data) ? entriesOf(data) : [["items", data]]);
  const about = new Map(Object.entries({ path: file, name: path.parse(file).name }));
  const withAbout = merge(new Map([["file", about]]), item);
  item.set("file", withAbout.get("file")!);
  return item;
}
