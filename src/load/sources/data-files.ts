// Turns the text of a file or a command into values.
import path from "node:path";
import type { Document } from "../../data/document.js";
import { type DataFormatName, formatOfName, isDataFile, readData, readValue } from "../../data/index.js";
import { fail } from "../../diagnostics/problem.js";
import type { Source } from "../../diagnostics/source.js";
import { library } from "../../libraries.js";
import type { Layer } from "../../values/layer.js";
import { type Data, entriesOf, isDict, kindOf, merge, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { FileSource, Reading } from "../disk.js";
import { Tree } from "./tree.js";

/** A command's output has no real path. */
export type DataSource = Source & { real?: string };

export function dataSource(file: string, reading: Reading, { disk, secrecy }: LoadContext): FileSource {
  const source = disk.source(file, reading);
  secrecy.screen(source);
  return source;
}

/** For text that is to hold a map of names to values. */
export function valuesLayer(source: DataSource, format: DataFormatName | undefined, loading: LoadContext): Layer {
  const document = readData(source, format);
  const values = mapOf(document);
  if (source.real) loading.secrecy.inspectFile(source.real, values);
  return { origin: source.name, values: guarded(values, source, loading), textual: document.textual };
}

export function mapOf(document: Document): Map<string, Data> {
  if (document.data instanceof Map) return document.data;
  const message = `expected a map of names to values, found ${kindOf(document.data)}`;
  const hint = Array.isArray(document.data) ? "dataFiles gives a list a name" : "write name: value, or NAME=value";
  fail({ code: "invalid-data", message, at: document.locate([]), hint, safe: true });
}

/** For text that may hold anything. */
export function dataOf(source: DataSource, format: DataFormatName | undefined, loading: LoadContext): Value {
  return guarded(readValue(source, format), source, loading);
}

/** One of `dataFiles`: a file gives its data, a folder a tree, and a glob a list. */
export function readDataFiles(
  name: string,
  target: string,
  folder: string,
  reading: Reading,
  loading: LoadContext,
): Layer {
  const { disk, report, secrecy } = loading;
  const { at, data: { format } = {} } = reading;
  const read = (file: string, fallback?: DataFormatName): Value =>
    report.attempt(() => {
      const source = dataSource(file, reading, loading);
      if (secrecy.isInput(name)) secrecy.addFile(source.real, "some");
      source.secret ||= secrecy.isInput(name);
      return dataOf(source, format ?? formatOfName(file) ?? fallback, loading);
    }) ?? null;
  const place = path.resolve(folder, target);
  const stats = disk.stat(place);
  let value: Value;
  if (stats?.isDirectory()) {
    const tree = new Tree();
    for (const file of disk
      .search({ folder: place, pattern: "**" }, reading)
      .filter((file) => format ?? isDataFile(file))) {
      const keys = file.replace(/\.[^./]+$/, "").split("/");
      if (!tree.add(keys, read(path.join(place, file)))) fail({ ...Tree.clash(file, keys), at });
    }
    value = tree.top;
  } else if (!stats && library("fast-glob").isDynamicPattern(target)) {
    const files = disk.search({ folder, pattern: target }, reading);
    if (files.length === 0) report.warn({ code: "not-found", message: `no file matches ${target}`, at, safe: true });
    value = files.map((file) => itemOf(file, read(path.resolve(folder, file))));
  } else {
    value = read(place, formatForInput(name, loading));
  }
  return { origin: disk.nameOf(place), values: new Map([[name, value]]) };
}

/** A password may look like a map or a number. */
export function formatForInput(name: string, { declared }: LoadContext): "text" | undefined {
  return declared.some((input) => input.name === name && input.schema.type === "string") ? "text" : undefined;
}

/** A file of secrets is that, however else it is reached. */
function guarded<T extends Value>(value: T, { real }: DataSource, { secrecy }: LoadContext): T {
  return real && secrecy.shareOf(real) === "all" ? secrecy.conceal(value) : value;
}

/** The file's own keys, or its list under `items`, and `file` where that does not hide one of them. */
function itemOf(file: string, data: Value): Value {
  const item = new Map<string, Value>(isDict(data) ? entriesOf(data) : [["items", data]]);
  const about = new Map(Object.entries({ path: file, name: path.parse(file).name }));
  return item.set("file", merge(new Map([["file", about]]), item).get("file")!);
}
