// The "Shell Command Language" of POSIX, and what the Bash Reference Manual adds to it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import type { Escaper, Explanation } from "../../core/escaper.js";
import { doubtProgram, LITERAL_PATTERN } from "../../core/intent.js";
import { MAX_DEPTH } from "../../core/nesting.js";
import { AFTER_BACKSLASH, HOLDS_NUL, unless } from "../../core/rules.js";
import type { Rule, Span } from "../../core/span.js";
import { checkEnd, type HereDocument, inExpandingBody, inLiteralBody, takeBody, takeOpener } from "./here-document.js";
import { isSyntax, Position, type Role } from "./position.js";
import * as rules from "./quoting.js";
import { syntaxOfBody, WORD } from "./strings.js";

const BLANKS = /[ \t]+|\\\n/y;
const HERE_DOCUMENT = /<<(?!<)/y;
/** Not `<(` or `>(`, which start a word. */
const REDIRECTION = /<<<|[<>][&|]|[<>](?!\()/y;
const OPERATOR = /;[;&]|\(\(|[\n;&|()]/y;
const WORD_END = /^[ \t\n;&|()<>]?$/;
const BEFORE_COMPARISON = /[ \t]+-(?:eq|ne|lt|le|gt|ge)\s/y;
const ELEMENT_ASSIGNMENT = /\w*\[(["']?)[^[\]\s"'`\\();&|<>#]*\1\]\+?=/y;
const PARAMETER = /[#!]?(?:[\w\0]+|[@*#?$!-])?(?:\[[^[\]{}()`]*\])?/y;
const LONE_TAG = /\0(?![^\s;&|()<>])/y;
const CLOSERS = { "((": ")", "[": "]", "{": "}" };

const AFTER_DOLLAR: Explanation = [
  "follow a $, which would expand it",
  "write \\$ for a dollar sign",
  "if the value names a variable",
];
const NOT_A_NAME: Explanation = [
  "be part of a variable's name, which is letters, digits and _ and does not start with a digit",
  "add `| constant`",
];

export const shell: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    cursor.escape(cursor.take(/#![^\n]*/y), rules.onOneLine);
    readShell(cursor);
  });

/** Reads a script, or a command in another format such as a Makefile. */
export function readShell(cursor: Cursor): void {
  new Reader(cursor, 0).commands();
}

/** Quotes make one word of a command with its arguments, and plain text of a pattern. */
function doubtLoneTag(tag: Span, position: Position): void {
  if (position.namesProgram) doubtProgram(tag);
  const signs = position.signsOfPattern;
  if (signs && !tag.isSecret && typeof tag.value === "string" && signs.test(tag.value)) tag.warn(LITERAL_PATTERN);
}

/** Follows the shell's grammar just far enough to know what quoting each value stands in. */
class Reader {
  /** Where the last `$NAME` ended, which a value must not lengthen. */
  private nameEnd = -1;
  /** Inside `$(…)`. */
  private isSubstituted = false;

  constructor(
    private readonly cursor: Cursor,
    private depth: number,
  ) {}

  /**
   * Reads a list of commands, to the `)` that closes it or to the end. `pending` has the here-documents that were opened
   * on this line, whose bodies start on the next.
   */
  commands(pending: HereDocument[] = [], position = new Position()): void {
    const { cursor } = this;
    while (!cursor.done) {
      if (cursor.take(BLANKS)) continue;
      if (cursor.next === "#") {
        // A second line would be the first of a pending here-document.
        cursor.escape(cursor.takeUntil("\n"), pending.length > 0 ? rules.onOneLine : rules.inComment);
      } else if (cursor.peek(HERE_DOCUMENT)) {
        pending.push(takeOpener(cursor, this.isSubstituted));
      } else if (cursor.take(REDIRECTION)) {
        position.isRedirectionTarget = true;
      } else if (cursor.peek(OPERATOR)) {
        const operator = cursor.take(OPERATOR);
        const closesList = operator === ")" && !position.inCasePattern && this.depth > 0;
        if (closesList) return;
        this.afterOperator(operator, position, pending);
      } else if (position.isRedirectionTarget) {
        this.word("argument", position);
        position.isRedirectionTarget = false;
      } else {
        this.commandWord(position);
      }
    }
  }

  /** Reads what the operator opens, if anything. */
  private afterOperator(operator: string, position: Position, pending: HereDocument[]): void {
    if (operator === "\n") {
      for (const document of pending.splice(0)) this.hereDocument(document);
    } else if (operator === "((") {
      this.arithmetic("((");
    } else if (operator === "(" && !position.inCasePattern) {
      this.nested(() => this.commands(pending));
    }
    position.passOperator(operator);
  }

  /** Reads a keyword, an assignment, a command's name or an argument. */
  private commandWord(position: Position): void {
    const { cursor } = this;
    const start = cursor.at;
    if (position.role === "command") position.commandStart = start;
    if (cursor.peek(LONE_TAG)) doubtLoneTag(cursor.span(TAG), position);
    const list = position.takesSeveralWords ? this.list(position) : undefined;
    const word = list ?? this.word(position.role, position);
    const isCompared = position.inTest && (position.followsComparison || cursor.peek(BEFORE_COMPARISON));
    if (isCompared) cursor.spanSince(start).escape(rules.inComparison);
    position.passWord(word.replace(/\r$/, ""), cursor.next);
  }

  /** Reads a word that is a list and nothing else, if one is next. */
  private list({ role, commandStart }: Position): string | undefined {
    const { cursor } = this;
    const next = cursor.source.charAt(cursor.at + 1).trim();
    if (cursor.next !== TAG || !WORD_END.test(next)) return undefined;
    const span = cursor.span(TAG);
    if (!span.isListOfWords) return undefined;
    span.noteString(WORD, cursor.at - commandStart);
    span.escapeWords((item) => {
      const mustQuote = /[<>]/.test(next) || (role === "command" && isSyntax(item.text));
      item.escape(rules.bare({ previous: "", next: "", mustQuote, isPattern: false, afterName: false }));
    });
    return cursor.takeTo(cursor.at + 1);
  }

  /** Reads one word, and gives it as the template has it. */
  private word(role: Role, { inTest, commandStart }: Position): string {
    const { cursor } = this;
    const start = cursor.at;
    const mustQuote = this.wordStart(role);
    // In `NAME=value`, only the value is handed on.
    const valueStart = cursor.at > start ? cursor.at + cursor.peek(/\+?=/y).length : start;
    let isPattern = inTest;
    if (cursor.take(/[<>]\(/y)) this.substitution();
    while (!WORD_END.test(cursor.next)) {
      if (cursor.next === TAG) {
        const previous = cursor.at > start ? cursor.source[cursor.at - 1]! : "";
        const next = cursor.source.charAt(cursor.at + 1);
        cursor.escapeNext(rules.bare({ previous, next, mustQuote, isPattern, afterName: this.isAfterName }));
      } else if (!this.quoting() && !this.expansion({ isQuoted: false })) {
        const text = cursor.take(/[^][^ \t\n;&|()<>\0'"\\$`]*/y);
        isPattern ||= /[[{]/.test(text);
        // This opens an array, as in `a=(…)`, or an extended glob, as in `@(…)`.
        if (/[=?*+@!]$/.test(text) && cursor.skip("(")) this.nested(() => this.commands([], Position.ofItems()));
      }
    }
    cursor.noteStringSince(valueStart, WORD, { commandLead: valueStart - commandStart });
    return cursor.source.slice(start, cursor.at);
  }

  /** Reads what a word assigns to, if anything. True if its values, left bare, would make syntax of the word. */
  private wordStart(role: Role): boolean {
    const { cursor } = this;
    if (role !== "argument") {
      const name = cursor.take(/[\w\0]+(?=\+?=)/y);
      if (name.includes(TAG)) {
        const span = cursor.span(name).forbid(/\W/g, NOT_A_NAME);
        if (!/^\D/.test(span.text)) span.refuseAt(0, NOT_A_NAME);
      }
      if (name) return false;
    }
    const element = cursor.take(ELEMENT_ASSIGNMENT);
    cursor.escape(element, rules.inSubscript);
    const unquoted = cursor.peek(/[^ \t\n;&|()<>'"\\$`]*/y);
    if (element || !unquoted.includes(TAG)) return false;
    const { text } = cursor.span(unquoted);
    if (/[<>]/.test(cursor.source.charAt(cursor.at + unquoted.length)) && /^\d+$/.test(text)) return true;
    return role === "command" && isSyntax(text);
  }

  /** Reads a backslash or a quoted string, if one is next. */
  private quoting(): boolean {
    const { cursor } = this;
    if (cursor.next === "\\") cursor.reject(cursor.take(/\\[^]?/y), AFTER_BACKSLASH);
    else if (cursor.skip("'")) cursor.escape(cursor.takeQuoted("'"), rules.inSingleQuotes);
    else if (cursor.skip("$'")) cursor.escape(cursor.takeQuoted("'", { backslashes: true }), rules.inDollarQuotes);
    else if (cursor.skip('"')) this.doubleQuoted();
    else return false;
    return true;
  }

  private doubleQuoted(): void {
    const { cursor } = this;
    while (!cursor.done && !cursor.skip('"')) {
      if (this.expansion({ isQuoted: true })) continue;
      const { isAfterName } = this;
      cursor.escape(cursor.takeUntilUnescaped(/["$`\\]/g), rules.inDoubleQuotes(isAfterName));
    }
  }

  /** Reads what starts with `$` or a backtick, if that is next. */
  private expansion({ isQuoted }: { isQuoted: boolean }): boolean {
    const { cursor } = this;
    if (cursor.skip("`")) this.backticks(isQuoted);
    else if (!cursor.skip("$")) return false;
    else if (cursor.skip("((")) this.arithmetic("((");
    else if (cursor.skip("[")) this.arithmetic("[");
    else if (cursor.skip("(")) this.substitution();
    else if (cursor.skip("{")) this.nested(() => this.parameter(isQuoted));
    else if (cursor.take(/[A-Za-z_]\w*(?:\\\n(?=\0))?/y)) this.nameEnd = cursor.at;
    else cursor.reject(cursor.take(/\$|(?:\\\n)?\0/y), AFTER_DOLLAR);
    return true;
  }

  private substitution(): void {
    const { isSubstituted } = this;
    this.isSubstituted = true;
    this.nested(() => this.commands());
    this.isSubstituted = isSubstituted;
  }

  /** The shell takes off one layer of backslashes, and reads the rest as a script. */
  private backticks(isQuoted: boolean): void {
    const inside = this.cursor.takeQuoted("`", { backslashes: true });
    if (!inside.includes(TAG)) return;
    const span = this.cursor.span(inside);
    const script = inside.replace(isQuoted ? /\\([$`\\"])|\\\n/g : /\\([$`\\])|\\\n/g, "$1");
    const reader = new Reader(this.cursor.over(script), this.depth);
    while (!reader.cursor.done) reader.nested(() => reader.commands());
    if (isQuoted) span.escape(rules.inQuotedBackticks);
    span.escape(rules.inBackticks);
  }

  /** `${NAME…}`, after the brace. */
  private parameter(isQuoted: boolean): void {
    const { cursor } = this;
    cursor.escape(cursor.take(PARAMETER), rules.inSubscript);
    const operator = cursor.take(/:?[-=?+]|[#%/^,]/y);
    // What else may follow the name is the arithmetic of `${NAME:1:2}`.
    if (!operator) return this.arithmetic("{", unless(/\D|^0.|^$/, rules.NOT_AN_INTEGER));
    const isPattern = /[#%/^,]/.test(operator);
    let afterApostrophe = false;
    while (!cursor.done && !cursor.skip("}")) {
      const start = cursor.at;
      if (cursor.next === TAG) {
        const rule = rules.inParameter({ isQuoted, isPattern, afterName: this.isAfterName });
        cursor.escapeNext(afterApostrophe ? rules.afterApostrophe : rule);
      } else if (isQuoted && !isPattern && cursor.take(/\$?'/y)) {
        afterApostrophe = true;
      } else if (isQuoted && (cursor.next === '"' || cursor.next === "'") && this.quoting()) {
        const followsApostrophe = afterApostrophe || cursor.source[start] === "'";
        cursor.spanSince(start).escape(followsApostrophe ? rules.afterApostrophe : rules.inInnerQuotes);
      } else if (!this.quoting() && !this.expansion({ isQuoted })) {
        cursor.take(/[^][^}\0'"\\$`]*/y);
      }
    }
  }

  /** Reads until the brackets that were just `opened` are closed. */
  private arithmetic(opened: keyof typeof CLOSERS, rule: Rule = rules.inArithmetic): void {
    const { cursor } = this;
    const opener = opened.charAt(0);
    const closer = CLOSERS[opened];
    let unclosed = opened.length;
    this.nested(() => {
      while (!cursor.done && unclosed > 0) {
        if (cursor.skip(opener)) unclosed++;
        else if (cursor.skip(closer)) unclosed--;
        else if (cursor.next === TAG && this.isAfterName) cursor.reject(TAG, AFTER_DOLLAR);
        else if (!this.expansion({ isQuoted: true })) cursor.escape(cursor.take(/[-\\]\0|\\?[^]/y), rule);
      }
    });
  }

  private hereDocument(document: HereDocument): void {
    const body = takeBody(this.cursor, document);
    if (!body.includes(TAG)) return;
    const span = this.cursor.span(body);
    if (document.expands) {
      const reader = new Reader(this.cursor.over(body), this.depth);
      reader.nested(() => reader.expandingBody(document));
    } else {
      span.escape(inLiteralBody(document));
    }
    checkEnd(span.noteString(syntaxOfBody(document)), document);
  }

  private expandingBody(document: HereDocument): void {
    const { cursor } = this;
    while (!cursor.done) {
      const { isAfterName } = this;
      cursor.escape(cursor.takeUntilUnescaped(/[$`\\]/g), inExpandingBody(document, isAfterName));
      const start = cursor.at;
      this.expansion({ isQuoted: true });
      // Shells differ on whether they cut the body into lines before or after they read what is nested in it.
      cursor.spanSince(start).escape(rules.onOneLine);
    }
  }

  private get isAfterName(): boolean {
    return this.cursor.at === this.nameEnd;
  }

  private nested(read: () => void): void {
    if (this.depth >= MAX_DEPTH) return this.cursor.reject(this.cursor.takeRest(), rules.TOO_DEEP);
    this.depth++;
    read();
    this.depth--;
  }
}
