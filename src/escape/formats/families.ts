// The families: descriptions for files whose programs have no format of their own.
import { Typed } from "../../values/value.js";
import { type Cursor, TAG } from "../core/cursor.js";
import type { Explanation } from "../core/escaper.js";
import { unless } from "../core/rules.js";
import { PLAIN_STRING } from "../core/strings.js";
import { type Grammar, matching, type Rules } from "../described/description.js";
import { escapeCode, type Language } from "./code/language.js";

/**
 * Words parted by blanks. Readers of this kind agree on `\"` and `\\` and on no other escape. They differ on single
 * quotes, and on a backslash outside quotes, so a value with either gets double quotes.
 */
export const WORDS: Grammar = {
  comments: [["#"]],
  bare: { refuse: " ", refuseMatching: [matching(/\\/g)] },
  quotes: new Map<string, Rules>([
    ['"', { replace: { '"': '\\"', "\\": "\\\\" } }],
    ["'", { refuse: "\\" }],
  ]),
};

/** A value runs to the end of its line, and there are no quotes, escapes or comments. */
export const LINES: Grammar = {};

const NO_LITERAL: Explanation = [
  "stand in code as a list, a map or null, which these languages write differently",
  "write its items with a section",
];

const IN_RAW_STRING: Explanation = [
  "stand in this kind of string, whose escapes differ between these languages",
  'put the tag in a plain "…" string',
];

const C_LANGUAGE: Language = {
  isName: (text) => /^[\p{L}_][\p{L}\p{M}\p{N}_]*(?:(?:\.|::)[\p{L}_][\p{L}\p{M}\p{N}_]*)*$/u.test(text),
  words: { true: "true", false: "false", null: "null" },
  map: ["{", ":", "}"],
  string: (text) => JSON.stringify(text),
};

const C_ESCAPES = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Standard C reads `??/` as a backslash, and its escape for `?` is an error in the other languages. */
const TRIGRAPHS = [matching(/\?\?[=/'()!<>-]/g)];

/** The strings and comments that C, C++, C#, Go, Java and Rust have in common. */
export const C: Grammar = {
  comments: [["//"], ["/*", "*/"]],
  quotes: new Map<string, Rules>([
    ['"', { replace: C_ESCAPES, refuseMatching: TRIGRAPHS }],
    ["'", { replace: { ...C_ESCAPES, "'": "\\'" }, refuseMatching: TRIGRAPHS, isNeverAdded: true }],
    // This is a raw string in Go, and a template in others.
    ["`", { refuse: "\\$", isNeverAdded: true }],
  ]),
  code: (cursor) => takeTag(cursor) || takeRawString(cursor) || cursor.take(NOT_A_CHARACTER) !== "",
};

/** An apostrophe that opens nothing: in Rust's `&'a` and `<'a, 'b>`, and in C++'s `1'000`. */
const NOT_A_CHARACTER = /(?<=[&<]|<'\w{1,20}, ?)'\w+(?![\w'\0])|(?<=\d)'(?=\d)/y;

/** Each matches one whole string. The first group is its opening, and the last is its inside. */
const RAW_STRINGS = [
  /((?<!\w)(?:u8|[uUL])?R"([^\s()\\\0]{0,16})\()([^]*?)(?:\)\2"|$)/y, // C++
  /((?<!\w)[bc]?r(#*)")([^]*?)(?:"\2|$)/y, // Rust
  /(\$?@\$?")((?:[^"]|"")*)"?/y, // C#
  /(\$?""")([^]*?)(?:"""|$)/y, // Java, Kotlin and C#
  /(\$")((?:[^"\\]|\\[^])*)"?/y, // C#
];

/** Such a string takes a value only if that needs no escape in any language that has it. */
function takeRawString(cursor: Cursor): boolean {
  for (const pattern of RAW_STRINGS) {
    const match = cursor.match(pattern);
    if (!match) continue;
    const isRaw = !/\$|"""/.test(match[1]!);
    const unsafe = isRaw ? /["\0-\x1f\x7f-\x9f\u2028\u2029]/ : /["\\${}\0-\x1f\x7f-\x9f\u2028\u2029]|^ | $/;
    cursor.escapeString(match.at(-1)!, unless(unsafe, IN_RAW_STRING), PLAIN_STRING);
    return true;
  }
  return false;
}

function takeTag(cursor: Cursor): boolean {
  if (!cursor.skip(TAG)) return false;
  const { value } = cursor.span(TAG);
  const hasLiteral = value !== null && (typeof value !== "object" || value instanceof Typed);
  if (!hasLiteral) cursor.reject(TAG, NO_LITERAL);
  escapeCode(cursor, C_LANGUAGE);
  return true;
}
