// JSON's notation, which several formats, the `json` filter and the validator share.
import { type Data, scalarText, Typed } from "../../values/value.js";
import { closingQuote } from "./quoting.js";

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const BLANKS_COMMENT_OR_WORD = /[ \t\r\n]+|^\ufeff|\/\/[^\r\n]*|\/?[^ \t\r\n"{}[\]:,/]+/y;

/** Whether the text is a scalar that JSON writes without quotes. */
export function isJsonWord(text: string): boolean {
  return text === "true" || text === "false" || text === "null" || JSON_NUMBER.test(text);
}

export function toJson(data: Data, indent = 0): string {
  return jsonOf(data, " ".repeat(indent), indent ? "\n" : "");
}

function jsonOf(data: Data, step: string, lineBreak: string): string {
  if (!(data instanceof Map) && !Array.isArray(data)) {
    const value = data instanceof Typed ? data.value : data;
    if (value === null || typeof value === "boolean") return String(value);
    const text = scalarText(data);
    const decimal = typeof value === "number" ? decimalOf(text) : undefined;
    return decimal ?? JSON.stringify(text);
  }
  const inner = lineBreak + step;
  const items = Array.isArray(data)
    ? data.map((item) => jsonOf(item, step, inner))
    : Array.from(data, ([key, value]) => JSON.stringify(key) + (step ? ": " : ":") + jsonOf(value, step, inner));
  const body = items.length ? inner + items.join(`,${inner}`) + lineBreak : "";
  return Array.isArray(data) ? `[${body}]` : `{${body}}`;
}

/** A typed number in JSON's notation, with every digit kept. Infinity has none, nor has `0644`, which is ambiguous. */
export function decimalOf(typed: string): string | undefined {
  if (JSON_NUMBER.test(typed)) return typed;
  const sign = typed.startsWith("-") ? "-" : "";
  const digits = typed.replace(/^[-+]|_/g, "");
  if (/^0(?:x[\da-f]+|o[0-7]+|b[01]+)$/i.test(digits)) return sign + BigInt(digits);
  const decimal = sign + digits.replace(/^\./, "0.").replace(/\.(?!\d)/, ".0");
  return JSON_NUMBER.test(decimal) ? decimal : undefined;
}

/** A token is a string, a comment, a stretch of blanks, a bare word or one other character. */
export function endOfJsonToken(text: string, at: number): number {
  if (text[at] === '"') return Math.min(closingQuote(text, at + 1) + 1, text.length);
  if (text.startsWith("/*", at)) {
    const close = text.indexOf("*/", at + 2);
    return close < 0 ? text.length : close + 2;
  }
  BLANKS_COMMENT_OR_WORD.lastIndex = at;
  return BLANKS_COMMENT_OR_WORD.test(text) ? BLANKS_COMMENT_OR_WORD.lastIndex : at + 1;
}
