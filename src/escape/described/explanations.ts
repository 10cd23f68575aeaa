// Why a described format refuses a value.
import type { Explanation } from "../core/escaper.js";

/** For a value that no place of the format can hold. */
export function noSpellingIn(name: string): Explanation {
  return [
    `stand here, because the format ${name} has no spelling for one of its characters, for a blank at its end, or for an empty word`,
    "if the reader has an escape or a quote for it, add that to a description under `formats:`; else choose another value",
  ];
}

export const LINE_BREAK: Explanation = [
  "stand here, because it holds a line break, for which this format has no spelling",
  "add `| trim` if that is at its end; if the reader has an escape for it, describe that under `formats:`, as in replace: {\"\\n\": '\\n'}",
];
export const SAME_KEYS: Explanation = [
  "be written, because the format's replace makes two of its keys the same",
  "rename one of them",
];
export const IN_COMMENT: Explanation = [
  "stand in this comment, because it holds a control character or could move the comment's end",
  "move the tag out of the comment",
];
export const AFTER_ESCAPE: Explanation = [
  "follow a sign that starts an escape, which it would become part of",
  "escape that sign, as in \\\\ or $$, or move it into the value",
];
export const WITH_OWN_TEXT: Explanation = [
  "be quoted, because the template's text beside it could change its meaning",
  "put the whole word in quotes that can hold the value",
];
export const WHOLE_LINE: Explanation = [
  "be quoted, because the quotes would go around its whole line",
  "put the tag in quotes, or list what stands before a value, such as a blank or =, under bare: {refuse: …}",
];
export const BEFORE_SEMICOLON: Explanation = [
  "be quoted, because the quotes would go around the ; after it",
  'put the tag in quotes, as in "{{name}}";',
];
