// What people write out of habit from other template languages, and what to write here.

export const FOREIGN_TAG = 'if this tag is meant for another tool, set delimiters: ["<%", "%>"]';

/** What other languages would take for a condition. */
export const OPERATOR = /^!|^(?:not|if|unless|each|with) |[=<>&]| (?:and|or|in|eq|ne) /;

export const ELSE = /^else(?: |$)/;

const ADVICE: [pattern: RegExp, advice: string][] = [
  [/^\.\w|[()]/, FOREIGN_TAG],
  [ELSE, "there is no else; close the section, and put the other branch in {{^name}}…{{/name}}"],
  [OPERATOR, 'there are no operators or keywords; write a | eq "b", a | not, a | and b, or just the name'],
  [/\[\d+\]/, "an index follows a dot, as in list.0"],
  [/^\.\.\//, "outer names are found without ../, and @root.name skips the inner ones"],
  [/^this(?:\.|$)/, "the current item is {{.}}, and its own keys are ./name"],
];

export function adviceOnForeignSyntax(name: string): string | undefined {
  return ADVICE.find(([pattern]) => pattern.test(name))?.[1];
}
