// INI has no standard. This takes what Python's configparser, PHP, MySQL and git share, and refuses the rest.
// The ini package would cut `abc#def` short, pass over lines that it cannot read, and give no positions.
import { type Data, guessType } from "../values/value.js";
import type { Document } from "./document.js";
import { documentsOf, type Outline } from "./outline.js";
import { type DataText, repeatedKey } from "./text.js";

const SECTION = /^\[(.+?)\]\s*(?:[;#].*)?$/;
/** A colon ends a plain name, and any other name only before a space: `//host/:token=x` is one key. */
const ASSIGNMENT = /^([^=]+?)(\s*(?:=|:(?=\s|$)|(?<=^[\w.-]+):)\s*)(.*)$/s;
const QUOTED = /^(?:"(.*?)"|'([^']*)')\s*(?:[;#].*)?$/s;
/** The start of a comment after a value. There is none in `a;b`, `#fff` or `Order #5`. */
const COMMENT = /\s(?:;|#(?:\s|$))/;

/** A key whose value may go on in deeper lines, as in setup.cfg. */
interface OpenValue {
  key: string;
  indent: number;
  text: string;
  /** The blank lines since its last line. They count only if another line follows. */
  gap: string;
}

export function readIni(input: DataText): Document[] {
  return documentsOf(input, (outline) => [new IniReader(input, outline).read()], { textual: true });
}

/** In its methods, `text` is a line without the blanks around it, and `at` is where that starts in the input. */
class IniReader {
  /** The sections, and the keys above the first one. */
  private readonly top = new Map<string, Data>();
  private section = this.top;
  private open: OpenValue | undefined;

  constructor(
    private readonly input: DataText,
    private readonly outline?: Outline,
  ) {}

  read(): Map<string, Data> {
    for (const { line, offset } of this.input.lines()) {
      const text = line.trim();
      const indent = line.length - line.trimStart().length;
      if (this.open && text === "") this.open.gap += "\n";
      if (text === "" || /^[;#]/.test(text)) continue;
      if (this.open && continues(this.open, text, indent)) {
        this.extend(this.open, text);
        continue;
      }
      this.open = undefined;
      if (text.startsWith("[")) this.readHeader(text, offset + indent);
      else this.readEntry(text, offset + indent, indent);
    }
    return this.top;
  }

  private extend(open: OpenValue, text: string): void {
    open.text += `${open.gap}\n${withoutComment(text)}`;
    open.gap = "";
    this.section.set(open.key, open.text.replace(/^\n+/, ""));
  }

  /** A section that comes again goes on where it left off. */
  private readHeader(text: string, at: number): void {
    const name = SECTION.exec(text)?.[1]?.trim();
    if (name === undefined) {
      this.input.fail(at, { message: "found a broken section header, expected [name]", quotesNothing: true });
    }
    const section = this.top.get(name) ?? new Map<string, Data>();
    if (!(section instanceof Map)) this.input.fail(at, repeatedKey(name));
    if (!this.top.has(name)) this.outline?.note(this.top, name, at);
    this.top.set(name, section);
    this.section = section;
  }

  private readEntry(text: string, at: number, indent: number): void {
    const [, key, sign = "", spelling = ""] = ASSIGNMENT.exec(text) ?? [];
    if (key === undefined || COMMENT.test(key)) {
      this.readFlag(withoutComment(text), at);
      return;
    }
    const quoted = unquoted(spelling);
    // The sign's last character tells `a = ;comment` from `a=;b`.
    const value = quoted ?? withoutComment(sign.slice(-1) + spelling).slice(1);
    this.put(key, guessType(value), at, at + key.length + sign.length);
    if (quoted === undefined && !key.endsWith("[]")) this.open = { key, indent, text: value, gap: "" };
  }

  /** A name alone, such as MySQL's `skip-networking`, is true. */
  private readFlag(name: string, at: number): void {
    if (/^[=`]|\s/.test(name)) {
      this.input.fail(at, { message: "found a line that sets nothing, expected name = value", quotesNothing: true });
    }
    this.put(name, true, at, at);
  }

  /** As in PHP, `name[] = value` adds an item to a list. */
  private put(key: string, value: Data, keyAt: number, valueAt: number): void {
    const name = key.replace(/(?<=.)\[\]$/, "");
    const isItem = name !== key;
    const known = this.section.get(name);
    if (known === undefined) {
      this.section.set(name, isItem ? [value] : value);
      this.outline?.note(this.section, name, keyAt, valueAt);
    } else if (isItem && Array.isArray(known)) {
      known.push(value);
    } else {
      this.input.fail(keyAt, { ...repeatedKey(name), hint: "for a list, write name[] = value" });
    }
  }
}

function continues(open: OpenValue, text: string, indent: number): boolean {
  if (indent <= open.indent) return false;
  // Below a key that has a value on its own line, an indented `b = 2` is another key to all readers but Python.
  const isOneLine = open.text !== "" && !open.text.includes("\n");
  return !(isOneLine && /^[\w.-]+\s*=(?!=)|^\[/.test(text));
}

/** The text in the quotes, or undefined unless the value is one quoted piece: `"a" "b"` stays as it is. */
function unquoted(spelling: string): string | undefined {
  const [, double, single] = QUOTED.exec(spelling) ?? [];
  return double === undefined || /(?<!\\)"/.test(double) ? single : double.replace(/\\(["\\])/g, "$1");
}

function withoutComment(text: string): string {
  return text.split(COMMENT, 1).join("").trimEnd();
}
