// Makes an escaper of a description. It quotes by the same rules as the formats that have a table of styles.
import { type Cursor, scan, TAG } from "../core/cursor.js";
import { type Escaper, type Explanation, Refusal, refuse } from "../core/escaper.js";
import { commented, unless } from "../core/rules.js";
import type { Span } from "../core/span.js";
import { ANY_VARIABLE, type StringSyntax } from "../core/strings.js";
import { escapePieces, type Piece, type Style, type Styles } from "../core/words.js";
import type { Grammar } from "./description.js";
import * as why from "./explanations.js";
import { Lexer, type WordPiece } from "./lexer.js";
import { anyOf, Place } from "./place.js";

/** How far to look back along a word's line. */
const LINE_REACH = 200;

const HOLDS_NOTHING: Style = { findUnfit: ({ first }) => first };

/** `earlier` are the places of the description's top rules, which the values have been through. */
export function describedBy(name: string, grammar: Grammar, earlier: readonly Place[] = []): Escaper {
  let reader: Reader | undefined;
  return (input) =>
    scan(input, (cursor) => {
      // It is made on first use, so that a run pays nothing for a format that it does not need.
      reader ??= new Reader(grammar, earlier, why.noSpellingIn(name));
      reader.read(cursor);
    });
}

class Reader {
  /** By their quote, with "" for bare text. */
  private readonly places: ReadonlyMap<string, Place>;
  private readonly lexer: Lexer;
  private readonly styles: Styles;
  /** The signs that the description knows between the parts of a bare word, such as an escaped `:`. */
  private readonly knownSigns: RegExp;

  constructor(
    private readonly grammar: Grammar,
    private readonly earlier: readonly Place[],
    otherwise: Explanation,
  ) {
    this.places = placesOf(grammar, earlier);
    const escapesIn = (quote: string): string[] => [
      ...this.places.get(quote)!.escapes.keys(),
      ...earlierEscapesIn(quote, grammar, earlier),
    ];
    this.lexer = new Lexer(grammar, escapesIn);
    this.styles = {
      styles: Object.fromEntries(Array.from(this.places.keys(), (quote) => [quote, this.styleOf(quote)])),
      otherwise,
    };
    const signs = [this.places.get("")!, ...earlier].flatMap((place) => place.signs);
    this.knownSigns = anyOf(signs.filter((sign) => !sign.includes(TAG)));
  }

  read(cursor: Cursor): void {
    const { lexer, grammar } = this;
    while (cursor.hasValuesLeft) {
      const start = cursor.at;
      const comment = lexer.takeComment(cursor);
      if (comment) this.escapeComment(cursor.span(comment.text + (comment.close ?? "")), comment);
      else if (!grammar.code) this.readWord(cursor);
      else if (!grammar.code(cursor)) this.readString(cursor);
      if (cursor.at === start) cursor.take(/[^]/uy);
    }
  }

  private escapeComment(comment: Span, { open, close }: { open: string; close: string | undefined }): void {
    if (comment.tagCount === 0) return;
    comment.escape(unless(/[\0-\x08\v\f\x0e-\x1f\x7f-\x9f\u2028\u2029]/, why.IN_COMMENT));
    // Java reads `\u000a` as a line break even in a comment.
    if (this.grammar.code) comment.forbid(/\\u/g, why.IN_COMMENT);
    // Some readers nest such comments.
    if (close) comment.forbid(anyOf([close]), why.IN_COMMENT).forbid(anyOf([open]), why.IN_COMMENT);
    // In many formats, a final backslash joins the next line to the comment.
    else comment.forbid(/\\[ \t]*$/gm, why.IN_COMMENT).escape(commented(open));
  }

  private readString(cursor: Cursor): void {
    const quoted = this.lexer.takeQuoted(cursor);
    if (quoted?.inside.includes(TAG)) this.escapeWord(cursor, [quoted]);
  }

  private readWord(cursor: Cursor): void {
    const start = cursor.at;
    const pieces = this.lexer.takeWord(cursor);
    const tagged = pieces.filter(({ inside }) => inside.includes(TAG));
    if (tagged.length === 0) return;
    const around = cursor.source.charAt(start - 1) + cursor.next;
    if (tagged.every(({ quote }) => quote) && !quotesTouch(pieces, around)) {
      // The template shows where quotes belong, as in `key="{{v}}"`, so other quotes go there too.
      for (const piece of tagged) this.escapeWord(cursor, [piece]);
      return;
    }
    const lead = cursor.source.slice(Math.max(0, start - LINE_REACH), start).replace(/^[^]*[\r\n]/, "");
    const word = this.escapeWord(cursor, pieces, { startsLine: lead.trim() === "" });
    if (!word.state.rewrites[word.first]) return;
    const doubt = this.doubtNewQuotes(word, lead, cursor.next);
    if (doubt) refuse(word.first, ...doubt);
  }

