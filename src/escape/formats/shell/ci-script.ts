// The script of a CI job. The service fills in its own expressions first, and hands the result to a shell.
import { textOf } from "../../../values/value.js";
import { sourceOf, TAG } from "../../core/cursor.js";
import { countWhile, notingAsWritten, tagOffsets } from "../../core/edited.js";
import { type Escaper, type Explanation, refuse, type UnescapedText } from "../../core/escaper.js";
import { applyEdits, replacing } from "../../core/strings.js";
import { shell } from "./index.js";

/** `${{ … }}` of GitHub and Azure, `$[[ … ]]` of GitLab, and `<< … >>` of CircleCI. */
const EXPRESSION = /\$\{\{.*?\}\}|\$\[\[.*?\]\]|<<\s*(?:parameters|pipeline)\.[\w.\0-]+\s*>>/g;
/** To the shell, an expression is some word. The values in it keep their places. */
const AS_WORDS = replacing(EXPRESSION, (expression) => expression.replace(/[^\0]/g, "/"));
/** The first character of what opens one. */
const OPENER = /\$(?=\{\{|\[\[)|<(?=<\s*(?:parameters|pipeline)\.)/g;

/** By what the shell's rules write for `'"`: an empty string that can stand in the middle of a value there. */
const EMPTY_STRINGS = new Map([
  [`''\\''"'`, "''"],
  [`'\\''"`, "''"],
  [`'\\"`, '""'],
]);

const IN_EXPRESSION: Explanation = [
  "be part of the CI service's expression, unless it is a name",
  "move the tag out of the expression",
  "for an expression that you trust",
];
const OPENS_EXPRESSION: Explanation = [
  "stand here, because the CI service would find an expression in it",
  "put the tag in a word of a command, outside any here-document",
  "for an expression that you trust",
];
const MEANT_AS_EXPRESSION: Explanation = [
  "be an expression of the CI service, because it is written as text",
  "write the expression in the template",
  "for an expression that you trust",
];

export const ciScript: Escaper = (given) => {
  const input = withoutExpressions(given);
  return shell(input).map((result, index) => {
    if (typeof result !== "string" || result.search(OPENER) < 0) return result;
    if (!input.origins?.[index]?.isSecret) input.warn?.(index, MEANT_AS_EXPRESSION);
    const empty = emptyStringAt(index, input);
    return result.replace(OPENER, (opener) => opener + empty);
  });
};

function withoutExpressions(input: UnescapedText): UnescapedText {
  const own = sourceOf(input);
  const edits = AS_WORDS(own);
  const tags = tagOffsets(own);
  const tagsBefore = (offset: number): number => countWhile(tags.length, (i) => tags[i]! < offset);
  for (const [at, length] of edits) {
    const first = tagsBefore(at);
    const inside = input.values.slice(first, tagsBefore(at + length));
    const unfit = inside.findIndex((value) => !/^[\w.-]+$/.test(textOf(value) ?? ""));
    if (unfit >= 0) refuse(first + unfit, ...IN_EXPRESSION);
  }
  return { ...notingAsWritten(input, { first: 0, own }, edits), texts: applyEdits(own, edits).split(TAG) };
}

function emptyStringAt(index: number, { texts, values }: UnescapedText): string {
  const written = shell({ texts, values: values.with(index, `'"`) })[index];
  return EMPTY_STRINGS.get(String(written)) ?? refuse(index, ...OPENS_EXPRESSION);
}
