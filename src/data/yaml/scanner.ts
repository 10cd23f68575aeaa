// The white space and scalars of the fast YAML reader. Text with folds or rare escapes is decoded by `yaml`.
import { CST } from "yaml";

const TAB = 0x09;
export const NEWLINE = 0x0a;
const SPACE = 0x20;
export const QUOTE = 0x22;
const HASH = 0x23;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const STAR = 0x2a;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const COLON = 0x3a;
export const GREATER = 0x3e;
export const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
export const CLOSE_LIST = 0x5d;
export const OPEN_MAP = 0x7b;
export const PIPE = 0x7c;
export const CLOSE_MAP = 0x7d;

/** The characters that cannot start an unquoted value. */
const INDICATORS = characterTable("\t\n ,[]{}#&*!|>'\"%@`?:\xa0");
const FLOW_INDICATORS = characterTable(",[]{}");
const ANCHOR_NAME = /[^\s,[\]{}:]+(?=[ \n,\]}])/y;
const BLOCK_HEADER = /[|>](?:[-+]?([1-9])?|([1-9])[-+])(?= *\n| +#)/y;
const RECENT_WORDS = 4096;

/** Has a 1 at the code of each of the characters. The scanner looks there for each character of a word. */
function characterTable(characters: string): Uint8Array {
  const table = new Uint8Array(0x10000);
  for (const character of characters) table[character.charCodeAt(0)] = 1;
  return table;
}

function isBlank(code: number): boolean {
  return code === SPACE || code === NEWLINE || code === TAB;
}

/** Whether a pair of brackets stands inside another. */
export type Nesting = "outermost" | "inner";

/** Thrown at anything invalid or uncommon. */
export class GaveUp {
  constructor(
    readonly offset: number,
    readonly limit?: "depth" | "aliasedValues",
  ) {}
}

export class YamlScanner {
  /** Ends in a newline, so that no loop within a line has to look out for the end. */
  readonly text: string;
  at = 0;
  /** The indentation of the line that `nextLine` reached, or -1 at the end of a document. */
  indent = 0;
  /** The offset of the last line break inside quotes, by which a key of several lines is noticed. */
  lastBreakInQuotes = -1;
  private readonly unterminated: boolean;
  /** Keys and many values repeat. Sharing one string for each saves memory, and hashing it again. */
  private readonly recent: string[] | undefined;

  constructor(text: string) {
    this.recent = text.length > RECENT_WORDS ? Array.from({ length: RECENT_WORDS }, () => "") : undefined;
    this.unterminated = !text.endsWith("\n");
    this.text = this.unterminated ? `${text}\n` : text;
  }

  giveUp(): never {
    throw new GaveUp(this.at);
  }

  peek(): number {
    return this.text.charCodeAt(this.at);
  }

  /** Whether the next character is `code`, with white space after it, as in `- ` and `: `. */
  atIndicator(code: number): boolean {
    return this.text.charCodeAt(this.at) === code && isBlank(this.text.charCodeAt(this.at + 1));
  }

  atMarker(marker: "---" | "..."): boolean {
    return this.text.startsWith(marker, this.at) && isBlank(this.text.charCodeAt(this.at + 3));
  }

  /** Passes spaces and a comment, and gives the character after them. */
  skipSpaces(): number {
    const { text } = this;
    let { at } = this;
    let code = text.charCodeAt(at);
    while (code === SPACE || code === TAB) {
      at++;
      code = text.charCodeAt(at);
    }
    const isComment = code === HASH && isBlank(text.charCodeAt(at - 1));
    this.at = isComment ? text.indexOf("\n", at) : at;
    return isComment ? NEWLINE : code;
  }

  /** Moves from the end of one line's content to the start of the next line that has some. */
  nextLine(): void {
    if (this.skipSpaces() !== NEWLINE) this.giveUp();
    this.seekContent(this.at + 1);
  }

  seekContent(lineStart: number): void {
    const { text } = this;
    for (let start = lineStart; start < text.length;) {
      const at = start + this.indentAt(start);
      const code = text.charCodeAt(at);
      if (code !== NEWLINE && code !== HASH) {
        this.at = at;
        this.indent = at === start && (this.atMarker("---") || this.atMarker("...")) ? -1 : at - start;
        return;
      }
      start = text.indexOf("\n", at) + 1;
    }
    this.at = text.length;
    this.indent = -1;
  }

  /** Passes white space inside brackets. Lines stay indented past `parent`, but for the last closing bracket. */
  skipInFlow(parent: number, nesting: Nesting): number {
    let code = this.skipSpaces();
    while (code === NEWLINE) {
      // `yaml` refuses some comments in the first column.
      if (this.text.startsWith("#", this.at + 1)) this.giveUp();
      this.seekContent(this.at + 1);
      const closes = nesting === "outermost" && (this.peek() === CLOSE_LIST || this.peek() === CLOSE_MAP);
      if (this.indent < 0 || this.indent < (closes ? parent : parent + 1)) this.giveUp();
      code = this.skipSpaces();
    }
    return code;
  }

  /** The name after `&` or `*`. */
  anchorName(): string {
    const start = this.at + 1;
    ANCHOR_NAME.lastIndex = start;
    if (!ANCHOR_NAME.test(this.text)) this.giveUp();
    this.at = ANCHOR_NAME.lastIndex;
    return this.text.slice(start, this.at);
  }

  /** One line of a plain scalar. */
  plain(style: "block" | "flow"): string {
    const inFlow = style === "flow";
    const code = this.peek();
    if (INDICATORS[code]) this.giveUp();
    if (code === DASH && this.endsPlain(this.at + 1, inFlow)) this.giveUp();
    return this.words(style);
  }

  /** The whole of a plain scalar that goes on in the line just reached. */
  plainLines(start: number, firstLineEnd: number, parent: number): string {
    let end = firstLineEnd;
    while (this.indent > parent) {
      if (this.text.slice(end, this.at).includes("#") || this.peek() === TAB) this.giveUp();
      this.words("block");
      end = this.at;
      this.nextLine();
    }
    return this.decode({ type: "scalar", offset: 0, indent: 0, source: this.text.slice(start, end) });
  }

  quoted(): string {
    const { text, at: start } = this;
    const quote = text.charCodeAt(start);
    let at = start + 1;
    let hash = 0;
    let simple = true;
    for (; ; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        if (quote === QUOTE || text.charCodeAt(at + 1) !== quote) break;
        simple = false;
        at++;
      } else if (code === BACKSLASH && quote === QUOTE) {
        simple = false;
        if (text.charCodeAt(at + 1) !== NEWLINE) at++;
      } else if (code === NEWLINE) {
        simple = false;
        this.lastBreakInQuotes = at;
        if (at + 1 === text.length || text.startsWith("---", at + 1) || text.startsWith("...", at + 1)) this.giveUp();
      }
      hash = (hash * 31 + code) & (RECENT_WORDS - 1);
    }
    this.at = at + 1;
    return simple ? this.shared(start + 1, at, hash) : this.unquote(text.slice(start, at + 1));
  }

  /** A `|` or `>` scalar in a collection indented by `parent`. Goes on to the next line's content. */
  blockScalar(parent: number): string {
    const { text } = this;
    BLOCK_HEADER.lastIndex = this.at;
    const header = BLOCK_HEADER.exec(text);
    if (!header || parent < 0) return this.giveUp();
    const stated = header[1] ?? header[2];
    let least = stated ? parent + Number(stated) : undefined;
    const start = text.indexOf("\n", this.at) + 1;
    let end = start;
    for (; end < text.length; end = text.indexOf("\n", end) + 1) {
      const indent = this.indentAt(end);
      const code = text.charCodeAt(end + indent);
      if (code === NEWLINE && stated && indent > parent + Number(stated)) this.giveUp();
      if (code === NEWLINE) continue;
      // Unless the header states it, the first line that is not blank sets the indentation.
      least ??= Math.max(indent, parent + 1);
      if (indent < least) break;
    }
    const source = text.slice(start, end === text.length && this.unterminated ? -1 : end);
    if (source.endsWith(" ")) this.giveUp();
    const props = [{ type: "block-scalar-header", offset: 0, indent: parent, source: header[0] } as const];
    const value = this.decode({ type: "block-scalar", offset: 0, indent: parent, props, source });
    this.seekContent(end);
    return value;
  }

  /** Up to a colon that ends a key, a comment or the end of the line, less the spaces before it. */
  private words(style: "block" | "flow"): string {
    const inFlow = style === "flow";
    const { text, at: start } = this;
    let end = start;
    let hash = 0;
    for (let at = start; ; at++) {
      const code = text.charCodeAt(at);
      if (code <= COLON) {
        if (code === NEWLINE || (code === COLON && this.endsPlain(at + 1, inFlow))) break;
        if (code === HASH && at > end) break;
        if (code === SPACE || code === TAB) continue;
      }
      if (inFlow && FLOW_INDICATORS[code]) break;
      hash = (hash * 31 + code) & (RECENT_WORDS - 1);
      end = at + 1;
    }
    this.at = end;
    return this.shared(start, end, hash);
  }

  private endsPlain(at: number, inFlow: boolean): boolean {
    const code = this.text.charCodeAt(at);
    return isBlank(code) || (inFlow && FLOW_INDICATORS[code] === 1);
  }

  private shared(start: number, end: number, hash: number): string {
    if (!this.recent) return this.text.slice(start, end);
    const known = this.recent[hash]!;
    if (known.length === end - start && this.text.startsWith(known, start)) return known;
    const word = this.text.slice(start, end);
    this.recent[hash] = word;
    return word;
  }

  indentAt(lineStart: number): number {
    let at = lineStart;
    while (this.text.charCodeAt(at) === SPACE) at++;
    return at - lineStart;
  }

  private unquote(source: string): string {
    if (source[0] === "'") return this.decode({ type: "single-quoted-scalar", offset: 0, indent: 0, source });
    try {
      return JSON.parse(source) as string;
    } catch {
      return this.decode({ type: "double-quoted-scalar", offset: 0, indent: 0, source });
    }
  }

  private decode(token: CST.FlowScalar | CST.BlockScalar): string {
    const isStrict = true;
    return CST.resolveAsScalar(token, isStrict, () => this.giveUp()).value;
  }
}
