// A rendered text, with the stretches of it that another program may read.
import type { Escaped, UnescapedText } from "../core/escaper.js";
import type { Format } from "../core/format.js";

/** What made a stretch: a `format` section, or a partial with the `escape` of its header. */
export type Maker =
  | { readonly kind: "section"; readonly format: Format }
  | { readonly kind: "partial"; readonly name: string; readonly escape: string | undefined };

/** A stretch that holds values. Its offsets count one character for each of those. */
export interface Stretch {
  readonly maker: Maker;
  readonly start: number;
  readonly end: number;
}

export interface MarkedText extends UnescapedText {
  /** In the order in which they open. */
  readonly stretches?: readonly Stretch[] | undefined;
}

/** What a mode gives for a file. Every format's own escaper is one too, which goes by no stretch. */
export type FileEscaper = (input: MarkedText) => Escaped[];

/** The format that reads a text, and what is known of that text's name. */
export interface Reader {
  readonly format: Format;
  /** A name suggested the format, and nobody said it. So the real reader may be any of the format's dialects. */
  readonly isGuess?: boolean;
  /** The name is that of a CI service's file, in which `script` holds commands. */
  readonly isCiFile?: boolean;
}
