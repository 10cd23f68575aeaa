import type { Source } from "../../diagnostics/source.js";
import { member } from "../../template/scope.js";
import { type Layer, mergeLayers } from "../../values/layer.js";
import { PlainView } from "../../values/plain.js";
import { entriesOf, isDict, merge } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import type { Header, InputSchema, Located } from "../manifest/fields.js";
import type { ManifestFile } from "../manifest/find.js";
import type { Manifest } from "../manifest/index.js";
import { adopt, problemWith, revise } from "./resolve.js";
import { holdsSecret, protect } from "./schema.js";

/** An input that one manifest declares secret is secret in all of the run, and in entries' and headers' values too. */
export function spreadInputs(manifests: readonly Manifest[], { report, builtIns }: LoadContext): void {
  const secrets = manifests.flatMap(({ inputs }) => inputs.filter(({ schema }) => holdsSecret(schema)));
  for (const { schema } of secrets) if (schema.env) builtIns.secretVariables.add(schema.env);
  const guard = (layer: Layer): Layer => revise(layer, secrets, (value, { schema }) => protect(value, schema));
  for (const manifest of manifests) {
    const { inputs, entries, layers, templates } = manifest;
    if (secrets.length + inputs.length === 0) continue;
    manifest.layers = { under: layers.under.map(guard), over: layers.over.map(guard) };
    const under = mergeLayers(manifest.layers.under);
    const admit = (part: Located<Header>, origin: string): void => {
      const { values, location } = part;
      if (!values) return;
      location.source.unframed ||= secrets.some(({ name }) => values.get(name) !== undefined);
      const own = (part.values = guard(adopt({ origin, values }, inputs)).values);
      for (const input of inputs.filter(({ name }) => own.get(name) !== undefined)) {
        const value = mergeLayers(manifest.layers.over, merge(under, own)).get(input.name)!;
        const problem = report.attempt(() => problemWith(input, value, origin));
        if (problem) report.error({ ...problem, at: location.at("values", input.name) });
      }
    };
    for (const entry of entries) admit(entry, "this entry");
    templates.onHeader = (header) => admit(header, "this header");
  }
}

/**
 * Keeps diagnostics from quoting a file that may give a secret input its value. It goes by the unchecked documents,
 * since a manifest with errors in it is just the one that diagnostics quote.
 */
export function hideSecretSources(files: readonly ManifestFile[], { valueSources }: LoadContext): void {
  // With no manifest read, there is no telling which inputs are secret.
  if (files.length === 0) for (const { source } of valueSources) source.secret = true;
  for (const file of files) {
    for (const { data } of file.documents) {
      const inputs = member(data, "inputs");
      for (const [name, declaration] of isDict(inputs) ? entriesOf(inputs) : []) {
        const schema = new PlainView().of(declaration) as InputSchema;
        if (!holdsSecret(schema)) continue;
        for (const { source, under } of valueSources) {
          source.secret ||= under === name || [name, schema.env ?? name].some((word) => source.text.includes(word));
        }
        for (const { source } of files) source.unframed ||= usesAsKey(source, name) > (source === file.source ? 1 : 0);
        file.source.unframed ||= "default" in schema;
      }
    }
  }
}

function usesAsKey({ text }: Source, name: string): number {
  const pieces = text.split(name).slice(1);
  return pieces.filter((after) => /^["']?\s*:/.test(after)).length;
}
