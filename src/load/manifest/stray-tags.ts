// Warns of a text under `values` or `default` that holds a tag for a name that exists: nothing renders it there.
import type { Report } from "../../diagnostics/report.js";
import { firstKeysIn, hasTag } from "../../template/tag-patterns.js";
import type { Layers } from "../../values/layer.js";
import { entriesOf, isDict, type Value } from "../../values/value.js";
import { providerOf } from "../inputs/schema.js";
import type { DocumentPath } from "./document-path.js";
import type { Header, Located } from "./fields.js";
import type { Parts } from "./parts.js";

export function warnOfStrayTags(
  { top, inputs, entries, includes }: Parts,
  location: DocumentPath,
  layers: Layers,
  report: Report,
): void {
  if (!hasTag(location.source.text)) return;
  const isKnown = (name: string): boolean => inputs.some((input) => input.name === name) || hasLayer(name, layers);
  for (const input of inputs) visitTexts(input.default ?? null, input.location.at("default"), isKnown, report);
  // The report has the top level's setting already, as the flags leave it.
  for (const part of [{ ...top, location, safe: undefined }, ...entries, ...includes])
    warnOfStrayTagsIn(part, layers, report, isKnown);
}

export function warnOfStrayTagsIn(
  { values, computed, as, each, safe, location }: Located<Header>,
  layers: Layers,
  report: Report,
  isKnownAbove = (name: string): boolean => hasLayer(name, layers),
): void {
  const isKnown = (name: string): boolean =>
    name === as ||
    (typeof each === "object" && Object.hasOwn(each, name)) ||
    (values?.get(name) ?? computed?.get(name)) !== undefined ||
    isKnownAbove(name);
  if (values) report.under(safe, () => visitTexts(values, location.at("values"), isKnown, report));
}

function hasLayer(name: string, { under, over }: Layers): boolean {
  return providerOf(name, [...under, ...over]) !== undefined;
}

function visitTexts(value: Value, at: DocumentPath, isKnown: (name: string) => boolean, report: Report): void {
  // Aliases share one list or map, which is looked through once.
  const seen = new Set<Value>();
  const visit = (item: Value, place: () => DocumentPath): void => {
    if (typeof item === "string") {
      const name = hasTag(item) ? firstKeysIn(item).find(isKnown) : undefined;
      if (name === undefined) return;
      const message = `this value holds a tag for '${name}', and stays as it is written`;
      report.warn({ code: "tag-in-value", message, at: place(), hint: "to have it rendered, move it under computed:" });
    } else if ((Array.isArray(item) || isDict(item)) && !seen.has(item)) {
      seen.add(item);
      for (const [step, inner] of Array.isArray(item) ? item.entries() : entriesOf(item))
        visit(inner, () => place().at(step));
    }
  };
  visit(value, () => at);
}
