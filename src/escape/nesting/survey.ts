// Finds the strings of a text before its values are known, since an inner format has still to change those.
import { type Data, Serialized, Typed } from "../../values/value.js";
import { Refusal, type UnescapedText } from "../core/escaper.js";
import type { Format } from "../core/format.js";
import { TAG } from "../core/span.js";
import type { FileString } from "../core/strings.js";

const MOST_PASSES = 100;

/** For each value, the innermost string that holds it. One in a comment or a name has none. */
export type Owners = (FileString | undefined)[];

/** Gives the `onString` that fills `owners`. */
export function noteOwners(owners: Owners): (string: FileString) => void {
  return (string) => {
    let index = string.first;
    for (let at = string.own.indexOf(TAG); at >= 0; at = string.own.indexOf(TAG, at + 1)) {
      owners[index] ??= string;
      index++;
    }
  };
}

/** Escapes the text with a letter in place of each value that the format might refuse as it is now. */
export function survey(format: Format, { texts, values, withheld }: UnescapedText): Owners {
  const tried = values.map((value) => (mayBeSyntax(value) ? value : "x"));
  const swapped = new Set<number>();
  for (;;) {
    const owners: Owners = [];
    try {
      format.escape({ texts, values: tried, withheld, onString: noteOwners(owners) });
      return owners;
    } catch (error) {
      if (!(error instanceof Refusal) || swapped.has(error.index) || swapped.size > MOST_PASSES) throw error;
      // The place takes no letter, or not the value. It gets a second chance with the other.
      const { index } = error;
      swapped.add(index);
      tried[index] = tried[index] === "x" ? values[index]! : "x";
    }
  }
}

/** Some places take only a number or a name, and the text of `| yaml` decides what follows it. */
function mayBeSyntax(value: Data): boolean {
  if (typeof value === "string") return /^[\w-]+$/.test(value);
  return value instanceof Typed || value instanceof Serialized || typeof value !== "object";
}
