// What people write out of habit from Jinja, Helm and Handlebars, and what to write here.
import type { Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";

export const FOREIGN_TAG = 'if this tag is meant for another tool, set delimiters: ["<%", "%>"]';

/** What other languages would take for a condition. */
export const OPERATOR = /^!|^(?:not|if|unless|each|with) |[=<>&]| (?:and|or|in|eq|ne) /;

export const ELSE = /^@?(?:else|elif|elseif|elsif)(?: |$)/;

const SECTIONS = "write {{#name}}…{{@else}}…{{/name}} for a condition or a loop";
const TRIMMING = "leave out the - or ~: a section tag that has a line to itself takes the line with it";
const GROUPS = 'each operator is a filter, and parentheses group: a | eq "x" | or (b | add 1 | gt 2)';

const FILTER_FOR_OPERATOR: Record<string, string> = {
  "==": "eq",
  "===": "eq",
  "=": "eq",
  "!=": "ne",
  "!==": "ne",
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
  "&&": "and",
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "mod",
  "~": "concat",
};

const SYMBOLS = /^([\w@.]+|"[^"]*")\s*([=!]==?|[<>]=?|&&|[=+*~])\s*(-?[\w@.]+|"[^"]*"|'[^']*')$/;
const WORDS = /^([\w@.-]+|"[^"]*") ([-/%]|and|or|in|eq|ne) ([\w@.-]+|"[^"]*"|'[^']*')$/;

const ADVICE: [pattern: RegExp, advice: string][] = [
  [/^[-~]\s*\.\w/, `${TRIMMING}; a name has no leading dot; ${FOREIGN_TAG}`],
  [/^[-~]|[-~]$/, TRIMMING],
  [/^\.\w/, `a name has no leading dot; ${FOREIGN_TAG}`],
  [/^@else(?: |$)/, "{{@else}} stands directly inside a section: {{#name}}…{{@else}}…{{/name}}"],
  [ELSE, 'write {{@else}}, or {{@else name | eq "x"}} for another condition'],
  [/^(?:%|(?:if|unless|each|with|range|for) |end(?:if|for)?$)/, `there are no keywords; ${SECTIONS}`],
  [/^(?:include|template) ["']/, "write {{> name}}, or {{> name | filter}} for its text as a value"],
  [/ \? .* : | if .* else /, 'write condition | then "this" "that"'],
  [/^(?:!|not )/, "there are no operators; write name | not"],
  [/^(?:eq|ne|lt|le|gt|ge|and|or|add|sub|mul|div|default) /, "the value comes first: a | eq b"],
  [/\w\(/, `there are no functions; write name | filter ARGUMENT; ${FOREIGN_TAG}`],
  [/[=<>&*+]| (?:[-/%~]|and|or|in|eq|ne) /, GROUPS],
  [/\[\d+\]/, "an index follows a dot, as in list.0"],
  [/\w\[.+\]/, 'write map | get key, or map."key" for a fixed key'],
  [/^\.\.\//, "outer names are found without ../, and @root.name skips the inner ones"],
  [/^this(?:\.|$)/, "the current item is {{.}}, and its own keys are ./name"],
  [/^(?:for)?loop\.(?:index0?|first|last)$/, "a loop has @index, which counts from 0, @first and @last"],
];

const FILTERS_ELSEWHERE: [pattern: RegExp, advice: string][] = [
  [/^to_?(?:nice_|pretty|raw)?json$/i, "json"],
  [/^to_?(?:nice_)?yaml$/i, "yaml"],
  [/^from_?(?:json|yaml)$/i, 'parse "json" or parse "yaml"'],
  [/^b64enc(?:ode)?$/, "base64"],
  [/^b64dec(?:ode)?$/, "unbase64"],
  [/^(?:sha256sum|hash|checksum)$/, "sha256"],
  [/^(?:int(?:64)?|float(?:64)?|atoi)$/, "number"],
  [/^(?:string|toString)$/, "text"],
  [/^s?quote$/, "text: escape: exact adds the quotes that a value needs"],
  [/^nindent$/, "indent, with the tag on a line of its own"],
  [/^ternary$/, "then A B"],
  [/^regex_?replace(?:all)?$/i, 'replaceMatches "PATTERN" "TO"'],
  [/^(?:regex_?match|regex_search)$/i, 'matches "PATTERN"'],
  [/^(?:semverCompare|version)$/, 'versionAtLeast "1.2"'],
  [/^selectattr$/, 'where "KEY" VALUE'],
  [/^(?:combine|mergeOverwrite)$/, "merge"],
  [/^(?:contains|hasKey)$/, "has"],
  [/^trunc(?:ate)?$/, "slice 0 N"],
  [/^(?:len|size|count)$/, "length"],
  [/^safe$/, "{{{name}}} for raw text"],
];

/** For a name that has no value. */
export function adviceOnForeignSyntax(name: string): string | undefined {
  const [, left, operator, right] = SYMBOLS.exec(name) ?? WORDS.exec(name) ?? [];
  if (left === undefined || operator === undefined) return ADVICE.find(([pattern]) => pattern.test(name))?.[1];
  const filtered = `${left} | ${FILTER_FOR_OPERATOR[operator] ?? operator} ${right}`;
  return `there are no operators; write ${/^["\d]/.test(left) ? `(${filtered})` : filtered}`;
}

/** For an expression that cannot be parsed. */
export function adviceOnExpression(text: string, at: Place): string | undefined {
  if (isInDollarTag(at)) return FOREIGN_TAG;
  const bare = text.replace(/"[^"]*"|'[^']*'/g, '""');
  if (/^[-~.%]\s*[\w.]|\s[-~]$/.test(bare)) return adviceOnForeignSyntax(bare);
  return /[^|(\s]\s+(?:[=!]==?|[<>]=?|&&|\|\||[-+*/%~]|and|or)\s/.test(bare) ? GROUPS : undefined;
}

/** `${{ … }}`, as GitHub Actions writes it. */
export function isInDollarTag({ source, offset }: Place): boolean {
  return offset > 0 && source.text.startsWith("${{ ", offset - 1);
}

export function adviceOnFilter(name: string): string | undefined {
  const advice = FILTERS_ELSEWHERE.find(([pattern]) => pattern.test(name))?.[1];
  return advice && `write ${advice}`;
}

const STATEMENT = /\{%[-+]?\s*(if|for|set|include)\s[^\n]{0,500}?%\}/;
const MAKES_JINJA = /\.(?:j2|jinja2?|liquid|twig|njk)(?:\.mustache)?$/;

/** A Jinja statement in the plain text that starts at `at`. */
export function statementIn(text: string, { source, offset }: Place): Problem | undefined {
  const match = text.includes("{%") && !MAKES_JINJA.test(source.name) ? STATEMENT.exec(text) : null;
  if (!match) return undefined;
  const instead = { set: "name a value under computed:", include: "write {{> name}}" }[match[1]!] ?? SECTIONS;
  return {
    code: "foreign-syntax",
    message: `{% ${match[1]} %} is no tag here, and goes into the file as it is`,
    at: { source, offset: offset + match.index },
    hint: `${instead}; ${FOREIGN_TAG}`,
  };
}
