// Doubts for a value that is written correctly as one value, where that is unlikely to be what was meant.
import { type Data, GuessedText, withoutGuess } from "../../values/value.js";
import { type Escaped, type Escaper, type Explanation, textOfEscaped, type UnescapedText } from "./escaper.js";
import type { Span } from "./span.js";

const ONE_WORD: Explanation = [
  "be split into words, so all of it is taken for the program's path",
  'give a list of words; if it is one path, write "{{name}}" in quotes',
  "for a command line that you trust",
];
const LIST_IN_LIST: Explanation = [
  "give its items to the [ ] around it, so this would be a list inside a list",
  "take the brackets away; if two lists are meant, write {{name | json}}",
];
const QUOTED_BOOLEAN: Explanation = [
  "be a boolean, since it is text, so it would be written in quotes",
  'write {{name | bool}} for a boolean, or "{{name}}" for text',
];
export const LITERAL_PATTERN: Explanation = [
  "be a pattern here, because it is written as text to match",
  'if it is meant as text, write "{{name}}" in a string',
  "for a pattern that you trust",
];

/** For the word that names a command's program. */
export function doubtProgram(word: Span): void {
  if (word.isLoneTag && typeof word.value === "string" && /\S\s+\S/.test(word.value)) word.warn(ONE_WORD);
}

/** For a tag in code, outside any string. A number or a boolean is meant as one. */
export function doubtSecretInCode(tag: Span, hint: string): void {
  const isText = typeof withoutGuess(tag.value) === "string";
  if (tag.isSecret && isText) tag.warn(["stand in code outside a string, because it is a secret", hint]);
}

/** For a regular expression that is one tag and no more. */
export function doubtExpression(inside: Span): void {
  if (inside.isLoneTag && /[\\^$*+?([|]/.test(inside.text)) inside.warn(LITERAL_PATTERN);
}

/** Adds the doubts of a format in which a bare tag gives a list, a string or a boolean, by its value's type. */
export function withTypeDoubts(escape: Escaper): Escaper {
  return (input) => {
    const results = escape(input);
    for (let index = 0; input.warn && index < results.length; index++) {
      const value = input.values[index]!;
      if (Array.isArray(value)) doubtList(input, index, results[index]!);
      else if (spellsBoolean(value)) doubtBoolean(input, index, results[index]!);
    }
    return results;
  };
}

function doubtList({ texts, warn }: UnescapedText, index: number, result: Escaped): void {
  const isAloneInBrackets = /\[\s*$/.test(texts[index]!.slice(-200)) && /^\s*\]/.test(texts[index + 1]!);
  if (isAloneInBrackets && textOfEscaped(result).startsWith("[")) warn?.(index, LIST_IN_LIST);
}

function spellsBoolean(value: Data): boolean {
  if (value instanceof GuessedText) return typeof value.value === "boolean";
  return typeof value === "string" && value.length <= "false".length && /^(?:true|false)$/i.test(value);
}

function doubtBoolean({ texts, warn }: UnescapedText, index: number, result: Escaped): void {
  const isKey = /^[ \t]*[:=.]/.test(texts[index + 1]!);
  if (!isKey && /^"\w+"$/.test(textOfEscaped(result))) warn?.(index, QUOTED_BOOLEAN);
}
