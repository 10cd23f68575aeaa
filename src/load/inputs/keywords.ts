// Where the keywords of an input's JSON Schema mean more than ajv makes of them.
import { domainToASCII } from "node:url";

/** A schema that has passed the schema of schemas, so each keyword has the type given here. */
export interface JsonSchema {
  [keyword: string]: unknown;
  type?: string | string[];
  enum?: unknown[];
  format?: string;
  pattern?: string;
  minLength?: number;
  maxLength?: number;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
  minItems?: number;
  maxItems?: number;
  minProperties?: number;
  maxProperties?: number;
  required?: string[];
  properties?: Record<string, JsonSchema>;
}

export const OWN_KEYWORDS = ["secret", "env", "when", "file", "command", "generate", "ask"];
const NOTES = ["title", "description", "default", "examples", "deprecated", "$comment"];

/** Whether the keyword says nothing about which values fit. Those that start with `x-` belong to other tools. */
export function isAnnotation(keyword: string): boolean {
  return NOTES.includes(keyword) || OWN_KEYWORDS.includes(keyword) || keyword.startsWith("x-");
}

const HOLDS_SCHEMAS =
  /^(items|additionalItems|contains|additionalProperties|propertyNames|if|then|else|not|(all|any|one)Of)$/;
const NAMES_SCHEMAS = /^(properties|patternProperties|dependencies|definitions|\$defs)$/;

/** The schema and all those inside it, each with the keys that lead to it. */
export function schemasIn(schema: unknown, path: string[] = []): { schema: JsonSchema; path: string[] }[] {
  if (!isMap(schema)) return [];
  const inner = Object.entries(schema).flatMap(([keyword, held]) => {
    const holdsSeveral = HOLDS_SCHEMAS.test(keyword) ? Array.isArray(held) : NAMES_SCHEMAS.test(keyword);
    if (!holdsSeveral) return HOLDS_SCHEMAS.test(keyword) ? schemasIn(held, [...path, keyword]) : [];
    return Object.entries(held ?? {}).flatMap(([key, item]) => schemasIn(item, [...path, keyword, key]));
  });
  return [{ schema, path }, ...inner];
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * Without the `u` flag these are taken for plain letters: `\p{L}` and `\u{1F600}`, and other dialects' `\A` and
 * `[:alpha:]`.
 */
const MISREAD_WITHOUT_UNICODE = /(?<!\\)(\\\\)*\\(u\{|(?![bBcdDfknrsStuvwWx])[A-Za-z])|\[:\w+:\]/;

/**
 * JavaScript's Unicode mode refuses what other dialects take, such as `[\w-.]` and `\_`. Throws if nothing reads it.
 */
export function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, "u");
  } catch {
    if (!MISREAD_WITHOUT_UNICODE.test(pattern)) return new RegExp(pattern);
    const spellOut = (_: string, set?: string, sign = "-"): string =>
      `${set ?? ""}\\x${sign.charCodeAt(0).toString(16)}`;
    return new RegExp(pattern.replace(/(\\[wdsWDS]|\\[pP]\{[^}]*\})-|\\([ -/:-@[-`{-~])/g, spellOut), "u");
  }
}

/** In decimal, where 19.99 is a multiple of 0.01. */
export function isMultiple(value: number, step: number): boolean {
  if (!Number.isFinite(value) || !Number.isFinite(step)) return false;
  const dividend = decimal(value);
  const divisor = decimal(step);
  const least = Math.min(dividend.exponent, divisor.exponent);
  const scaled = ({ digits, exponent }: typeof dividend): bigint => digits * 10n ** BigInt(exponent - least);
  return scaled(dividend) % scaled(divisor) === 0n;
}

function decimal(number: number): { digits: bigint; exponent: number } {
  const [whole, fraction = "", exponent] = /(\d+)(?:\.(\d+))?e(.*)/.exec(number.toExponential())?.slice(1) ?? [];
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** What RFC 3987 and RFC 6531 add to ASCII. */
const INTERNATIONAL = /[\u{A0}-\u{D7FF}\u{E000}-\u{FFEF}\u{10000}-\u{10FFFD}]/gu;

const asciiAddress = (text: string): string => text.replace(INTERNATIONAL, encodeURIComponent);
// domainToASCII would stop at a `/`, decode a `%` and drop a tab.
const asciiHost = (text: string): string =>
  /^[\0-\x7f]*$|[^-.\da-z\x80-\uffff]/i.test(text) ? text : domainToASCII(text);

/** Draft 7's formats that ajv-formats lacks. Each is another format, once its text is brought down to ASCII. */
export const INTERNATIONAL_FORMATS: Record<string, { like: string; toAscii: (text: string) => string }> = {
  iri: { like: "uri", toAscii: asciiAddress },
  "iri-reference": { like: "uri-reference", toAscii: asciiAddress },
  "idn-hostname": { like: "hostname", toAscii: asciiHost },
  "idn-email": {
    like: "email",
    toAscii: (text) =>
      text.replace(/^(.*@)(.*)$/, (_, user, host) => user.replace(INTERNATIONAL, "x") + asciiHost(host)),
  },
};
