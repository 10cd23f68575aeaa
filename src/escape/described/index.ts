// Makes an escaper of a description. It quotes by the same rules as the formats that have a table of styles.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, refuse } from "../core/escaper.js";
import { commented, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { ANY_VARIABLE, type StringSyntax } from "../core/strings.js";
import { escapePieces, type Piece, type Style, type Styles } from "../core/words.js";
import type { Grammar } from "./description.js";
import { Lexer, type WordPiece } from "./lexer.js";
import { anyOf, Place } from "./place.js";

const IN_COMMENT: Explanation = [
  "stand in this comment, because it holds a control character or could move the comment's end",
  "move the tag out of the comment",
];
const WHOLE_LINE: Explanation = [
  "be quoted, because the quotes would go around its whole line",
  "put the tag in quotes, or list what stands before a value, such as a blank or =, under bare: {refuse: …}",
];
const BEFORE_SEMICOLON: Explanation = [
  "be quoted, because the quotes would go around the ; after it",
  'put the tag in quotes, as in "{{name}}";',
];

/** The explanation for a value that no place of the format can hold. */
export function noSpellingIn(name: string): Explanation {
  return [
    `stand here, because the format ${name} has no spelling for one of its characters, or for a blank at its end`,
    "encode it with `| base64`; if the reader has an escape for it, add that to a description under `formats:`",
  ];
}

/** `first` is the place of the description's top rules, which the values have been through. */
export function describedBy(name: string, grammar: Grammar, first?: Place): Escaper {
  let reader: Reader | undefined;
  return (input) =>
    scan(input, (cursor) => {
      // It is made on first use, so that a run pays nothing for a format that it does not need.
      reader ??= new Reader(grammar, first, noSpellingIn(name));
      reader.read(cursor);
    });
}

class Reader {
  /** By their quote, with "" for bare text. */
  private readonly places = new Map<string, Place>();
  private readonly lexer: Lexer;
  private readonly styles: Styles;
  /** The signs that the description knows between the parts of a bare word, such as an escaped `:`. */
  private readonly knownSigns: RegExp;

  constructor(
    private readonly grammar: Grammar,
    private readonly first: Place | undefined,
    otherwise: Explanation,
  ) {
    const { bare, comments = [], quotes = new Map() } = grammar;
    const delimiters = [...quotes.keys(), ...comments.map(([open]) => open)];
    this.places.set("", new Place(bare || {}, { delimiters, earlier: first }));
    for (const [quote, rules] of quotes) {
      this.places.set(quote, new Place(rules, { delimiters: [quote], closer: quote, earlier: first }));
    }
    const earlier = [...(first?.escapes ?? [])];
    const escapesIn = (quote: string): string[] => [
      ...this.places.get(quote)!.escapes.keys(),
      ...earlier.map(([escape]) => escape),
    ];
    this.lexer = new Lexer(grammar, escapesIn);
    this.styles = {
      styles: Object.fromEntries(Array.from(this.places.keys(), (q) => [q, this.styleOf(q)])),
      otherwise,
    };
    this.knownSigns = anyOf([...this.places.get("")!.escapes.values(), ...earlier.map(([, sign]) => sign)]);
  }

  read(cursor: Cursor): void {
    const { lexer, grammar } = this;
    while (cursor.hasValuesLeft) {
      const start = cursor.at;
      const comment = lexer.takeComment(cursor);
      if (comment) this.escapeComment(cursor.span(comment.text + (comment.close ?? "")), comment);
      else if (grammar.code) this.readCode(cursor, grammar.code);
      else this.readWord(cursor);
      if (cursor.at === start) cursor.at++;
    }
  }

  private escapeComment(comment: Span, { open, close }: { open: string; close: string | undefined }): void {
    comment.escape(unless(/[\0-\x08\v\f\x0e-\x1f\x7f-\x9f\u2028\u2029]/, IN_COMMENT));
    if (close) comment.forbid(anyOf([close]), IN_COMMENT);
    // In many formats, a final backslash joins the next line to the comment.
    else comment.forbid(/\\[ \t]*$/gm, IN_COMMENT).escape(commented(open));
  }

  private readCode(cursor: Cursor, escapeTag: (cursor: Cursor) => void): void {
    const quoted = this.lexer.takeQuoted(cursor);
    if (quoted) this.escapeWord(cursor, [quoted]);
    else if (cursor.skip(TAG)) escapeTag(cursor);
  }

  private readWord(cursor: Cursor): void {
    const startsLine = /(?:^|[\r\n])[ \t\ufeff]*$/.test(cursor.source.slice(Math.max(0, cursor.at - 200), cursor.at));
    const pieces = this.lexer.takeWord(cursor);
    const tagged = pieces.filter(({ inside }) => inside.includes(TAG));
    // A quote that is listed as parting words is a word of its own, whatever touches it.
    if (tagged.every(({ quote }) => this.lexer.isSeparator(quote))) {
      for (const piece of tagged) this.escapeWord(cursor, [piece]);
    } else {
      this.escapeWord(cursor, pieces, { startsLine });
    }
  }

  private escapeWord(cursor: Cursor, found: readonly WordPiece[], { startsLine = false } = {}): void {
    const word = cursor.span(found.map(({ quote, inside }) => quote + inside + quote).join(""));
    if (word.tagCount === 0) return;
    let { first } = word;
    const pieces = found.map(({ quote, inside }): Piece => {
      const span = word.over(inside, first);
      first += span.tagCount;
      this.noteStrings(span, quote);
      return { quote, style: this.styles.styles[quote]!, inside: span };
    });
    if (this.lexer.blanksPartWords) word.escapeWords(() => escapePieces(word, pieces, this.styles));
    else escapePieces(word, pieces, this.styles);
    if (word.state.rewrites[word.first]) this.checkNewQuotes(word, startsLine);
  }

  /** By the description these words are right. But the likelier cause is that it does not list what parts its words. */
  private checkNewQuotes({ parts, first }: Span, startsLine: boolean): void {
    if (!this.lexer.blanksPartWords && startsLine && /[\s=:]/.test(parts[0]!)) refuse(first, ...WHOLE_LINE);
    if (this.lexer.blanksPartWords && parts.at(-1)!.endsWith(";")) refuse(first, ...BEFORE_SEMICOLON);
  }

  private noteStrings(inside: Span, quote: string): void {
    if (!inside.state.input.onString) return;
    const syntax = (kind: StringSyntax["kind"]): StringSyntax => {
      return { kind, unescapes: [this.places.get(quote)!.unescape], variables: ANY_VARIABLE };
    };
    if (quote) inside.noteString(syntax("string"));
    else if (!this.lexer.blanksPartWords) inside.noteString(syntax("line"));
    else {
      let { first } = inside;
      for (const own of inside.own.split(this.knownSigns))
        first += inside.over(own, first).noteString(syntax("word")).tagCount;
    }
  }

  private styleOf(quote: string): Style {
    const place = this.places.get(quote)!;
    const escape: Style["escape"] = ({ text }) => place.write(text);
    const findUnfit = (inside: Span): number | undefined => {
      const position = (quote ? undefined : this.findUnfitBare(inside)) ?? place.findUnfit(inside);
      return position === undefined ? undefined : inside.first + position;
    };
    if (!quote) return { escape, findUnfit };
    return { escape, findUnfit, adopt: (own, oldQuote) => this.moved(own, this.places.get(oldQuote)!, place) };
  }

  /** What only a bare word cannot be: empty, where blanks part words, or with a blank that the reader would trim. */
  private findUnfitBare({ parts, texts, text: whole, tagCount }: Span): number | undefined {
    if (tagCount === 0) return undefined;
    if (this.grammar.bare === false || (whole === "" && this.lexer.blanksPartWords)) return 0;
    const isTrimmed = (end: string, neighbour = ""): boolean => {
      const isReplaced = this.places.get("")!.replaces(end) || this.first?.replaces(end) === true;
      return /^[ \t]$/.test(end) && !isReplaced && !/\w/.test(neighbour);
    };
    const position = texts.findIndex(
      (text, i) => isTrimmed(text.charAt(0), parts[i]!.at(-1)) || isTrimmed(text.slice(-1), parts[i + 1]![0]),
    );
    return position >= 0 ? position : undefined;
  }

  /**
   * The template's own text as the place `to` writes it. A character that has a meaning in `from`, as `$` may, must have
   * one in `to` as well. If not, the word cannot be quoted so.
   */
  private moved(own: string, from: Place, to: Place): string | undefined {
    let moved = "";
    const tokens = new RegExp(`${anyOf(from.escapes.keys()).source}|[^]`, "g");
    for (const token of own.match(tokens) ?? []) {
      const meant = from.escapes.get(token) ?? token;
      const isText = meant !== token || from.isOrdinary(token);
      if (token === TAG || (!isText && from.replaces(token) && to.replaces(token))) moved += token;
      else if (isText && to.findUnfit({ parts: ["", ""], texts: [meant] }) === undefined) moved += to.write(meant);
      else return undefined;
    }
    return moved;
  }
}
