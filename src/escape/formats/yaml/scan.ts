// Finds the tokens of a YAML text that hold values, and what surrounds each.
import type { Serialized } from "../../../values/value.js";
import { closingQuote } from "../../core/quoting.js";
import { isYamlCollection } from "../../serialize.js";
import { type Context, isWord, LONGEST_KEY, readsAsText } from "./scalar.js";
import type { MaskedText, Token } from "./tokens.js";

/** A token that holds values, and what surrounds it. Quotes and a block scalar's header are not part of its text. */
export type PlacedToken = { token: Token } & (
  ScalarPlace | BlockPlace | CollectionPlace | { style: "comment"; lineBreak: string } | { style: "name" }
);

export interface ScalarPlace extends Context {
  style: "plain" | "single" | "double";
  /** The column of the key or dash that this belongs to; -1 at the top of a document. */
  parent: number;
  /** The grammar allows a scalar here. */
  isExpected: boolean;
  isTagged: boolean;
  /** Only indentation stands before it, and it is in no `[ ]` or `{ }`. */
  isFirstOnLine: boolean;
  /** For a key, the length that it may have. */
  keyRoom: number | undefined;
}

export interface BlockPlace {
  style: "block";
  header: string;
  indent: number;
  /** The next line would join the scalar, if the scalar had no text to fix its indentation. */
  isFollowedDeeper: boolean;
}

/** Where a list or map from the `yaml` filter stands. */
export interface CollectionPlace {
  style: "collection";
  parent: number;
  /** Absent where the line so far rules out starting an entry. */
  column: number | undefined;
  /** A key or dash still waits for its value. */
  isAwaited: boolean;
  /** The column of the next token: -1 if there is none, infinite if it is on this line. */
  next: number;
  /** Entries of the same list or map stand before or after it. */
  hasSiblings: boolean;
}

/** Is told of all that gives the text its structure. A scalar has a `token` if it holds values. */
export interface StructureListener {
  document(): void;
  dash(column: number): void;
  key(text: string, token: Token | undefined, column: number): void;
  value(text: string, token: Token | undefined, isBlock: boolean): void;
  flowSign(sign: string): void;
}

