import { type Cursor, scan, TAG } from "../core/cursor.js";
import type { Format } from "../core/draft.js";
import type { Objection } from "../core/span.js";
import { AFTER_BACKSLASH, commented, unicodeEscape } from "../core/spellers.js";

/** `gap` is the blank after a key, in which one `=` or `:` still counts as the separator. */
type Place = "key" | "gap" | "value";

const TOKEN = /\\(?:\r\n?|\n)[ \t\f]*|\\u[\da-fA-F]{0,3}\0|\\[^]?|[ \t\f]+|[=:\0]|[^\\ \t\f=:\0\r\n]+/y;

const EMPTY_KEY: Objection = ["be an empty key here", "put `=` right after the key"];

/** As `java.util.Properties` reads it, to which a byte order mark is part of the first key. */
export const properties: Format = (draft) =>
  scan(draft, (cursor) => {
    while (!cursor.done) {
      cursor.take(/[ \t\f\r\n]*/y);
      const comment = cursor.take(/[#!][^\r\n]*/y);
      if (comment) cursor.spell(comment, commented("#"));
      else readEntry(cursor);
    }
  });

function readEntry(cursor: Cursor): void {
  let place: Place = "key";
  let dropsBlanks = true;
  let isEmpty = true;
  for (let token = cursor.take(TOKEN); token; token = cursor.take(TOKEN)) {
    if (token === TAG) {
      const span = cursor.span(TAG).spell(({ text }) => spell(text, place, dropsBlanks));
      if (span.text === "" && isEmpty && cursor.peek(/[#!]|[ \t\f]+[^\s=:]/y)) span.refuseAt(0, EMPTY_KEY);
      token = span.text;
    }
    if (token === "") continue;
    cursor.reject(token, AFTER_BACKSLASH);

    if (/^\\[\r\n]/.test(token)) {
      dropsBlanks = true;
    } else if (place !== "value" && /^[ \t\f=:]/.test(token)) {
      place = token === "=" || token === ":" ? "value" : "gap";
      dropsBlanks = true;
      isEmpty = false;
    } else if (!/^[ \t\f]+$/.test(token)) {
      if (place === "gap") place = "value";
      dropsBlanks = isEmpty = false;
    }
  }
}

function spell(text: string, place: Place, dropsBlanks: boolean): string {
  // Only ASCII means the same to a Latin-1 reader and a UTF-8 one.
  const ascii = text.replace(/[^ -~]|\\/g, unicodeEscape);
  if (place === "key") return ascii.replace(/[ =:]|^[#!]/g, "\\$&");
  if (place === "gap") return ascii.replace(/^[ =:]/, "\\$&");
  return dropsBlanks ? ascii.replace(/^ /, "\\ ") : ascii;
}
