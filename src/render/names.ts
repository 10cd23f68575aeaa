import type { Place } from "../diagnostics/source.js";
import type { Located } from "../load/manifest/fields.js";
import type { EntryContent } from "../load/templates/entry-content.js";
import type { Template } from "../template/render.js";
import type { Scope } from "../template/scope.js";
import { hasTag } from "../template/tag-patterns.js";
import { mergeLayers } from "../values/layer.js";
import { checkRenderedPath, withoutLeadingSlash } from "./destination.js";
import { ManifestRenderer } from "./manifest-renderer.js";

/** A piece of a destination: a `destination` key, or a name in a folder template. */
export interface PathName {
  text: string;
  /** Absent where the text holds no tag. */
  parsed: Template | undefined;
  at: Place;
}

/** The `destination` of an entry, an include or a header. Only that of a folder may end in a slash. */
export function destinationOf(
  fields: Located<{ destination?: string }>,
  kind: EntryContent["kind"],
  { manifest, run }: ManifestRenderer,
): PathName {
  const { location } = fields;
  const at = location.at("destination");
  const relative = withoutLeadingSlash(fields.destination ?? ".", at, run.report);
  const text = kind === "folder" ? relative.replace(/\/+$/, "") || "." : relative;
  const parsed = hasTag(text) ? manifest.syntax.template(text, location, ["destination"]) : undefined;
  return { text, parsed, at };
}

export function nameOnDisk(text: string, at: Place, { manifest }: ManifestRenderer): PathName {
  return { text, parsed: hasTag(text) ? manifest.syntax.fileName(text) : undefined, at };
}

export function renderName(
  name: PathName,
  scope: Scope,
  via: Place,
  templateName: string | null,
  renderer: ManifestRenderer,
): string {
  if (!name.parsed) return name.text;
  const rendered = renderer.renderPath(name.parsed, scope, via, templateName).text;
  checkRenderedPath(name.text, rendered, name.at);
  return rendered;
}

/** Where a manifest's destinations start, by the includes that lead to it: empty, or ending in a slash. */
export function baseOf({ manifest, run }: ManifestRenderer): string {
  if (!manifest.includedBy) return "";
  const { parent, include, layers } = manifest.includedBy;
  const outer = new ManifestRenderer(parent, run);
  const scope = { value: outer.values({ entry: mergeLayers(layers) }) };
  const outerBase = baseOf(outer);
  const folder = renderName(destinationOf(include, "folder", outer), scope, include.location, null, outer);
  return `${outerBase}${folder}/`;
}
