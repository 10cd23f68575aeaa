import type { Cursor } from "../../core/cursor.js";
import { type Explanation, refuse } from "../../core/escaper.js";
import { endsInBackslash } from "../../core/rules.js";
import type { Span, Rule, PlacedValue } from "../../core/span.js";
import { continuesName, keepingBackslash, NOTHING } from "./quoting.js";

export interface HereDocument {
  readonly endWord: string;
  /** The end word has no quotes, so `$`, backticks and backslashes work in the body. */
  readonly expands: boolean;
  /** It was opened with `<<-`. */
  readonly stripsTabs: boolean;
  /** Inside `$(…)`, where bash also ends it at a line that starts with the end word and holds a `)`. */
  readonly isSubstituted: boolean;
}

const AS_END_WORD: Explanation = ["be part of a here-document's end word", "write the end word in the template"];
const ENDS_DOCUMENT: Explanation = [
  "stand in this here-document, because one of its lines would end it",
  "choose an end word that starts no line of any value",
];
const LOSES_BYTE: Explanation = [
  "stand in this here-document, because dash garbles a line that starts like the end word and goes on in non-ASCII",
  "choose an end word that starts with another character, such as _END_",
];
const LOSES_TABS: Explanation = ["keep the tab that starts one of its lines after <<-", "write << without the dash"];

/** Takes `<<WORD` or `<<-WORD`. */
export function takeOpener(cursor: Cursor, isSubstituted: boolean): HereDocument {
  const stripsTabs = cursor.take(/<<-?[ \t]*/y).includes("-");
  let endWord = "";
  let expands = true;
  for (;;) {
    const piece = cursor.take(/\$?["']|\\[^]?|\$|[^ \t\n;&|()<>'"\\$]+/y);
    if (!piece) break;
    if (piece === "\\\n") continue;
    expands &&= !/["'\\]/.test(piece);
    if (piece.startsWith("\\")) endWord += piece.slice(1);
    else if (piece.endsWith("'")) endWord += cursor.takeQuoted("'");
    else if (piece.endsWith('"'))
      endWord += cursor.takeQuoted('"', { backslashes: true }).replace(/\\(["$`\\])/g, "$1");
    else endWord += piece;
  }
  cursor.reject(endWord, AS_END_WORD);
  return { endWord, expands, stripsTabs, isSubstituted };
}

/** Takes the body, and leaves the cursor after the end word. */
export function takeBody(cursor: Cursor, document: HereDocument): string {
  const { endWord, isSubstituted } = document;
  const isEnd = (line: string): boolean => line === endWord || (isSubstituted && line.startsWith(`${endWord})`));
  const body = cursor.takeTo(findLine(cursor.source, cursor.at, document, isEnd));
  cursor.take(/\t*/y);
  cursor.skip(endWord);
  return body;
}

/** A body that does not expand has no escapes. */
export function inLiteralBody(document: HereDocument): Rule {
  return (placed) =>
    mapLines(placed, placed.text, document, (line, lead, rest) => {
      if (losesTab(lead, line, document)) refuse(placed.index, ...LOSES_TABS);
      return losesByte(lead, line, rest, document) ? refuse(placed.index, ...LOSES_BYTE) : line;
    });
}

export function inExpandingBody(document: HereDocument, afterName: boolean): Rule {
  return (placed) => {
    const escaped = mapLines(placed, placed.text.replace(/[$`\\]/g, "\\$&"), document, (line, lead, rest) => {
      const isHarmed = losesTab(lead, line, document) || losesByte(lead, line, rest, document);
      return isHarmed || mayEnd(lead + line + rest, document) ? NOTHING + line : line;
    });
    const joinsName = afterName && placed.preceding === "" && continuesName(escaped);
    return keepingBackslash(placed, joinsName ? NOTHING + escaped : escaped);
  };
}

/** Refuses a value that would end the body as it is now escaped. */
export function checkEnd(body: Span, document: HereDocument): void {
  const isEnd = (line: string): boolean => isEndWord(line, document) || (mayEnd(line, document) && line.includes(")"));
  const end = findLine(body.text, 0, document, isEnd);
  if (end >= 0) body.refuseAt(end, ENDS_DOCUMENT);
}

/** Changes each line of `text`, given what stands before and after it on the same line of the body. */
function mapLines(
  { preceding, after }: PlacedValue,
  text: string,
  document: HereDocument,
  change: (line: string, lead: string, rest: string) => string,
): string {
  const lead = stripped(preceding.slice(preceding.lastIndexOf("\n") + 1), document);
  const rest = after.split("\n", 1)[0]!;
  return text
    .split("\n")
    .map((line, number, { length }) => change(line, number === 0 ? lead : "", number === length - 1 ? rest : ""))
    .join("\n");
}

function losesTab(lead: string, line: string, { stripsTabs }: HereDocument): boolean {
  return stripsTabs && lead === "" && line.startsWith("\t");
}

/** Dash drops a non-ASCII byte at which a line stops matching the end word. */
function losesByte(lead: string, line: string, rest: string, { endWord }: HereDocument): boolean {
  const whole = lead + line + rest;
  let matched = 0;
  while (matched < endWord.length && whole[matched] === endWord[matched]) matched++;
  const isInValue = matched >= lead.length && matched <= lead.length + line.length;
  return matched > 0 && isInValue && whole.charCodeAt(matched) > 0x7f;
}

/** A carriage return makes no difference here, since line ends may yet be converted. */
function isEndWord(line: string, { endWord }: HereDocument): boolean {
  return withoutCr(line) === withoutCr(endWord);
}

function mayEnd(line: string, document: HereDocument): boolean {
  return isEndWord(line, document) || (document.isSubstituted && line.startsWith(document.endWord));
}

function withoutCr(line: string): string {
  return line.endsWith("\r") ? line.slice(0, -1) : line;
}

function stripped(line: string, { stripsTabs }: HereDocument): string {
  return stripsTabs ? line.replace(/^\t+/, "") : line;
}

/** Where the first line that passes `test` starts, once it is joined and stripped as the shell would; or -1. */
function findLine(text: string, from: number, document: HereDocument, test: (line: string) => boolean): number {
  let joined = "";
  for (let start = from, at = from; at < text.length;) {
    const newline = text.indexOf("\n", at);
    const line = text.slice(at, newline < 0 ? text.length : newline);
    at += line.length + 1;
    if (document.expands && endsInBackslash(line)) {
      joined += line.slice(0, -1);
    } else if (test(stripped(joined + line, document))) {
      return start;
    } else {
      joined = "";
      start = at;
    }
  }
  return -1;
}
