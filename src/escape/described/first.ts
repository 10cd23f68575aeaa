// The rules at the top of a description. They apply to each value before the rules of its place do.
import { type Data, scalarText, Serialized } from "../../values/value.js";
import { type Escaper, type Explanation, refuse, withLastUnescape } from "../core/escaper.js";
import { ANY_VARIABLE } from "../core/strings.js";
import type { Place } from "./place.js";

/** How much of the template's text on each side a value can form something with. */
const MARGIN = 64;

export function withFirstRules(first: Place, escape: Escaper, otherwise: Explanation): Escaper {
  return (input) => {
    const { texts } = input;
    const values = input.values.map((value, index) => {
      const write = (text: string, parts: string[]): string =>
        first.findUnfit({ parts, texts: [text] }) === undefined ? first.write(text) : refuse(index, ...otherwise);
      return withTexts(value, write, [texts[index]!.slice(-MARGIN), texts[index + 1]!.slice(0, MARGIN)]);
    });
    return escape({ ...withLastUnescape(input, first.unescape, ANY_VARIABLE), values });
  };
}

/** The value with each of its texts written anew. One that needs no change keeps its type, and keys stay as they are. */
function withTexts(value: Data, write: (text: string, parts: string[]) => string, parts = ["", ""]): Data {
  if (Array.isArray(value)) return value.map((item) => withTexts(item, write));
  if (value instanceof Map) return new Map(Array.from(value, ([key, item]) => [key, withTexts(item, write)]));
  const text = scalarText(value);
  const written = write(text, parts);
  if (written === text) return value;
  return value instanceof Serialized ? new Serialized(written, value.syntax) : written;
}
