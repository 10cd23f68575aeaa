import type { Place } from "../diagnostics/source.js";
import type { Data } from "../values/value.js";

export type Path = readonly (string | number)[];

/** One parsed document of any format. */
export interface Document {
  readonly data: Data;
  /** The format has only text (dotenv, CSV), so any number or boolean in `data` is a guess. */
  readonly textual: boolean;
  /** Where the value at `path`, or its key, stands; else the nearest place above it. May parse the source again. */
  locate(path: Path, part?: "key" | "value"): Place;
}
