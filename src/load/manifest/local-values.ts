// The values that one entry or header brings, as against those of the manifest's top level.
import type { Place } from "../../diagnostics/source.js";
import { compileComputed } from "../../template/computed.js";
import type { Filters } from "../../template/filters/index.js";
import { type Layer, type Layers, mergeLayers } from "../../values/layer.js";
import { type Dict, merge } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { conform } from "../inputs/conform.js";
import { problemWith } from "../inputs/problems.js";
import type { Input } from "../inputs/schema.js";
import { type Header, type Located, overlaySettings, type Settings } from "./fields.js";

/** The layer of a part's `values`, then that of its `computed`, whose templates follow `settings`. */
export function layersOf(part: Located<Header>, origin: string, settings: Settings, filters: Filters): Layer[] {
  const layers: Layer[] = part.values ? [{ origin, values: part.values }] : [];
  if (!part.computed) return layers;
  const { delimiters } = settings;
  const values = compileComputed(part.computed, part.location.at("computed"), { filters, delimiters }, settings);
  return [...layers, { origin: `computed in ${origin}`, values }];
}

/** What a manifest has once its top-level values are read. */
interface TopLevelValues {
  inputs: readonly Input[];
  layers: Layers;
  settings: Settings;
  filters: Filters;
}

/** Holds the values of entries, headers and their `valueFiles` to the manifest's inputs. */
export class LocalValues {
  private readonly under: Dict;

  constructor(
    private readonly top: TopLevelValues,
    private readonly loading: LoadContext,
  ) {
    this.under = mergeLayers(top.layers.under);
  }

  /** Replaces the part's `values` with all that it brings: those and its `computed`, conformed and checked. */
  prepare(part: Located<Header>, origin: string): void {
    const { inputs, settings, filters } = this.top;
    const hasInputs = inputs.length > 0 || this.loading.declared.length > 0;
    if (!part.computed && !(part.values && hasInputs)) return;
    const placeOf = (name: string): Place => part.location.at("values", name);
    const layers = layersOf(part, origin, overlaySettings(settings, part), filters);
    part.values = mergeLayers(layers.map((layer) => this.conformAndCheck(layer, placeOf)));
  }

  /** Reports each input that the layer gives a value which does not fit. `placeOf` says where that value stands. */
  conformAndCheck(layer: Layer, placeOf: (name: string) => Place): Layer {
    const { inputs, layers } = this.top;
    const { report } = this.loading;
    const conformed = conform(layer, inputs, this.loading);
    for (const input of inputs.filter(({ name }) => conformed.values.get(name) !== undefined)) {
      // What counts is the value that a file will see: the layer may give only a part of it, or be overridden.
      const value = mergeLayers(layers.over, merge(this.under, conformed.values)).get(input.name) ?? null;
      const problem = report.attempt(() => problemWith(input, value, layer.origin));
      if (problem) report.error({ ...problem, at: placeOf(input.name) });
    }
    return conformed;
  }
}
