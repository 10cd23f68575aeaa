// INI has no one grammar. This is what Python's configparser (the page of that name in its docs), inih and GLib's key
// files have in common: no quotes and no escapes. So values are written as they are, and checked.
import type { Explanation } from "../core/escaper.js";
import { byLines, refusing } from "../core/lines.js";
import { commented, NO_NUL, NOT_A_NAME } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { PLAIN_STRING } from "../core/strings.js";

const HINT = "name the reader's format with `escape:`, or describe it under `formats:`";
const IF_RAW = "with the quoting that the reader takes";
const LOST: Explanation = [
  "stand in an INI file, which has no escape for a line break, a blank at either end, a final backslash or a closing quote",
  HINT,
  IF_RAW,
];
const DIALECTS: Explanation = [
  "be written so that every INI reader takes it the same way: it holds # ; % $ \\ or a quote",
  HINT,
  IF_RAW,
];

export const ini = byLines(
  [
    [/\ufeff?[ \t]*([#;][^\r\n]*)/y, (comment) => comment.escape(commented(comment.own.charAt(0)))],
    [/\ufeff?[ \t]*(\[[^\r\n]*)/y, refusing(/[[\]\0-\x1f#;"]/, NOT_A_NAME)],
    [/[ \t]*([^=:\r\n]*?)[ \t]*[=:][ \t]*([^\r\n]*)/y, refusing(/[=:\0-\x1f]|^[\s#;[]|\s$/, NOT_A_NAME), checkValue],
    // An indented line goes on with the value above it.
    [/[ \t]+([^\r\n]+)/y, (line) => checkValue(line.forbid(/^[#;[]/g, LOST))],
    [/([^\r\n]+)/y, (line) => checkValue(line.forbid(/^[#;[]|=/g, NOT_A_NAME))],
  ],
  NO_NUL,
);

function checkValue(value: Span): void {
  const quote = /^(["']).*\1\s*$/.exec(value.own)?.[1];
  value.over(quote ? value.own.trimEnd().slice(1, -1) : value.own).noteString(PLAIN_STRING);
  value.forbid(/[\0-\x08\n-\x1f\x7f\x85\u2028\u2029]|^\s|\s$|\\$/g, LOST);
  if (quote) value.forbid(quote === '"' ? /"/g : /'/g, LOST);
  value.doubt(quote ? /[%$\\`]/ : /[#;%$\\"'`]/, DIALECTS);
}
