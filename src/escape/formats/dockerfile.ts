// Dockerfiles, as the Dockerfile reference has them, and frontend/dockerfile/{parser,shell} in BuildKit.
import { Serialized } from "../../values/value.js";
import { Cursor, scan } from "../core/cursor.js";
import { cursorAfter } from "../core/edited.js";
import { type Escaper, type Explanation, textOrRefuse } from "../core/escaper.js";
import { quote } from "../core/quoting.js";
import { backslashing, commented, HOLDS_NUL, inJsonString, NOT_A_NAME, SEVERAL_LINES, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { applyEdits, BACKSLASHED_STRING, droppingFirst, INTERPOLATED_STRING, replacing } from "../core/strings.js";
import { checkVariables } from "../core/variables.js";
import { escapeWord, type Quoting } from "../core/words.js";
import { readShell } from "./shell/index.js";

/** A backslash joins the next line that is neither empty nor a comment. */
const JOINT = /\\[ \t]*\r?\n(?:[ \t]*(?:#[^\n]*)?\r?\n)*/g;
/** A tag in a comment between two lines keeps its place in the count. */
const JOINTS = replacing(JOINT, (joint) => joint.replace(/[^\0]/g, "").replace(/\0/g, " \0 "));
const ARGUMENTS = /(?:[^\\\r\n]+|\\[ \t]*\r?\n(?:[ \t]*(?:#[^\n]*)?\r?\n)*|\\)*/y;
const JOINT_OR_WORD =
  /\\[ \t]*\r?\n(?:[ \t]*(?:#[^\n]*)?\r?\n)*|(?:[^ \t\r\n"'\\]+|\\(?![ \t]*\r?\n).?|"(?:[^"\\]+|\\[^]?)*"?|'[^']*'?)+/g;
const FLAGS = /(?:[ \t]+|\\[ \t]*\r?\n|--[^\s\\]*|CMD\b)*/iy;
const EXEC_FORM = /^\[(?:[\s,\0]|"(?:[^"\\]|\\.)*")*\]\s*$/;
const HEREDOC = /(?<!\S)\d*<<(-?)(["']?)([A-Za-z_][\w.-]*)\2(?!\S)/g;

const ONLY_PLAIN: Explanation = [
  "stand here, unless it is a plain word or path",
  'use the form ["…", "{{name}}"], or set it with ARG and use the variable',
];
const ENDS_HEREDOC: Explanation = [
  "stand in this here-document, because one of its lines would end it or lose a tab",
  "choose another end word, and write << without the dash",
];
const onlyPlain = unless(/[^\w.,:/@%+=*~^-]|^--/, ONLY_PLAIN);

const WORD: Quoting = {
  pieces: /"(?:[^"\\]+|\\[^]?)*"?|'[^']*'?|(?:[^"'\\]+|\\[^]?)+/g,
  styles: {
    "": {
      cannotHold: /[\s\x85"'$\\]/g,
      cannotStart: /^(?:$|#)/,
      literalDollar: /\\[^\0]/g,
      escape: backslashing(/\\/g),
      unescape: droppingFirst(/\\[^\0]/g),
    },
    "'": { cannotHold: /'|\\(?=')/g },
    '"': {
      escape: backslashing(/["$\\]/g),
      unescape: droppingFirst(/\\["$\\]/g),
      literalDollar: /\\[^\0]/g,
      adopt: intoDoubleQuotes,
    },
  },
  otherwise: ONLY_PLAIN,
};

export const dockerfile: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    if (/^\ufeff?(?:#[ \t]*\w+[ \t]*=.*\r?\n)*#[ \t]*escape[ \t]*=[ \t]*`/i.test(cursor.source))
      return readForWindows(cursor);
    let hasPosixShell = true;
    while (cursor.hasValuesLeft) {
      cursor.take(/\s*(?:ONBUILD[ \t]+)?/iy);
      const comment = cursor.take(/#[^\n]*/y);
      cursor.escape(comment, commented("#"));
      if (comment) continue;
      const keyword = cursor
        .span(cursor.take(/[^\s\\]*/y))
        .forbid(/[^A-Za-z]/g, NOT_A_NAME)
        .text.toUpperCase();
      if (keyword === "") {
        cursor.reject(cursor.take(/[^\n]*/y), NOT_A_NAME);
        continue;
      }
      cursor.escape(cursor.take(FLAGS), unless(/[^\w.,:/@%+=*~^-]/, ONLY_PLAIN));
      const own = cursor.take(ARGUMENTS);
      if (keyword === "FROM") hasPosixShell = true;
      if (keyword === "SHELL") hasPosixShell = !/powershell|pwsh|cmd/i.test(own);
      const line = cursor.span(own);
      readInstruction(cursor, keyword, own, hasPosixShell);
      escapeComments(line);
    }
  });

/** Escapes the comments between the lines of one instruction, which the builder drops. */
function escapeComments(line: Span): void {
  for (const piece of line.split(/(?<=\n[ \t]*)#[^\n]*|\0/g).filter(({ own }) => own.startsWith("#"))) {
    piece.escape((placed) => commented("#")({ ...placed, text: textOrRefuse(placed.value, placed.index) }));
  }
}

/** `own` is what follows the keyword and its flags. The here-documents that it opens are read too. */
function readInstruction(cursor: Cursor, keyword: string, own: string, hasPosixShell: boolean): void {
  const isCommand = /^(?:RUN|CMD|ENTRYPOINT|HEALTHCHECK|SHELL)$/.test(keyword);
  const takesList = isCommand || /^(?:COPY|ADD|VOLUME)$/.test(keyword);
  const joined = applyEdits(own, JOINTS(own));
  const line = cursor.span(joined);
  const openers = /^(?:RUN|COPY|ADD)$/.test(keyword) ? [...joined.matchAll(HEREDOC)] : [];
  const heredocs = openers.map((opener) => takeHeredoc(cursor, opener));

  if (takesList && line.isLoneTag && line.value instanceof Serialized && /^\[\s*["\]]/.test(line.text)) {
    line.set(line.text.replace(/\n */g, ""));
  } else if (takesList && EXEC_FORM.test(joined)) {
    escapeExecForm(line, { expands: !isCommand });
  } else if (!isCommand) {
    escapeArguments(cursor.span(own), keyword);
  } else if (hasPosixShell) {
    return escapeShellForm(cursor, own, line, heredocs);
  } else {
    line.escape(onlyPlain);
  }
  if (isCommand) line.forbid(/[\r\n]/g, SEVERAL_LINES);
  for (const heredoc of heredocs) escapeFile(cursor.span(heredoc.text), heredoc);
}

/** In `RUN <<END` the here-document is the script. In `RUN cat <<END` the shell gets it with the line. */
function escapeShellForm(cursor: Cursor, own: string, line: Span, heredocs: readonly Heredoc[]): void {
  const [first] = heredocs;
  if (first && heredocs.length === 1 && line.own.trim() === first.opener) {
    escapeScript(cursor.span(first.text), first);
  } else {
    const bodies = heredocs.map(({ text, end }) => text + end).join("");
    readShell(cursorAfter(JOINTS(own), cursor.span(own + bodies)));
  }
  line.forbid(/[\r\n]/g, SEVERAL_LINES);
}

function escapeExecForm(list: Span, { expands }: { expands: boolean }): void {
  for (const item of list.split(/"(?:[^"\\]|\\.)*"|\0/g)) {
    item
      .over(item.isLoneTag ? item.own : item.own.slice(1, -1))
      .noteString(expands ? INTERPOLATED_STRING : BACKSLASHED_STRING);
    if (expands) checkVariables(item, /\\\\./g);
    item.escapeWords((word) => {
      if (expands) word.escape(({ text }) => text.replace(/["'$\\]/g, "\\$&"));
      word.escape(word.isLoneTag ? ({ text }) => quote(text) : inJsonString);
    }, ", ");
  }
}

function escapeArguments(line: Span, keyword: string): void {
  const pieces = line.split(JOINT_OR_WORD);
  // `ENV name value` is the older form.
  const hasPairs = /^(?:ENV|ARG|LABEL)$/.test(keyword);
  const isOlderForm = keyword !== "ARG" && /^[^=]+$/.test(pieces[0]?.own ?? "") && !pieces[0]?.text.includes("=");
  for (const piece of pieces) {
    if (/^\\[ \t]*\r?\n/.test(piece.own)) piece.keep();
    else if (piece.tagCount === 0) continue;
    else {
      piece.escapeWords((word) => {
        word.escape(unless(/[\r\n]/, SEVERAL_LINES));
        if (hasPairs && (!isOlderForm || piece === pieces[0])) escapePair(word);
        else if (hasPairs || /^(?:WORKDIR|USER)$/.test(keyword)) escapeWord(word, WORD);
        else if (keyword === "MAINTAINER") word.forbid(/\\$/g, ONLY_PLAIN);
        // The other instructions are split at every blank, in quotes too.
        else checkVariables(word.escape(unless(/[\s\x85"'$\\]|^(?:--|[#[]|<<)/, ONLY_PLAIN)), /\\[^\0]/g);
      });
    }
  }
}

function escapePair(pair: Span): void {
  const [key, value] = pair.split(/^[^=]*=?|[^]+/g);
  // A value such as `PORT=80` gives the whole pair.
  const given = pair.isLoneTag ? /^([\w./-]+=)(.*)$/s.exec(pair.text) : null;
  if (given) {
    pair.set(given[2] ?? "");
    escapeWord(pair, WORD);
    return pair.set(given[1] + pair.text);
  }
  key?.escape(unless(/[\s"'$\\=#]/, NOT_A_NAME));
  if (value?.tagCount) escapeWord(value, WORD);
}

function intoDoubleQuotes(own: string, oldQuote: string): string {
  if (oldQuote === '"') return own;
  if (oldQuote === "'") return own.replace(/["$\\]/g, "\\$&");
  return own.replace(/\\([^"$\\\0])|\\[^]/g, (escape, plain?: string) => plain ?? escape);
}

interface Heredoc {
  /** Such as `<<-END`. */
  readonly opener: string;
  /** The end word has no quotes, so the builder puts in variables. */
  readonly expands: boolean;
  /** The body, from the line break before it. */
  readonly text: string;
  /** The line that ends it, from the line break before that. */
  readonly end: string;
  /** A global pattern for what a value must not bring about: an early end, or a tab that is stripped. */
  readonly harm: RegExp;
}

function takeHeredoc(cursor: Cursor, [opener, dash, quoteMark, name = ""]: RegExpExecArray): Heredoc {
  const stripsTabs = dash === "-";
  const endLine = `\\n${stripsTabs ? "\\t*" : ""}${name.replaceAll(".", "\\.")}\\r?(?![^\\n])`;
  const text = cursor.takeUntil(new RegExp(endLine, "g"));
  const end = cursor.take(/\n?[^\n]*/y);
  const harm = new RegExp(stripsTabs ? `${endLine}|\\n\\t+` : endLine, "g");
  return { opener, expands: !quoteMark, text, end, harm };
}

function escapeScript(body: Span, { harm }: Heredoc): void {
  if (/^\s*#!(?!.*\b(?:ba|da|a)?sh\b)/.test(body.own)) body.escape(onlyPlain);
  else readShell(Cursor.within(body));
  body.forbid(harm, ENDS_HEREDOC);
}

function escapeFile(body: Span, { harm, expands }: Heredoc): void {
  body.noteString({ kind: "block", unescapes: expands ? [droppingFirst(/\\[$\\]/g)] : [], variables: /\$/ });
  if (expands) {
    checkVariables(body, /\\[^\0]/g);
    body.escape(backslashing(/[$\\]/g));
  }
  body.forbid(harm, ENDS_HEREDOC);
}

/** With the backtick for an escape, the shell is cmd or PowerShell, whose quoting is not known here. */
function readForWindows(cursor: Cursor): void {
  for (const piece of cursor.span(cursor.source).split(/"[^"\n]*"|[^"]+|"/g)) {
    piece.escape(unless(piece.own.startsWith('"') ? /[^\w.,:/\\@+= ()-]|\\$/ : /[^\w.,:/\\@+=-]/, ONLY_PLAIN));
  }
}
