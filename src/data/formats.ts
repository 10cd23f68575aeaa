// The table of data formats. A new format is its reader and one line here.
import type { Value } from "../values/value.js";
import { csv } from "./csv/index.js";
import type { Decoded } from "./decode.js";
import type { Document } from "./document.js";
import { readDotenv } from "./dotenv/index.js";
import { readIni } from "./ini.js";
import { readJson, viewJson } from "./json/index.js";
import { readJsonLines } from "./json/lines.js";
import { readMarkdown } from "./markdown.js";
import { readPlainText } from "./plain-text.js";
import { readProperties } from "./properties.js";
import type { DataText } from "./text.js";
import { readToml } from "./toml/index.js";
import { xlsx } from "./xlsx/index.js";
import { yamlDocuments } from "./yaml/index.js";

export interface DataFormat {
  /** The file names that it is picked for. */
  files?: RegExp;
  /** Exactly one document, except from YAML, which may have any number. */
  read(input: DataText): Document[];
  /** A quicker or smaller way to the same data, without positions. Undefined leaves the text to `read`. */
  view?(input: DataText): Value | undefined;
  /** For a format that is not text: the text that `read` takes. */
  unpack?(bytes: Uint8Array): Decoded;
}

/** The first match wins, so `.env.json` is JSON. */
const TABLE = {
  yaml: { files: /\.ya?ml$/i, read: yamlDocuments },
  json: { files: /\.jsonc?$/i, read: readJson, view: viewJson },
  jsonl: { files: /\.(?:jsonl|ndjson)$/i, read: readJsonLines },
  toml: { files: /\.toml$/i, read: readToml },
  csv: { files: /\.csv$/i, ...csv(",") },
  tsv: { files: /\.tsv$/i, ...csv("\t") },
  markdown: { files: /\.(?:md|markdown)$/i, read: readMarkdown },
  dotenv: { files: /\.env$|(?:^|[/\\])\.env\.[^/\\]+$/i, read: readDotenv },
  ini: { files: /\.ini$/i, read: readIni },
  properties: { files: /\.properties$/i, read: readProperties },
  xlsx: { files: /\.xls[xm]$/i, ...xlsx },
  text: { read: readPlainText },
} satisfies Record<string, DataFormat>;

export type DataFormatName = keyof typeof TABLE;
export const DATA_FORMATS: Record<DataFormatName, DataFormat> = TABLE;
export const DATA_FORMAT_NAMES = Object.keys(TABLE) as DataFormatName[];

export function formatOfName(fileName: string): DataFormatName | undefined {
  return DATA_FORMAT_NAMES.find((name) => DATA_FORMATS[name].files?.test(fileName));
}
