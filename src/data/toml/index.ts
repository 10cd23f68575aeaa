// smol-toml loses key order, spellings and positions. So it also parses a marked copy of the text, in which each key
// has a prefix (objects put keys like `443` first) and each scalar is replaced by its index in a list of tokens.
import { LIMITS } from "../../diagnostics/limits.js";
import { asTyped, type Data, type Scalar } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import type { DataText } from "../text.js";
import { parseTomlValues } from "./parsers.js";

type Marked = number | Marked[] | { [key: string]: Marked };

interface Token {
  text: string;
  offset: number;
  keyAt: number;
}

/** Lazy loops, because one that repeats for each escape would overflow the stack on a long string. */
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
    input.fail(offset, { code: "duplicate-key", message: "found this key again, expected each key once", safe: true });
  }
  const hint = message === "invalid value" ? "text needs quotes in TOML" : undefined;
  return input.fail(offset, { message: `expected TOML: ${message}`, hint });
}

/** Only for valid TOML. */
function mark(toml: string, tokens: Token[]): string {
  const brackets: string[] = [];
  let inKey = true;
  let keyAt: number | undefined;
  const token = new RegExp(`#[^\\n]*|${STRING.source}|${BARE.source}|[[\\]{}=,\\n]`, "g");
  return toml.replace(token, (text, offset: number) => {
    if (text === "=") inKey = false;
    else if (text === "{" || (text === "[" && !inKey)) brackets.push(text);
    else if (text === "}" || (text === "]" && !inKey)) {
      brackets.pop();
      inKey = false;
    } else if (!/^[[\],\n#]/.test(text)) {
      if (!inKey) return String(tokens.push({ text, offset, keyAt: keyAt ?? offset }) - 1);
      keyAt ??= offset;
      return /^["']/.test(text) ? `${text[0]}_${text.slice(1)}` : text.replace(/[^.]+/g, "_$&");
    }
    const startsKey = text === "{" || (text === "," && brackets.at(-1) === "{") || (text === "\n" && !brackets.length);
    if (startsKey) {
      inKey = true;
      keyAt = undefined;
    }
    return text;
  });
}

function scalar(value: unknown, text: string): Scalar {
  if (typeof value === "string" || typeof value === "boolean") return value;
  // Underscores only group the digits, and few of the formats that they could be printed into allow them.
  return value instanceof Date ? text : asTyped(Number(value), text.replaceAll("_", ""));
}
