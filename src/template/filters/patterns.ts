// Regular expressions in RE2's syntax (https://github.com/google/re2/wiki/Syntax), which match in linear time.
import type { RE2JS } from "re2js";
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { library } from "../../system/libraries.js";
import { Secret } from "../../values/value.js";
import { type Filter, onKind, onTextTest, strictOnNull } from "./filter.js";
import { type Operands, refuse } from "./operands.js";

const LONGEST_PATTERN = 10_000;
const MOST_KEPT = 100;
/** One step is about this much of the engine's work: its instructions times the characters of the text. */
const WORK_PER_STEP = 4;
/** Each search is linear, but with a pattern like `a*b|a` each of many can read to the end of the text. */
const MOST_MS = 5000;
/** In a replacement: `$$`, `$&`, `$1`, `${name}`, `$<name>`, or the `\1` of other tools. */
const REFERENCE = /\$(?:(\$)|(&)|(\d+)|\{(\w+)\}|<(\w+)>)|\\(\d)/g;

const compiled = new Map<string, RE2JS>();

export const PATTERNS: Record<string, Filter> = {
  matches: onTextTest((text, pattern, read) => compile(pattern, text, read).test(text), '"PATTERN"'),
  replaceMatches: strictOnNull(
    onKind("text", "text", ['"PATTERN"', '"TO"'], (read, input, source, to) => {
      const text = read.text(input);
      const pattern = compile(read.givenText(source), text, read);
      // A password's `$1` is part of the password.
      const parts = to instanceof Secret ? [read.text(to)] : replacementParts(read.text(to), pattern);
      return replaceAll(text, pattern, parts, read);
    }),
  ),
};

function compile(source: string, text: string, read: Operands): RE2JS {
  let pattern = compiled.get(source);
  if (!pattern) {
    if (source.length > LONGEST_PATTERN) refuse(`the pattern passes the limit of ${LONGEST_PATTERN} characters`);
    pattern = compilePattern(source, refuse);
    read.budget.spend(1000 + pattern.programSize() * 20);
    if (compiled.size >= MOST_KEPT) compiled.clear();
    compiled.set(source, pattern);
  }
  read.budget.spend((text.length * pattern.programSize()) / WORK_PER_STEP);
  return pattern;
}

/** `reject` is told of a mistake in the pattern, in words that quote none of it. */
export function compilePattern(source: string, reject: (message: string, hint: string) => never): RE2JS {
  const { RE2JS, RE2JSSyntaxException } = library("re2js");
  try {
    return RE2JS.compile(source);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    // The description is fixed text, where the message would quote the pattern.
    const hint = "patterns are in RE2's syntax, which has no lookahead, lookbehind or back-references";
    reject(`the pattern is not valid: ${error.getDescription()}`, hint);
  }
}

/** Texts, and the numbers of groups. A `${name}` that is no group's stays, as it may be meant for a shell. */
function replacementParts(to: string, pattern: RE2JS): (string | number)[] {
  const named = pattern.namedGroups();
  const parts: (string | number)[] = [];
  let end = 0;
  for (const match of to.matchAll(REFERENCE)) {
    const [whole, dollar, all, digits, braced, angled, slashed] = match;
    const group = groupNumber(digits ?? braced ?? angled ?? (all ? "0" : ""), named);
    if (slashed && Number(slashed) <= pattern.groupCount()) refuse("found \\ before a group's number", "write $1");
    if (group !== undefined && group > pattern.groupCount())
      refuse("the replacement names a group that the pattern lacks", "write $$ for a $, and ${1} before a digit");
    parts.push(to.slice(end, match.index), dollar ?? group ?? whole);
    end = match.index + whole.length;
  }
  return [...parts, to.slice(end)];
}

function groupNumber(name: string, named: Record<string, number>): number | undefined {
  if (/^\d+$/.test(name)) return Number(name);
  return Object.hasOwn(named, name) ? named[name] : undefined;
}

function replaceAll(text: string, pattern: RE2JS, parts: readonly (string | number)[], read: Operands): string {
  const deadline = performance.now() + MOST_MS;
  const matcher = pattern.matcher(text);
  let result = "";
  let end = 0;
  while (matcher.find()) {
    result += text.slice(end, matcher.start());
    for (const part of parts) result += typeof part === "string" ? part : (matcher.group(part) ?? "");
    end = matcher.end();
    read.budget.spend(20 + parts.length);
    if (result.length > LIMITS.bytes) passLimit("bytes", "a filter's result");
    if (performance.now() > deadline) read.budget.spend(Infinity);
  }
  return result + text.slice(end);
}
