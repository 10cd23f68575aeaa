import { Serialized } from "../../../values/value.js";
import { refuse } from "../../core/escaper.js";
import { escapeUnprintable, UNPRINTABLE } from "../../core/quoting.js";
import { marginOf, withMargin } from "../../serialize.js";
import type { BlockPlace } from "./scan.js";
import { forbid, escapeGroups, type Token, textsOf, fillIn } from "./tokens.js";

export const STAND_ALONE = "let the tag be the whole value, as in 'key: {{name}}'";

/** Escapes the values of a literal (`|`) or folded (`>`) scalar. */
export function escapeBlock(token: Token, place: BlockPlace, eol: string): string[] {
  const { header, indent } = place;
  // From here on, text is as a reader sees it: without the indentation, and with plain newlines.
  const lineBreak = new RegExp(`(?:\\r\\n?|\\n) {0,${indent}}`, "g");
  const body = { ...token, literals: token.literals.map((literal) => literal.replace(lineBreak, "\n")) };
  const texts = alignedTexts(body, indent);
  forbid(
    body,
    texts,
    UNPRINTABLE,
    "stand in a block scalar: it has a control character or a carriage return",
    STAND_ALONE,
  );
  checkStart(body, texts, place);
  checkEnd(body, texts, header);
  const isFolded = header.startsWith(">");
  if (isFolded) checkFolds(body, texts);

  const pad = " ".repeat(indent);
  let lineHead = "";
  return escapeGroups(body, texts, ({ text, before, after, isLast }) => {
    lineHead = headOfLastLine(before, lineHead);
    // The template's own line break stands for a final newline, which would otherwise leave an empty line.
    const dropsNewline = isLast && !header.includes("+") && /^\n+$/.test(after) && text.endsWith("\n");
    let lineStart = 0;
    const result = (dropsNewline ? text.slice(0, -1) : text).replace(/\n+/g, (breaks, at: number) => {
      const above = lineHead || text.slice(lineStart, at).charAt(0);
      lineStart = at + breaks.length;
      const below = text[lineStart] ?? after[0] ?? "\n";
      lineHead = "";
      const wouldFold = isFolded && /^[^ \t\n]{2}$/.test(above + below);
      return eol.repeat(breaks.length + (wouldFold ? 1 : 0)) + (below === "\n" ? "" : pad);
    });
    lineHead = headOfLastLine(text, lineHead);
    return result;
  });
}

/** The first character of the line that `text` ends in, given that of the line it starts in. */
function headOfLastLine(text: string, head: string): string {
  const start = text.lastIndexOf("\n") + 1;
  return start === 0 && head ? head : text.charAt(start);
}

/** Lines up `json` and `yaml` text with its tag's line, unless the author's `indent` has put it inside the block. */
function alignedTexts(body: Token, indent: number): string[] {
  let lead = "";
  return textsOf(body).map((text, i) => {
    const before = body.literals[i] ?? "";
    const value = body.values[i];
    if (before.includes("\n")) lead = /^[- ]*/.exec(before.slice(before.lastIndexOf("\n") + 1))![0];
    if (!(value instanceof Serialized)) return text;
    const margin = marginOf(value);
    return escapeUnprintable(withMargin(value, margin >= (indent || 1) ? margin - indent : lead.length, "\n"));
  });
}

/** Unless the header states the indentation, readers take it from the first line that has text. */
function checkStart(body: Token, texts: string[], { header, isFollowedDeeper }: BlockPlace): void {
  if (/\d/.test(header) || /[^\n]/.test(body.literals[0]!)) return;
  const firstCharacter = /[^\n]/.exec(fillIn(body, texts))?.[0];
  if (firstCharacter === " " || firstCharacter === "\t" || (!firstCharacter && isFollowedDeeper)) {
    refuse(
      body.first,
      "start a block scalar with a blank: that would change its indentation",
      "state the indentation in the header, as in '|2'",
    );
  }
}

/** The header decides how many final newlines are kept: all for `+`, none for `-`, else one. */
function checkEnd(body: Token, texts: string[], header: string): void {
  if (header.includes("+")) return;
  const { first, literals } = body;
  for (let i = texts.length - 1; i >= 0 && !/[^\n]/.test(literals[i + 1]!); i--) {
    const text = texts[i]!;
    if (text.endsWith("\n")) {
      const upToValue = fillIn(body, texts.slice(0, i)) + text;
      if (header.includes("-") || upToValue.endsWith("\n\n")) {
        refuse(first + i, "end this block scalar: a final newline would be dropped", `add '| trim', or ${STAND_ALONE}`);
      }
    }
    if (text) return;
  }
}

/** A template's line break folds into a space only between lines that have text and do not start with a blank. */
function checkFolds(body: Token, texts: string[]): void {
  const linesOf = (fillings: string[]): string[] => fillIn(body, fillings).split("\n");
  const outlined = linesOf(texts.map(() => "\0"));
  const filled = linesOf(texts.map((text) => text.replaceAll("\n", "\r")));
  const top = outlined.findIndex(Boolean);
  const bottom = filled.findLastIndex(Boolean);
  const isSpaced = (line: string): boolean => /^[ \t]/.test(line);
  let index = body.first;
  outlined.forEach((outline, i) => {
    const line = filled[i]!;
    const lastLine = line.slice(line.lastIndexOf("\r") + 1);
    const changesAbove = i > top && isSpaced(line) !== isSpaced(outline);
    const changesBelow = i < bottom && (!line || isSpaced(lastLine) !== isSpaced(outline));
    if (outline && (changesAbove || changesBelow)) {
      refuse(
        index,
        "be empty or indented here: the lines around it would fold differently",
        "put the tag after other text on its line, or use '|'",
      );
    }
    index += outline.split("\0").length - 1;
  });
}
