// The strings of a file, as its reader will hand them on. A format notes each one that holds a value. That tells what an
// inner format gets to read, and whether a secret shares its string with the template's own text.

/** The reader takes `length` characters of the template's text, from `at` on, for `replacement`. */
export type Edit = readonly [at: number, length: number, replacement: string];

/** Gives the edits, in order, that the reader makes to the template's own text. None may take a tag away. */
export type Unescape = (own: string) => Edit[];

export interface StringSyntax {
  /**
   * - `string`: one whole value, such as a quoted string or what follows `key =`.
   * - `word`: one of several that the reader may join again, as `ssh` does with its arguments.
   * - `block`: lines that are a document of their own, such as a here-document.
   * - `line`: text that the format has no further rules for, such as all of a file of prose.
   */
  readonly kind: "string" | "word" | "block" | "line";
  /** Each works on the result of the one before. */
  readonly unescapes: readonly Unescape[];
  /** For a block of YAML: those of them that only take its indentation off. */
  readonly dedents?: readonly Unescape[];
  /** What the reader fills in here, such as `$HOME`. Text with a match cannot be made part of a value. */
  readonly variables?: RegExp;
  /** The format whose syntax this is, where a file of another holds it, as a Makefile holds `shell`. */
  readonly language?: string;
}

export interface FileString {
  /** The index of its first value. */
  readonly first: number;
  /** Its text as the template has it, with `TAG` for each value. */
  readonly own: string;
  readonly syntax: StringSyntax;
  /** For a word of a command: how many characters of that command stand before it. */
  readonly commandLead?: number | undefined;
}

export const PLAIN_STRING: StringSyntax = { kind: "string", unescapes: [] };
export const FREE_TEXT: StringSyntax = { kind: "line", unescapes: [] };

/** Whatever may start a variable or an expression in some reader. */
export const ANY_VARIABLE = /[$%`{]/;

/** `pattern` must be global. */
export function replacing(pattern: RegExp, replace: (found: string) => string): Unescape {
  return (own) => Array.from(own.matchAll(pattern), ({ 0: found, index }) => [index, found.length, replace(found)]);
}

/** For escapes such as `''`, `$$` and `\"`, which stand for their second character. */
export function droppingFirst(pattern: RegExp): Unescape {
  return replacing(pattern, (found) => found.slice(1));
}

export function dropping(pattern: RegExp): Unescape {
  return replacing(pattern, () => "");
}

/** Takes up to `width` blanks off the start of each line. */
export function dedenting(width: number, blanks = " \t"): Unescape {
  return (own) => (width > 0 ? dropping(new RegExp(`(?<![^\\r\\n])[${blanks}]{1,${width}}`, "g"))(own) : []);
}

const LETTER_ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const ESCAPE = /\\(?:\r?\n|u[\da-fA-F]{4}|u\{[\da-fA-F]{1,5}\}|U000[\da-fA-F]{5}|x[\da-fA-F]{2}|[0-3][0-7]{2}|[^\0])/g;

/** What one of the escapes that C, JSON and most others share stands for. The backslash goes only before `signs`. */
export function unescaped(escape: string, signs = /\W/): string {
  const rest = escape.slice(1);
  if (/^[\r\n]/.test(rest)) return "";
  if (rest.length === 1) return LETTER_ESCAPES[rest] ?? (signs.test(rest) ? rest : escape);
  const code = /^\d/.test(rest) ? Number.parseInt(rest, 8) : Number.parseInt(rest.replace(/^.\{?/, ""), 16);
  // NUL would be taken for a tag.
  return String.fromCodePoint(code || 0xfffd);
}

/** For a reader that keeps the backslash before any other sign, as Python does in `"\$"`. */
export function backslashesBefore(signs: RegExp): Unescape {
  return replacing(ESCAPE, (escape) => unescaped(escape, signs));
}

export const BACKSLASHES = backslashesBefore(/\W/);

/** For a reader that also drops the indentation of a line that a backslash joins to the one before. */
export const JOINING_BACKSLASHES = replacing(new RegExp(`\\\\\\r?\\n\\s*|${ESCAPE.source}`, "g"), unescaped);

export const BACKSLASHED_STRING: StringSyntax = { kind: "string", unescapes: [BACKSLASHES] };
export const JOINED_STRING: StringSyntax = { kind: "string", unescapes: [JOINING_BACKSLASHES] };
/** For a language whose strings may have variables or expressions in them. */
export const INTERPOLATED_STRING: StringSyntax = { ...BACKSLASHED_STRING, variables: ANY_VARIABLE };

/** One piece of a word: its text with the quotes, how long those are, and what the reader does between them. */
export interface QuotedPiece {
  readonly own: string;
  readonly opener: number;
  readonly closer: number;
  readonly unescape: Unescape | undefined;
}

/** The edits for a word made of these pieces, such as `--name="a b"`. */
export function unquote(pieces: readonly QuotedPiece[]): Edit[] {
  const edits: Edit[] = [];
  let start = 0;
  for (const { own, opener, closer, unescape } of pieces) {
    if (opener > 0) edits.push([start, opener, ""]);
    for (const [at, length, replacement] of unescape?.(own.slice(opener, own.length - closer)) ?? []) {
      edits.push([start + opener + at, length, replacement]);
    }
    start += own.length;
    if (closer > 0) edits.push([start - closer, closer, ""]);
  }
  return edits;
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  let edited = "";
  let end = 0;
  for (const [at, length, replacement] of edits) {
    edited += text.slice(end, at) + replacement;
    end = at + length;
  }
  return edited + text.slice(end);
}

/** The string as the reader hands it on, with `TAG` for each value. */
export function handedOn({ own, syntax }: FileString): string {
  return syntax.unescapes.reduce((text, unescape) => applyEdits(text, unescape(text)), own);
}
