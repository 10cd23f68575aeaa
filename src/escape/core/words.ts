// Words that may be bare or in quotes, for the formats that describe their quoting in a table.
import { type Explanation, refuse } from "./escaper.js";
import type { Rule, Span } from "./span.js";
import { ANY_VARIABLE, BACKSLASHES, type StringSyntax, type Unescape, unquote } from "./strings.js";
import { checkVariables } from "./variables.js";

/** One way to write text: bare, or in one kind of quotes. */
export interface Style {
  /** A global pattern for what the style has no escape for. */
  readonly cannotHold?: RegExp;
  /** What a bare word cannot start with. With `^$` in it, an empty word gets quotes. */
  readonly cannotStart?: RegExp;
  /** For what no pattern can say: gives the index of a value that the style cannot hold. */
  readonly findUnfit?: (inside: Span) => number | undefined;
  readonly escape?: Rule;
  /** How the reader takes the template's own text. The default for a style that has an `escape` is by backslashes. */
  readonly unescape?: Unescape;
  /** Says that `$` starts a variable here. It is a global pattern for the ways to write a `$` that does not. */
  readonly literalDollar?: RegExp;
  /**
   * Lets a word be quoted afresh in this style. It gives the template's `own` text, which stood in `oldQuote`, as this
   * style writes it, or undefined if the text cannot keep its meaning here.
   */
  readonly adopt?: (own: string, oldQuote: string) => string | undefined;
}

export interface Styles {
  /** The styles by their quote, with "" for bare text, in the order of preference. */
  readonly styles: Readonly<Record<string, Style>>;
  /** Why a value is refused, if no style can hold it. */
  readonly otherwise: Explanation;
}

export interface Quoting extends Styles {
  /** A global pattern that splits a word into its bare and quoted pieces. */
  readonly pieces: RegExp;
  /** Escapes that hold in every style and that the caller has written already, such as `%%`. */
  readonly unescape?: Unescape;
}

export interface Piece {
  readonly quote: string;
  readonly style: Style;
  readonly inside: Span;
}

/**
 * Keeps the template's quoting if every value can stand in it, and else quotes the whole word afresh. With the value
 * `a#b`, the word `x-{{v}}` may become `"x-a#b"`.
 */
export function escapeWord(word: Span, quoting: Quoting): void {
  const pieces = word.split(quoting.pieces).map((span) => pieceOf(span, quoting.styles));
  if (word.state.input.onString) word.noteString(syntaxOf(pieces, quoting));
  escapePieces(word, pieces, quoting);
}

/** Like `escapeWord`, for a caller that has found the word's pieces, and notes its strings. */
export function escapePieces(word: Span, pieces: readonly Piece[], { styles, otherwise }: Styles): void {
  for (const { style, inside } of pieces) {
    if (style.literalDollar) checkVariables(inside, style.literalDollar);
  }
  const startsBadly = word.parts[0] === "" && styles[""]?.cannotStart?.test(word.text);
  const unfit = startsBadly ? word.first : pieces.map(unfitValueIn).find((index) => index !== undefined);
  if (unfit === undefined) {
    for (const piece of pieces) escapePiece(piece);
    return;
  }
  const whole = inOneStyle(word, pieces, styles) ?? refuse(unfit, ...otherwise);
  escapePiece(whole);
  word.rewrite(whole.quote + whole.inside.text + whole.quote);
}

function syntaxOf(pieces: readonly Piece[], { unescape }: Quoting): StringSyntax {
  const quoted = pieces.map(({ quote, style, inside }) => ({
    own: quote + inside.own + quote,
    opener: quote.length,
    closer: quote.length,
    unescape: style.unescape ?? (style.escape && BACKSLASHES),
  }));
  const unescapes = [() => unquote(quoted), ...(unescape ? [unescape] : [])];
  return { kind: "word", unescapes, variables: ANY_VARIABLE };
}

function pieceOf(span: Span, styles: Quoting["styles"]): Piece {
  const { own } = span;
  const isQuoted = own.length > 1 && own[0] === own.at(-1) && own.charAt(0) in styles;
  const quote = isQuoted ? own.charAt(0) : "";
  return { quote, style: styles[quote] ?? {}, inside: quote ? span.over(own.slice(1, -1)) : span };
}

/** The word as one piece, in the first style that can hold both the template's own text and the values. */
function inOneStyle(word: Span, pieces: readonly Piece[], styles: Quoting["styles"]): Piece | undefined {
  for (const [quote, style] of Object.entries(styles)) {
    const ownTexts = pieces.map((piece) => style.adopt?.(piece.inside.own, piece.quote));
    if (ownTexts.includes(undefined)) continue;
    const whole = { quote, style, inside: word.over(ownTexts.join("")) };
    if (unfitValueIn(whole) === undefined) return whole;
  }
  return undefined;
}

/** The index of a value that the piece's style cannot hold. The closing quote counts, since a final `\` may escape it. */
function unfitValueIn({ quote, style, inside }: Piece): number | undefined {
  if (style.findUnfit) return style.findUnfit(inside);
  return style.cannotHold && inside.over(inside.own + quote).culprit(style.cannotHold);
}

function escapePiece({ style, inside }: Piece): void {
  if (style.escape) inside.escape(style.escape);
  else inside.keep();
}

/** For `adopt`, where backslashes work the same in the old style and in double quotes. */
export function escapeDoubleQuotes(own: string): string {
  return own.replace(/\\[^]|"/g, (found) => (found === '"' ? '\\"' : found));
}
