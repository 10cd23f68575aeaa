// The "Shell Command Language" of POSIX, and what the Bash Reference Manual adds to it.
import { type Cursor, scan, TAG } from "../../core/cursor.js";
import type { Escaper, Explanation } from "../../core/escaper.js";
import { AFTER_BACKSLASH, HOLDS_NUL, unless } from "../../core/rules.js";
import type { Rule } from "../../core/span.js";
import { checkEnd, type HereDocument, inExpandingBody, inLiteralBody, takeBody, takeOpener } from "./here-document.js";
import * as rules from "./quoting.js";

const MAX_DEPTH = 64;
const WORD_END = /^[ \t\n;&|()<>]?$/;
const KEYWORD =
  /^(?:if|then|else|elif|fi|case|esac|for|select|while|until|do|done|in|function|time|coproc|[!{}]|\[\[|\]\])$/;
const BEFORE_COMMAND = /^(?:(?:if|then|else|elif|while|until|do|time|coproc|!)$|[\w\0]+(?:\[[^\]]*\])?\+?=)/;
const DECLARATION = /^(?:export|readonly|local|declare|typeset)$/;
const COMPARISON = /^-(?:eq|ne|lt|le|gt|ge)$/;
const BEFORE_COMPARISON = /[ \t]+-(?:eq|ne|lt|le|gt|ge)\s/y;
const ELEMENT_ASSIGNMENT = /\w*\[(["']?)[^[\]\s"'`\\();&|<>#]*\1\]\+?=/y;
const PARAMETER = /[#!]?(?:[\w\0]+|[@*#?$!-])?(?:\[[^[\]{}()`]*\])?/y;

const AFTER_DOLLAR: Explanation = [
  "follow a $, which would expand it",
  "write \\$ for a dollar sign, or `{{{name}}}` if the value names a variable",
];
const NOT_A_NAME: Explanation = [
  "be part of a variable's name, which is letters, digits and _ and does not start with a digit",
  "add `| constant`",
];

/** What the words so far make of the next: a `command` may be a keyword or assignment, a `declaration` follows `export`. */
type Role = "command" | "declaration" | "argument";

export const shell: Escaper = (input) =>
  scan(input, (cursor) => {
    cursor.rejectAnywhere(/\0/, HOLDS_NUL);
    cursor.escape(cursor.take(/#![^\n]*/y), rules.onOneLine);
    readShell(cursor);
  });

/** Also for the commands in other formats. */
export function readShell(cursor: Cursor): void {
  new Reader(cursor, 0, false).commands();
}

/** Where a command starts. */
function isSyntax(word: string): boolean {
  return KEYWORD.test(word) || /^\w+\+?=/.test(word);
}

/** Follows the shell's grammar just far enough to know what quoting each value stands in. */
class Reader {
  /** Where the last `$NAME` ended, which a value must not lengthen. */
  private nameEnd = -1;

  constructor(
    private readonly cursor: Cursor,
    private depth: number,
    /** Inside `$(…)`. */
    private isSubstituted: boolean,
  ) {}

  /** Reads to the `)` that closes this list, or to the end. */
  commands(pending: HereDocument[] = []): void {
    const { cursor } = this;
    let role: Role = "command";
    /** In `[[ … ]]`, or among the patterns of a `case`. Neither ends with a command. */
    let isTested = false;
    let inPattern = false;
    let isTarget = false;
    let lastWord = "";
    let wordsAfterCase = Infinity;
    while (!cursor.done) {
      if (cursor.take(/[ \t]+|\\\n/y)) continue;
      if (cursor.next === "#") {
        // A second line would be the first of a pending here-document.
        cursor.escape(cursor.takeUntil("\n"), pending.length > 0 ? rules.onOneLine : rules.inComment);
      } else if (cursor.peek(/<<(?!<)/y)) {
        pending.push(takeOpener(cursor, this.isSubstituted));
      } else if (cursor.take(/<<<|[<>][&|]|[<>](?!\()/y)) {
        isTarget = true;
      } else if (/[\n;&|()]/.test(cursor.next)) {
        const operator = cursor.take(/;[;&]|\(\(|[^]/y);
        if (operator === "\n") for (const document of pending.splice(0)) this.hereDocument(document);
        else if (operator === "((") this.arithmetic("(", ")", 2);
        else if (operator === "(" && !inPattern) this.nested(() => this.commands(pending));
        else if (operator === ")" && !inPattern && this.depth > 0) return;
        else if (operator === ")") inPattern = false;
        else if (operator.length === 2) inPattern = true;
        role = "command";
        isTarget = false;
      } else if (isTarget) {
        this.word("argument", isTested);
        isTarget = false;
      } else {
        const start = cursor.at;
        const takesList = !isTested && !inPattern && wordsAfterCase !== 0;
        const word: string = ((takesList && this.list(role)) || this.word(role, isTested)).replace(/\r$/, "");
        const startsCommand: boolean = role === "command";
        if (isTested && (COMPARISON.test(lastWord) || cursor.peek(BEFORE_COMPARISON))) {
          cursor.spanSince(start).escape(rules.inComparison);
        }
        lastWord = word;
        if (++wordsAfterCase === 2 && word === "in") inPattern = true;
        else if (startsCommand && word === "esac") inPattern = false;
        else if (startsCommand && !inPattern && word === "case") wordsAfterCase = 0;
        if (word === "[[" || word === "]]") isTested = word === "[[";
        const isDescriptor = /[<>]/.test(cursor.next) && /^\d+$/.test(word);
        if (inPattern || word === "{" || (startsCommand && (isDescriptor || BEFORE_COMMAND.test(word))))
          role = "command";
        else if (startsCommand) role = DECLARATION.test(word) ? "declaration" : "argument";
      }
    }
  }

  /** Reads a word that is a list and nothing else, if one is next. */
  private list(role: Role): string | undefined {
    const { cursor } = this;
    const next = cursor.source.charAt(cursor.at + 1).trim();
    if (cursor.next !== TAG || !WORD_END.test(next)) return undefined;
    const span = cursor.span(TAG);
    if (!span.isListOfWords) return undefined;
    span.escapeWords((item) => {
      const mustQuote = /[<>]/.test(next) || (role === "command" && isSyntax(item.text));
      item.escape(rules.bare({ previous: "", next: "", mustQuote, isPattern: false, afterName: false }));
    });
    return cursor.takeTo(cursor.at + 1);
  }

  /** Reads one word, and gives it as the template has it. */
  private word(role: Role, isTested: boolean): string {
    const { cursor } = this;
    const start = cursor.at;
    const mustQuote = this.wordStart(role);
    let isPattern = isTested;
    if (cursor.take(/[<>]\(/y)) this.substitution();
    while (!WORD_END.test(cursor.next)) {
      if (cursor.next === TAG) {
        const previous = cursor.at > start ? cursor.source[cursor.at - 1]! : "";
        const next = cursor.source.charAt(cursor.at + 1);
        cursor.escapeNext(rules.bare({ previous, next, mustQuote, isPattern, afterName: this.isAfterName }));
      } else if (!this.quoting() && !this.expansion(false)) {
        const text = cursor.take(/[^][^ \t\n;&|()<>\0'"\\$`]*/y);
        isPattern ||= /[[{]/.test(text);
        // An array, or an extended glob.
        if (/[=?*+@!]$/.test(text) && cursor.skip("(")) this.nested(() => this.commands());
      }
    }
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
      if (this.expansion(true)) continue;
      const { isAfterName } = this;
      cursor.escape(cursor.takeUntilUnescaped(/["$`\\]/g), rules.inDoubleQuotes(isAfterName));
    }
  }

  /** Reads what starts with `$` or a backtick, if that is next. */
  private expansion(isQuoted: boolean): boolean {
    const { cursor } = this;
    if (cursor.skip("`")) this.backticks(isQuoted);
    else if (!cursor.skip("$")) return false;
    else if (cursor.skip("((")) this.arithmetic("(", ")", 2);
    else if (cursor.skip("[")) this.arithmetic("[", "]", 1);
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
    const reader = new Reader(this.cursor.over(script), this.depth, false);
    while (!reader.cursor.done) reader.nested(() => reader.commands());
    if (isQuoted) span.escape(rules.inQuotedBackticks);
    span.escape(rules.inBackticks);
  }

  /** `${NAME…}`, after the brace. */
  private parameter(isQuoted: boolean): void {
    const { cursor } = this;
    cursor.escape(cursor.take(PARAMETER), rules.inSubscript);
    const operator = cursor.take(/:?[-=?+]|[#%/^,]/y);
    if (!operator) return this.arithmetic("{", "}", 1, unless(/\D|^0.|^$/, rules.NOT_AN_INTEGER));
    const isPattern = /[#%/^,]/.test(operator);
    let afterApostrophe = false;
    while (!cursor.done && !cursor.skip("}")) {
      const start = cursor.at;
      if (cursor.next === TAG) {
        const rule = rules.inParameter(isQuoted, isPattern, this.isAfterName);
        cursor.escapeNext(afterApostrophe ? rules.afterApostrophe : rule);
      } else if (isQuoted && !isPattern && cursor.take(/\$?'/y)) {
        afterApostrophe = true;
      } else if (isQuoted && (cursor.next === '"' || cursor.next === "'") && this.quoting()) {
        cursor
          .spanSince(start)
          .escape(afterApostrophe || cursor.source[start] === "'" ? rules.afterApostrophe : rules.inInnerQuotes);
      } else if (!this.quoting() && !this.expansion(isQuoted)) {
        cursor.take(/[^][^}\0'"\\$`]*/y);
      }
    }
  }

  /** Reads until `unclosed` more brackets have closed than opened. */
  private arithmetic(opener: string, closer: string, unclosed: number, rule?: Rule): void {
    const { cursor } = this;
    this.nested(() => {
      while (!cursor.done && unclosed > 0) {
        if (cursor.skip(opener)) unclosed++;
        else if (cursor.skip(closer)) unclosed--;
        else if (cursor.next === TAG && this.isAfterName) cursor.reject(TAG, AFTER_DOLLAR);
        else if (!this.expansion(true)) cursor.escape(cursor.take(/[-\\]\0|\\?[^]/y), rule ?? rules.inArithmetic);
      }
    });
  }

  private hereDocument(document: HereDocument): void {
    const body = takeBody(this.cursor, document);
    if (!body.includes(TAG)) return;
    const span = this.cursor.span(body);
    if (document.expands) {
      const reader = new Reader(this.cursor.over(body), this.depth, false);
      reader.nested(() => reader.expandingBody(document));
    } else {
      span.escape(inLiteralBody(document));
    }
    checkEnd(span, document);
  }

  private expandingBody(document: HereDocument): void {
    const { cursor } = this;
    while (!cursor.done) {
      const { isAfterName } = this;
      cursor.escape(cursor.takeUntilUnescaped(/[$`\\]/g), inExpandingBody(document, isAfterName));
      const start = cursor.at;
      this.expansion(true);
      // Shells differ on whether they cut the body into lines before or after they read what is nested in it.
      cursor.spanSince(start).escape(rules.onOneLine);
    }
  }

  private get isAfterName(): boolean {
    return this.cursor.at === this.nameEnd;
  }

  private nested(read: () => void): void {
    if (this.depth >= MAX_DEPTH) return this.cursor.reject(this.cursor.takeTo(-1), rules.TOO_DEEP);
    this.depth++;
    read();
    this.depth--;
  }
}
