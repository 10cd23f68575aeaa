// Reads values from files of any data format. Where no `format` is given, the file's name decides, else its text.
import type { Source } from "../diagnostics/source.js";
import type { Value } from "../values/value.js";
import { refuseBinary } from "./binary.js";
import { decode, type Decoded } from "./decode.js";
import { type Document, mergeDocuments } from "./document.js";
import { DATA_FORMATS, type DataFormatName, formatOfName } from "./formats.js";
import { guessDocuments, guessDocumentsOrText } from "./guess.js";
import { plainText } from "./plain-text.js";
import { refuseEncrypted } from "./sops.js";
import { DataText } from "./text.js";

export { DATA_FORMAT_NAMES, type DataFormatName, formatOfName } from "./formats.js";

/** What the user may state, since it cannot always be told from a file's name and bytes. */
export interface DataOptions {
  format?: DataFormatName;
  encoding?: string;
}

/** Reading more formats from a folder would change the trees of existing jobs. */
const READ_IN_FOLDERS: DataFormatName[] = ["yaml", "json", "toml", "csv", "tsv", "markdown", "dotenv"];

/** Whether a folder under `dataFiles` reads this file. */
export function isDataFile(name: string): boolean {
  const format = formatOfName(name);
  return format !== undefined && READ_IN_FOLDERS.includes(format);
}

/** Turns a file's bytes into the text that the functions below take. Its problems do not name the file. */
export function decodeData(name: string, bytes: Uint8Array, options: DataOptions = {}): Decoded {
  const { format = formatOfName(name), encoding } = options;
  const unpacked = format && DATA_FORMATS[format].unpack?.(bytes);
  if (unpacked !== undefined) return unpacked;
  refuseBinary(bytes, { hasParser: format !== undefined && format !== "text" });
  return decode(bytes, encoding);
}

export function readDocuments(source: Source, format = formatOfName(source.name)): Document[] {
  const input = open(source);
  return format ? DATA_FORMATS[format].read(input) : guessDocuments(input);
}

/** Reads a file that is to hold a map of values. Several documents are merged in order. */
export function readData(source: Source, format?: DataFormatName): Document {
  return mergeDocuments(readDocuments(source, format), source);
}

/** Reads a file that may hold anything, and keeps no positions. Several documents are a list. */
export function readValue(source: Source, format = formatOfName(source.name)): Value {
  const input = open(source);
  const viewed = format && DATA_FORMATS[format].view?.(input);
  return viewed === undefined ? convertAll(input, format, ({ data }) => data) : viewed;
}

/** Reads a file that may hold anything. `convert` gives the value of each document, and can ask it for positions. */
export function readValueWith(
  convert: (document: Document) => Value,
  source: Source,
  format = formatOfName(source.name),
): Value {
  return convertAll(open(source), format, convert);
}

function convertAll(
  input: DataText,
  format: DataFormatName | undefined,
  convert: (document: Document) => Value,
): Value {
  const documents = format ? DATA_FORMATS[format].read(input) : guessDocumentsOrText(input);
  return documents.length > 1 ? documents.map(convert) : convert(mergeDocuments(documents, input.source));
}

/** The text as it is, except that a text of one line loses its line end. */
export function readText(source: Source): string {
  refuseEncrypted(source);
  return plainText(source);
}

function open(source: Source): DataText {
  refuseEncrypted(source);
  return new DataText(source);
}
