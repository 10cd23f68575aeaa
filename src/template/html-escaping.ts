// The escaping of the mustache package, which is the default without `safe`.
import Mustache from "mustache";
import type { Problem } from "../diagnostics/problem.js";
import type { Format } from "../escape/core/format.js";
import { asItIs } from "../escape/formats/unknown.js";
import type { Escaping } from "../escape/modes.js";
import { escapeNested } from "../escape/nesting/index.js";
import type { FileEscaper } from "../escape/nesting/marked-text.js";
import type { Expression } from "./expression.js";

// Taken once, since other code in the process may replace the package's own.
const { escape } = Mustache;
/** Most values have no such character, and looking is cheaper than escaping. */
const UNUSUAL = /[^\w .-]/;

export function escapeHtml(text: string): string {
  return UNUSUAL.test(text) ? escape(text) : text;
}

/**
 * For the values in `format` sections, in a file whose other values are written at once. Where nobody chose HTML escaping,
 * a section is a choice, and is the only escaping that its values get.
 */
export function escaperOfSections(escaping: Escaping & string): FileEscaper {
  const around: Format = {
    name: "prose",
    comment: ["#"],
    escape: (input) => asItIs(input).map((text) => (escaping === "html" ? escapeHtml(String(text)) : text)),
  };
  return (input) => escapeNested({ format: around }, input, {});
}

export function htmlEscaped({ name, text, at }: Expression, isSecret: boolean): Problem {
  const message = `HTML escaping changes the value of '${name.text}', and this file is not HTML or XML`;
  const raw = isSecret ? "" : `, or write {{{${text}}}}`;
  const hint = `set safe: true (--safe) or escape: exact to have it escaped for the file's format${raw}; if it is wanted, say so with escape: html`;
  return { code: "html-escaped", message, at, hint };
}
