// The script of a CI job. The service fills in its own expressions first, and hands the result to a shell.
import { textOf } from "../../../values/value.js";
import { sourceOf, TAG } from "../../core/cursor.js";
import { type Escaper, type Explanation, refuse, type UnescapedText } from "../../core/escaper.js";
import { shell } from "./index.js";

/** `${{ … }}` of GitHub and Azure, `$[[ … ]]` of GitLab, and `<< … >>` of CircleCI. */
const EXPRESSION = /\$\{\{.*?\}\}|\$\[\[.*?\]\]|<<\s*(?:parameters|pipeline)\.[\w.\0-]+\s*>>/g;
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
  const input = { ...given, texts: withoutExpressions(given) };
  return shell(input).map((result, index) => {
    if (typeof result !== "string" || result.search(OPENER) < 0) return result;
    if (!input.origins?.[index]?.isSecret) input.warn?.(index, MEANT_AS_EXPRESSION);
    const empty = emptyStringAt(index, input);
    return result.replace(OPENER, (opener) => opener + empty);
  });
};

/** To the shell, an expression is some word. Each keeps its length, and the values in it their places. */
function withoutExpressions(input: UnescapedText): string[] {
  const source = sourceOf(input);
  const masked = source.replace(EXPRESSION, (expression, at: number) => {
    if (expression.includes(TAG)) checkNames(expression, source.slice(0, at).split(TAG).length - 1, input);
    return expression.replace(/[^\0]/g, "/");
  });
  return masked.split(TAG);
}

function checkNames(expression: string, first: number, { values }: UnescapedText): void {
  const inside = values.slice(first, first + expression.split(TAG).length - 1);
  const unfit = inside.findIndex((value) => !/^[\w.-]+$/.test(textOf(value) ?? ""));
  if (unfit >= 0) refuse(first + unfit, ...IN_EXPRESSION);
}

function emptyStringAt(index: number, { texts, values }: UnescapedText): string {
  const written = shell({ texts, values: values.with(index, `'"`) })[index];
  return EMPTY_STRINGS.get(String(written)) ?? refuse(index, ...OPENS_EXPRESSION);
}