  private escapeWord(cursor: Cursor, found: readonly WordPiece[], { startsLine = false } = {}): Span {
    const word = cursor.span(found.map(({ quote, inside }) => quote + inside + quote).join(""));
    let { first } = word;
    const pieces = found.map(({ quote, inside }, i): Piece => {
      const span = word.over(inside, first);
      first += span.tagCount;
      this.noteStrings(span, quote, startsLine && i === 0);
      // With nothing between them, quotes may form an escape or a longer quote, as in `'a'{{v}}'b'`.
      const joinsQuotes = span.tagCount > 0 && found[i + 1]?.quote && (quote || i > 0) && span.text === "";
      return { quote, style: joinsQuotes ? HOLDS_NOTHING : this.styles.styles[quote]!, inside: span };
    });
    try {
      if (this.lexer.blanksPartWords) word.escapeWords(() => escapePieces(word, pieces, this.styles));
      else escapePieces(word, pieces, this.styles);
    } catch (error) {
      const isUnfit = error instanceof Refusal && error.reason === this.styles.otherwise[0];
      const blame = isUnfit ? this.causeOfUnfit(word, pieces) : undefined;
      throw blame ? new Refusal((error as Refusal).index, ...blame) : error;
    }
    return word;
  }

  /** For a word that no place can hold: the explanation, where a closer one than the usual fits. */
  private causeOfUnfit({ texts }: Span, pieces: readonly Piece[]): Explanation | undefined {
    const isOpen = ({ quote, inside }: Piece): boolean =>
      inside.parts.slice(0, -1).some((part) => this.places.get(quote)!.endsInEscape(part));
    if (pieces.some(isOpen)) return why.AFTER_ESCAPE;
    const hasLineBreak = texts.some((text) => /[\r\n]/.test(text));
    if (hasLineBreak && ![...this.places.values()].some((place) => place.holds("\n"))) return why.LINE_BREAK;
    const quoted = [...this.places].filter(([quote]) => this.styles.styles[quote]!.adopt);
    return quoted.some(([, place]) => texts.every((text) => place.holds(text))) ? why.WITH_OWN_TEXT : undefined;
  }

