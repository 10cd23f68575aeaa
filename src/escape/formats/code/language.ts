// What the programming languages have in common: values outside strings.
import { type Data, Typed, withoutGuess } from "../../../values/value.js";
import { type Cursor, TAG } from "../../core/cursor.js";
import { type Explanation, refuse } from "../../core/escaper.js";
import { doubtSecretInCode } from "../../core/intent.js";
import { literalOf, type Literals } from "../../core/literals.js";
import { endsInBackslash } from "../../core/rules.js";
import { droppingFirst, PLAIN_STRING, type StringSyntax } from "../../core/strings.js";

export const IN_COMMAND: Explanation = [
  "stand in a shell command, unless it is a plain word or path",
  "put it in a string, and pass that as an argument",
];
const ADD_QUOTES = 'write "{{name}}" in quotes';
const ASSIGNED_TEXT: Explanation = [
  "be assigned as text, because outside quotes it is read as code",
  ADD_QUOTES,
  "for a name or other code that you trust",
];
const IN_CODE: Explanation = [
  "stand in code outside a string, unless it is a name or a number",
  ADD_QUOTES,
  "for code that you trust",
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
  const span = cursor.span(TAG).noteString(PLAIN_STRING);
  const { value, first } = span;
  const plain = value instanceof Typed ? value.value : value;
  if (!isJoined && typeof plain !== "string" && typeof plain !== "number")
    return span.set(literalOf(value, first, language));
  const { text } = span;
  const isName = (isJoined && /^[\p{L}\p{M}\p{N}_]*$/u.test(text)) || language.isName(text);
  // Before a quote, letters say what kind of string it is.
  const fits = isName ? !/["'`]/.test(cursor.next) : NUMBER.test(text);
  if (!fits) refuse(first, ...IN_CODE);
  doubtSecretInCode(span, ADD_QUOTES);
  if (isAssigned(cursor) && becomesCode(value, language)) span.warn(ASSIGNED_TEXT);
  // `a-{{n}}` must not become `a--1`.
  const doublesSign = (left === "-" || left === "+") && text.startsWith(left);
  span.set(doublesSign ? `(${text})` : text);
}

/** Whether the tag that the cursor has just passed is the whole right side of an assignment. */
function isAssigned(cursor: Cursor): boolean {
  const before = cursor.source.slice(Math.max(0, cursor.at - 100), cursor.at - 1);
  const endsHere = cursor.peek(/[ \t]*(?:[;,)#\r\n]|\/\/)/y) !== "" || cursor.done;
  return endsHere && /(?<![=!<>])=[ \t]*$/.test(before);
}

/** Text such as `8080`, or `True` in Python, means in code what it says. `1.10` and `localhost` do not. */
function becomesCode(value: Data, { words }: Language): boolean {
  const text = withoutGuess(value);
  return typeof text === "string" && String(Number(text)) !== text && !Object.values(words).includes(text);
}

/** The single quotes of PHP and Ruby. */
export const SINGLE_QUOTED: StringSyntax = { kind: "string", unescapes: [droppingFirst(/\\[\\']/g)] };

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
