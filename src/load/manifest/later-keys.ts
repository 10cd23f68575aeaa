// Any unknown key is allowed in a manifest, so some have a `safe` or a `formats` of their own. One that does not have
// the shape of ours stays the user's.
import { DOUBTS, type SafeSetting } from "../../diagnostics/doubts.js";
import { nearest } from "../../diagnostics/suggest.js";
import { formatNamed } from "../../escape/registry.js";
import { member } from "../../template/scope.js";
import { listOf } from "../../values/list-of.js";
import { booleanOf, type Data, Typed } from "../../values/value.js";

const FORMAT_KEYS = ["files", "like", "comment", "bare", "quotes", "replace", "refuse", "refuseMatching"];

/** The `safe` setting of a manifest, an entry or a header that is not checked yet. */
export function safeIn(part: Data): SafeSetting | undefined {
  const given = member(part, "safe") as Data | undefined;
  const value = given instanceof Typed ? given.value : given;
  if (typeof value === "boolean") return value;
  if (!(value instanceof Map) || value.size !== 1 || !value.has("allow")) return undefined;
  const codes = listOf(value.get("allow") ?? []);
  // What is spelt like a code counts as one, so that a mistake in it is an error and does not turn `safe` off.
  const isCode = (code: Data): boolean => typeof code === "string" && /^[a-z]+(?:[-_][a-z]+)*$/i.test(code);
  const isOurs = codes.every(isCode) || DOUBTS.some((doubt) => codes.includes(doubt));
  return isOurs ? { allow: DOUBTS.filter((doubt) => codes.includes(doubt)) } : undefined;
}

/** For a `safe` that is not ours: whether it looks meant to be, as `safe: yes` and `safe: {alow: […]}` do. */
export function looksLikeSafe(value: Data): boolean {
  if (value instanceof Map)
    return value.size === 0 || [...value.keys()].some((key) => key === "allow" || nearest(key, ["allow"]));
  return value === null || value === 1 || (typeof value === "string" && booleanOf(value) === true);
}

/**
 * A map of the user's own may well have `files`, `like` or `replace`, so one such key settles nothing. Under `safe`, which
 * no older manifest has, less is enough: there, a description that is passed over would leave its files unescaped.
 */
export function holdsDescriptions(formats: Data, { isSafe }: { isSafe: boolean }): boolean {
  if (!(formats instanceof Map)) return false;
  const fields = [...formats.values()].flatMap((description) => (description instanceof Map ? [...description] : []));
  const isFormatName = (name: Data): boolean =>
    typeof name === "string" && (isSafe || formats.has(name) || formatNamed(name) !== undefined);
  if (fields.some(([key, value]) => isSurelyGrammar(key, value))) return true;
  const addsToFormat = fields.some(
    ([key, value]) => (key === "like" && isFormatName(value)) || (key === "replace" && value instanceof Map),
  );
  const hasOurKeys =
    [...formats.values()].some((description) => description instanceof Map) &&
    fields.every(([key]) => FORMAT_KEYS.includes(key) || nearest(key, FORMAT_KEYS) !== undefined);
  return isSafe ? addsToFormat || hasOurKeys : addsToFormat && hasOurKeys;
}

/** For a `formats` that is not ours: whether it looks meant to be, as a list of descriptions does, or one with no name. */
export function looksLikeFormats(value: Data, depth = 0): boolean {
  if (depth > 2 || !(value instanceof Map || Array.isArray(value))) return false;
  const isRule = ([key, rule]: [string, Data]): boolean =>
    isSurelyGrammar(key, rule) ||
    (key === "replace" && rule instanceof Map) ||
    (key === "like" && formatNamed(String(rule)) !== undefined);
  if (value instanceof Map && [...value].some(isRule)) return true;
  return [...value.values()].some((inner) => looksLikeFormats(inner, depth + 1));
}

function isSurelyGrammar(key: string, value: Data): boolean {
  const isQuote = ([quote, rules]: [string, Data]): boolean =>
    !/\w/.test(quote) && (rules === null || rules instanceof Map);
  if (key === "quotes") return value instanceof Map && [...value].some(isQuote);
  return (
    key === "refuseMatching" ||
    (key === "refuse" && typeof value === "string") ||
    (key === "bare" && value instanceof Map)
  );
}
