// Every output format. The `escape` setting, its type and the schema's list all follow from this table.
import type { Escaper } from "./core/escaper.js";
import { caddy } from "./formats/caddy.js";
import { javascript } from "./formats/code/javascript.js";
import { php } from "./formats/code/php.js";
import { python } from "./formats/code/python.js";
import { ruby } from "./formats/code/ruby.js";
import { composeEnv } from "./formats/compose-env.js";
import { csv } from "./formats/csv.js";
import { dockerfile } from "./formats/dockerfile.js";
import { dotenv } from "./formats/dotenv.js";
import { envFile } from "./formats/env-file.js";
import { gitconfig } from "./formats/gitconfig.js";
import { hcl } from "./formats/hcl.js";
import { ini } from "./formats/ini.js";
import { json } from "./formats/json.js";
import { make } from "./formats/make.js";
import { html } from "./formats/markup/html.js";
import { xml } from "./formats/markup/xml.js";
import { mysqlOptions } from "./formats/mysql-options.js";
import { nginx } from "./formats/nginx.js";
import { phpIni } from "./formats/php-ini.js";
import { properties } from "./formats/properties.js";
import { shell } from "./formats/shell/index.js";
import { mysql, sql } from "./formats/sql.js";
import { systemd } from "./formats/systemd.js";
import { toml } from "./formats/toml.js";
import { compose } from "./formats/yaml/compose.js";
import { yaml } from "./formats/yaml/index.js";
import { validateJson, validateToml, validateYaml, type Validator } from "./validate.js";

export type CommentSigns = readonly [open: string, close?: string];

export interface Format<Name extends string = string> {
  readonly name: Name;
  /** The paths for which `auto` and `exact` pick it. They have forward slashes, and one before the file's name. */
  readonly auto?: RegExp;
  /** The paths for which `exact` alone does. */
  readonly matches?: RegExp;
  /** The start of a file whose name says nothing. */
  readonly opening?: RegExp;
  readonly escape: Escaper;
  readonly validate?: Validator;
  /** Where that is not `#`. */
  readonly comment?: CommentSigns;
  /** The format that a file's name would suggest in its place. */
  readonly dialectOf?: string;
}

const MARKUP_COMMENT: CommentSigns = ["<!--", "-->"];

