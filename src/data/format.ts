// What a data format must provide. Each is a file or folder of its own, which uses only the files directly in data/,
// except that Markdown has YAML or TOML in it, and a workbook is read as a CSV table.
import type { Value } from "../values/value.js";
import type { Decoded } from "./decode.js";
import type { Document } from "./document.js";
import type { DataText } from "./text.js";

export interface DataFormat {
  /** The file names that it is picked for. */
  files?: RegExp;
  /** Gives exactly one document, except for YAML, which may have any number. heap.ts says how to mind the memory. */
  read(input: DataText): Document[];
  /** A quicker or smaller way to the same data, without positions. Undefined leaves the text to `read`. */
  view?(input: DataText): Value | undefined;
  /** Makes the text that `read` takes, for a format that is not text. */
  unpack?(bytes: Uint8Array): Decoded;
}
