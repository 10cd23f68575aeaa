// What the programming languages have in common: values outside strings.
import { Typed } from "../../../values/value.js";
import { type Cursor, TAG } from "../../core/cursor.js";
import { type Explanation, refuse } from "../../core/escaper.js";
import { literalOf, type Literals } from "../../core/literals.js";
import { endsInBackslash } from "../../core/rules.js";

export const IN_COMMAND: Explanation = [
  "stand in a shell command, unless it is a plain word or path",
  "put it in a string, and pass that as an argument",
];
const IN_CODE: Explanation = [
  "stand in code outside a string, unless it is a name or a number",
  'write "{{name}}" in quotes, or `{{{name}}}` for code that you trust',
];

const NUMBER = /^[-+]?(?:0[xob][\da-f_]+|(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?)$/i;

export interface Language extends Literals {
  /**
   * Whether the text is a name, or a qualified one such as `os.path`. It is a function because a pattern with `\p{…}`
   * takes half a millisecond to make, which at a module's top level every run would pay.
   */
  readonly isName: (text: string) => boolean;
}

/** Escapes the tag that the cursor has just passed. */
export function escapeCode(cursor: Cursor, language: Language): void {
  const left = cursor.source.charAt(cursor.at - 2);
  const isJoined = /[\w$@\0\x80-\ufefe]/.test(left) || /[\w\0\x80-\ufefe]/.test(cursor.next);
  const span = cursor.span(TAG);
  const { value, first } = span;
  const plain = value instanceof Typed ? value.value : value;
  if (!isJoined && typeof plain !== "string" && typeof plain !== "number")
    return span.set(literalOf(value, first, language));
  const { text } = span;
  const isName = (isJoined && /^[\p{L}\p{M}\p{N}_]*$/u.test(text)) || language.isName(text);
  // Before a quote, letters say what kind of string it is.
  const fits = isName ? !/["'`]/.test(cursor.next) : NUMBER.test(text);
  if (!fits) refuse(first, ...IN_CODE);
  // `a-{{n}}` must not become `a--1`.
  const doublesSign = (left === "-" || left === "+") && text.startsWith(left);
  span.set(doublesSign ? `(${text})` : text);
}

/** Inside single quotes in PHP and Ruby, where a backslash is an escape only before another or a delimiter. */
export function escapeLiterally(text: string, before: string, delimiters: string): string {
  const isSpecial = (character: string | undefined): boolean =>
    character === undefined || `\\${delimiters}`.includes(character);
  const escaped = text.replace(/\W/g, (character, at: number) =>
    isSpecial(character) && (character !== "\\" || isSpecial(text[at + 1])) ? `\\${character}` : character,
  );
  // The template's own backslash, as in 'App\{{name}}', stays one.
  return endsInBackslash(before) && isSpecial(escaped[0]) ? `\\${escaped}` : escaped;
}

/** Writes the first character as `\u{…}`, which PHP and Ruby both read, so that it joins nothing before it. */
export function disguiseStart(text: string): string {
  return text.replace(/^[^\\]/u, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
