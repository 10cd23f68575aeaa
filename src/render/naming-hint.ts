// How a hint tells the user to name a text's format, where `escape` on the entry would not do: that holds for all files
// of a folder template, and for none of its partials, and a template on its own has no entry.
import { formatNamed } from "../escape/registry.js";
import type { TemplateFile } from "../load/templates/index.js";

/** `format` may be one that the same hint has just asked the user to describe. */
export function byFlag(format: string): string {
  return formatNamed(format) ? `pass --escape ${format}` : `list this template there with escape: ${format}`;
}

export function inHeader(format: string, { header, source }: TemplateFile): string {
  if (header) return `set \`escape: ${format}\` in the header of ${source.name}`;
  return `start ${source.name} with the three lines \`---tmpltr\`, \`escape: ${format}\` and \`---\``;
}
