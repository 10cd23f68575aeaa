// How a reader of data keeps within Node's heap, so that a file which is too large gives an error and not a crash.
//
// One check of the file's size cannot do this. A megabyte of YAML takes a megabyte as one long text, and some sixty as
// `[{},{},…]`, so any figure would either refuse files that fit or pass files that do not. A reader has two ways:
// - Code that builds values one by one calls `countValue` for each. It needs no figure of its own.
// - Code that builds many at once, as a package does, reserves room first. Its format has the figures in `HEAP_COST`.
import { hasHeap, needHeap } from "../diagnostics/heap.js";
import { countOf } from "./count-of.js";

/** A rough figure for a key and its value. It only decides how often the heap is looked at. */
const BYTES_PER_VALUE = 256;

/** The bytes that a parser takes for each of some characters: `{ "{": 64 }` says that each map takes 64. */
export type CostByCharacter = Readonly<Record<string, number>>;

/** Each method fails with the code `limit` if the heap is too full to go on. */
export class HeapMeter {
  /** `subject` is what the error says is too large, such as a file's name. */
  constructor(private readonly subject: string) {}

  /** `textLength` is for a value that may be a copy of a long text. */
  countValue(textLength = 0): void {
    needHeap(BYTES_PER_VALUE + textLength, this.subject);
  }

  reserve(bytes: number): void {
    needHeap(bytes, this.subject);
  }

  reserveToParse(text: string, cost: CostByCharacter): void {
    // Counting takes time, and is needless if the text would fit even with only the dearest character in it.
    if (hasHeap(text.length * Math.max(...Object.values(cost)))) return;
    let bytes = text.length;
    for (const [character, each] of Object.entries(cost)) bytes += each * countOf(character, text);
    this.reserve(bytes);
  }
}

/** For code that does not know which file it is working on. */
export const UNNAMED_DATA = new HeapMeter("the data");
