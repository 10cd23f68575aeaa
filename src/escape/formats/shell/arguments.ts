// A command that is split into words as a shell would, but that no shell runs, as Compose's `command` is. The grammar is
// `Parse` in shellwords.go of mattn/go-shellwords. Nothing expands, and the command ends at a bare `;`, `&` or `|`.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import type { Escaper } from "../../core/escaper.js";
import { doubtProgram } from "../../core/intent.js";
import { AFTER_BACKSLASH, afterNoEscape, HOLDS_NUL } from "../../core/rules.js";
import type { Rule } from "../../core/span.js";
import { droppingFirst, type QuotedPiece, type StringSyntax, unquote } from "../../core/strings.js";
import { inSingleQuotes } from "./quoting.js";

const PIECE = /'[^']*'?|"(?:[^"\\]+|\\[^]?)*"?|(?:[^'"\\]+|\\[^]?)+/g;
/** Unlike a shell's, the backslash goes before any character, in double quotes too. */
const ESCAPES = droppingFirst(/\\[^\0]/g);
const WORD: StringSyntax = {
  kind: "word",
  unescapes: [(own) => unquote((own.match(PIECE) ?? []).map(pieceOf))],
  variables: /\$/,
  language: "shell",
};

const bare: Rule = (placed) => (/^[\w@%+=:,./-]+$/.test(placed.text) ? placed.text : `'${inSingleQuotes(placed)}'`);
const inDoubleQuotes = afterNoEscape(({ text }) => text.replace(/["\\]/g, "\\$&"));

export const commandWords: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    cursor.take(/[ \t\r\n]*/y);
    const commandStart = cursor.at;
    while (cursor.hasValuesLeft) {
      const start = cursor.at;
      if (cursor.take(/\0(?![^ \t\r\n])/y)) {
        if (start === commandStart) doubtProgram(cursor.span(TAG));
        cursor.span(TAG).escapeWords((word) => word.escape(bare));
      } else {
        readWord(cursor);
      }
      cursor.noteStringSince(start, WORD, { commandLead: start - commandStart });
      cursor.take(/[ \t\r\n]*/y);
    }
  });

function pieceOf(own: string): QuotedPiece {
  const opener = /^["']/.test(own) ? 1 : 0;
  const closer = own.length > 1 && own.at(-1) === own[0] ? opener : 0;
  return { own, opener, closer, unescape: own[0] === "'" ? undefined : ESCAPES };
}

function readWord(cursor: Cursor): void {
  while (cursor.peek(/[^ \t\r\n]/y)) {
    if (cursor.skip("'")) cursor.escape(cursor.takeQuoted("'"), inSingleQuotes);
    else if (cursor.skip('"')) cursor.escape(cursor.takeQuoted('"', { backslashes: true }), inDoubleQuotes);
    else if (cursor.next === TAG) cursor.escapeNext(bare);
    else cursor.reject(cursor.take(/\\[^]?|[^ \t\r\n'"\\\0]+/y), AFTER_BACKSLASH);
  }
}
