// Spots tags in a text without parsing it, for texts that may be no template at all, such as a path or a value. Only
// the usual delimiters are known here. tags.ts reads the tags of a real template.

const OPEN = "{{";

/** One tag, with all of its closing braces. */
const TAG = /\{\{.*?\}\}+/;
/** From the start of the first tag to the end of the last. */
const ALL_TAGS = /\{\{[^]*\}\}/;
/** A tag that prints or tests a name, and that name's first key. `${{ x }}` is another tool's. */
const NAME_TAG = /(?<![${])\{\{[{#^&]?\s*([^\s.|{}]+)[^{}\n]*\}\}/g;
/** The start of `{{> name}}` or `{{< name}}`. */
const PARTIAL_TAG = /\{\{\s*[<>]\s*([^\s|{}]+)/g;

/** Whether a tag opens anywhere in the text. It need not be a valid one. */
export function hasTag(text: string): boolean {
  return text.includes(OPEN);
}

export function startsWithTag(text: string): boolean {
  return text.trimStart().startsWith(OPEN);
}

/** Where the first tag opens, or -1. */
export function indexOfTag(text: string): number {
  return text.indexOf(OPEN);
}

/** `{{a | b}}` gives `a | b`. */
export function withoutBraces(text: string): string {
  return text.replace(/\{\{+|\}\}+/g, "").trim();
}

/** `a/{{x}}/b/{{y}}.yml` gives `a/`, `/b/` and `.yml`. */
export function splitAtTags(text: string): string[] {
  return text.split(TAG);
}

/** `a/{{x}}/b/{{y}}.yml` gives `a/` and `.yml`: what stands between two tags may be in a section, and be left out. */
export function splitAroundTags(text: string): string[] {
  return text.split(ALL_TAGS);
}

/** Splits a path at its slashes, except those of closing tags: `{{#a}}x{{/a}}` is one name. */
export function splitTaggedPath(path: string): string[] {
  return path.split(/(?<!\{\{)\//);
}

/** `{{db.host}}:{{#tls}}` gives `db` and `tls`. */
export function firstKeysIn(text: string): string[] {
  return Array.from(text.matchAll(NAME_TAG), (match) => match[1]!);
}

/** `{{> head}} {{< page}}` gives `head` and `page`. */
export function partialNamesIn(text: string): string[] {
  return Array.from(text.matchAll(PARTIAL_TAG), (match) => match[1]!);
}
