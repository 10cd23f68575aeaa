// The option files of MySQL and MariaDB, as "Using Option Files" in MySQL's manual and mysys/my_default.c have them.
import type { Explanation } from "../core/escaper.js";
import { byLines, refusing } from "../core/lines.js";
import { backslashing, commented, NO_NUL, NOT_A_NAME } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { escapeDoubleQuotes, escapeWord, type Quoting } from "../core/words.js";

/** The reader takes what follows for a line of its own. */
const LONGEST_LINE = 4094;

const TOO_LONG: Explanation = [
  `stand here, because a line may have only ${LONGEST_LINE} bytes`,
  "put it in a file of its own",
];
const IN_PATH: Explanation = ["be this path, because it holds a line break or a blank at its end", "add `| trim`"];

// A backslash is an escape only before these characters.
const VALUE: Quoting = {
  pieces: /[^]+/g,
  styles: {
    "": { cannotHold: /["'#\n\r]|\s$/g, cannotStart: /^\s/, escape: backslashing(/\\(?=[ntrbs\\]|$)/g) },
    "'": { escape: backslashing(/['\\\n\r]/g) },
    '"': { escape: backslashing(/["\\\n\r]/g), adopt: (own) => escapeDoubleQuotes(own.replace(/(?<!\\)\\$/, "\\\\")) },
  },
  otherwise: IN_PATH,
};

/** A `#` in quotes starts no comment. */
const OPTION =
  /([^=#\n]*)(?:=[ \t]*((?:[^\s"'#]+|"(?:[^"\\\n]+|\\.?)*"?|'(?:[^'\\\n]+|\\.?)*'?|[^\S\n]+(?=[^\s#]))*))?[^\S\n]*(#[^\n]*)?/y;

export const mysqlOptions = byLines(
  [
    [/[ \t]*([#;][^\n]*)/y, escapeComment],
    [/[ \t]*(![^\n]*)/y, refusing(/[\r\n]|\s$/, IN_PATH)],
    [OPTION, refusing(/[^\w.-]/, NOT_A_NAME), escapeValue, escapeComment],
  ],
  NO_NUL,
);

function escapeValue(value: Span, [line]: RegExpExecArray): void {
  escapeWord(value, VALUE);
  const written = value.state.rewrites[value.first] ? value.texts.join("") : value.text;
  if (Buffer.byteLength(line.replace(value.own, "") + written) > LONGEST_LINE) value.refuseAt(Infinity, TOO_LONG);
}

function escapeComment(comment: Span, line: RegExpExecArray): void {
  comment.escape(commented("#"));
  if (comment.text.split("\n").some((text) => Buffer.byteLength(text) + line[0].length > LONGEST_LINE)) {
    comment.refuseAt(Infinity, TOO_LONG);
  }
}
