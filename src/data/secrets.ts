// Turns a parsed document of secrets into values, and sees that no password was damaged by its format on the way.
import { Failure, type Problem } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { mapScalars } from "../values/secrets.js";
import { asGuessedText, type Data, scalarText, Secret, Typed, UnusableSecret, type Value } from "../values/value.js";
import type { Document, Path } from "./document.js";

const QUOTE_IT = "quote it: unquoted, a value that starts with # or & is lost, and null or ~ means none";
const GIVE_IT = "its source says null; give it a value there, and quote it if that text is the secret";
const STATED_NULL = /^(?:null|Null|NULL|~)(?![^\s,\]}/])/;

/** The document's data, with each scalar a secret. */
export function secretValues(document: Document): Value {
  if (document.textual) failOn(bareLines(document, document.data, []));
  return mapScalars(withNullSecrets(document), (scalar) => {
    if (scalar instanceof Secret) return scalar;
    if (document.textual) return new Secret(asGuessedText(scalarText(scalar)), "secret");
    // Unquoted, a password such as 0123 or 1234e56 reads as a number that no format would write back the same.
    const isText = scalar instanceof Typed && typeof scalar.value === "number";
    return new Secret(isText ? scalarText(scalar) : scalar, "secret");
  });
}

/**
 * The document's data, with each null an error for whoever reads it. It fails at once for a null that is a piece of
 * another value, as `cd` is in `{pw: ab,cd}`: nothing reads that key, and `pw` is wrong.
 */
export function withNullSecrets(document: Document): Value {
  const pieces: Problem[] = [];
  // Aliases share one object, and go on sharing it, or a small file could fill the memory.
  const copies = new Map<Data, Value>();

  function replaceNull(path: Path): UnusableSecret {
    const at = document.locate(path, "key");
    const step = path.at(-1);
    const key = typeof step === "string" ? step : undefined;
    const valueAt = document.locate(path, "value");
    const hasOwnPlace = key === undefined || valueAt.offset !== at.offset;
    const isStated = hasOwnPlace && STATED_NULL.test(textFrom(valueAt));
    const isPiece = key !== undefined && !isStated && !isKeyOfBlock(key, at);
    const subject = key === undefined || isPiece ? "a secret" : `the secret '${key}'`;
    const problem: Problem = {
      code: "null-secret",
      message: `${subject} has no value`,
      at,
      hint: isStated ? GIVE_IT : QUOTE_IT,
      quotesNothing: true,
    };
    if (isPiece) pieces.push({ ...problem, hint: "quote the value: unquoted, a comma or a brace cuts it into pieces" });
    return new UnusableSecret(problem, isStated);
  }

  function copy(data: Data, path: Path): Value {
    if (data === null) return replaceNull(path);
    if (!(data instanceof Map || Array.isArray(data))) return data;
    let result = copies.get(data);
    result ??= Array.isArray(data)
      ? data.map((item, index) => copy(item, [...path, index]))
      : new Map(Array.from(data, ([key, item]) => [key, copy(item, [...path, key])]));
    copies.set(data, result);
    return result;
  }

  const values = copy(document.data, []);
  failOn(pieces);
  return values;
}

/** Whether the key has its colon, and does not follow a comma or a brace on its line. */
function isKeyOfBlock(key: string, at: Place): boolean {
  const { text } = at.source;
  const before = text.slice(text.lastIndexOf("\n", at.offset) + 1, at.offset);
  const after = textFrom(at).replace(/^["']/, "").slice(key.length);
  return /^["']?\s*:/.test(after) && !/[,{[]/.test(before);
}

/** INI and properties take a line with no sign for a name. More likely it is a password's second line. */
function bareLines(document: Document, data: Data, path: Path): Problem[] {
  if (!(data instanceof Map)) return [];
  return [...data].flatMap(([key, item]): Problem[] => {
    if (item !== "" && item !== true) return bareLines(document, item, [...path, key]);
    const at = document.locate([...path, key], "key");
    if (/^.*[=:]/.test(textFrom(at))) return [];
    const hint = "write name = value; a secret of several lines is safest in a file of its own";
    return [{ code: "null-secret", message: "a secret has no value", at, hint, quotesNothing: true }];
  });
}

function textFrom({ source, offset }: Place): string {
  return source.text.slice(offset);
}

function failOn([first, ...others]: readonly Problem[]): void {
  if (first) throw new Failure(first, others);
}
