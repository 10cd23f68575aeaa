// The table of data formats. A new format is its reader and one line here.
import { csv } from "./csv/index.js";
import { readDotenv } from "./dotenv/index.js";
import type { DataFormat } from "./format.js";
import { readIni } from "./ini.js";
import { readJson, viewJson } from "./json/index.js";
import { readJsonLines } from "./json/lines.js";
import { readMarkdown } from "./markdown.js";
import { readPlainText } from "./plain-text.js";
import { readProperties } from "./properties.js";
import { readToml } from "./toml/index.js";
import { xlsx } from "./xlsx/index.js";
import { yamlDocuments } from "./yaml/index.js";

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
