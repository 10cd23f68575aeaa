import type { Place } from "../diagnostics/source.js";
import { type Dict, merge } from "./value.js";

/** Values from one place. */
export interface Layer {
  /** A file's name, a flag or a variable, as `--show-values` and errors name it. */
  origin: string;
  values: Dict;
  /** Its numbers and booleans were guessed from text. */
  textual?: boolean;
  /** A plugin, a file or a command gives it anew in each run, so the lock does not keep it as an answer. */
  derived?: boolean;
  /** This is set if the layer was read through a command or a path that holds tags. */
  recipe?: Recipe;
}

/** A command or a path with tags in it. It is filled in once, with its manifest's top-level values. */
export interface Recipe {
  kind: "command" | "path";
  /** What it is for, as messages say it: "input 'token'". */
  subject: string;
  at: Place;
  /** The command that was run, or the path that was read. */
  text: string;
  /** What it would be with other values. */
  textWith(values: Dict): string;
}

/** A manifest's layers, weakest first. An entry's own values go between the two lists. */
export interface Layers {
  under: Layer[];
  over: Layer[];
}

/** The layers are merged weakest first, and one by one, since a scalar between two maps keeps them from merging. */
export function mergeLayers(layers: readonly Layer[], base: Dict = new Map()): Dict {
  return layers.reduce<Dict>((under, { values }) => merge(under, values), base);
}
