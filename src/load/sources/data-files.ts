import path from "node:path";
import type { Document } from "../../data/document.js";
import { isDataFile, readData, readValue } from "../../data/index.js";
import { fail } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { library } from "../../libraries.js";
import type { Layer } from "../../values/layer.js";
import { type Data, entriesOf, isDict, kindOf, merge, type Value } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { FileSource, Reading } from "../disk.js";

export function readValueFile(file: string, loading: LoadContext, reading: Reading): Layer {
  const source = sourceOfValues(file, loading, reading);
  const document = readData(source);
  const values = mapOf(document);
  loading.secrecy.inspectFile(source.real, values);
  return { origin: source.name, values: guarded(values, source, loading), textual: document.textual };
}

export function mapOf(document: Document): Map<string, Data> {
  if (document.data instanceof Map) return document.data;
  const message = `expected a map of names to values, found ${kindOf(document.data)}`;
  const hint = Array.isArray(document.data) ? "dataFiles gives a list a name" : "write name: value, or NAME=value";
  fail({ code: "invalid-data", message, at: document.locate([]), hint, safe: true });
}

/** One of `dataFiles`: a file gives its data, a folder a tree, and a glob a list. */
export function readDataFiles(name: string, target: string, folder: string, at: Place, loading: LoadContext): Layer {
  const { disk, report, secrecy } = loading;
  const dataOf = (file: string): Value =>
    report.attempt(() => {
      const source = sourceOfValues(file, loading, { at });
      if (secrecy.isInput(name)) secrecy.addFile(source.real, "some");
      source.secret ||= secrecy.isInput(name);
      return guarded(readValue(source), source, loading);
    }) ?? null;
  const place = path.resolve(folder, target);
  const stats = disk.stat(place);
  let value: Value;
  if (stats?.isDirectory()) {
    value = treeOf(disk.search({ folder: place, pattern: "**" }, at), (file) => dataOf(path.join(place, file)), at);
  } else if (!stats && library("fast-glob").isDynamicPattern(target)) {
    const files = disk.search({ folder, pattern: target }, at);
    if (files.length === 0) report.warn({ code: "not-found", message: `no file matches ${target}`, at, safe: true });
    value = files.map((file) => itemOf(file, dataOf(path.resolve(folder, file))));
  } else {
    value = dataOf(place);
  }
  return { origin: disk.nameOf(place), values: new Map([[name, value]]) };
}

function sourceOfValues(file: string, { disk, secrecy }: LoadContext, reading: Reading): FileSource {
  const source = disk.source(file, reading);
  secrecy.screen(source);
  return source;
}

/** A file of secrets is that, however else it is reached. */
function guarded<T extends Value>(value: T, { real }: FileSource, { secrecy }: LoadContext): T {
  return secrecy.shareOf(real) === "all" ? secrecy.conceal(value) : value;
}

/** The file's own keys, or its list under `items`, and `file` where that does not hide one of them. */
function itemOf(file: string, data: Value): Value {
  const item = new Map<string, Value>(isDict(data) ? entriesOf(data) : [["items", data]]);
  const about = new Map(Object.entries({ path: file, name: path.parse(file).name }));
  return item.set("file", merge(new Map([["file", about]]), item).get("file")!);
}

function treeOf(files: readonly string[], dataOf: (file: string) => Value, at: Place): Value {
  const top = new Map<string, Value>();
  const folders = new Set<Value | undefined>();
  for (const file of files.filter(isDataFile)) {
    const keys = file.replace(/\.[^./]+$/, "").split("/");
    let map = top;
    keys.forEach((key, i) => {
      const isLeaf = i === keys.length - 1;
      if (map.has(key) && (isLeaf || !folders.has(map.get(key)))) {
        const message = `${file} and another file or folder both give the name '${keys.slice(0, i + 1).join(".")}'`;
        fail({ code: "duplicate-key", message, at, hint: "rename one of them", safe: true });
      }
      if (!map.has(key)) map.set(key, isLeaf ? dataOf(file) : new Map());
      if (!isLeaf) folders.add((map = map.get(key) as Map<string, Value>));
    });
  }
  return top;
}
