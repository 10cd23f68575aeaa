// What each value of the `escape` setting does to a file.
import type { Escaper } from "./core/escaper.js";
// oxlint-disable-next-line import/no-cycle
import { type EscapeMode, type Format, formatByPath, formatNamed } from "./registry.js";

/** `html` is the mustache package's escaping; `unchosen` is the same, in a file where nobody is likely to want it. */
export type Escaping = "none" | "html" | "unchosen" | Escaper;

const MARKUP = /\.(x?html?|xml|svg|xslt?|xsd|rss|atom|plist|xaml|\w+proj)$/i;

/** The format that the setting names, or else the one that the file's name suggests. */
export function formatFor(mode: EscapeMode | undefined, path: string): Format | undefined {
  return (mode === "html" ? undefined : formatNamed(mode)) ?? formatByPath(path);
}

/** The setting names one format and the file's name another, as for a block of JSON in a script. */
export function isForeignTo(path: string, mode: EscapeMode | undefined): boolean {
  const suggested = formatByPath(path);
  return suggested !== undefined && suggested !== formatFor(mode === "mysql" ? "sql" : mode, path);
}

export function escapingFor(mode: EscapeMode | undefined, path: string): Escaping {
  if (mode === undefined) return MARKUP.test(path) ? "html" : "unchosen";
  if (mode === "none" || mode === "html") return mode;
  return formatFor(mode, path)?.escape ?? "none";
}
