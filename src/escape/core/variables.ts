// Keeps values from changing the template's own `$NAME` and `${NAME:-default}`.
import { type Explanation, refuse } from "./escaper.js";
import { TAG } from "./span.js";

const AFTER_DOLLAR: Explanation = [
  "follow a $, which would make a variable of it",
  "escape the dollar sign",
  "if the value names a variable",
];
const LENGTHENS_NAME: Explanation = [
  "follow this variable, whose name it would lengthen",
  "write the variable as ${NAME}",
];
const NOT_A_NAME: Explanation = ["be part of a variable's name, which is letters, digits and _", "add `| constant`"];
const IN_DEFAULT: Explanation = [
  "stand inside ${…}, because it holds a brace, a quote or a backslash",
  "move the tag out of the braces",
];

interface TextWithValues {
  readonly first: number;
  readonly parts: readonly string[];
  readonly texts: readonly string[];
}

/** `literalDollar` is a global pattern for the ways in which the template writes a `$` that starts no variable. */
export function checkVariables(span: TextWithValues, literalDollar: RegExp): void {
  if (!span.parts.some((part) => part.includes("$"))) return;
  /** The text before the value, with a slash for each literal dollar sign and each finished `${…}`. */
  let lead = "";
  span.texts.forEach((text, position) => {
    const index = span.first + position;
    lead += span.parts[position]?.replace(literalDollar, "/");
    lead = lead.slice(-200).replace(/\$\{[^{}]*\}/g, "/");
    if (lead.endsWith("$")) refuse(index, ...AFTER_DOLLAR);
    // `$upstream_{{name}}` is meant as one name, and `$host{{path}}` is not.
    const isInName = /\$(?:\{[\w\0]*|\w*_)$/.test(lead);
    const followsName = /\$[a-z_]\w*$/i.test(lead);
    const isInBraces = /\$\{[^}]*$/.test(lead);
    if (isInName) {
      if (/\W/.test(text)) refuse(index, ...NOT_A_NAME);
    } else if (followsName) {
      if (/^\w/.test(text || (span.parts[position + 1] ?? ""))) refuse(index, ...LENGTHENS_NAME);
    } else if (isInBraces) {
      if (/[{}"'\\\n]/.test(text)) refuse(index, ...IN_DEFAULT);
    }
    if (text !== "") lead += TAG;
  });
}
