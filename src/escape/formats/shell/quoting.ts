// How a value is written in each kind of shell quoting.
import { type Explanation, refuse } from "../../core/escaper.js";
import { AFTER_BACKSLASH, commented, endsInBackslash, endsInEscape, unless } from "../../core/rules.js";
import type { Rule, PlacedValue } from "../../core/span.js";

const USE_A_VARIABLE = "set a variable first, as in name={{name}}, and use that here";

/** Expands to nothing in every shell, and so parts two things that must not touch. */
export const NOTHING = "${0+}";

const IN_INNER_QUOTES: Explanation = [
  'hold ", ( or { in a pattern or inner quotes of "${…}", where shells differ',
  USE_A_VARIABLE,
];
export const TOO_DEEP: Explanation = ["be placed, because the script is nested too deeply", USE_A_VARIABLE];
export const NOT_AN_INTEGER: Explanation = [
  "stand in shell arithmetic, unless it is a whole number with no leading zero",
  "give it a whole number",
  "if it is an expression that you trust",
];

export const inComment = commented("#", /\n/g);

export const onOneLine = unless(/\n/, ["stand here, because it has more than one line", USE_A_VARIABLE]);

/** Bash evaluates a subscript, quoted or not. */
export const inSubscript = unless(/\W|^$/, [
  "be part of a variable's name or subscript, unless it is letters, digits and _",
  USE_A_VARIABLE,
]);

/** In `"${NAME:-'…'}"` bash pairs the apostrophes and dash does not. */
export const afterApostrophe = unless(/[^\w @%+=:,./-]/, [
  "follow an apostrophe in a quoted ${…}, unless it is plain text",
  "take the apostrophes out",
]);

export interface Surroundings {
  /** The characters on each side. There is no `previous` at the start of a word. */
  readonly previous: string;
  readonly next: string;
  readonly mustQuote: boolean;
  /** In braces, brackets or a test, where commas, dots and dashes are syntax. */
  readonly isPattern: boolean;
  readonly afterName: boolean;
}

export function bare({ previous, next, mustQuote, isPattern, afterName }: Surroundings): Rule {
  return (placed) => {
    const { text } = placed;
    // An empty value needs quotes unless other text keeps its word alive, as in `a={{x}}` or `{{x}}/bin`.
    const mayVanish = text === "" && !isPattern && (/[\w=/.:-]/.test(previous) || next === "/") && next !== "(";
    const isPatternSyntax = isPattern && /[^\w/-]|^-(?!\d+$)|^\w-\w$/.test(text);
    const isPlain = text === "" ? mayVanish : needsNoQuotes(text) && !isPatternSyntax;
    const joins = (afterName && continuesName(text)) || (next === "~" && /^$|[:=]$/.test(text));
    return isPlain && !mustQuote && !joins ? text : `'${inSingleQuotes(placed)}'`;
  };
}

function needsNoQuotes(text: string): boolean {
  return !/[^\p{L}\p{M}\p{N}_@%+=:,./-]/u.test(text);
}

export const inSingleQuotes: Rule = ({ text }) => text.replaceAll("'", "'\\''");

/** An octal apostrophe, because to a shell without `$'…'` the usual `\'` ends the string. */
export const inDollarQuotes: Rule = ({ index, text, before }) =>
  endsInEscape(before) ? refuse(index, ...AFTER_BACKSLASH) : text.replaceAll("\\", "\\\\").replaceAll("'", "\\047");

export function inDoubleQuotes(afterName: boolean): Rule {
  return (placed) => {
    const escaped = backslashed(placed, /["$`\\]/g);
    return afterName && placed.preceding === "" && continuesName(placed.text) ? `""${escaped}` : escaped;
  };
}

/** After the operator in `${NAME:-…}`, or for a pattern `${NAME#…}` and the like. */
export function inParameter(place: { isQuoted: boolean; isPattern: boolean; afterName: boolean }): Rule {
  const { isQuoted, isPattern, afterName } = place;
  return (placed) => {
    const lead = afterName ? NOTHING : "";
    // Even in double quotes bash pairs apostrophes here, and looks for the end of <( and >(.
    if (isQuoted && !isPattern) return lead + backslashed(placed, /["$`\\}]/g).replace(/['(]/g, '"$&"');
    const isPlain = isPattern ? !/[^\w.-]/.test(placed.text) : needsNoQuotes(placed.text);
    if (placed.text !== "" && isPlain) return lead + placed.text;
    const text = backslashed(placed, /["$`\\]/g);
    return `${lead}"${isQuoted ? inInnerQuotes({ ...placed, text }) : text}"`;
  };
}

/**
 * Checks what is already escaped for the inner quotes of `"${NAME:-"…"}"`. Bash reads braces and parentheses there as
 * if they had no quotes, and takes `""` out before it looks for the end of a name.
 */
export const inInnerQuotes: Rule = ({ index, text }) => {
  const rest = text.replace(/^""/, "");
  if (/["({]/.test(rest.replaceAll(NOTHING, ""))) refuse(index, ...IN_INNER_QUOTES);
  return rest === text ? text : NOTHING + rest;
};

export const inBackticks: Rule = (placed) => backslashed(placed, /[`$\\]/g);

/** POSIX leaves double quotes there undefined, and bash reads what they hold as if it had none. */
export const inQuotedBackticks = unless(/["({]/, [
  'hold ", ( or { in quoted backticks, where shells differ',
  "write $(…) in place of the backticks",
]);

/** Bash evaluates both sides of `-eq` and the like in `[[ … ]]`, quoted or not. */
export const inComparison = unless(/^(?!-?(?:0|[1-9]\d*)$)/, NOT_AN_INTEGER);

export const inArithmetic: Rule = ({ index, text, before }) => {
  if (!/^-?(?:0|[1-9]\d*|0x[\da-f]+)$/i.test(text)) refuse(index, ...NOT_AN_INTEGER);
  return before === "-" && text.startsWith("-") ? `(${text})` : text;
};

function backslashed(placed: PlacedValue, special: RegExp): string {
  return keepingBackslash(placed, placed.text.replace(special, "\\$&"));
}

/** The template's own backslash, just before the tag, stays a backslash whatever comes after it. */
export function keepingBackslash({ before }: PlacedValue, result: string): string {
  return endsInBackslash(before) && !/^[\w./-]/.test(result) ? `\\${result}` : result;
}

/** Whether the text after `$NAME` would make the name longer, or let what comes next do so. */
export function continuesName(text: string): boolean {
  return /^(?:[\w\x80-\uffff]|$)/.test(text);
}
