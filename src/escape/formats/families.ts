// The families: descriptions for files whose programs have no format of their own.
import { Typed } from "../../values/value.js";
import { type Cursor, TAG } from "../core/cursor.js";
import type { Explanation } from "../core/escaper.js";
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

const C_LANGUAGE: Language = {
  isName: (text) => /^[\p{L}_][\p{L}\p{M}\p{N}_]*(?:(?:\.|::)[\p{L}_][\p{L}\p{M}\p{N}_]*)*$/u.test(text),
  words: { true: "true", false: "false", null: "null" },
  map: ["{", ":", "}"],
  string: (text) => JSON.stringify(text),
};

const C_ESCAPES = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** The strings and comments that C, C++, C#, Go, Java and Rust have in common. */
export const C: Grammar = {
  comments: [["//"], ["/*", "*/"]],
  quotes: new Map<string, Rules>([
    ['"', { replace: C_ESCAPES }],
    ["'", { replace: { ...C_ESCAPES, "'": "\\'" } }],
    // This is a raw string in Go, and a template in others.
    ["`", { refuse: "\\$" }],
  ]),
  code: escapeInCode,
};

function escapeInCode(cursor: Cursor): void {
  const { value } = cursor.span(TAG);
  const hasLiteral = value !== null && (typeof value !== "object" || value instanceof Typed);
  if (!hasLiteral) cursor.reject(TAG, NO_LITERAL);
  escapeCode(cursor, C_LANGUAGE);
}
