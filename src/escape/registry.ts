// Every output format. The `escape` setting, its type and the schema's list all follow from this table.
import type { Escaper } from "./core/escaper.js";
import { csv } from "./formats/csv.js";
import { dotenv } from "./formats/dotenv.js";
import { json } from "./formats/json.js";
import { html } from "./formats/markup/html.js";
import { xml } from "./formats/markup/xml.js";
import { properties } from "./formats/properties.js";
import { shell } from "./formats/shell/index.js";
import { mysql, sql } from "./formats/sql.js";
import { toml } from "./formats/toml.js";
import { yaml } from "./formats/yaml/index.js";
import { validateJson, validateToml, validateYaml, type Validator } from "./validate.js";

export type CommentSigns = readonly [open: string, close?: string];

export interface Format<Name extends string = string> {
  readonly name: Name;
  /** The paths that it is picked for. They have forward slashes, and one before the file's name. */
  readonly matches?: RegExp;
  readonly escape: Escaper;
  readonly validate?: Validator;
  /** Where that is not `#`. */
  readonly comment?: CommentSigns;
}

const MARKUP_COMMENT: CommentSigns = ["<!--", "-->"];

/** The first that matches is taken. */
export const FORMATS = table([
  { name: "json", matches: /\.jsonc?$/i, escape: json, validate: validateJson, comment: ["//"] },
  { name: "yaml", matches: /\.ya?ml$/i, escape: yaml, validate: validateYaml },
  { name: "toml", matches: /\.toml$/i, escape: toml, validate: validateToml },
  { name: "shell", matches: /\.(?:ba)?sh$/i, escape: shell },
  { name: "sql", matches: /\.sql$/i, escape: sql, comment: ["--"] },
  { name: "mysql", escape: mysql, comment: ["--"] },
  { name: "xml", matches: /\.(?:xml|svg)$/i, escape: xml, comment: MARKUP_COMMENT },
  { name: "html", matches: /\.html?$/i, escape: html, comment: MARKUP_COMMENT },
  { name: "csv", matches: /\.csv$/i, escape: csv },
  { name: "properties", matches: /\.properties$/i, escape: properties },
  { name: "dotenv", matches: /\.[eE][nN][vV]$|\/\.env\.[^/]*$/, escape: dotenv },
]);

export type EscapeMode = "auto" | "none" | (typeof FORMATS)[number]["name"];

export const ESCAPE_MODES: EscapeMode[] = ["auto", "none", ...FORMATS.map(({ name }) => name)];

export function formatNamed(name: string | undefined): Format | undefined {
  return FORMATS.find((format) => format.name === name);
}

export function formatByPath(path: string): Format | undefined {
  const slashed = `/${path.replaceAll("\\", "/")}`;
  return FORMATS.find(({ matches }) => matches?.test(slashed));
}

/** Keeps the names as a type, and no other detail. */
function table<const Name extends string>(formats: Format<Name>[]): readonly Format<Name>[] {
  return formats;
}

// oxlint-disable-next-line import/no-cycle
export { type Escaping, escapingFor, isForeignTo } from "./modes.js";
