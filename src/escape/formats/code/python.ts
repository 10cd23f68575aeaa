// Python 3, as "Lexical analysis" in its Language Reference has it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../../core/escaper.js";
import { withTypeDoubts } from "../../core/intent.js";
import { MAX_DEPTH, TOO_DEEP } from "../../core/nesting.js";
import { AFTER_BACKSLASH, afterNoEscape, endsInBackslash, printableComment, unless } from "../../core/rules.js";
import type { Rule } from "../../core/span.js";
import { backslashesBefore, droppingFirst } from "../../core/strings.js";
import { escapeCode, type Language } from "./language.js";

const IN_FIELD: Explanation = [
  "stand in a string inside an f-string's braces, unless it is plain text",
  "set a variable first, and use that here",
];

const ESCAPES = backslashesBefore(/["'\\]/);
const DOUBLED_BRACES = droppingFirst(/\{\{|\}\}/g);

const PYTHON: Language = {
  isName: (text) => /^\.*[\p{L}_][\p{L}\p{M}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{M}\p{N}_]*)*$/u.test(text),
  words: { true: "True", false: "False", null: "None" },
  map: ["{", ":", "}"],
  string: (text) => `"${escapeText(text, '"', "")}"`,
};

export const python: Escaper = withTypeDoubts((input) => scan(input, (cursor) => readCode(cursor, 0)));

/** Reads a file, or at a `depth` one field of an f-string. */
function readCode(cursor: Cursor, depth: number): void {
  if (depth > MAX_DEPTH) return cursor.reject(cursor.takeRest(), TOO_DEEP);
  let braces = 0;
  while (!cursor.done) {
    const code = cursor.takeUntil(depth > 0 ? /["'\0{}]/g : /["'\0#]/g);
    const token = cursor.take(/#[^\r\n]*|"""|'''|[^]/y);
    if (token === TAG) escapeCode(cursor, PYTHON);
    else if (token.startsWith("#")) cursor.escape(token, printableComment(`${cursor.eol}# `));
    else if (token === "{") braces++;
    else if (token === "}" && braces === 0) return;
    else if (token === "}") braces--;
    else if (/^["']/.test(token)) {
      const prefix = /(?<!\w)[rbfut]{1,2}$/i.exec(code.slice(-3))?.[0] ?? "";
      readString(cursor, token, prefix.toLowerCase(), depth);
    }
  }
}

function readString(cursor: Cursor, quotes: string, prefix: string, depth: number): void {
  const hasFields = /[ft]/.test(prefix);
  const rule = depth > 0 ? unless(/["'\\{}#\0-\x1f]/, IN_FIELD) : inString(quotes, prefix);
  const opened = cursor.at;
  while (!cursor.done && !cursor.skip(quotes)) {
    const start = cursor.at;
    do cursor.takeUntil(hasFields ? /["'\\{]/g : /["'\\]/g);
    while (!cursor.source.startsWith(quotes, cursor.at) && cursor.take(/\\N\{[\w -]*\}|\\[^{]?|\{\{|["']/y));
    const text = cursor.source.slice(start, cursor.at);
    if (text.includes(TAG)) cursor.span(text).escapeGroups(rule);
    if (cursor.skip("{")) readCode(cursor, depth + 1);
  }
  const unescapes = [...(prefix.includes("r") ? [] : [ESCAPES]), ...(hasFields ? [DOUBLED_BRACES] : [])];
  const kind = quotes.length === 3 ? "block" : "string";
  cursor.noteStringSince(opened, { kind, unescapes, variables: hasFields ? /\{/ : undefined }, { closer: quotes });
}

function inString(quotes: string, prefix: string): Rule {
  const doubleBraces = (text: string): string => (/[ft]/.test(prefix) ? text.replace(/[{}]/g, "$&$&") : text);
  if (!prefix.includes("r")) {
    return afterNoEscape(({ index, text, before, after }) => {
      // Two quotes of the template's and one more would end the string.
      if (text === "" && quotes.length === 3 && before.endsWith(quotes.charAt(0)) && /^["']|^$/.test(after))
        return "\\\n";
      return /\\N$/.test(before) ? refuse(index, ...AFTER_BACKSLASH) : doubleBraces(escapeText(text, quotes, prefix));
    });
  }
  // A raw string has no escapes. It is ended and begun again around an ordinary one, and Python joins the three.
  return ({ index, text, before }) => {
    const needsEscapes = escapeText(text.replaceAll("\\", ""), quotes, prefix) !== text.replaceAll("\\", "");
    const isAfterBackslash = endsInBackslash(before);
    if (!needsEscapes && !endsInBackslash((isAfterBackslash ? "\\" : "") + text)) return doubleBraces(text);
    if (isAfterBackslash || before.endsWith(quotes.charAt(0))) refuse(index, ...AFTER_BACKSLASH);
    // Bytes and t-strings can be joined only with their own kind.
    const kind = ["b", "t"].find((letter) => prefix.includes(letter)) ?? "";
    const inside = escapeText(text, quotes.charAt(0), prefix);
    return `${quotes} ${kind}${quotes[0]}${kind === "t" ? doubleBraces(inside) : inside}${quotes[0]} ${prefix}${quotes}`;
  };
}

function escapeText(text: string, quotes: string, prefix: string): string {
  const isLong = quotes.length === 3;
  const quote = quotes.charAt(0);
  return text.replace(prefix.includes("b") ? /[^ -~]|["'\\]/gu : /["'\\\0-\x1f\x7f]/g, (character, at: number) => {
    if (character === '"' || character === "'") {
      const isHarmless = character !== quote || (isLong && at > 0 && at < text.length - 1 && text[at + 1] !== quote);
      return isHarmless ? character : `\\${character}`;
    }
    if (isLong && /[\n\t]/.test(character)) return character;
    if (/[\\\n\r\t]/.test(character)) return JSON.stringify(character).slice(1, -1);
    return Buffer.from(character).toString("hex").replace(/../g, "\\x$&");
  });
}
