// Cuts the template's own text into the comments and words of a described format.
import type { Cursor } from "../core/cursor.js";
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
  private readonly commentOpener: RegExp;
  private readonly openingQuote: RegExp;
  /** For each quote: the escapes that may stand inside it, the quote itself, and a line break. */
  private readonly insideTokens = new Map<string, RegExp>();
  private readonly bareEscape: RegExp;

  constructor(
    private readonly grammar: Grammar,
    escapesIn: (quote: string) => string[],
  ) {
    const { bare, quotes = new Map(), comments = [] } = grammar;
    this.separators = new Set([...charactersOf(bare === false ? AROUND_QUOTED : bare?.refuse), "\r", "\n"]);
    this.blanksPartWords = this.separators.has(" ");
    this.commentOpener = anyOf(
      comments.map(([open]) => open),
      "y",
    );
    this.openingQuote = anyOf(quotes.keys(), "y");
    for (const quote of quotes.keys()) this.insideTokens.set(quote, anyOf([...escapesIn(quote), quote, "\n"]));
    this.bareEscape = anyOf(escapesIn(""), "y");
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
    const { source, at } = cursor;
    const maySpanLines = !/\w/.test(source.charAt(at - 1)) && (!this.grammar.code || quote !== "'");
    const tokens = this.insideTokens.get(quote)!;
    tokens.lastIndex = at + quote.length;
    for (let token = tokens.exec(source); token; token = tokens.exec(source)) {
      if (token[0] === "\n" && !maySpanLines) break;
      if (token[0] !== quote) continue;
      cursor.at = tokens.lastIndex;
      return { quote, inside: source.slice(at + quote.length, token.index) };
    }
    return undefined;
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

  private endsWord({ next }: Cursor, isAtStart: boolean): boolean {
    return this.separators.has(next) || (isAtStart && (next === " " || next === "\t" || next === "\ufeff"));
  }

  /**
   * Only after a blank, since in `a#b` many readers see no comment. If one does, nothing is lost by taking the rest for
   * words. In code, a comment may start anywhere.
   */
  private commentAt(cursor: Cursor): string {
    const mayStart = this.grammar.code !== undefined || /^\s?$/.test(cursor.source.charAt(cursor.at - 1));
    return mayStart ? cursor.peek(this.commentOpener) : "";
  }
}