// Each of these matches one character: the first that is past the token.
const LINE_END = /[\r\n]/g;
const PLAIN_END = /[\r\n]|:(?![^ \t\r\n])|[ \t](?=#)/g;
const PLAIN_END_IN_FLOW = /[\r\n,[\]{}]|:(?![^ \t\r\n,[\]{}])|[ \t](?=#)/g;
const NAME_END = /[ \t\r\n]/g;
const NAME_END_IN_FLOW = /[ \t\r\n,[\]{}]/g;
const NOT_BLANK = /[^ \t\r\n]/g;

const SIMPLE_KEY = /\w[\w./-]*:(?=[ \r\n])/y;
/** Lines that leave no trace, since the key on the line after them sets all that they would. */
const SIMPLE_LINES = /(?: *(?:- )?\w[\w./-]*:(?: \w[\w./-]*)?\n(?= *(?:- )?\w[\w./-]*:[ \n])){1,100}/y;
const SPACE = 32;

/** Gives the tokens that hold values, in order. For a value that needs no closer look, it gives the text to write. */
export function findTokens(masked: MaskedText, listener?: StructureListener): (PlacedToken | string)[] {
  return new Scanner(masked, listener).scan();
}

function isBreak(char: string | undefined): boolean {
  return char === "\n" || char === "\r";
}

function isBlank(char: string | undefined): boolean {
  return char === " " || char === "\t" || char === undefined || isBreak(char);
}

/** Follows just enough of YAML's grammar to know where each token ends. It gets through any text. */
class Scanner {
  private readonly found: (PlacedToken | string)[] = [];
  private readonly text: string;
  private lineStart = 0;
  private flowDepth = 0;
  /** The column of the innermost key or dash. */
  private parent = -1;
  /** A key, a dash or the document still waits for its value. */
  private isAwaited = true;
  private isTagged = false;
  /** Where the latest node outside flow style starts, its anchor and tag included. */
  private nodeStart = 0;
  /** What stands on the line before that node: only indentation and dashes, or a key or `---` too. */
  private lead: "indentation" | "key" = "indentation";
  private isInNode = false;

  constructor(
    private readonly masked: MaskedText,
    /** With one, no short cut passes over a line or a key. */
    private readonly listener: StructureListener | undefined,
  ) {
    this.text = masked.text;
  }

  scan(): (PlacedToken | string)[] {
    const { text, masked } = this;
    this.lineStart = text[0] === "\ufeff" ? 1 : 0;
    let at = this.lineStart;
    while (masked.value !== undefined) {
      at += this.spacesAt(at);
      const char = text[at];
      if (char === "\t") at++;
      else if (char === "#") at = this.comment(at, { inHeader: false });
      else if (isBreak(char)) at = this.startLine(at + 1);
      else at = this.token(at);
    }
    return this.found;
  }

  /** Gives the offset to go on from, which is past any lines that need no closer look. */
  private startLine(at: number): number {
    this.lineStart = at;
    if (this.flowDepth > 0) return at;
    this.lead = "indentation";
    this.isInNode = false;
    if (this.listener) return at;
    // The text is cut at the next value, whose stand-in would pass for a word.
    SIMPLE_LINES.lastIndex = 0;
    if (SIMPLE_LINES.test(this.text.slice(at, this.masked.offset))) this.lineStart += SIMPLE_LINES.lastIndex;
    return this.lineStart;
  }

  /** Reads the token that starts at `at`. Like the methods that it calls, it gives the offset after the token. */
  private token(at: number): number {
    const { text, masked } = this;
    if (!this.isInNode) this.nodeStart = at;
    this.isInNode = true;
    if (at === masked.offset) return this.startingWithValue(at);
    // Most tokens are such keys, and need no closer look.
    SIMPLE_KEY.lastIndex = at;
    const isSimpleKey = !this.listener && SIMPLE_KEY.test(text) && SIMPLE_KEY.lastIndex <= masked.offset;
    if (isSimpleKey) return this.indicator(SIMPLE_KEY.lastIndex - 1);
    const char = text[at]!;
    if ("[]{},".includes(char)) return this.flowSign(at);
    if ("&*!".includes(char)) return this.anchorOrTag(at);
    if (char === "%") return this.name(at, this.find(LINE_END, at));
    if (char === "|" || char === ">") return this.blockScalar(at);
    if (char === '"') return this.quoted("double", at, closingQuote(text, at + 1));
    if (char === "'") return this.quoted("single", at, this.closingApostrophe(at + 1));
    if (this.isIndicator(at)) return this.indicator(at);
    return this.isMarker(at) ? this.marker(at) : this.plain(at);
  }

  private startingWithValue(at: number): number {
    if (this.flowDepth > 0) return this.plain(at);
    if (isYamlCollection(this.masked.value)) return this.collection(at);
    return this.listener ? this.plain(at) : (this.loneWord(at) ?? this.plain(at));
  }

  /** Reads a bracket or a comma. */
  private flowSign(at: number): number {
    const char = this.text[at]!;
    this.listener?.flowSign(char);
    if (char === "]" || char === "}") {
      if (this.flowDepth > 0) this.flowDepth--;
      this.isAwaited = false;
    } else {
      if (char !== ",") this.flowDepth++;
      this.awaitNode();
    }
    return at + 1;
  }

  /** Reads `&anchor`, `*alias` or `!tag`. */
  private anchorOrTag(at: number): number {
    const { text } = this;
    if (text[at] === "!") this.isTagged = true;
    if (text[at] === "*") this.isAwaited = false;
    // A verbatim tag, such as `!<tag:yaml.org,2002:str>`, may hold a comma.
    const ending = this.flowDepth > 0 && text[at + 1] !== "<" ? NAME_END_IN_FLOW : NAME_END;
    return this.name(at, this.find(ending, at));
  }

  /** Whether a `-`, `?` or `:` stands here as syntax. In `{"a":1}` the colon needs no blank after it. */
  private isIndicator(at: number): boolean {
    const char = this.text[at];
    if (char !== "-" && char !== "?" && char !== ":") return false;
    return isBlank(this.text[at + 1]) || (char === ":" && this.flowDepth > 0 && !this.isAwaited);
  }

  /** Most values are a word or an integer that is all of its key's value. */
  private loneWord(at: number): number | undefined {
    const { text, masked } = this;
    const { value } = masked;
    if (text[at + 1] !== "\n" || !this.isAwaited || this.canBeEntry) return undefined;
    const indent = this.spacesAt(at + 2);
    if (at + 2 < text.length && (indent > this.parent || isBlank(text[at + 2 + indent]))) return undefined;
    const needsNoQuotes = typeof value === "string" ? isWord(value) && readsAsText(value) : Number.isSafeInteger(value);
    if (!needsNoQuotes) return undefined;
    this.found.push(String(value));
    this.isAwaited = false;
    masked.skip();
    return at + 1;
  }

  private get canBeEntry(): boolean {
    return this.lead === "indentation";
  }

  private awaitNode(): void {
    this.isAwaited = true;
    this.isTagged = false;
  }

  private indicator(at: number): number {
    this.awaitNode();
    if (this.flowDepth > 0) return at + 1;
    this.parent = Math.max(0, this.nodeStart - this.lineStart);
    if (this.text[at] === "-") this.listener?.dash(this.parent);
    if (this.nodeStart < at) this.lead = "key";
    this.isInNode = false;
    return at + 1;
  }

  private marker(at: number): number {
    this.awaitNode();
    this.listener?.document();
    this.flowDepth = 0;
    this.parent = -1;
    this.lead = "key";
    this.isInNode = false;
    return at + 3;
  }

  private name(start: number, end: number): number {
    const token = this.masked.take(start, end);
    if (token) this.found.push({ token, style: "name" });
    return end;
  }

  private comment(start: number, { inHeader }: { inHeader: boolean }): number {
    const end = this.find(LINE_END, start);
    const token = this.masked.take(start, end);
    if (!token) return end;
    // The line after a block scalar's header is content.
    const lineBreak = inHeader ? " " : `${this.masked.eol}${" ".repeat(this.spacesAt(this.lineStart))}# `;
    this.found.push({ token, style: "comment", lineBreak });
    return end;
  }

  private plain(start: number): number {
    const { text } = this;
    const inFlow = this.flowDepth > 0;
    const ending = inFlow ? PLAIN_END_IN_FLOW : PLAIN_END;
    let end = start;
    for (;;) {
      const stop = this.find(ending, Math.max(end, start + 1));
      end = stop;
      while (isBlank(text[end - 1])) end--;
      if (!isBreak(text[stop])) break;
      const indent = this.spacesAt(stop + 1);
      if (!inFlow && indent <= this.parent && !isBlank(text[stop + 1 + indent])) break;
      const next = this.find(NOT_BLANK, stop);
      if (!inFlow && this.spacesAt(this.startOfLine(next)) <= this.parent) break;
      if (text[next] === "#" || this.isMarker(next) || this.find(ending, next) === next) break;
      end = next;
    }
    this.scalar("plain", start, end, 0);
    return end;
  }

  private quoted(style: "single" | "double", open: number, close: number): number {
    this.scalar(style, open + 1, close, 1);
    return close + 1;
  }

  private scalar(style: ScalarPlace["style"], start: number, end: number, quoteLength: number): void {
    const { text, parent, isTagged, isAwaited } = this;
    this.isAwaited = false;
    const token = this.masked.take(start, end);
    if (!token && !this.listener) return;
    const inFlow = this.flowDepth > 0;
    let colon = end + quoteLength;
    while (text[colon] === " " || text[colon] === "\t") colon++;
    const isKey = text[colon] === ":";
    if (isKey) this.listener?.key(text.slice(start, end), token, this.nodeStart - this.lineStart);
    else this.listener?.value(text.slice(start, end), token, false);
    if (!token) return;
    const keyRoom = isKey ? LONGEST_KEY - (colon - end) - (inFlow ? quoteLength : start - this.nodeStart) : undefined;
    const isInside = inFlow || !this.canBeEntry || this.nodeStart - this.lineStart > parent;
    const isExpected = isKey && !inFlow ? this.canBeEntry : isAwaited && isInside;
    const startsLine = start === this.lineStart;
    const isFirstOnLine = !inFlow && start === this.lineStart + this.spacesAt(this.lineStart);
    this.found.push({ token, style, inFlow, startsLine, isFirstOnLine, parent, isExpected, isTagged, keyRoom });
  }

  private blockScalar(start: number): number {
    const { text, parent } = this;
    const headerEnd = this.name(start, this.find(NAME_END, start));
    const header = text.slice(start, headerEnd);
    const bodyStart = this.comment(headerEnd, { inHeader: true });
    const stated = /[1-9]/.exec(header);
    let indent = stated ? Math.max(parent, 0) + Number(stated[0]) : undefined;
    let end = bodyStart;
    let nextIndent = -1;
    while (end < text.length) {
      const spaces = this.spacesAt(end + 1);
      const content = end + 1 + spaces;
      if (content < text.length && !isBreak(text[content])) {
        indent ??= Math.max(spaces, parent + 1);
        if (spaces < indent || this.isMarker(content)) {
          nextIndent = spaces;
          break;
        }
      }
      end = this.find(LINE_END, content);
    }
    const token = this.masked.take(bodyStart, Math.min(end + 1, text.length));
    this.listener?.value(text.slice(bodyStart, end), token, true);
    const isFollowedDeeper = !stated && nextIndent > parent;
    if (token) this.found.push({ token, style: "block", header, indent: indent!, isFollowedDeeper });
    this.isAwaited = false;
    return end;
  }

  private collection(at: number): number {
    const { text, masked, parent, isAwaited } = this;
    const isEmpty = /^[[{]/.test((masked.value as Serialized).text);
    const token = masked.take(at, at + 1)!;
    const column = this.canBeEntry && at === this.nodeStart ? at - this.lineStart : undefined;
    let following = this.find(NOT_BLANK, at + 1);
    while (text[following] === "#" && following > at + 1)
      following = this.find(NOT_BLANK, this.find(LINE_END, following));
    const next = this.columnOfNext(following, at);
    // A list may stand at its key's own column, where the next token may as well be the next key.
    const continues = next === column && (column > parent || text[following] === "-" || following === masked.offset);
    const hasSiblings = !isAwaited || continues;
    this.found.push({ token, style: "collection", parent, column, isAwaited, next, hasSiblings });
    if (!(isEmpty && hasSiblings)) {
      this.isAwaited = false;
      this.parent = column ?? parent;
    }
    return at + 1;
  }

  /** Gives the `next` of a `CollectionPlace`, for the token at `following` that comes after the value at `at`. */
  private columnOfNext(following: number, at: number): number {
    if (following === this.text.length || this.isMarker(following)) return -1;
    const line = this.startOfLine(following);
    return line > at ? following - line : Infinity;
  }

  private closingApostrophe(from: number): number {
    let at = this.text.indexOf("'", from);
    while (at >= 0 && this.text[at + 1] === "'") at = this.text.indexOf("'", at + 2);
    return at < 0 ? this.text.length : at;
  }

  /** Whether `---` or `...` starts a line here. */
  private isMarker(at: number): boolean {
    const { text } = this;
    if (at !== this.lineStart && !isBreak(text[at - 1])) return false;
    return (text.startsWith("---", at) || text.startsWith("...", at)) && isBlank(text[at + 3]);
  }

  /** Where the line starts, if `at` is the line's first token. Else -1. */
  private startOfLine(at: number): number {
    let start = at;
    while (this.text[start - 1] === " " || this.text[start - 1] === "\t") start--;
    return isBreak(this.text[start - 1]) ? start : -1;
  }

  private spacesAt(start: number): number {
    const { text } = this;
    let end = start;
    while (end < text.length && text.charCodeAt(end) === SPACE) end++;
    return end - start;
  }

  private find(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex - 1 : this.text.length;
  }
}
