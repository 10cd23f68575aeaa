// Cuts the template's own text into the comments and words of a described format.
import { type Cursor, TAG } from "../core/cursor.js";
import type { Grammar } from "./description.js";
import { anyOf, charactersOf } from "./place.js";

/** Where every value gets quotes, no bare text can be part of one, and these are what stands between two of them. */
const AROUND_QUOTED = " =,;()[]{}";

/** The bare text of a word, or what stands between one pair of its quotes. */
export interface WordPiece {
  readonly quote: string;
  readonly inside: string;
}

export class Lexer {
  /** If they do not, a word runs to the end of its line. */
  readonly blanksPartWords: boolean;
  private readonly separators: ReadonlySet<string>;
  private readonly separator: RegExp;
  private readonly commentOpener: RegExp;
  private readonly openingQuote: RegExp;
  /** For each quote: the escapes that may stand inside it, the quote itself, and a line break. */
  private readonly insideTokens = new Map<string, RegExp>();
  private readonly bareEscape: RegExp;
  /** For each text and quote: how far the last search for a closing one went in vain. No part is searched twice. */
  private readonly searched = new WeakMap<Cursor, Map<string, number>>();

  constructor(
    private readonly grammar: Grammar,
    escapesIn: (quote: string) => string[],
  ) {
    const { bare, quotes = new Map(), comments = [] } = grammar;
    const listed = charactersOf(bare === false ? AROUND_QUOTED : bare?.refuse).filter((sign) => sign !== TAG);
    this.separators = new Set([...listed, "\r", "\n"]);
    this.separator = anyOf(this.separators, "y");
    this.blanksPartWords = this.separators.has(" ");
    this.commentOpener = anyOf(
      comments.map(([open]) => open),
      "y",
    );
    this.openingQuote = anyOf(quotes.keys(), "y");
    for (const quote of quotes.keys()) this.insideTokens.set(quote, anyOf([...escapesIn(quote), quote, "\n"]));
    // Where a backslash hides a quote inside quotes, it is likely to do so outside them too, and to hide a blank.
    const hidden = [...quotes.keys()].filter((quote) => escapesIn(quote).includes(`\\${quote}`));
    const likely = hidden.length > 0 ? [...quotes.keys(), "\\", " "].map((sign) => `\\${sign}`) : [];
    this.bareEscape = anyOf([...escapesIn(""), ...likely], "y");
  }

  isSeparator(text: string): boolean {
    return this.separators.has(text);
  }

  /** Takes the comment that starts here, if one does. */
  takeComment(cursor: Cursor): { text: string; open: string; close: string | undefined } | undefined {
    const open = this.commentAt(cursor);
    if (!open) return undefined;
    const [, close] = this.grammar.comments!.find(([sign]) => sign === open)!;
    cursor.at += open.length;
    const text = close ? cursor.takeUntil(close) : cursor.takeUntil(/[\r\n]/g);
    if (close) cursor.skip(close);
    return { text, open, close };
  }

  /** Takes the quoted text that starts here. A quote that is never closed is only a character, as in `don't`. */
  takeQuoted(cursor: Cursor): WordPiece | undefined {
    const quote = cursor.peek(this.openingQuote);
    if (!quote) return undefined;
    if (!this.searched.has(cursor)) this.searched.set(cursor, new Map());
    const searched = this.searched.get(cursor)!;
    if (cursor.at < (searched.get(quote) ?? 0)) return undefined;
    const { end, isClosed } = this.findEnd(cursor, quote);
    if (!isClosed) {
      searched.set(quote, end);
      return undefined;
    }
    const inside = cursor.source.slice(cursor.at + quote.length, end);
    cursor.at = end + quote.length;
    return { quote, inside };
  }

  private findEnd({ source, at }: Cursor, quote: string): { end: number; isClosed: boolean } {
    const { code } = this.grammar;
    const isSurelyQuote = code ? quote !== "'" : quote.length > 1;
    const maySpanLines = isSurelyQuote || (!code && !/\w/.test(source.charAt(at - 1)));
    const tokens = this.insideTokens.get(quote)!;
    tokens.lastIndex = at + quote.length;
    let spansLines = false;
    for (let token = tokens.exec(source); token; token = tokens.exec(source)) {
      spansLines ||= token[0] === "\n";
      if (spansLines && !maySpanLines) return { end: token.index, isClosed: false };
      if (token[0] !== quote) continue;
      // After a stray quote, the next one is on a later line and has the text of its own string behind it.
      const looksClosed = /^[\s;,)\]}]?$/.test(source.charAt(tokens.lastIndex));
      return { end: token.index, isClosed: !spansLines || isSurelyQuote || looksClosed };
    }
    return { end: source.length, isClosed: false };
  }

  /** Takes the word that starts here, without the blanks at its end. It has no pieces if none starts here. */
  takeWord(cursor: Cursor): WordPiece[] {
    const pieces: WordPiece[] = [];
    let bare = "";
    while (!cursor.done && !this.commentAt(cursor)) {
      const escape = cursor.take(this.bareEscape);
      const quoted = escape ? undefined : this.takeQuoted(cursor);
      if (quoted) {
        if (bare) pieces.push({ quote: "", inside: bare });
        pieces.push(quoted);
        bare = "";
      } else if (!escape && this.endsWord(cursor, bare === "" && pieces.length === 0)) {
        break;
      } else {
        bare += escape || cursor.takeTo(cursor.at + 1);
      }
    }
    if (!this.blanksPartWords) bare = bare.replace(/(?<![ \t])[ \t]+$/, "");
    return bare ? [...pieces, { quote: "", inside: bare }] : pieces;
  }

  private endsWord(cursor: Cursor, isAtStart: boolean): boolean {
    return cursor.peek(this.separator) !== "" || (isAtStart && /[ \t\ufeff]/.test(cursor.next));
  }

  /**
   * Only after a blank or the end of a statement, since in `a#b` many readers see no comment. If one does, nothing is lost
   * by taking the rest for words. In code, a comment may start anywhere.
   */
  private commentAt(cursor: Cursor): string {
    const open = cursor.peek(this.commentOpener);
    if (!open) return "";
    const { source, at } = cursor;
    // `REM` opens a comment, and `REMOTE` does not.
    if (/\w$/.test(open) && /[\w\0]/.test(source.charAt(at + open.length))) return "";
    const before = source.charAt(at - 1);
    const endsStatement = /[;{}]/.test(before) && this.blanksPartWords && this.isSeparator(before);
    return this.grammar.code || endsStatement || /^\s?$/.test(before) ? open : "";
  }
}
