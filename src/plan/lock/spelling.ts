// A value as JSON that loses nothing. Plain JSON turns 0.50 into 0.5, and JavaScript sorts keys that are numbers.
import { LIMITS, passLimit } from "../../diagnostics/limits.js";
import { PlainView } from "../../values/plain.js";
import { asGuessedText, asTyped, entriesOf, GuessedText, isDict, Typed, type Value } from "../../values/value.js";

interface Spelt {
  map?: [string, unknown][];
  /** A number or a boolean as it was typed, and then what it means. JSON has no Infinity, so both are text. */
  typed?: [string, string];
  /** Text from a source with no types, such as FALSE from `--set`. */
  guessed?: string;
}

export function spellingOf(value: Value): unknown {
  if (Array.isArray(value)) return value.map(spellingOf);
  if (isDict(value)) return { map: entriesOf(value).map(([key, item]) => [key, spellingOf(item)]) } satisfies Spelt;
  if (value instanceof GuessedText) return { guessed: value.text } satisfies Spelt;
  if (value instanceof Typed) return { typed: [value.text, String(value.value)] } satisfies Spelt;
  return new PlainView().of(value);
}

/** Anyone may have edited the lock. What has another shape reads as null. */
export function fromSpelling(json: unknown, depth = 0): Value {
  if (depth > LIMITS.depth) passLimit("depth", "an answer in the lock");
  if (typeof json !== "object" || json === null) return (json ?? null) as Value;
  if (Array.isArray(json)) return json.map((item) => fromSpelling(item, depth + 1));
  const { map, typed, guessed } = json as Spelt;
  if (Array.isArray(map) && map.every(Array.isArray))
    return new Map(map.map(([key, item]) => [String(key), fromSpelling(item, depth + 1)]));
  if (!Array.isArray(typed)) return typeof guessed === "string" ? asGuessedText(guessed) : null;
  const [text, meaning] = typed;
  return asTyped(meaning === "true" || meaning === "false" ? meaning === "true" : Number(meaning), String(text));
}
