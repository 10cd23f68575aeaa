// As java.util.Properties reads it: one flat map, in which the last of a repeated key wins.
import type { PropertiesNode } from "properties-file/parser";
import { library } from "../system/libraries.js";
import { type Data, guessType } from "../values/value.js";
import type { Document } from "./document.js";
import { documentsOf, type Outline } from "./outline.js";
import type { DataText } from "./text.js";

const BROKEN_ESCAPE = /(?<!\\)(?:\\\\)*\\u(?![\da-fA-F]{4})/;
/** The package makes a node of each line. */
const HEAP_COST = { "\n": 500 };

export function readProperties(input: DataText): Document[] {
  return documentsOf(input, (outline) => [properties(input, outline)], { textual: true });
}

function properties(input: DataText, outline?: Outline): Map<string, Data> {
  input.heap.reserveToParse(input.text, HEAP_COST);
  const starts: number[] = [];
  for (const { line, offset } of input.lines()) {
    starts.push(offset);
    // The package throws at these too, but does not say where.
    const broken = /^\s*[#!]/.test(line) ? null : BROKEN_ESCAPE.exec(line);
    if (!broken) continue;
    const message = "found a malformed \\u escape, expected four hex digits";
    input.fail(offset + broken.index + broken[0].length - 2, {
      message,
      hint: "write a backslash as \\\\",
      quotesNothing: true,
    });
  }
  const map = new Map<string, Data>();
  for (const node of parse(input)) {
    if (node.type !== "property") continue;
    const { key, value, startingLineNumber, leadingWhitespace, escapedKey } = node;
    const keyAt = (starts[startingLineNumber - 1] ?? 0) + leadingWhitespace.length;
    const separator = `${node.separatorLeading}${node.separatorChar ?? ""}${node.separatorTrailing}`;
    input.heap.countValue();
    map.set(key, guessType(value));
    outline?.note(map, key, keyAt, keyAt + escapedKey.length + separator.length);
  }
  return map;
}

function parse(input: DataText): readonly PropertiesNode[] {
  const { Properties } = library("properties-file/parser");
  try {
    return new Properties(input.text).nodes;
  } catch {
    return input.fail(0, { message: "found a malformed escape, expected a .properties file", quotesNothing: true });
  }
}
