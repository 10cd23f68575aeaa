// Every output format. A new one needs its file in formats/ and a row here: the values of the `escape` setting, their
// type and the schema's list all follow from this table.
import type { CommentSigns, Format } from "./core/format.js";
import type { Grammar } from "./described/description.js";
import { describedBy } from "./described/index.js";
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
import { C, LINES, WORDS } from "./formats/families.js";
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
import { asItIs } from "./formats/unknown.js";
import { compose } from "./formats/yaml/compose.js";
import { yaml } from "./formats/yaml/index.js";
import { validateJson, validateToml, validateYaml } from "./validate.js";

const MARKUP_COMMENT: CommentSigns = ["<!--", "-->"];

/**
 * The first that matches is taken, as `php-ini` is before `ini`. Released manifests rely on what `paths` and `opening`
 * pick, so a new row has neither: what only `safe` picks is in picking.ts.
 */
export const FORMATS = table([
  {
    name: "compose",
    paths: [/\/(?:docker-compose[^/]*|compose(?:\.[^/]+)?)\.ya?ml$/i],
    escape: compose,
    validate: validateYaml,
    comment: ["#"],
    dialectOf: "yaml",
  },
  { name: "json", paths: [/\.jsonc?$/i], escape: json, validate: validateJson, comment: ["//"] },
  { name: "yaml", paths: [/\.ya?ml$/i], escape: yaml, validate: validateYaml, comment: ["#"] },
  { name: "toml", paths: [/\.toml$/i], escape: toml, validate: validateToml, comment: ["#"] },
  {
    name: "shell",
    paths: [/\.(?:ba)?sh$/i, /\/\.(?:bashrc|bash_profile|profile|envrc)$/],
    opening: /^#!.*\b(?:ba|da|a|k)?sh\b/,
    escape: shell,
    comment: ["#"],
  },
  { name: "sql", paths: [/\.sql$/i], escape: sql, comment: ["--"] },
  { name: "mysql", escape: mysql, comment: ["--"], dialectOf: "sql" },
  {
    name: "xml",
    paths: [
      /\.(?:xml|svg|xhtml|xslt?|xsd|rss|atom|plist|xaml|wsdl|pom|kml|gpx|entitlements|mobileconfig)$/i,
      /\.(?:(?:cs|fs|vb|vcx|sql|wix)?proj|props|targets|nuspec|resx|wxs)$/i,
    ],
    opening: /^\ufeff?<\?xml\s/,
    escape: xml,
    comment: MARKUP_COMMENT,
  },
  { name: "html", paths: [/\.html?$/i], opening: /^\ufeff?<!doctype html/i, escape: html, comment: MARKUP_COMMENT },
  { name: "csv", paths: [/\.csv$/i], escape: csv, comment: ["#"] },
  { name: "properties", paths: [/\.properties$/i], escape: properties, comment: ["#"] },
  { name: "dotenv", paths: [/\.[eE][nN][vV]$|\/\.env\.[^/]*$/], escape: dotenv, comment: ["#"] },
  { name: "env-file", escape: envFile, comment: ["#"], dialectOf: "dotenv" },
  { name: "compose-env", escape: composeEnv, comment: ["#"], dialectOf: "dotenv" },
  {
    name: "systemd",
    paths: [
      /\.(?:service|socket|timer|mount|automount|swap|path|target|slice|scope|device)$/,
      /[./](?:service|socket|timer|mount|automount|swap|path|target|slice|scope|device)\.d\/[^/]+\.conf$/,
    ],
    escape: systemd,
    comment: ["#"],
  },
  {
    name: "nginx",
    paths: [/\/nginx(?:[^/]*|\/.*)\.conf$|\/nginx\/sites-(?:available|enabled)\/[^/]+$/i],
    yieldsToProse: true,
    escape: nginx,
    comment: ["#"],
  },
  {
    name: "caddy",
    paths: [/\/Caddyfile(?:\.[^/]+)?$|\.caddy(?:file)?$/i],
    yieldsToProse: true,
    escape: caddy,
    comment: ["#"],
  },
  { name: "mysql-options", paths: [/(?<!\/openssl[^/]*)\.cnf$/i], escape: mysqlOptions, comment: ["#"] },
  { name: "php-ini", paths: [/\/(?:php[^/]*|\.user)\.ini$/i], escape: phpIni, comment: [";"] },
  { name: "gitconfig", paths: [/[./]gitconfig$|\/\.gitmodules$|\/\.?git\/config$/], escape: gitconfig, comment: ["#"] },
  { name: "ini", paths: [/\.(?:ini|cfg|repo)$/i], escape: ini, comment: ["#"] },
  { name: "hcl", paths: [/\.(?:tf|tfvars|hcl|tofu|nomad)$/i], escape: hcl, comment: ["#"] },
  { name: "python", paths: [/\.py[iw]?$/i], opening: /^#!.*\bpython[\d.]*\b/, escape: python, comment: ["#"] },
  {
    name: "javascript",
    paths: [/\.(?:[cm]?[jt]s|[jt]sx)$/i],
    opening: /^#!.*\b(?:node|deno|bun)\b/,
    escape: javascript,
    comment: ["//"],
  },
  { name: "php", paths: [/\.(?:php|phtml)$/i], opening: /^(?:#!.*\bphp\b|<\?php\s)/, escape: php, comment: ["//"] },
  {
    name: "ruby",
    paths: [/\.(?:rb|rake|gemspec|ru)$|\/(?:Gem|Rake|Vagrant)file$/],
    opening: /^#!.*\bruby\b/,
    escape: ruby,
    comment: ["#"],
  },
  {
    name: "dockerfile",
    paths: [/\/(?:Docker|Container)file[^/]*(?<!\.dockerignore)$|\.dockerfile$/i],
    yieldsToProse: true,
    escape: dockerfile,
    comment: ["#"],
  },
  { name: "make", paths: [/\/(?:GNU)?makefile$|\.mk$/i], opening: /^#!.*\bmake\b/, escape: make, comment: ["#"] },
  { name: "words", escape: describedBy("words", WORDS), comment: ["#"] },
  { name: "lines", escape: describedBy("lines", LINES), comment: ["#"] },
  { name: "c", escape: describedBy("c", C), comment: ["//"] },
  { name: "text", escape: asItIs, comment: ["#"] },
]);

/** The formats above that are descriptions. A manifest's format that is `like` one can add to its places. */
export const GRAMMARS: Readonly<Record<string, Grammar>> = { words: WORDS, lines: LINES, c: C };

export type FormatName = (typeof FORMATS)[number]["name"];

export function formatNamed(name: string | undefined): Format | undefined {
  return FORMATS.find((format) => format.name === name);
}

/** For a name that is written in the source, and so is checked by its type. */
export function requireFormat(name: FormatName): Format {
  return formatNamed(name)!;
}

export function formatByPath(path: string): Format | undefined {
  const slashed = withSlashes(path);
  const matches = (pattern: RegExp): boolean => pattern.test(slashed);
  return FORMATS.find(({ paths }) => paths?.some(matches));
}

/** Goes by the name of a template or partial, such as `app.json` or `app.json.tmpl`. */
export function formatByTemplate(name: string): Format | undefined {
  const path = withoutTemplateEnding(name);
  return isProse(path) ? undefined : formatByPath(path);
}

export function withoutTemplateEnding(name: string): string {
  return name.replace(/\.(?:mustache|template|tmpl|tpl)$/, "");
}

export function formatByOpening(text: string): Format | undefined {
  return FORMATS.find(({ opening }) => opening?.test(text));
}

export function isProse(path: string): boolean {
  return /(?:\.(?:md|mdx|markdown|txt|rst|adoc)|(?:^|[\\/])(?:LICEN[CS]E(?:-\w+)?|COPYING|NOTICE|README|AUTHORS|CHANGELOG))(?:\.mustache)?$/i.test(
    path,
  );
}

/** Gives the path in the form that a format's `paths` are written for. */
export function withSlashes(path: string): string {
  return `/${path.replaceAll("\\", "/")}`;
}

/** Lets the type checker learn the names in the table, and nothing else about its rows. */
function table<const Name extends string>(
  formats: (Format<Name> & { dialectOf?: NoInfer<Name> })[],
): readonly Format<Name>[] {
  return formats;
}