/** The first that matches is taken. */
export const FORMATS = table([
  {
    name: "compose",
    matches: /\/(?:docker-compose[^/]*|compose(?:\.[^/]+)?)\.ya?ml$/i,
    escape: compose,
    validate: validateYaml,
    dialectOf: "yaml",
  },
  { name: "json", auto: /\.jsonc?$/i, escape: json, validate: validateJson, comment: ["//"] },
  { name: "yaml", auto: /\.ya?ml$/i, escape: yaml, validate: validateYaml },
  { name: "toml", auto: /\.toml$/i, escape: toml, validate: validateToml },
  {
    name: "shell",
    auto: /\.(?:ba)?sh$/i,
    matches: /\/\.(?:bashrc|bash_profile|profile|envrc)$/,
    opening: /^#!.*\b(?:ba|da|a|k)?sh\b/,
    escape: shell,
  },
  { name: "sql", auto: /\.sql$/i, escape: sql, comment: ["--"] },
  { name: "mysql", escape: mysql, comment: ["--"], dialectOf: "sql" },
  {
    name: "xml",
    auto: /\.(?:xml|svg)$/i,
    matches:
      /\.(?:xhtml|xslt?|xsd|rss|atom|plist|xaml|(?:cs|fs|vb|vcx|sql|wix)?proj|props|targets|nuspec|resx|wsdl|wxs|pom|kml|gpx|entitlements|mobileconfig)$/i,
    opening: /^\ufeff?<\?xml\s/,
    escape: xml,
    comment: MARKUP_COMMENT,
  },
  { name: "html", auto: /\.html?$/i, opening: /^\ufeff?<!doctype html/i, escape: html, comment: MARKUP_COMMENT },
  { name: "csv", auto: /\.csv$/i, escape: csv },
  { name: "properties", auto: /\.properties$/i, escape: properties },
  { name: "dotenv", auto: /\.[eE][nN][vV]$|\/\.env\.[^/]*$/, escape: dotenv },
  { name: "env-file", escape: envFile, dialectOf: "dotenv" },
  { name: "compose-env", escape: composeEnv, dialectOf: "dotenv" },
  {
    name: "systemd",
    matches:
      /[./](?:service|socket|timer|mount|automount|swap|path|target|slice|scope|device)\.d\/[^/]+\.conf$|\.(?:service|socket|timer|mount|automount|swap|path|target|slice|scope|device)$/,
    escape: systemd,
  },
  {
    name: "nginx",
    matches: /\/nginx(?:[^/]*|\/.*)\.conf$|\/nginx\/sites-(?:available|enabled)\/[^/]+$/i,
    escape: nginx,
  },
  { name: "caddy", matches: /\/Caddyfile(?:\.[^/]+)?$|\.caddy(?:file)?$/i, escape: caddy },
  { name: "mysql-options", matches: /(?<!\/openssl[^/]*)\.cnf$/i, escape: mysqlOptions },
  { name: "php-ini", matches: /\/(?:php[^/]*|\.user)\.ini$/i, escape: phpIni, comment: [";"] },
  { name: "gitconfig", matches: /[./]gitconfig$|\/\.gitmodules$|\/\.?git\/config$/, escape: gitconfig },
  { name: "ini", matches: /\.(?:ini|cfg|repo)$/i, escape: ini },
  { name: "hcl", matches: /\.(?:tf|tfvars|hcl|tofu|nomad)$/i, escape: hcl },
  { name: "python", matches: /\.py[iw]?$/i, opening: /^#!.*\bpython[\d.]*\b/, escape: python },
  {
    name: "javascript",
    matches: /\.(?:[cm]?[jt]s|[jt]sx)$/i,
    opening: /^#!.*\b(?:node|deno|bun)\b/,
    escape: javascript,
    comment: ["//"],
  },
  { name: "php", matches: /\.(?:php|phtml)$/i, opening: /^(?:#!.*\bphp\b|<\?php\s)/, escape: php, comment: ["//"] },
  {
    name: "ruby",
    matches: /\.(?:rb|rake|gemspec|ru)$|\/(?:Gem|Rake|Vagrant)file$/,
    opening: /^#!.*\bruby\b/,
    escape: ruby,
  },
  {
    name: "dockerfile",
    matches: /\/(?:Docker|Container)file[^/]*(?<!\.dockerignore)$|\.dockerfile$/i,
    escape: dockerfile,
  },
  { name: "make", matches: /\/(?:GNU)?makefile$|\.mk$/i, opening: /^#!.*\bmake\b/, escape: make },
]);

export type EscapeMode = "auto" | "exact" | "none" | (typeof FORMATS)[number]["name"];

export const ESCAPE_MODES: EscapeMode[] = ["exact", "auto", "none", ...FORMATS.map(({ name }) => name)];

export function formatNamed(name: string | undefined): Format | undefined {
  return FORMATS.find((format) => format.name === name);
}

export function autoFormatByPath(path: string): Format | undefined {
  const slashed = withSlashes(path);
  return FORMATS.find(({ auto }) => auto?.test(slashed));
}

export function formatByPath(path: string): Format | undefined {
  const slashed = withSlashes(path);
  return FORMATS.find(({ auto, matches }) => auto?.test(slashed) || matches?.test(slashed));
}

/** By the name of a template or partial, which may end in a mark of being one. */
export function formatByTemplate(name: string): Format | undefined {
  const path = name.replace(/\.(?:mustache|template|tmpl|tpl)$/, "");
  return isProse(path) ? undefined : formatByPath(path);
}

/** A `.conf` file is INI if its first line that is no comment names a section. */
export function formatByOpening(text: string, isConf: boolean): Format | undefined {
  if (isConf && /^(?:\s|[#;].*\n|[#;].*\r)*\[(?:[^\n\]]*\]\s*?(?:[#;\n]|$)|[^\n\]]*$)/.test(text))
    return formatNamed("ini");
  return FORMATS.find(({ opening }) => opening?.test(text));
}

export function isProse(path: string): boolean {
  return /(?:\.(?:md|mdx|markdown|txt|rst|adoc)|(?:^|[\\/])(?:LICEN[CS]E(?:-\w+)?|COPYING|NOTICE|README|AUTHORS|CHANGELOG))(?:\.mustache)?$/i.test(
    path,
  );
}

function withSlashes(path: string): string {
  return `/${path.replaceAll("\\", "/")}`;
}

/** Keeps the names as a type, and no other detail. */
function table<const Name extends string>(formats: Format<Name>[]): readonly Format<Name>[] {
  return formats;
}
