// What each value of the `escape` setting does to a file.
import type { Escaper, UnescapedText } from "./core/escaper.js";
import { shell } from "./formats/shell/index.js";
import { asItIs, unknown } from "./formats/unknown.js";
import { isPlainWords, warnOfCredentials, warnOfMisreads } from "./misreads.js";
import { escapeWithPartials, mayHoldFiles } from "./partials.js";
import {
  autoFormatByPath,
  type EscapeMode,
  type Format,
  formatByOpening,
  formatByPath,
  formatByTemplate,
  formatNamed,
  isProse,
} from "./registry.js";
import { encodeCredentials } from "./urls.js";

/** `html` is the mustache package's escaping; `unchosen` is the same, in a file where nobody is likely to want it. */
export type Escaping = "none" | "html" | "unchosen" | Escaper;

const MARKUP = /\.(x?html?|xml|svg|xslt?|xsd|rss|atom|plist|xaml|\w+proj)$/i;
const UNKNOWN: Format = { name: "unknown", escape: unknown };
const PROSE: Format = { name: "prose", escape: asItIs };

/** The blocks of one file are escaped together if they have the same escaper. */
const escapers = new Map<string, Escaper>();

export function escapingFor(mode: EscapeMode | undefined, path: string, template = ""): Escaping {
  if (mode === undefined) return MARKUP.test(path) ? "html" : "unchosen";
  if (mode === "none" || mode === "html") return mode;
  const named = formatNamed(mode);
  const exact = named ?? formatByNames(path, template);
  if (exact === PROSE) return "none";
  const auto = mode === "auto" ? autoFormatByPath(path) : undefined;
  const isConf = !exact && isConfFile(path, template);
  const key = `${mode} ${exact?.name} ${auto?.name} ${isConf}`;
  let escaper = escapers.get(key);
  if (escaper) return escaper;

  const formatOf = ({ texts }: UnescapedText): Format => exact ?? formatByOpening(texts[0] ?? "", isConf) ?? UNKNOWN;
  if (mode === "auto") escaper = (input) => escapeAsAuto(input, auto, formatOf);
  // These names are older than `exact`, and keep their bytes too.
  else if (named?.auto || named?.name === "mysql")
    escaper = (input) => escapeAsAuto({ ...input, mode: "named" }, named, formatOf);
  else escaper = (input) => escapeWithPartials(formatOf(input), { ...encodeCredentials(input), mode: "exact" });
  escapers.set(key, escaper);
  return escaper;
}

function escapeAsAuto(
  input: UnescapedText,
  used: Format | undefined,
  formatOf: (input: UnescapedText) => Format,
): ReturnType<Escaper> {
  const written = (used?.escape ?? asItIs)(input);
  warnOfCredentials(input);
  const format = formatOf(input);
  const mayDiffer = format !== UNKNOWN && (format !== used || mayHoldFiles(format, input));
  if (mayDiffer && !input.values.every(isPlainWords)) warnOfMisreads(input, written, format);
  return written;
}

/** For `{{> name | filters}}`. A format that the setting names is the outer file's, and not the partial's. */
export function escapingForPartial(mode: EscapeMode | undefined, name: string): Escaping {
  return escapingFor(mode !== "html" && formatNamed(mode) ? "exact" : mode, name.replace(/\.mustache$/, ""), name);
}

/** For a computed value. It is in no format yet, but once it is printed its URL can no longer be told apart. */
export function escapingForText(mode: EscapeMode | undefined, text: string): Escaping {
  if (!/:\/\/.*@/.test(text) || (mode !== "exact" && mode !== "auto")) return "none";
  return mode === "exact"
    ? (input) => asItIs(encodeCredentials(input))
    : (input) => (warnOfCredentials(input), asItIs(input));
}

/** For a hook, which is always a shell command. */
export function escapingForCommand(mode: EscapeMode | undefined): Escaping {
  return mode === "exact" ? escapingFor(mode, "hook.sh") : shell;
}

/** The format by which a file is validated. Outside `exact`, its name alone can suggest one. */
export function formatFor(mode: EscapeMode | undefined, path: string, template = "", text = ""): Format | undefined {
  if (mode !== "exact") return (mode === "html" ? undefined : formatNamed(mode)) ?? autoFormatByPath(path);
  return formatByNames(path, template) ?? formatByOpening(text, isConfFile(path, template)) ?? UNKNOWN;
}

/** What `--list` and `--verbose` show. */
export function formatNameFor(mode: EscapeMode | undefined, path: string, template: string, text: string): string {
  if (mode === "auto" || mode === "exact") return formatFor(mode, path, template, text)?.name ?? "none";
  return mode ?? "html";
}

/** The setting names one format and the file's name another, as for a block of JSON in a script. */
export function isForeignTo(path: string, mode: EscapeMode | undefined): boolean {
  const named = mode === "html" ? undefined : formatNamed(mode);
  const suggested = autoFormatByPath(path);
  return named !== undefined && suggested !== undefined && suggested.name !== (named.dialectOf ?? named.name);
}

function formatByNames(path: string, template: string): Format | undefined {
  if (isProse(path) && !autoFormatByPath(path)) return PROSE;
  return formatByPath(path) ?? formatByTemplate(template) ?? (isProse(template) ? PROSE : undefined);
}

function isConfFile(path: string, template: string): boolean {
  return path.endsWith(".conf") || /\.conf(?:\.mustache)?$/.test(template);
}
