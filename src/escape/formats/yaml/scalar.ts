import { type Data, Serialized, Typed } from "../../../values/value.js";
import { quote, UNPRINTABLE } from "../../core/quoting.js";

/** YAML's limit for a key that has no `?` before it. */
export const LONGEST_KEY = 1024;

/** What a YAML 1.1 or 1.2 reader may take for something other than text. */
const NOT_TEXT = new RegExp(
  `^(?:${[
    /~|null|true|false|yes|no|on|off|y|n|<<|=/,
    /[-+]?(?:\.inf|\.nan|0x[\da-f_]+|0o[0-7_]+|0b[01_]+)/,
    /[-+]?(?=.)(?:\d[\d_]*)?(?:\.[\d_]*)?(?:e[-+]?\d+)?/,
    /[-+]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?/,
    /\d{4}-\d\d?-\d\d?(?:(?:t|[ \t]+)\d\d?:\d\d?:\d\d?(?:\.\d*)?(?:[ \t]*(?:z|[-+]\d\d?(?::\d\d)?))?)?/,
  ]
    .map(({ source }) => source)
    .join("|")})$`,
  "i",
);

/** What Ruby's reader adds (psych/scalar_scanner.rb): symbols, commas in numbers, more times, and Unicode's other cases. */
const NOT_TEXT_TO_RUBY =
  /^(?::.|[-+]?(?:0b[01_,]+|0x[\da-f_,]+|0[0-7_,]+|[1-9](?:[,_]?\d)*|\d[\d_,]*\.\d*(?:e[-+]\d+)?)$|-?\d{4}-\d\d?-\d\d?(?:t|\s+)\d\d?:\d\d:\d\d(?:\.\d*)?(?:\s*(?:z|[-+]\d\d?:?(?:\d\d)?))?$|(?:yeſ|falſe|oﬀ)$)/is;

// Tabs, and `?` in flow style, are allowed by the specification but not by PyYAML and libyaml.
const NEVER_PLAIN = new RegExp(`[\\t\\n]|${UNPRINTABLE.source}`);
const NEVER_PLAIN_IN_FLOW = new RegExp(`[,?[\\]{}]|${NEVER_PLAIN.source}`);

/** Where a scalar stands, as far as that limits plain style. */
export interface Context {
  readonly inFlow: boolean;
  /** Where `---` and `...` mark a document. */
  readonly startsLine: boolean;
}

const IN_FLOW: Context = { inFlow: true, startsLine: false };

/** The usual kind of value: it means nothing to YAML's syntax, wherever it stands. */
export function isWord(text: string): boolean {
  return /^\w[\w./-]*$/.test(text);
}

export function readsAsText(plain: string): boolean {
  return readsAsTextBySpec(plain) && !NOT_TEXT_TO_RUBY.test(plain);
}

export function readsAsTextBySpec(plain: string): boolean {
  return !NOT_TEXT.test(plain);
}

export function hasPlainCharacters(text: string, { inFlow }: Context): boolean {
  return !(inFlow ? NEVER_PLAIN_IN_FLOW : NEVER_PLAIN).test(text);
}

export function startsPlain(text: string, { inFlow, startsLine }: Context): boolean {
  if (/^(?:[,[\]{}&*!|>'"%@`]|[-?](?:[ \t]|$))/.test(text)) return false;
  return !(inFlow && /^[?:]/.test(text)) && !(startsLine && /^(?:---|\.\.\.)/.test(text));
}

/** A reader would neither trim this line of a plain scalar nor find a key or a comment in it. */
export function isPlainLine(line: string): boolean {
  return line !== "" && !/^[ \t#]|[ \t]#|:[ \t]|[: \t]$/.test(line);
}

export function yamlString(text: string, context: Context): string {
  const fits = isWord(text) || (hasPlainCharacters(text, context) && startsPlain(text, context) && isPlainLine(text));
  return fits && readsAsText(text) ? text : quote(text);
}

/** Any value on one line, with lists and maps in flow style. */
export function yamlInline(data: Data, context: Context): string {
  if (typeof data === "string") return yamlString(data, context);
  if (typeof data === "number") return yamlNumber(data);
  if (data instanceof Serialized) return yamlString(data.text, context);
  if (data instanceof Typed) return readsAsText(data.text) ? yamlInline(data.value, context) : data.text;
  if (Array.isArray(data)) return `[${data.map((item) => yamlInline(item, IN_FLOW)).join(", ")}]`;
  if (data instanceof Map) return `{${Array.from(data, flowEntry).join(", ")}}`;
  return String(data);
}

function flowEntry([key, value]: [string, Data]): string {
  const name = yamlString(key, IN_FLOW);
  return `${name.length > LONGEST_KEY ? "? " : ""}${name}: ${yamlInline(value, IN_FLOW)}`;
}

function yamlNumber(number: number): string {
  if (Number.isNaN(number)) return ".nan";
  if (!Number.isFinite(number)) return number > 0 ? ".inf" : "-.inf";
  // YAML 1.1 reads an exponent only after a decimal point.
  return Number.isSafeInteger(number) ? String(number) : String(number).replace(/^(-?\d)e/, "$1.0e");
}
