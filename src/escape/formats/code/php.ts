// PHP, as "Strings", "Comments" and "Escaping from HTML" in its manual have it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../../core/escaper.js";
import { withTypeDoubts } from "../../core/intent.js";
import { MAX_DEPTH, TOO_DEEP } from "../../core/nesting.js";
import { reference } from "../../core/references.js";
import { backslashing, commentText, hexEscape, inBlockComment, unless } from "../../core/rules.js";
import type { Rule } from "../../core/span.js";
import { backslashesBefore, dedenting, INTERPOLATED_STRING, type StringSyntax } from "../../core/strings.js";
import { disguiseStart, escapeCode, escapeLiterally, IN_COMMAND, type Language, SINGLE_QUOTED } from "./language.js";

const TOKEN = /(?:\/\/|#(?!\[))(?:[^\r\n?]+|\?(?!>))*|\/\*[^]*?(?:\*\/|$)|\?>|<<<[ \t]*(["']?)\w+\1\r?\n|[^]/y;
/** What ends a stretch of text in a string, by the string's closer. A heredoc has none. */
const TEXT_ENDS = { '"': /["\\]|\{\$|\$\{/g, "`": /[`\\]|\{\$|\$\{/g, "": /\\|\{\$|\$\{/g };

const DOUBLE_QUOTED: StringSyntax = { ...INTERPOLATED_STRING, unescapes: [backslashesBefore(/["$\\]/)] };
const HEREDOC_ESCAPES = backslashesBefore(/[$\\]/);

const ENDS_NOWDOC: Explanation = [
  "stand in this nowdoc, because one of its lines would end it",
  "choose another end word",
];
const JOINS_VARIABLE: Explanation = [
  "be empty here, where the text around it would make a variable",
  "write the variable as {$name}",
];
const OPENS_CODE: Explanation = ["follow a <, unless it is a plain word", "write &lt; for the <"];

const PHP: Language = {
  isName: (text) => /^\\?[\p{L}_][\p{L}\p{M}\p{N}_]*(?:(?:\\|::)[\p{L}_][\p{L}\p{M}\p{N}_]*)*$/u.test(text),
  words: { true: "true", false: "false", null: "null" },
  map: ["[", " => ", "]"],
  string: (text) => `'${escapeLiterally(text, "", "'")}'`,
};

export const php: Escaper = withTypeDoubts((input) =>
  scan(input, (cursor) => {
    while (!cursor.done) {
      cursor.escape(cursor.takeUntil(/<\?(?!xml)/g), inPage);
      readCode(cursor, 0);
    }
  }),
);

/** Outside `<?php`, text goes to a browser. */
const inPage: Rule = ({ index, text, preceding }) =>
  preceding.endsWith("<") && !/^\w+$/.test(text) ? refuse(index, ...OPENS_CODE) : text.replace(/[&<>"']/g, reference);

/** Reads up to `?>`, or at a `depth` the inside of `{$…}`. */
function readCode(cursor: Cursor, depth: number): void {
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeRest(), TOO_DEEP);
  let braces = 0;
  while (!cursor.done) {
    cursor.takeUntil(/["'`\0#{}]|\/[/*]|\?>|<<</g);
    const token = cursor.take(TOKEN);
    if (token === "?>" || (token === "}" && braces === 0 && depth > 0)) return;
    if (token === "{") braces++;
    else if (token === "}") braces--;
    else if (token === TAG) escapeCode(cursor, PHP);
    else if (token === "'")
      cursor.escapeString(cursor.takeQuoted("'", { backslashes: true }), inSingleQuotes, SINGLE_QUOTED);
    else if (token === '"') readInterpolated(cursor, '"', inDoubleQuotes(/["$\\\n\r\t]/g), depth);
    else if (token === "`") readInterpolated(cursor, "`", unless(/[^\w.,:/@=+-]/, IN_COMMAND), depth);
    else if (token.startsWith("<<<")) readHeredoc(cursor, token, depth);
    else if (token.startsWith("/*")) cursor.span(token).escapeGroups(inBlockComment);
    else cursor.span(token).escapeGroups(inLineComment(cursor.eol));
  }
}

const inSingleQuotes: Rule = ({ text, before }) => escapeLiterally(text, before, "'");

/** `?>` ends the code even in a comment, and `#[` starts an attribute. */
function inLineComment(eol: string): Rule {
  return ({ text, before, after }) => {
    const left = before.slice(-1);
    const right = after.slice(0, 1);
    const parted = (left + commentText(text, `${eol}// `) + right).replace(/\?(?=>)|^#(?=\[)/g, "$& ");
    return parted.slice(left.length, parted.length - right.length);
  };
}

/** With no `closer`, reads to the end. */
function readInterpolated(cursor: Cursor, closer: keyof typeof TEXT_ENDS, rule: Rule, depth: number): void {
  const start = cursor.at;
  while (!cursor.done) {
    if (closer && cursor.skip(closer)) return cursor.noteStringSince(start, DOUBLE_QUOTED, { closer });
    const text = cursor.takeUntilUnescaped(TEXT_ENDS[closer]);
    if (text.includes(TAG)) cursor.span(text).escapeGroups(rule);
    if (cursor.take(/\{(?=\$)|\$\{/y)) readCode(cursor, depth + 1);
  }
}

function inDoubleQuotes(special: RegExp): Rule {
  return (placed) => {
    const { index, text, before, after } = placed;
    const escaped = backslashing(special)(placed).replace(/[\0-\x1f\x7f]/g, hexEscape);
    const followsVariable = /\$(?:[\w\x80-\uffff]+(?:\??-?>?|\??->\w+))?$/.test(
      before.slice(-80).replace(/\\[^]/g, "/"),
    );
    const wouldJoin = followsVariable
      ? /^[\w\x80-\uffff[{>?-]/.test(text || after)
      : before.endsWith("{") && after.startsWith("$");
    if (wouldJoin && text === "") refuse(index, ...JOINS_VARIABLE);
    const result = wouldJoin ? disguiseStart(escaped) : escaped;
    return after.startsWith("$") ? result.replace(/\{$/, hexEscape) : result;
  };
}

/** Every line loses the indentation of the end word. */
function readHeredoc(cursor: Cursor, opener: string, depth: number): void {
  const name = opener.replace(/\W/g, "");
  const endWord = new RegExp(`(?<![^\\r\\n])[ \\t]*${name}(?![\\w\\0\\x80-\\uffff])`, "g");
  const body = cursor.span(cursor.takeUntil(endWord));
  const margin = cursor.peek(/[ \t]*/y);
  if (body.tagCount === 0) return;
  if (opener.includes("'")) {
    body.escape(({ text }) => text.replace(/\r\n?|\n/g, `$&${margin}`));
    body.forbid(/\r(?=\n$)|\r$/g, ENDS_NOWDOC);
  } else {
    const rule: Rule = (placed) => {
      const escaped = inDoubleQuotes(/[$\\\n\r\t]/g)(placed);
      return escaped.trimStart().startsWith(name) ? disguiseStart(escaped) : escaped;
    };
    readInterpolated(cursor.over(body.own), "", rule, depth);
  }
  const unescapes = [dedenting(margin.length), ...(opener.includes("'") ? [] : [HEREDOC_ESCAPES])];
  body.noteString({ kind: "block", unescapes, variables: /\$/ }).forbid(endWord, ENDS_NOWDOC);
}
