// Makefiles, as the GNU make manual has them: "What Makefiles Contain", "Setting Variables" and "Recipe Syntax".
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { cursorAfter } from "../core/edited.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { MAX_DEPTH, TOO_DEEP } from "../core/nesting.js";
import { HOLDS_NUL, inJoiningComment, SEVERAL_LINES, unless } from "../core/rules.js";
import type { Rule, Span } from "../core/span.js";
import { droppingFirst, type Edit, type StringSyntax } from "../core/strings.js";
import { readShell } from "./shell/index.js";

const LINE = /(?:[^\\\r\n]+|\\\r?\n|\\.?|\r(?!\n))*/y;
/** Expands to nothing, and so parts two things that must not touch. */
const NOTHING = "$()";
const VARIABLE: StringSyntax = { kind: "string", unescapes: [droppingFirst(/\$\$|\\#/g)], variables: /\$/ };

const NOT_A_NAME: Explanation = [
  "be part of a target, a prerequisite or a variable's name, unless it is a plain word or path",
  "give a list for several names",
  "for make syntax that you trust",
];
const IN_FUNCTION: Explanation = [
  "stand in $(…) or a condition, unless it is a plain word or path",
  "set a variable first, as in NAME = {{name}}, and use $(NAME) here",
];
const AFTER_DOLLAR: Explanation = [
  "follow a $, which would make a variable of it",
  "write $$ for a dollar sign, or $({{name}})",
];
const AS_PREFIX: Explanation = [
  "start a recipe line with @, - or +, which change how it is run",
  "write the prefix in the template",
];
const ENDS_DEFINE: Explanation = [
  "stand here, because one of its lines starts with define or endef",
  "put it in a file of its own",
];
const IN_LIST: Explanation = [
  "be a list of words, because an item is empty or holds a blank",
  "add `| join` to make one text of it",
];

export const make: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    let recipePrefix = "\t";
    let isInRule = false;
    while (cursor.hasValuesLeft) {
      cursor.take(/(?:\r?\n)*/y);
      if (isInRule && cursor.skip(recipePrefix)) {
        escapeRecipe(cursor.span(cursor.take(LINE)));
        continue;
      }
      const line = cursor.take(LINE);
      recipePrefix = /^\.RECIPEPREFIX\s*:*=\s*(\S)/.exec(line)?.[1] ?? recipePrefix;
      isInRule = readLine(cursor, line) ?? isInRule;
    }
  });

/** Reads a line that is no recipe. Gives true for a rule, false for what ends a rule, and else undefined. */
function readLine(cursor: Cursor, line: string): boolean | undefined {
  // References are masked, so that the signs inside them are not taken for the line's own.
  const masked = piecesOf(line)
    .map((piece) => (isReference(piece) ? "x".repeat(piece.length) : piece))
    .join("");
  const rest = cursor.over(line);
  const upTo = (pattern: RegExp): Span => {
    const offset = masked.slice(rest.at).search(pattern);
    return rest.span(offset < 0 ? rest.takeRest() : rest.takeTo(rest.at + offset));
  };
  const comment = /(?<!\\)(?:\\\\)*#/;
  let isRule: boolean | undefined;
  if (/^\s*(?:else\s+)?ifn?(?:eq|def)\b/.test(masked)) {
    escapeAround(upTo(comment), cursor, (text) => text.escape(inFunction));
  } else if (/^\s*(?:(?:export|override)\s+)*define\s/.test(masked)) {
    escapeNames(upTo(comment), cursor);
    rest.escape(rest.takeRest(), inJoiningComment);
    escapeDefinition(cursor);
    isRule = false;
  } else {
    escapeNames(upTo(/[:?+!]*=|:|(?<!\\)#/), cursor);
    if (rest.take(/::?(?![:=])/y)) {
      isRule = true;
      escapeNames(upTo(/[:?+!]*=|;|(?<!\\)#/), cursor);
      if (rest.skip(";")) escapeRecipe(rest.span(rest.takeRest()));
    }
    const operator = rest.take(/[:?+!]*=[ \t]*/y);
    if (operator) isRule = false;
    if (operator.startsWith("!")) escapeCommand(upTo(comment)).escape(noComment);
    else if (operator) escapeVariable(upTo(comment), cursor);
  }
  rest.escape(rest.takeRest(), inJoiningComment);
  return isRule;
}

function escapeVariable(value: Span, cursor: Cursor): void {
  escapeAround(value, cursor, (text) => escapeText(text).escape(inVariable));
  value.noteString(VARIABLE);
}

/** Splits a text into its references, such as `$(…)`, `${…}` and `$x`, and the text between them. */
function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  let at = 0;
  while (at < text.length) {
    const end = endOfPiece(text, at);
    pieces.push(text.slice(at, end));
    at = end;
  }
  return pieces;
}

function endOfPiece(text: string, start: number): number {
  if (text[start] !== "$") {
    const dollar = text.indexOf("$", start);
    return dollar < 0 ? text.length : dollar;
  }
  const opener = text[start + 1];
  let end = start + 2;
  if (opener !== "(" && opener !== "{") return end;
  const closer = opener === "(" ? ")" : "}";
  for (let unclosed = 1; unclosed > 0 && end < text.length; end++) {
    if (text[end] === opener) unclosed++;
    else if (text[end] === closer) unclosed--;
  }
  return end;
}

function isReference(piece: string): boolean {
  return piece.startsWith("$") && piece !== "$$";
}

/** Escapes the values inside references, and has `escape` do the text between those. */
function escapeAround(span: Span, cursor: Cursor, escape: (text: Span) => void, depth = 0): void {
  if (depth > MAX_DEPTH) cursor.reject(span.own, TOO_DEEP);
  if (span.tagCount === 0) return;
  for (const piece of piecesOf(span.own).filter((own) => own.includes(TAG))) {
    if (!isReference(piece)) escape(cursor.span(piece));
    else if (piece === `$${TAG}`) cursor.reject(piece, AFTER_DOLLAR);
    else if (/^\$[({]shell\s/.test(piece)) {
      escapeCommand(cursor.span(piece.slice("$(shell".length, -1))).escape(unless(/[(){}#]/, IN_FUNCTION));
    } else {
      const takesText = /^\$[({](?:info|warning|error)\s/.test(piece);
      const rule = takesText ? unless(/[(){}$#\\\r\n]|^\s/, IN_FUNCTION) : inFunction;
      escapeAround(cursor.span(piece.slice(2)), cursor, (text) => text.escape(rule), depth + 1);
    }
  }
}

const inFunction = unless(/[^\w./@+-]/, IN_FUNCTION);

function escapeNames(names: Span, cursor: Cursor): void {
  escapeAround(names, cursor, (text) => {
    for (const word of text.split(/[^ \t]+/g))
      word.escapeWords((name) => name.escape(unless(/[^\p{L}\p{N}_./@+,-]/u, NOT_A_NAME)));
  });
}

function escapeText(text: Span): Span {
  for (const word of text.split(/[^ \t]+/g)) {
    const isList = word.isLoneTag && Array.isArray(word.value);
    word.escapeWords((item) => (isList ? item.escape(unless(/\s|^$/, IN_LIST)) : item.keep()));
  }
  return text.escape(noVariable);
}

const noVariable: Rule = ({ text }) => text.replaceAll("$", "$$$$");

const noComment: Rule = ({ text, before }) =>
  text.replace(/(\\?)#/g, (_, backslash: string, at: number) =>
    backslash || (at === 0 && before.endsWith("\\")) ? `${backslash}${NOTHING}\\#` : "\\#",
  );

/** make drops the blanks that start a value or stand around a joined line's end. */
const inVariable: Rule = (placed) => {
  const { index, preceding, after } = placed;
  if (/[\r\n]/.test(placed.text)) refuse(index, ...SEVERAL_LINES);
  const text = noComment(placed);
  const head = /^\s/.test(text) && /(?<![^\n])\s*$/.test(preceding) ? NOTHING : "";
  const needsTail = (text || preceding).endsWith("\\") || (/\s$/.test(text) && /^\s*\\\r?\n/.test(after));
  return head + text + (needsTail ? NOTHING : "");
};

function escapeDefinition(cursor: Cursor): void {
  const start = cursor.at;
  for (let open = 1; open > 0 && !cursor.done;) {
    cursor.takeUntil(/\n[ \t]*(?:define|endef)(?!\S)/g);
    open += cursor.take(/\s*\w*/y).endsWith("endef") ? -1 : 1;
  }
  const body = cursor.span(cursor.source.slice(start, cursor.at));
  escapeAround(body, cursor, (text) => {
    escapeText(text).escape(({ text: value }) => value.replace(/[\\\r](?=\r?\n|$)/g, `$&${NOTHING}`));
  });
  body.noteString({ ...VARIABLE, kind: "block" }).forbid(/\n[ \t]*(?:define|endef)(?!\S)/g, ENDS_DEFINE);
}

function escapeRecipe(line: Span): void {
  if (line.tagCount === 0) return;
  escapeCommand(line.over(line.own.replace(/^[\s@+-]*/, ""))).forbid(/^[@+-]/g, AS_PREFIX);
  if (/(?<!\\)\\$/.test(line.text)) line.refuseAt(Infinity, SEVERAL_LINES);
}

/** The shell gets the command once make has put something in place of each reference. */
function escapeCommand(command: Span): Span {
  const { texts } = command;
  const edits: Edit[] = [];
  let position = 0;
  let at = 0;
  for (const piece of piecesOf(command.own)) {
    const count = piece.split(TAG).length - 1;
    if (piece === `$${TAG}`) refuse(command.first + position, ...AFTER_DOLLAR);
    if (isReference(piece)) {
      // What is plain comes through the shell's rules unchanged.
      const unsafe = texts.slice(position, position + count).findIndex((text) => /[^\w./@+-]/.test(text));
      if (unsafe >= 0) refuse(command.first + position + unsafe, ...IN_FUNCTION);
      edits.push([at, piece.length, `/${TAG.repeat(count)}/`]);
    } else {
      for (const { index } of piece.matchAll(/^\$|(?<=\\)\r(?=\n)/g)) edits.push([at + index, 1, ""]);
    }
    position += count;
    at += piece.length;
  }
  readShell(cursorAfter(edits, command));
  return command.escape(unless(/[\r\n]/, SEVERAL_LINES)).escape(noVariable);
}
