// The lock keeps the default that an `ask: true` input took, as one value for all files. A computed default may give
// each file another, as `db.{{stage}}` does in a loop over stages, and then it must not be kept.
import { providerOf } from "../load/inputs/schema.js";
import { lineageOf, type Manifest } from "../load/manifest/index.js";
import { Computed } from "../template/computed.js";
import type { Scope } from "../template/scope.js";
import { mergeLayers } from "../values/layer.js";
import type { PendingFile } from "./expand.js";
import { jsonAt } from "./mismatch.js";

/** `hasAllEntries` is false where `--tag` has left some out, for which any computed default may differ. */
export function noteVaryingDefaults(manifest: Manifest, files: readonly PendingFile[], hasAllEntries: boolean): void {
  const { inputs, layers, inline } = manifest;
  const all = [...layers.under, ...layers.over];
  for (const { name } of inputs.filter(({ schema }) => schema.ask)) {
    const formulas = providerOf(name, all)?.values;
    if (!(formulas instanceof Computed)) continue;
    const jsonIn = (scope: Scope): string | undefined => jsonAt(inline.computedIn(formulas, scope), name);
    const atTop = jsonIn({ value: mergeLayers(all) });
    const differs = ({ output, scope }: PendingFile): boolean =>
      lineageOf(output.manifest).includes(manifest) && jsonIn(scope) !== atTop;
    if (hasAllEntries && !files.some(differs)) continue;
    manifest.varyingDefaults ??= new Set();
    manifest.varyingDefaults.add(name);
  }
}
