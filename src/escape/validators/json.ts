// Checks a whole JSON file. `JSON.parse` passes repeated keys and gives no position, and `jsonc-parser` recurses, so
// this walks the tokens itself.
import { endOfJsonToken, isJsonWord } from "../core/json.js";
import { type Fault, REPEATED_KEY } from "./fault.js";

type Expected = "a value" | "a key" | "':'" | "',' or a closing bracket" | "the end of the file";

const INVALID_STRING = "this string is not valid JSON";

/** A lenient reader takes comments, a comma before a closing bracket, and a file with no value. */
export function jsonFault(text: string, { isLenient }: { isLenient: boolean }): Fault | undefined {
  const grammar = new Grammar();
  /** The offset of the last token that is neither blank nor a comment. */
  let previous = -1;
  for (let offset = 0, end; offset < text.length; offset = end) {
    end = endOfJsonToken(text, offset);
    const char = text[offset]!;
    if (isBlank(char)) continue;
    const token = text.slice(offset, end);
    if (char === "/" && /^(?:\/\/|\/\*[^]*\*\/$)/.test(token)) {
      if (isLenient) continue;
      return { offset, message: "JSON has no comments" };
    }
    const closes = char === grammar.closer;
    if (closes && text[previous] === "," && !isLenient) {
      return { offset: previous, message: "JSON allows no comma before a closing bracket" };
    }
    const message = closes ? grammar.close(text[previous]) : grammar.accept(token);
    if (message) return { offset, message };
    previous = offset;
  }
  const isComplete = grammar.expected === "the end of the file" || (isLenient && previous < 0);
  if (isComplete) return undefined;
  return { offset: text.length, message: `expected ${grammar.expected}, found the end of the file` };
}

/** Takes one token at a time. Each method returns what is wrong with the token, if anything. */
class Grammar {
  expected: Expected = "a value";
  /** For each open object, its keys so far. For each open list, null. */
  private readonly open: (Set<string> | null)[] = [];

  /** The bracket that would close the innermost object or list. */
  get closer(): string | undefined {
    if (this.open.length === 0) return undefined;
    return this.open.at(-1) ? "}" : "]";
  }

  /** Takes the `closer`. `before` is the first character of the token before it. */
  close(before: string | undefined): string | undefined {
    const keyLacksValue = this.expected === "':'" || before === ":";
    if (keyLacksValue) return `expected ${this.expected}`;
    this.open.pop();
    this.endValue();
    return undefined;
  }

  /** Takes any other token. */
  accept(token: string): string | undefined {
    const { expected } = this;
    if (expected === "a value") return this.value(token);
    if (expected === "a key" && token.startsWith('"')) return this.key(token);
    if (expected === "':'" && token === ":") {
      this.expected = "a value";
    } else if (expected === "',' or a closing bracket" && token === ",") {
      this.expected = this.open.at(-1) ? "a key" : "a value";
    } else {
      return `expected ${expected}`;
    }
    return undefined;
  }

  private key(token: string): string | undefined {
    const key = stringOf(token);
    if (key === undefined) return INVALID_STRING;
    const keys = this.open.at(-1)!;
    if (keys.has(key)) return REPEATED_KEY;
    keys.add(key);
    this.expected = "':'";
    return undefined;
  }

  private value(token: string): string | undefined {
    if (token === "{") {
      this.open.push(new Set());
      this.expected = "a key";
    } else if (token === "[") {
      this.open.push(null);
    } else if (token.startsWith('"')) {
      if (stringOf(token) === undefined) return INVALID_STRING;
      this.endValue();
    } else {
      if (!isJsonWord(token)) return "expected a value";
      this.endValue();
    }
    return undefined;
  }

  private endValue(): void {
    this.expected = this.open.length > 0 ? "',' or a closing bracket" : "the end of the file";
  }
}

function isBlank(char: string): boolean {
  return char === " " || char === "\n" || char === "\t" || char === "\r";
}

function stringOf(token: string): string | undefined {
  if (/^"[^\\\0-\x1f]*"$/.test(token)) return token.slice(1, -1);
  try {
    return JSON.parse(token) as string;
  } catch {
    return undefined;
  }
}
