// smol-toml loses key order, spellings and positions. So it also parses a marked copy of the text, in which each key
// has a prefix (objects put keys like `443` first) and each scalar is replaced by its index in a list of tokens.
import { LIMITS } from "../../diagnostics/limits.js";
import { asTyped, type Data, type Scalar } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import type { DataText } from "../text.js";
import { parseTomlValues } from "./parsers.js";

/** The parse of the marked copy: `443 = "x"` becomes `_443 = 0`, and so `{_443: 0}`. */
type Marked = number | Marked[] | { [key: string]: Marked };

/** A scalar as it is written, and where it and its key stand. */
interface Token {
  text: string;
  offset: number;
  keyAt: number;
}

/** The loops are lazy, because one that repeats for each escape would overflow the stack on a long string. */
const STRING = /"""[^]*?(?<!\\)(?:\\\\)*"{3,5}|'{3}[^]*?'{3,5}|"[^]*?(?<!\\)(?:\\\\)*"|'[^']*'/;
const BARE = /\d{4}-\d\d-\d\d \d\d:[\w:.+-]+|[\w:.+-]+/;

/** What the two parses take of the heap, together, for each of these characters. */
const HEAP_COST = { "=": 600, ",": 250, "[": 500, "{": 500, ".": 100 };

export function readToml(input: DataText): Document[] {
  return documentsOf(input, (outline) => [convert(input, outline)]);
}

function convert(input: DataText, outline?: Outline): Data {
  input.heap.reserveToParse(input.text, HEAP_COST);
  const parsed = parse(input, input.text);
  const tokens: Token[] = [];
  const markedRoot = parse(input, mark(input.text, tokens)) as Marked;

  /** A table is placed at its first scalar. */
  function firstToken(marked: Marked): Token | undefined {
    let first: Marked | undefined = marked;
    while (typeof first === "object") first = Object.values(first)[0];
    return first === undefined ? undefined : tokens[first];
  }

  function build(value: unknown, marked: Marked, depth: number): Data {
    if (typeof marked === "number") return scalar(value, tokens[marked]!.text);
    if (depth > LIMITS.depth) input.checkDepth(depth, firstToken(marked)?.keyAt ?? 0);
    const collection = Array.isArray(marked) ? ([] as Data[]) : new Map<string, Data>();
    for (const [markedKey, member] of Object.entries(marked)) {
      const key = Array.isArray(collection) ? collection.length : markedKey.slice(1);
      const data = build((value as Record<string, unknown>)[key], member, depth + 1);
      input.heap.countValue();
      if (Array.isArray(collection)) collection.push(data);
      else collection.set(String(key), data);
      const token = outline && firstToken(member);
      if (token) outline.note(collection, key, token.keyAt, token.offset);
    }
    return collection;
  }

  return build(parsed, markedRoot, 1);
}

function parse(input: DataText, text: string): unknown {
  const result = parseTomlValues(text, { maxDepth: LIMITS.depth });
  if (!result.fault) return result.parsed;
  const { offset, message } = result.fault;
  if (message.includes("excessively nested")) input.checkDepth(Infinity, offset);
  if (message.includes("redefine")) {
    input.fail(offset, {
      code: "duplicate-key",
      message: "found this key again, expected each key once",
      quotesNothing: true,
    });
  }
  const hint = message === "invalid value" ? "text needs quotes in TOML" : undefined;
  return input.fail(offset, { message: `expected TOML: ${message}`, hint });
}

/** Makes the marked copy of a valid text, and adds each scalar to `tokens`. */
function mark(toml: string, tokens: Token[]): string {
  /** The brackets of the arrays and inline tables that are open. Those of a `[section]` do not count. */
  const brackets: string[] = [];
  let inKey = true;
  let keyAt: number | undefined;

  function expectKey(): void {
    inKey = true;
    keyAt = undefined;
  }

  function followSign(sign: string): void {
    if (sign === "=") {
      inKey = false;
    } else if (sign === "{") {
      brackets.push(sign);
      expectKey();
    } else if (sign === "[" && !inKey) {
      brackets.push(sign);
    } else if (sign === "}" || (sign === "]" && !inKey)) {
      brackets.pop();
      inKey = false;
    } else if ((sign === "," && brackets.at(-1) === "{") || (sign === "\n" && brackets.length === 0)) {
      expectKey();
    }
  }

  const piece = new RegExp(`#[^\\n]*|${STRING.source}|${BARE.source}|[[\\]{}=,\\n]`, "g");
  return toml.replace(piece, (text, offset: number) => {
    if (/^[[\]{}=,\n#]/.test(text)) {
      followSign(text);
      return text;
    }
    if (inKey) {
      keyAt ??= offset;
      return /^["']/.test(text) ? `${text[0]}_${text.slice(1)}` : text.replace(/[^.]+/g, "_$&");
    }
    tokens.push({ text, offset, keyAt: keyAt ?? offset });
    return String(tokens.length - 1);
  });
}

function scalar(value: unknown, text: string): Scalar {
  if (typeof value === "string" || typeof value === "boolean") return value;
  // Underscores only group the digits, and few of the formats that they could be printed into allow them.
  return value instanceof Date ? text : asTyped(Number(value), text.replaceAll("_", ""));
}
