import type { Data } from "../values/value.js";
import type { Document, Path } from "./document.js";
import { UNNAMED_DATA } from "./heap.js";
import type { DataText } from "./text.js";

const HEAP_COST = { note: 100 };

type Key = string | number;
export type Collection = Data[] | Map<string, Data>;
type Offsets = [key: number, value: number];

/** Gives the documents in a text, and notes their offsets if it is handed an outline. */
export type DocumentReader = (outline?: Outline) => Data[];

/** Where the members of each list and map stand. An alias shares its anchor's collection, and so its offsets. */
export class Outline {
  /** Flat runs of key, key offset and value offset, since a large file has a million collections. */
  private readonly notes = new Map<Collection, Key[]>();
  private readonly indexes = new Map<Collection, Map<Key, Offsets>>();

  note(collection: Collection, key: Key, keyAt: number, valueAt: number = keyAt): void {
    UNNAMED_DATA.reserve(HEAP_COST.note);
    const notes = this.notes.get(collection);
    if (notes) notes.push(key, keyAt, valueAt);
    else this.notes.set(collection, [key, keyAt, valueAt]);
  }

  /** The collection must be complete, since its notes are indexed at the first call. */
  find(collection: Collection, key: Key): Offsets | undefined {
    let index = this.indexes.get(collection);
    if (!index) {
      index = new Map();
      this.indexes.set(collection, index);
      const notes = this.notes.get(collection) ?? [];
      for (let i = 0; i < notes.length; i += 3) index.set(notes[i]!, [Number(notes[i + 1]), Number(notes[i + 2])]);
    }
    return index.get(key);
  }

  /** Where `path` leads in one document, or else the last key on the way. `start` is for a document with no note. */
  offsetOf(documents: Data[], index: number, path: Path, part: "key" | "value", start: number): number {
    let data = documents[index];
    let offsets: Offsets = this.find(documents, index) ?? [start, start];
    for (const step of path) {
      if (!(data instanceof Map || Array.isArray(data))) return offsets[0];
      const found = this.find(data, data instanceof Map ? String(step) : Number(step));
      if (!found) return offsets[0];
      offsets = found;
      data = data instanceof Map ? data.get(String(step)) : data[Number(step)];
    }
    return offsets[part === "key" ? 0 : 1];
  }
}

/** Most runs need no position, so the text is read without them, and once more when one is first asked for. */
export function documentsOf(input: DataText, read: DocumentReader, { textual = false } = {}): Document[] {
  const outline = new Outline();
  let outlined: Data[] | undefined;
  return read().map((data, index) => ({
    data,
    textual,
    locate(path, part = "value") {
      outlined ??= read(outline);
      return input.place(outline.offsetOf(outlined, index, path, part, Math.max(input.text.search(/\S/), 0)));
    },
  }));
}
