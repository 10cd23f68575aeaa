import { fail, Failure } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";
import { ObjectView, type Value } from "../values/value.js";
import { readTable } from "./csv/index.js";
import type { Document } from "./document.js";
import { looksLikeDotenv, readDotenv } from "./dotenv.js";
import { readPlainJson } from "./json/fast.js";
import { readJson } from "./json/index.js";
import { readMarkdown } from "./markdown.js";
import { DataText } from "./text.js";
import { readToml } from "./toml.js";
import { yamlDocuments } from "./yaml/index.js";

type DataFormat = (input: DataText) => Document | Document[];

/** The first match wins, so `.env.json` is JSON. */
const FORMATS: [RegExp, DataFormat][] = [
  [/\.ya?ml$/i, yamlDocuments],
  [/\.jsonc?$/i, readJson],
  [/\.toml$/i, readToml],
  [/\.csv$/i, (input) => readTable(input, ",")],
  [/\.tsv$/i, (input) => readTable(input, "\t")],
  [/\.(?:md|markdown)$/i, readMarkdown],
  [/\.env$|(?:^|[/\\])\.env\.[^/\\]+$/i, readDotenv],
];

export function isDataFile(name: string): boolean {
  return FORMATS.some(([pattern]) => pattern.test(name));
}

/** Exactly one document, except from YAML, which may have any number. */
export function readDocuments(source: Source): Document[] {
  return [formatOf(source)(new DataText(source))].flat();
}

/** For data that is only looked up in, and so needs neither positions nor `Map`s. */
export function readValue(source: Source): Value {
  const isJson = formatOf(source) === readJson;
  return (isJson && readPlainJson<Value>(source.text, (object) => new ObjectView(object))) || readData(source).data;
}

export function readData(source: Source): Document {
  const [first, second] = readDocuments(source);
  if (second) {
    const message = "found a second YAML document, expected one in a data file";
    fail({ code: "invalid-data", message, at: second.locate([]), hint: "make it one list or map", safe: true });
  }
  return first ?? { data: new Map(), textual: false, locate: () => ({ source, offset: 0 }) };
}

function formatOf({ name }: Source): DataFormat {
  return FORMATS.find(([pattern]) => pattern.test(name))?.[1] ?? readUnnamed;
}

function readUnnamed(input: DataText): Document | Document[] {
  if (looksLikeDotenv(input.text)) return readDotenv(input);
  if (!/^\s*(?:[[{]|\/[/*])/.test(input.text)) return yamlDocuments(input);
  try {
    return readJson(input);
  } catch (error) {
    if (!(error instanceof Failure) || error.problem.code !== "syntax") throw error;
    // It may be YAML in flow style, but not after a JSON comment, which YAML would take for part of a key or value.
    const understood = input.source.text.slice(0, (error.problem.at?.offset ?? 0) + 2);
    if (/(?:^|[\s,[{])\/[/*]/.test(understood)) throw error;
    return yamlDocuments(input);
  }
}
