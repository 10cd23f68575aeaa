// JSON Lines, https://jsonlines.org: a list, with one JSON value on each line.
import type { Data } from "../../values/value.js";
import type { Document } from "../document.js";
import { documentsOf, type Outline } from "../outline.js";
import type { DataText } from "../text.js";
import { HEAP_COST, jsonAt } from "./index.js";

export function readJsonLines(input: DataText): Document[] {
  input.heap.reserveToParse(input.text, HEAP_COST);
  return documentsOf(input, (outline) => [items(input, outline)]);
}

function items(input: DataText, outline?: Outline): Data[] {
  const list: Data[] = [];
  for (const { line, offset } of input.lines()) {
    if (line.trim() === "") continue;
    outline?.note(list, list.length, offset);
    list.push(jsonAt(input, offset, line, outline));
  }
  return list;
}
