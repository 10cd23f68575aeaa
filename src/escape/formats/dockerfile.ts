// Dockerfiles, as the Dockerfile reference has them, and frontend/dockerfile/{parser,shell} in BuildKit.
import { Serialized } from "../../values/value.js";
import { Cursor, scan } from "../core/cursor.js";
import { type Escaper, type Explanation, textOrRefuse } from "../core/escaper.js";
import { quote } from "../core/quoting.js";
import { backslashing, commented, HOLDS_NUL, inJsonString, NOT_A_NAME, SEVERAL_LINES, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { checkVariables } from "../core/variables.js";
import { escapeWord, type Quoting } from "../core/words.js";
import { readShell } from "./shell/index.js";

/** A backslash joins the next line that is neither empty nor a comment. */
const JOINT = /\\[ \t]*\r?\n(?:[ \t]*(?:#[^\n]*)?\r?\n)*/g;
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
    },
    "'": { cannotHold: /'|\\(?=')/g },
    '"': { escape: backslashing(/["$\\]/g), literalDollar: /\\[^\0]/g, adopt: intoDoubleQuotes },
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

/** Those between the lines of one instruction, which the builder drops. */
function escapeComments(line: Span): void {
  for (const piece of line.split(/(?<=\n[ \t]*)#[^\n]*|\0/g).filter(({ own }) => own.startsWith("#"))) {
    piece.escape((placed) => commented("#")({ ...placed, text: textOrRefuse(placed.value, placed.index) }));
  }
}

function readInstruction(cursor: Cursor, keyword: string, own: string, hasPosixShell: boolean): void {
  const isCommand = /^(?:RUN|CMD|ENTRYPOINT|HEALTHCHECK|SHELL)$/.test(keyword);
  const takesList = isCommand || /^(?:COPY|ADD|VOLUME)$/.test(keyword);
  // A tag in a comment between two lines keeps its place in the count.
  const joined = own.replace(JOINT, (joint) => joint.replace(/[^\0]/g, "").replace(/\0/g, " \0 "));
  const line = cursor.span(joined);
  const heredocs = /^(?:RUN|COPY|ADD)$/.test(keyword) ? [...joined.matchAll(HEREDOC)] : [];
  const bodies = heredocs.map(([, dash, , name = ""]) => takeHeredoc(cursor, name, dash === "-"));

  if (takesList && line.isLoneTag && line.value instanceof Serialized && /^\[\s*["\]]/.test(line.text)) {
    line.set(line.text.replace(/\n */g, ""));
  } else if (takesList && EXEC_FORM.test(joined)) {
    escapeExecForm(line, !isCommand);
  } else if (isCommand && !hasPosixShell) {
    line.escape(onlyPlain);
  } else if (isCommand) {
    const isScript = heredocs.length === 1 && joined.trim() === heredocs[0]?.[0];
    const script = isScript ? "" : bodies.map(({ text, end }) => text + end).join("");
    readShell(cursor.over(joined + script));
    if (isScript) bodies.forEach((body) => escapeScript(cursor.span(body.text), body));
    if (isScript || script) return void line.forbid(/[\r\n]/g, SEVERAL_LINES);
  } else {
    escapeArguments(cursor.span(own), keyword);
  }
  if (isCommand) line.forbid(/[\r\n]/g, SEVERAL_LINES);
  bodies.forEach((body, i) => escapeFile(cursor.span(body.text), body, !heredocs[i]?.[2]));
}

function escapeExecForm(list: Span, expands: boolean): void {
  for (const item of list.split(/"(?:[^"\\]|\\.)*"|\0/g)) {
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
  if (oldQuote) return oldQuote === "'" ? own.replace(/["$\\]/g, "\\$&") : own;
  return own.replace(/\\([^"$\\\0])|\\[^]/g, (escape, plain?: string) => plain ?? escape);
}

interface Heredoc {
  /** From the line break before it. */
  readonly text: string;
  readonly end: string;
  /** Global. What a value must not bring about. */
  readonly harm: RegExp;
}

function takeHeredoc(cursor: Cursor, name: string, stripsTabs: boolean): Heredoc {
  const end = `\\n${stripsTabs ? "\\t*" : ""}${name.replaceAll(".", "\\.")}\\r?(?![^\\n])`;
  const text = cursor.takeUntil(new RegExp(end, "g"));
  return { text, end: cursor.take(/\n?[^\n]*/y), harm: new RegExp(stripsTabs ? `${end}|\\n\\t+` : end, "g") };
}

function escapeScript(body: Span, { harm }: Heredoc): void {
  if (/^\s*#!(?!.*\b(?:ba|da|a)?sh\b)/.test(body.own)) body.escape(onlyPlain);
  else readShell(Cursor.within(body));
  body.forbid(harm, ENDS_HEREDOC);
}

function escapeFile(body: Span, { harm }: Heredoc, expands: boolean): void {
  if (expands) checkVariables(body, /\\[^\0]/g);
  if (expands) body.escape(backslashing(/[$\\]/g));
  body.forbid(harm, ENDS_HEREDOC);
}

/** With the backtick for an escape, the shell is cmd or PowerShell, whose quoting is not known here. */
function readForWindows(cursor: Cursor): void {
  for (const piece of cursor.span(cursor.source).split(/"[^"\n]*"|[^"]+|"/g)) {
    piece.escape(unless(piece.own.startsWith('"') ? /[^\w.,:/\\@+= ()-]|\\$/ : /[^\w.,:/\\@+=-]/, ONLY_PLAIN));
  }
}
