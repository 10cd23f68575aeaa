// Reads the start and end tags of XML and HTML.
import { type Cursor, TAG } from "../../core/cursor.js";
import type { Explanation } from "../../core/escaper.js";
import { unless } from "../../core/rules.js";
import type { PlacedValue, Rule, Span } from "../../core/span.js";
import { applyEdits, replacing, type StringSyntax } from "../../core/strings.js";
import { readPageScript } from "./script.js";

/** How XML and HTML differ inside a tag. */
export interface Dialect {
  readonly isHtml: boolean;
  /** A browser will read it, so some attributes are code. */
  readonly isWeb: boolean;
  /** Writes `special` characters, and those that no text can hold as they are, as references. */
  readonly escape: (placed: PlacedValue, special: RegExp) => string;
}

export interface Element {
  /** In lower case, with a leading `/` for an end tag. */
  readonly name: string;
  readonly type: string;
  readonly isSelfClosing: boolean;
}

const NAME_START =
  ":A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u2070-\\u218f\\u2c00-\\u2fef" +
  "\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}";
const NOT_IN_NAME = new RegExp(`^[^${NAME_START}]|[^\\u0300-\\u036f${NAME_START}\\d.\\xb7-]`, "gu");
/** Elements whose content has rules of its own. */
const SPECIAL_ELEMENT = /^(?:script|style|textarea|title|xmp|iframe|noembed|noframes|plaintext)$/;
const URL_ATTRIBUTE = /^(?:(?:xlink:)?href|src|action|formaction|data)$/;
const DECODED: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", grave: "`" };

const NOT_A_NAME: Explanation = [
  "be part of the name of an element or attribute here",
  "put it in text or in a quoted attribute",
  "for markup that you trust",
];
const UNQUOTED: Explanation = ["be part of this unquoted attribute", "put the attribute's value in double quotes"];
const RUNS_AS_CODE: Explanation = [
  "stand in this attribute, where a browser would run it",
  "pass it in a data- attribute",
  "for code that you trust",
];

export const inDeclaration = unless(/["'<>&%[\]\r]|\?$/, [
  "stand in a declaration or processing instruction, because it holds a quote, a bracket, & or %",
  "move it into an element",
]);

const REFERENCES = replacing(/&(?:#\d+|#x[\da-f]+|[a-z]+);/gi, (reference) => {
  const name = reference.slice(1, -1);
  if (!name.startsWith("#")) return Object.hasOwn(DECODED, name) ? DECODED[name]! : reference;
  return String.fromCharCode(Number(name.replace("#", "0")) & 0xffff || 0xfffd);
});

/** An element's text, or an attribute's value. */
export const MARKUP_TEXT: StringSyntax = { kind: "string", unescapes: [REFERENCES] };

/** Turns the references in a script into the characters that its parser will see. */
export function decodeReferences(text: string): string {
  return applyEdits(text, REFERENCES(text));
}

/** Reads a start or end tag, after its `<`. */
export function readElement(cursor: Cursor, dialect: Dialect): Element {
  const slash = cursor.take(/\//y);
  const span = cursor.span(cursor.take(/[^ \t\r\n\f/>]*/y)).forbid(NOT_IN_NAME, NOT_A_NAME);
  const name = span.text.toLowerCase();
  const isUsable = (dialect.isHtml ? /^[a-z]/i : /^[^\d.-]/).test(span.text);
  const isSpecial = dialect.isHtml ? SPECIAL_ELEMENT.test(name) : dialect.isWeb && /^(?:script|style)$/.test(name);
  if (span.tagCount > 0 && (!isUsable || isSpecial)) span.refuseAt(0, NOT_A_NAME);

  let type: string | undefined;
  for (;;) {
    const gap = cursor.take(/[ \t\r\n\f/]*/y);
    if (cursor.done || cursor.skip(">"))
      return { name: slash + name, type: type ?? "", isSelfClosing: gap.endsWith("/") };
    const [key, value] = readAttribute(cursor, dialect);
    if (key === "type") type ??= value;
  }
}

function readAttribute(cursor: Cursor, dialect: Dialect): [name: string, value: string] {
  const key = cursor.span(cursor.take(/=?[^ \t\r\n\f/>=]*/y)).forbid(NOT_IN_NAME, NOT_A_NAME);
  const name = key.text.toLowerCase();
  const hasValue = cursor.take(/[ \t\r\n\f]*=[ \t\r\n\f]*/y) !== "";
  if (key.tagCount > 0) {
    const isComplete = name === "" ? !hasValue : hasValue || dialect.isHtml;
    const becomesHandler = dialect.isWeb && name.startsWith("on") && !/^on/i.test(key.parts[0]!);
    if (!isComplete || (hasValue && becomesHandler)) key.refuseAt(0, NOT_A_NAME);
  }
  if (!hasValue) return [name, ""];

  const quote = cursor.take(/["']/y);
  const text = quote ? cursor.takeQuoted(quote) : cursor.take(/[^ \t\r\n\f>]*/y);
  if (!text.includes(TAG)) return [name, text];
  const value = cursor.span(text);
  const plain = value.text;
  if (dialect.isWeb && name.startsWith("on"))
    readPageScript(cursor.over(decodeReferences(text)), { decodesReferences: false });
  else if (dialect.isWeb) keepCodeOut(name, value);
  value.noteString(MARKUP_TEXT);
  if (quote) value.escape(inQuotes(quote, dialect));
  else escapeUnquoted(value, dialect);
  return [name, plain];
}

function keepCodeOut(name: string, value: Span): void {
  if (name === "srcdoc") value.escape(unless(/[<>&"'=`]/, RUNS_AS_CODE));
  // Browsers pass over blanks and control characters in a URL's scheme.
  if (URL_ATTRIBUTE.test(name) && /^javascript:/i.test(value.text.replace(/[\0- ]/g, ""))) {
    value.escape(/^\s*javascript:/i.test(value.parts[0]!) ? unless(/\W/, RUNS_AS_CODE) : unless(/[^]/, RUNS_AS_CODE));
  }
  value.keep();
}

function inQuotes(quote: string, { isHtml, escape }: Dialect): Rule {
  // XML turns tabs and line breaks in an attribute into spaces.
  if (isHtml) return (placed) => escape(placed, quote === '"' ? /"/g : /'/g);
  return (placed) => escape(placed, quote === '"' ? /["\t\n]/g : /['\t\n]/g);
}

function escapeUnquoted(value: Span, dialect: Dialect): void {
  const needsQuotes = !dialect.isHtml || value.text === "" || value.culprit(/[ \t\r\n\f"'`=<>]/g) !== undefined;
  if (needsQuotes && value.isBetweenTags && !value.parts.some((part) => part.includes('"'))) {
    value.escape(inQuotes('"', dialect)).enclose('"');
  } else {
    value.escape((placed) => dialect.escape(placed, /[ \t\n\f"'`=]/g));
    if (!dialect.isHtml || /^["']/.test(value.text)) value.refuseAt(0, UNQUOTED);
  }
}
