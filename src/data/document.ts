import { fail } from "../diagnostics/problem.js";
import type { Place, Source } from "../diagnostics/source.js";
import { deepMerge } from "../values/deep-merge.js";
import { type Data, kindOf } from "../values/value.js";

export type Path = readonly (string | number)[];

/** One parsed document of any format. */
export interface Document {
  readonly data: Data;
  /** The format has only text (dotenv, CSV), so any number or boolean in `data` is a guess. */
  readonly textual: boolean;
  /** Where the value at `path`, or its key, stands; else the nearest place above it. May parse the source again. */
  locate(path: Path, part?: "key" | "value"): Place;
}

/** Later documents win. A text with no document at all gives an empty map. */
export function mergeDocuments(documents: readonly Document[], source: Source): Document {
  const [first, second] = documents;
  if (!first) return { data: new Map(), textual: false, locate: () => ({ source, offset: 0 }) };
  if (!second) return first;
  for (const { data, locate } of documents) {
    if (data instanceof Map) continue;
    const message = `found ${kindOf(data)} as one of several documents, expected maps to merge`;
    fail({
      code: "invalid-data",
      message,
      at: locate([]),
      hint: "dataFiles gives the documents as a list",
      quotesNothing: true,
    });
  }
  const maps = documents.map(({ data }) => data);
  return {
    data: deepMerge(maps, (map) => map as Map<string, Data>) as Data,
    textual: false,
    locate: (path, part) => (documents.findLast(({ data }) => holds(data, path)) ?? first).locate(path, part),
  };
}

function holds(data: Data | undefined, [step, ...rest]: Path): boolean {
  if (step === undefined) return data !== undefined;
  if (data instanceof Map) return holds(data.get(String(step)), rest);
  return Array.isArray(data) && holds(data[Number(step)], rest);
}
