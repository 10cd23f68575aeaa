// The parts of a dotenv line, as in `export NAME = "value"`. The reader of data and text/patch/dotenv.ts both build on
// them, so they agree on what a name is and on how quotes are written. They differ in what they refuse: the reader must
// be sure of every value, while a patch only has to find the lines that it sets.
//
// escape/formats/dotenv.ts follows another rule. It writes only what sh, Compose and the dotenv package all read alike.

/** The word that a shell needs before a name, with the blanks after it. */
export const EXPORT = /export[ \t]+/;
export const NAME = /[\w.-]+/;
const EQUALS = /[ \t]*=[ \t]*/;
export const OPENING_QUOTE = /["'`]/;
/** A value with its quotes. It may have several lines, and only in double quotes does a backslash protect a quote. */
export const QUOTED_VALUE = /"[^]*?(?<!\\)(?:\\\\)*"|'[^']*'|`[^`]*`/;

/** A line up to its value. The first group is `export` with its blanks, and the second is the name. */
export const BEFORE_VALUE = `(${EXPORT.source})?(${NAME.source})${EQUALS.source}`;
