import { isUtf8 } from "node:buffer";
import path from "node:path";
import { camelCase, capitalCase, constantCase, kebabCase, pascalCase, snakeCase } from "change-case";
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { percentEncode } from "../../escape/urls.js";
import { library } from "../../system/libraries.js";
import { Serialized } from "../../values/value.js";
import { type Filter, onKind, onText, strictOnNull } from "./filter.js";
import { type Operand, type Operands, refuse } from "./operands.js";

export const TEXT: Record<string, Filter> = {
  upper: onText((text) => text.toUpperCase()),
  lower: onText((text) => text.toLowerCase()),
  camel: onText((text) => camelCase(text, { locale: false, mergeAmbiguousCharacters: true })),
  pascal: onText((text) => pascalCase(text, { locale: false, mergeAmbiguousCharacters: true })),
  snake: onText((text) => snakeCase(text, { locale: false })),
  kebab: onText((text) => kebabCase(text, { locale: false })),
  constant: onText((text) => constantCase(text, { locale: false })),
  // Prose keeps its punctuation and its capitals; a name is split into words.
  title: onText((text) =>
    /\s/.test(text) && /[^\p{L}\p{N}\s_-]/u.test(text)
      ? text.replace(/(?<!\S)\p{Ll}/gu, (letter) => letter.toUpperCase())
      : capitalCase(text, { locale: false }),
  ),
  trim: onLayout((text) => text.trim()),
  replace: onText((text, from, to) => (from ? split(text, from).join(to) : text), '"FROM"', '"TO"'),
  split: { ...onText(split, '"SEPARATOR"'), gives: "texts" },
  indent: onLayout((text, read, n) => text.replace(/\n(?=[^\r\n])/g, `\n${" ".repeat(read.width(n))}`), "NUMBER"),
  pad: strictOnNull(onKind("text", "text", ["NUMBER", '["CHARACTER"]'], pad)),
  basename: strictOnNull(onText((text) => path.posix.basename(text))),
  dirname: strictOnNull(onText((text) => path.posix.dirname(text))),
  base64: onText((text) => Buffer.from(text).toString("base64")),
  unbase64: strictOnNull(onText(decodeBase64)),
  urlencode: onText((text) => {
    const encoded = percentEncode(text);
    return encoded === text ? text : new Serialized(encoded, "url");
  }),
  sha256: onText((text) => library("node:crypto").createHash("sha256").update(text).digest("hex")),
};

/** A change of layout only, after which the result of `json` or `yaml` is still that. */
function onLayout(change: (text: string, read: Operands, arg: Operand) => string, ...parameters: string[]): Filter {
  return onKind("text", "text", parameters, (read, input, arg) => {
    const before = read.tracker.open(input);
    const after = change(read.text(input), read, arg);
    return before instanceof Serialized ? new Serialized(after, before.syntax) : after;
  });
}

export function split(text: string, separator: string): string[] {
  const pieces = text === "" ? [] : text.split(separator || /(?:)/u, LIMITS.pieces + 1);
  return pieces.length > LIMITS.pieces ? passLimit("pieces", "this filter") : pieces;
}

export function countCharacters(text: string): number {
  let count = text.length;
  const surrogatePair = /[\ud800-\udbff][\udc00-\udfff]/g;
  while (surrogatePair.test(text)) count--;
  return count;
}

function pad(read: Operands, input: Operand, ...[width, ...rest]: Operand[]): string {
  const text = read.text(input);
  const filler = rest.length > 0 ? read.text(rest[0]) : " ";
  if (countCharacters(filler) !== 1) refuse("expected one character to pad with");
  const padding = filler.repeat(Math.max(read.width(width) - countCharacters(text), 0));
  return filler === "0" && /^-\d/.test(text) ? `-${padding}${text.slice(1)}` : padding + text;
}

/** Node's own decoder passes over whatever it does not know. */
function decodeBase64(text: string): string {
  const digits = text.replace(/\s/g, "").replace(/==?$/, "");
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) refuse("expected base64");
  const bytes = Buffer.from(digits, "base64");
  return isUtf8(bytes) ? bytes.toString() : refuse("the bytes are not UTF-8 text", "a binary file needs copy:");
}
