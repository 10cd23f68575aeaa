import type { Place } from "../diagnostics/source.js";
import type { Located } from "../load/manifest/fields.js";
import type { Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import { mergeLayers } from "../values/layer.js";
import { ManifestContext } from "./context.js";
import { checkSteering, withoutLeadingSlash } from "./destination.js";

/** A piece of a destination: a `destination` key, or a name in a folder template. */
export interface PathName {
  text: string;
  /** Absent where the text holds no tag. */
  parsed: Template | undefined;
  at: Place;
}

export function destinationOf(
  fields: Located<{ destination?: string }>,
  isFolder: boolean,
  context: ManifestContext,
): PathName {
  const { location } = fields;
  const at = location.at("destination");
  const relative = withoutLeadingSlash(fields.destination ?? ".", at, context.run.report);
  const text = isFolder ? relative.replace(/\/+$/, "") || "." : relative;
  const parsed = text.includes("{{") ? context.manifest.syntax.template(text, location, ["destination"]) : undefined;
  return { text, parsed, at };
}

export function nameOnDisk(text: string, at: Place, { manifest }: ManifestContext): PathName {
  return { text, parsed: text.includes("{{") ? manifest.syntax.fileName(text) : undefined, at };
}

export function renderName(
  name: PathName,
  scope: Scope,
  via: Place,
  template: string | null,
  context: ManifestContext,
): string {
  if (!name.parsed) return name.text;
  const rendered = context.renderStrictly(name.parsed, scope, via, template).text;
  checkSteering(name.text, rendered, name.at);
  return rendered;
}

/** Where a manifest's destinations start: empty, or ending in a slash. */
export function baseOf({ manifest, run }: ManifestContext): string {
  if (!manifest.includedBy) return "";
  const { parent, include, layers } = manifest.includedBy;
  const context = new ManifestContext(parent, run);
  const scope = { value: context.values(mergeLayers(layers)) };
  return `${baseOf(context)}${renderName(destinationOf(include, true, context), scope, include.location, null, context)}/`;
}
