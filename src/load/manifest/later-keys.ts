// Any unknown key is allowed in a manifest, so some have a `safe` or a `formats` of their own. One that does not have
// the shape of ours stays the user's.
import { DOUBTS, type SafeSetting } from "../../diagnostics/doubts.js";
import { nearest } from "../../diagnostics/suggest.js";
import { member } from "../../template/scope.js";
import { listOf } from "../../values/list-of.js";
import { booleanOf, type Data, Typed } from "../../values/value.js";

/** Few maps of a user's own have one of these, where many may have `files` or `comment`. */
const GRAMMAR_KEYS = ["like", "replace", "refuse", "refuseMatching", "bare", "quotes"];

/** The `safe` setting of a manifest, an entry or a header that is not checked yet. */
export function safeIn(part: Data): SafeSetting | undefined {
  const given = member(part, "safe") as Data | undefined;
  const value = given instanceof Typed ? given.value : given;
  if (typeof value === "boolean") return value;
  if (!(value instanceof Map) || value.size !== 1 || !value.has("allow")) return undefined;
  const codes = listOf(value.get("allow") ?? []).filter((code) => typeof code === "string");
  const isCode = (code: string): boolean => DOUBTS.some((doubt) => doubt === code) || /^[a-z]+(?:-[a-z]+)*$/.test(code);
  return codes.every(isCode) ? { allow: DOUBTS.filter((doubt) => codes.includes(doubt)) } : undefined;
}

/** For a `safe` that is not ours: whether it looks meant to be, as `safe: yes` and `safe: {alow: […]}` do. */
export function looksLikeSafe(value: Data): boolean {
  if (value instanceof Map) return [...value.keys()].some((key) => key === "allow" || nearest(key, ["allow"]));
  return value === null || value === 1 || (typeof value === "string" && booleanOf(value) === true);
}

/** Under `safe`, which no older manifest has, a description need not have a key of the grammar. */
export function holdsDescriptions(formats: Data, { isSafe }: { isSafe: boolean }): boolean {
  if (!(formats instanceof Map)) return false;
  const keys = [...formats.values()].flatMap((description) =>
    description instanceof Map ? [...description.keys()] : [],
  );
  const isOurs = (key: string): boolean =>
    ["files", "comment"].includes(key) || nearest(key, GRAMMAR_KEYS) !== undefined;
  return keys.some((key) => GRAMMAR_KEYS.includes(key)) || (isSafe && keys.length > 0 && keys.every(isOurs));
}
