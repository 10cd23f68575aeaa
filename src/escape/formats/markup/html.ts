// HTML as the WHATWG standard has it, under "Tokenization".
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import type { Escaper, Explanation } from "../../core/escaper.js";
import { reference } from "../../core/references.js";
import { HOLDS_NUL, unless } from "../../core/rules.js";
import type { PlacedValue, Rule } from "../../core/span.js";
import { type Dialect, type Element, inDeclaration, MARKUP_TEXT, readElement } from "./element.js";
import { readPageScript, readStyle } from "./script.js";

const SCRIPT_TYPE =
  /^(?:|module|importmap|speculationrules|(?:text|application)\/(?:(?:java|ecma)script|[\w.+-]*json))$/i;
const LEADING_BOM = /^\ufeff/g;
const RAW_TEXT = /^(?:xmp|iframe|noembed|noframes|plaintext)$/;
const DROPS_FIRST_NEWLINE = /^(?:pre|textarea|listing)$/;

const ENDS_COMMENT: Explanation = ["stand in this comment, which it would end", "move it into an element"];
const ENDS_ELEMENT: Explanation = [
  "stand here, where it would form a tag with the text beside it",
  "take away the < before it, or write that as an escape",
];
const IN_RAW_TEXT: Explanation = [
  "stand in this element, which has no escapes, because it holds a quote, a backslash, <, > or &",
  'put it in an attribute, or in <script type="application/json"> with `| json`',
];

const HTML: Dialect = { isHtml: true, isWeb: true, escape };

export const html: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    /** Inside <svg> and <math>, references work even in scripts, and <title> is an element like any other. */
    let foreignDepth = 0;
    let opened = "";
    while (!cursor.done) {
      cursor.escapeString(cursor.takeUntil(/<[a-z\0/!?]/gi), inText(opened), MARKUP_TEXT);
      opened = "";
      if (cursor.peek(/<!--/y)) {
        readComment(cursor);
      } else if (foreignDepth > 0 && cursor.skip("<![CDATA[")) {
        cursor.escape(cursor.takeUntil("]]>"), inDeclaration);
      } else if (cursor.take(/<[!?]|<\/(?![a-z\0])/iy)) {
        cursor.span(cursor.takeUntil(">")).escape(inDeclaration).forbid(/^-?-/g, ENDS_COMMENT);
      } else if (cursor.skip("<")) {
        const element = readElement(cursor, HTML);
        opened = element.name;
        if (/^(?:svg|math)$/.test(opened) && !element.isSelfClosing) foreignDepth++;
        if (/^\/(?:svg|math)$/.test(opened) && foreignDepth > 0) foreignDepth--;
        if (foreignDepth === 0 || !element.isSelfClosing) readContent(cursor, element, { isForeign: foreignDepth > 0 });
      }
    }
  });

function readComment(cursor: Cursor): void {
  const comment = cursor.take(/<!---?>/y) || cursor.take(/<!--/y) + cursor.takeUntil(/--!?>/g) + cursor.take(/--!?>/y);
  cursor.span(comment).forbid(/^<!---?>|--!?>|<\/noscript/gi, ENDS_COMMENT);
}

/** Reads the content of the elements in which `<` starts no tag. */
function readContent(cursor: Cursor, { name, type }: Element, { isForeign }: { isForeign: boolean }): void {
  const isText = name === "textarea" || (name === "title" && !isForeign);
  if (!isText && name !== "script" && name !== "style" && !RAW_TEXT.test(name)) return;
  const endTag = new RegExp(`</${name}[ \t\r\n\f/>]`, "gi");
  const content = name === "script" ? takeScript(cursor) : cursor.takeUntil(name === "plaintext" ? /$/g : endTag);
  if (!content.includes(TAG)) return;

  const span = cursor.span(content);
  if (isText) span.noteString(MARKUP_TEXT).escape(inText(name));
  else if (name === "style") readStyle(cursor.over(content), { decodesReferences: isForeign });
  else if (name === "script" && SCRIPT_TYPE.test(type.split(";")[0]!.trim()))
    readPageScript(cursor.over(content), { decodesReferences: isForeign });
  else span.escape(unless(/[<>&"'`\\\r]/, IN_RAW_TEXT));
  span.forbid(name === "script" ? /<\/?script[ \t\r\n\f/>]|<!--|-->/gi : endTag, ENDS_ELEMENT);
}

/** Between `<!--` and `-->`, a `<script>` in a script takes the next `</script>` for itself. */
function takeScript(cursor: Cursor): string {
  const start = cursor.at;
  let state: "plain" | "commented" | "nested" = "plain";
  for (;;) {
    cursor.takeUntil(/<!--|-->|<\/?script[ \t\r\n\f/>]/gi);
    if (cursor.done || (state !== "nested" && cursor.peek(/<\//y))) return cursor.source.slice(start, cursor.at);
    const mark = cursor.take(/<[!/]?|-->/y);
    if (mark === "-->") state = "plain";
    else if (mark === "</" || (mark === "<!" && state === "plain")) state = "commented";
    else if (mark === "<" && state === "commented") state = "nested";
  }
}

/** `opened` is the element whose start tag the text follows. */
function inText(opened: string): Rule {
  return (placed) => {
    const escaped = escape(placed, LEADING_BOM);
    const isFirst = placed.preceding === "" && DROPS_FIRST_NEWLINE.test(opened);
    return isFirst && escaped.startsWith("\n") ? `\n${escaped}` : escaped;
  };
}

function escape({ text, preceding, after }: PlacedValue, special: RegExp): string {
  const escaped = text.replace(/[&<>\r]/g, reference).replace(special, reference);
  if (preceding.endsWith("\r")) return escaped.replace(/^\n/, reference);
  if (!preceding.includes("&") || !/&[#\w]*$/.test(preceding)) return escaped;
  // The value must not finish a reference that the template's own & starts. A query key in an attribute does not.
  const isQueryKey =
    special !== LEADING_BOM && preceding.endsWith("&") && /^[a-z\d]+$/i.test(text) && after.startsWith("=");
  return isQueryKey ? escaped : escaped.replace(/^[\w#;=]/, reference);
}
