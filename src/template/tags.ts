import Mustache from "mustache";
import { fail } from "../diagnostics/problem.js";
import type { Source } from "../diagnostics/source.js";

export type Delimiters = readonly [open: string, close: string];
export const DEFAULT_DELIMITERS: Delimiters = ["{{", "}}"];

export interface Tag {
  /** The tag's sigil; `name` where it has none, `&` for triple braces too, and `else` for an `@else` in a section. */
  kind: "name" | "&" | "#" | "^" | "/" | ">" | "<" | "$" | "!" | "=" | "else";
  body: string;
  start: number;
  end: number;
  /** Undefined for the usual ones. */
  delimiters: Delimiters | undefined;
}

// A writer of our own with no cache, so that the package's shared state stays as other code left it.
const writer = Object.assign(new Mustache.Writer(), { templateCache: undefined });

/** `{{{x}}}` and `{{=| }}=}}` end at a later closing delimiter than the first. */
const MOST_CLOSERS = 3;

/**
 * The mustache package parses each tag. It gets them one at a time because, given a whole template, it makes a token
 * for every character, knows no inheritance, and reports errors at the end of the text.
 */
export function readTags(source: Source, from: number, delimiters: Delimiters): Tag[] {
  const tags: Tag[] = [];
  let start = source.text.indexOf(delimiters[0], from);
  while (start >= 0) {
    const tag = readTag(source, start, delimiters);
    tags.push(tag);
    if (tag.kind === "=") delimiters = tag.body.split(/\s+/, 2) as [string, string];
    start = source.text.indexOf(delimiters[0], tag.end);
  }
  return tags;
}

function readTag(source: Source, start: number, delimiters: Delimiters): Tag {
  const [open, close] = delimiters;
  const at = { source, offset: start };
  let closer = start + open.length - 1;
  for (let tries = 0; tries < MOST_CLOSERS; tries++) {
    closer = source.text.indexOf(close, closer + 1);
    if (closer < 0) break;
    const tag = tagBetween(source, start, closer + close.length, delimiters);
    if (!tag) continue;
    // In `{{a and {{b}}`, the closing delimiter is that of the next tag.
    const swallowedAnother = tag.kind !== "!" && tag.kind !== "=" && tag.body.replace(/"[^"]*"/g, "").includes(open);
    if (swallowedAnother) break;
    return tag;
  }
  const closing = source.text.startsWith("{", start + open.length) ? `}${close}` : close;
  const hint = `close it with ${closing}; if the text is not meant as a tag, choose other delimiters`;
  fail({ code: "template-syntax", message: "this tag is never closed", at, hint });
}

/** Undefined if that text is not yet a whole tag. */
function tagBetween(source: Source, start: number, end: number, [open, close]: Delimiters): Tag | undefined {
  const inner = source.text.slice(start + open.length, end).trimStart();
  // The package refuses a section tag without its partner, so it sees those as comments.
  const sigil = /^[#^/<$]/.test(inner) && !inner.startsWith(close) ? inner[0] : undefined;
  try {
    const [[kind, body]] = writer.parse(open + (sigil ? `!${inner.slice(1)}` : ` ${inner}`), [open, close]);
    return {
      kind: sigil ?? kind,
      body,
      start,
      end,
      delimiters: open === "{{" && close === "}}" ? undefined : [open, close],
    };
  } catch (error) {
    if (!String(error).includes("Invalid tags")) return undefined;
    const hint = `write two, with a space between: ${open}=<% %>=${close}`;
    fail({ code: "template-syntax", message: "these are not two delimiters", at: { source, offset: start }, hint });
  }
}
