import type { EscapeMode } from "../api.js";
import type { Format } from "./core/draft.js";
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

const FORMATS = { json, yaml, toml, dotenv, shell, sql, mysql, xml, html, csv, properties };

type FormatName = Exclude<EscapeMode, "auto" | "none">;
export const ESCAPE_MODES = ["auto", "none", ...Object.keys(FORMATS)] as EscapeMode[];

/** `html` is the mustache package's escaping; `unchosen` is the same, in a file where nobody is likely to want it. */
export type Escaping = "none" | "html" | "unchosen" | Format;

const BY_EXTENSION = new Map<string, FormatName>([
  ["json", "json"],
  ["jsonc", "json"],
  ["yaml", "yaml"],
  ["yml", "yaml"],
  ["toml", "toml"],
  ["env", "dotenv"],
  ["sh", "shell"],
  ["bash", "shell"],
  ["sql", "sql"],
  ["xml", "xml"],
  ["svg", "xml"],
  ["html", "html"],
  ["htm", "html"],
  ["csv", "csv"],
  ["properties", "properties"],
]);

const MARKUP = /\.(x?html?|xml|svg|xslt?|xsd|rss|atom|plist|xaml|\w+proj)$/i;

/** The format that the setting names, or else the one that the file's name suggests. */
export function formatFor(mode: EscapeMode | undefined, path: string): FormatName | undefined {
  if (mode && mode !== "auto" && mode !== "none" && mode !== "html") return mode;
  const dot = path.lastIndexOf(".");
  const byExtension = dot < 0 ? undefined : BY_EXTENSION.get(path.slice(dot + 1).toLowerCase());
  return byExtension ?? (/(^|[\\/])\.env\.[^\\/]*$/.test(path) ? "dotenv" : undefined);
}

/** The setting names one format and the file's name another, as for a block of JSON in a script. */
export function isForeignTo(path: string, mode: EscapeMode | undefined): boolean {
  const suggested = formatFor("auto", path);
  return suggested !== undefined && suggested !== (mode === "mysql" ? "sql" : formatFor(mode, path));
}

export function escapingFor(mode: EscapeMode | undefined, path: string): Escaping {
  if (mode === undefined) return MARKUP.test(path) ? "html" : "unchosen";
  if (mode === "none" || mode === "html") return mode;
  const format = formatFor(mode, path);
  return format ? FORMATS[format] : "none";
}
