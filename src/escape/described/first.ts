// The rules at the top of a description. They apply to each value before the rules of its place do.
import { type Data, scalarText, Serialized } from "../../values/value.js";
import { type Escaper, type Explanation, refuse, withLastUnescape } from "../core/escaper.js";
import { ANY_VARIABLE } from "../core/strings.js";
import { AFTER_ESCAPE, SAME_KEYS } from "./explanations.js";
import { NEUTRAL, type Place } from "./place.js";

/** How much of the template's text on each side a value can form something with. */
const MARGIN = 64;

export function withFirstRules(first: Place, escape: Escaper, otherwise: Explanation): Escaper {
  return (input) => {
    const parts = input.texts.map(withoutMiddle);
    const open = parts.slice(0, -1).findIndex((part) => first.endsInEscape(part));
    if (open >= 0) refuse(open, ...AFTER_ESCAPE);
    // The items of a list or a map are judged on their own, since the format decides what stands around them.
    const texts = input.values.map((value) => (isCollection(value) ? NEUTRAL : scalarText(value)));
    const unfit = first.findUnfit({ parts, texts });
    if (unfit !== undefined) refuse(unfit, ...otherwise);
    const values = input.values.map((value, index) =>
      withTexts(value, index, (text) =>
        isCollection(value) && !first.holds(text) ? refuse(index, ...otherwise) : first.write(text),
      ),
    );
    return escape({ ...withLastUnescape(input, first.unescape, ANY_VARIABLE), values });
  };
}

function withoutMiddle(text: string): string {
  return text.length > 2 * MARGIN ? `${text.slice(0, MARGIN)}\n${text.slice(-MARGIN)}` : text;
}

function isCollection(value: Data): value is Data[] | Map<string, Data> {
  return Array.isArray(value) || value instanceof Map;
}

/** The value with each of its texts written anew. One that needs no change keeps its type. */
function withTexts(value: Data, index: number, write: (text: string) => string): Data {
  if (Array.isArray(value)) return value.map((item) => withTexts(item, index, write));
  if (value instanceof Map) {
    const written = new Map(Array.from(value, ([key, item]) => [write(key), withTexts(item, index, write)]));
    return written.size === value.size ? written : refuse(index, ...SAME_KEYS);
  }
  const text = scalarText(value);
  const written = write(text);
  if (written === text) return value;
  return value instanceof Serialized ? new Serialized(written, value.syntax) : written;
}
