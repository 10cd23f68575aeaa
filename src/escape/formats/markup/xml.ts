// XML 1.0, as the W3C recommendation has it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../../core/escaper.js";
import { reference } from "../../core/references.js";
import type { PlacedValue, Rule } from "../../core/span.js";
import { PLAIN_STRING } from "../../core/strings.js";
import { decodeReferences, type Dialect, inDeclaration, MARKUP_TEXT, readElement } from "./element.js";
import { readPageScript, readStyle } from "./script.js";

const NOT_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/;
/** Read as a line feed, or not allowed as they are, in XML 1.0 or 1.1. */
const NEEDS_REFERENCE = /[\r\x7f-\x9f\u2028]/g;

const CONTROL_CHARACTER: Explanation = [
  "be written in XML, because it holds a control character",
  "encode it with `| base64`, if the reader can decode that",
];
const IN_REFERENCE: Explanation = ["be part of an entity reference", "write &amp; for an ampersand"];
const IN_COMMENT: Explanation = ["stand in a comment, where XML allows no --", "move it into an element"];
const IN_DECLARATION: Explanation = ["stand in this declaration, which it would change", "move it into an element"];
const ENDS_SECTION: Explanation = ["stand here, where it would form ]]>", "write &gt; for the > after it"];

export const xml: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(NOT_XML, CONTROL_CHARACTER);
    // Elsewhere, as in a build file, <script> and <style> are names like any other.
    const dialect: Dialect = { isHtml: false, isWeb: /<(?:svg|html)[\s>]/.test(cursor.source), escape };
    while (!cursor.done) {
      const text = cursor.takeUntil("<");
      if (text.includes(TAG)) cursor.span(text).noteString(MARKUP_TEXT).escape(inText).forbid(/\]\]>/g, ENDS_SECTION);
      if (cursor.skip("<")) readMarkup(cursor, dialect);
    }
  });

function readMarkup(cursor: Cursor, dialect: Dialect): void {
  if (cursor.skip("!--")) {
    cursor.span(`${cursor.takeUntil("-->")}-`).forbid(/--/g, IN_COMMENT);
  } else if (cursor.skip("![CDATA[")) {
    cursor.escapeString(cursor.takeUntil("]]>"), inCdata, PLAIN_STRING);
    cursor.skip("]]>");
  } else if (cursor.skip("?")) {
    cursor.span(cursor.takeUntil("?>")).escape(inDeclaration).forbid(/\?>/g, IN_DECLARATION);
  } else if (cursor.skip("!")) {
    // Stops at a DOCTYPE's `[`, since the declarations inside read like any others.
    while (cursor.peek(/[^>[]/y)) {
      const piece = cursor.take(/[^"'>[]+|"[^"]*"?|'[^']*'?/y);
      if (/^["']/.test(piece)) cursor.escape(piece, inDeclaration);
      else cursor.span(piece).forbid(/[^\w.:-]|--/g, IN_DECLARATION);
    }
  } else {
    const { name, isSelfClosing } = readElement(cursor, dialect);
    if (dialect.isWeb && !isSelfClosing && (name === "script" || name === "style")) readCode(cursor, name);
  }
}

function readCode(cursor: Cursor, name: "script" | "style"): void {
  const content = cursor.takeUntil(name === "script" ? /<\/script/gi : /<\/style/gi);
  const span = cursor.span(content);
  const pieces = content.split(/<!\[CDATA\[|\]\]>/);
  const code = pieces.map((piece, number) => (number % 2 === 0 ? decodeReferences(piece) : piece)).join("");
  const read = name === "script" ? readPageScript : readStyle;
  read(cursor.over(code), { decodesReferences: true });
  span.forbid(/\]\]>/g, ENDS_SECTION);
}

function escape({ index, text, before, preceding }: PlacedValue, special: RegExp): string {
  if (/&[#\w]*$/.test(before.slice(-32))) refuse(index, ...IN_REFERENCE);
  const escaped = text.replace(/[&<>]/g, reference).replace(NEEDS_REFERENCE, reference).replace(special, reference);
  return preceding.endsWith("\r") ? escaped.replace(/^\n/, reference) : escaped;
}

const inText: Rule = (placed) => escape(placed, /^\]?>/.test(placed.after) ? /\]$/g : /^\ufeff/g);

/** What a CDATA section cannot hold goes between two of them. */
const inCdata: Rule = ({ text, after, preceding }) => {
  const lead = preceding.slice(-2);
  const split = text
    .replace(/>/g, (_, at: number) =>
      (lead + text.slice(Math.max(0, at - 2), at)).endsWith("]]") ? "]]><![CDATA[>" : ">",
    )
    .replace(NEEDS_REFERENCE, (character) => `]]>${reference(character)}<![CDATA[`);
  const start = lead.endsWith("\r") && text.startsWith("\n") ? "]]><![CDATA[" : "";
  const end = /^\]?>/.test(after) && (lead + text).endsWith("]") ? "]]><![CDATA[" : "";
  return start + split + end;
};