  /**
   * By the description, these words are right in their new quotes. But more likely, it does not list just what parts its
   * words. `lead` is the line before the word, and `next` the character after it.
   */
  private doubtNewQuotes({ parts }: Span, lead: string, next: string): Explanation | undefined {
    // Such a sign is listed because a value cannot hold it, and not because it ends a word.
    if (/[\\$%"'`]/.test(lead.slice(-1) + next)) return why.WITH_OWN_TEXT;
    if (this.lexer.blanksPartWords) return parts.at(-1)!.endsWith(";") ? why.BEFORE_SEMICOLON : undefined;
    if (lead.trim() === "" && /[\s=:]/.test(parts[0]!)) return why.WHOLE_LINE;
    // In `url = /find?q={{v}}`, only the first `=` parts anything.
    const separators = [...lead].filter((sign) => this.lexer.isSeparator(sign));
    return (separators.slice(-2).join("") + next).includes("==") ? why.WITH_OWN_TEXT : undefined;
  }

  private noteStrings(inside: Span, quote: string, startsLine: boolean): void {
    if (!inside.state.input.onString) return;
    const syntax = (kind: StringSyntax["kind"]): StringSyntax => {
      return { kind, unescapes: [this.places.get(quote)!.unescape], variables: ANY_VARIABLE };
    };
    const { blanksPartWords } = this.lexer;
    const value = quote || blanksPartWords || !startsLine ? inside : valueOfEntry(inside);
    if (quote || !value) {
      inside.noteString(syntax(quote ? "string" : "line"));
      return;
    }
    let { first } = value;
    for (const own of value.own.split(this.knownSigns)) {
      first += value.over(own, first).noteString(syntax(blanksPartWords ? "word" : "string")).tagCount;
    }
  }

  private styleOf(quote: string): Style {
    const place = this.places.get(quote)!;
    const escape: Style["escape"] = ({ text }) => place.write(text);
    const findUnfit = (inside: Span): number | undefined => {
      if (inside.tagCount === 0) return undefined;
      const position = (quote ? undefined : this.findUnfitBare(inside)) ?? place.findUnfit(inside);
      return position === undefined ? undefined : inside.first + position;
    };
    if (!quote || this.grammar.quotes!.get(quote)!.isNeverAdded) return { escape, findUnfit };
    return { escape, findUnfit, adopt: (own, oldQuote) => moved(own, this.places.get(oldQuote)!, place) };
  }

  /** What only a bare word cannot be: empty, where blanks part words, or with a blank that the reader would trim. */
  private findUnfitBare({ parts, texts }: Span): number | undefined {
    if (this.grammar.bare === false) return 0;
    const { blanksPartWords } = this.lexer;
    const place = this.places.get("")!;
    const written = texts.map((text) => place.outsideEscapes(text));
    if (blanksPartWords && parts.join("") + written.join("") === "") return 0;
    // A final backslash could hide what ends the word.
    if (parts.at(-1) === "" && written.at(-1)!.endsWith("\\") && place.endsInEscape("\\")) return texts.length - 1;
    const isTrimmed = (end: string, neighbour = ""): boolean =>
      /\s/.test(end) && !/[\w"']/.test(neighbour) && !this.earlier.some((first) => first.replaces(end));
    // Some readers part words at any of Unicode's spaces, and quotes do no harm.
    const mayPart = (text: string): boolean => blanksPartWords && this.places.size > 1 && /[^\S\0- ]/.test(text);
    const position = written.findIndex(
      (text, i) =>
        isTrimmed(text.charAt(0), parts[i]!.at(-1)) || isTrimmed(text.slice(-1), parts[i + 1]![0]) || mayPart(text),
    );
    return position >= 0 ? position : undefined;
  }
}

/**
 * What follows `key =` or `key:` in a line that is one word, less any quotes around it. In any other line, there is no telling which
 * of the template's text belongs to a value.
 */
function valueOfEntry(line: Span): Span | undefined {
  const [, bare] = /^[\w.[\]-]+[ \t]*(?:=>?|:=|:(?=[ \t]))[ \t]*([^]*)$/.exec(line.own) ?? [];
  return bare === undefined ? undefined : line.over(/^(["'])([^"']*)\1$/.exec(bare)?.[2] ?? bare);
}

/** Whether a quoted piece may have another quote right beside it. `around` are the characters on both sides of the word. */
function quotesTouch(pieces: readonly WordPiece[], around: string): boolean {
  const endsInQuote = (text: string): boolean => /^["'`]|["'`]$/.test(text);
  return (
    endsInQuote(around) || pieces.some(({ quote, inside }, i) => (quote ? pieces[i + 1]?.quote : endsInQuote(inside)))
  );
}

/** By their quote, with "" for bare text. */
function placesOf(grammar: Grammar, earlier: readonly Place[]): Map<string, Place> {
  const { bare, comments = [], quotes = new Map() } = grammar;
  const openers = [...quotes.keys(), ...comments.map(([open]) => open)];
  const rules = bare || {};
  // A comment sign that is replaced by itself is one that a bare value may hold.
  const delimiters = openers.filter((opener) => quotes.has(opener) || rules.replace?.[opener] !== opener);
  const inBare = earlierEscapesIn("", grammar, earlier);
  const earlierEscapes = inBare.some((escape) => delimiters.some((sign) => escape.includes(sign))) ? inBare : [];
  const places = new Map([["", new Place(rules, { delimiters, earlier, earlierEscapes })]]);
  for (const [quote, inside] of quotes) {
    const surroundings = {
      // A quote that is replaced by itself ends nothing, as for a reader that takes off only the outer two.
      delimiters: inside.replace?.[quote] === quote ? [] : [quote],
      quote,
      otherOpeners: openers.filter((opener) => opener.length > quote.length),
      earlier,
      earlierEscapes: earlierEscapesIn(quote, grammar, earlier),
    };
    places.set(quote, new Place(inside, surroundings));
  }
  return places;
}

/**
 * The top rules are for what the reader does after it has found a word. But if they escape what would end the place, it
 * must know their escapes while it looks for that end. Bare text holds no quote even so, since `""` is an escape only
 * inside quotes.
 */
function earlierEscapesIn(quote: string, grammar: Grammar, earlier: readonly Place[]): string[] {
  const escapes = earlier.flatMap((place) => [...place.escapes.keys()]);
  if (quote) return escapes.some((escape) => escape.includes(quote)) ? escapes : [];
  const quotes = [...(grammar.quotes?.keys() ?? [])];
  return escapes.filter((escape) => !quotes.some((each) => escape.includes(each)));
}

/**
 * The template's own text as the place `to` writes it. What has a meaning in `from`, as `$` may, must have one in `to` as
 * well, and nothing else may gain one. If not, the word cannot be quoted so.
 */
function moved(own: string, from: Place, to: Place): string | undefined {
  let text = "";
  const tokens = new RegExp(`${anyOf(from.escapes.keys()).source}|[^]`, "gu");
  for (const token of own.match(tokens) ?? []) {
    const meant = from.escapes.get(token) ?? token;
    const isText = from.escapes.has(token) || from.isOrdinary(token);
    if (token === TAG || (!isText && from.replaces(token) && to.replaces(token))) text += token;
    else if (isText && to.holds(meant)) text += to.write(meant);
    else return undefined;
  }
  const meaning = from.read(own);
  return to.read(text) === meaning && matchesOf(from, own) === matchesOf(to, text) ? text : undefined;
}

/** What the place's patterns find in the template's own text. A match with a tag in it is judged with the value. */
function matchesOf(place: Place, own: string): string {
  const found = place.matchesIn(own).map(([start, end]) => own.slice(start, end));
  return found.filter((match) => match !== "" && !match.includes(TAG)).join(TAG);
}
