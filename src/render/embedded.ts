// `{{> name | filter}}`: the text of the file that a template would make, as a value.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import type { Place } from "../diagnostics/source.js";
import { escapingFor } from "../escape/modes.js";
import type { Settings } from "../load/manifest/fields.js";
import { engineFor } from "../load/plugins/index.js";
import { EXTENSION, type TemplateFile } from "../load/templates/index.js";
import { bindComputed } from "../template/computed.js";
import type { EmbedRequest } from "../template/evaluate.js";
import { renderAsValue } from "../template/render.js";
import { rootOf, withRoot } from "../template/scope.js";
import { type Dict, merge, type Value } from "../values/value.js";
import type { ManifestContext } from "./context.js";

/** The file that holds the tag. */
export interface Embedder {
  settings: Settings;
  via: Place | undefined;
  /** Its entry's own. */
  values: Dict | null | undefined;
}

export function embeddedText(
  file: TemplateFile,
  request: EmbedRequest,
  { settings, via, values }: Embedder,
  context: ManifestContext,
): Value {
  const { manifest } = context;
  const { header } = file;
  if (engineFor(file.path, manifest.plugins)) {
    const message = `${file.source.name} is rendered by a plugin's engine, so it cannot be a value`;
    fail({ code: "plugin", message, at: request.tag.at, hint: "make it a mustache template", safe: true });
  }
  // A format that an entry names is that of its own file. `auto` and `exact` suit any.
  const suitsAny = ["auto", "exact"].includes(settings.escape ?? "");
  const escape =
    header?.escape ?? (suitsAny ? settings.escape : (manifest.settings.escape ?? (settings.escape && "exact")));
  const delimiters = header?.delimiters ?? settings.delimiters ?? manifest.settings.delimiters;
  const eol = header?.eol ?? manifest.settings.eol;
  const template = file.parsed(delimiters);
  const destination = header?.destination ?? path.basename(file.path, EXTENSION);
  const escaping = escapingFor(
    escape,
    path.relative(manifest.folder, path.resolve(path.dirname(file.path), destination)),
    request.name,
  );
  const own = { escape, delimiters, eol, strict: request.strict || header?.strict };
  const options = context.options(template, own, escaping, via, { template: request.name, destination, values });
  Object.assign(options, { budget: request.budget, failsFast: request.failsFast });
  let { scope } = request;
  if (header?.values) {
    const merged = context.values(merge(rootOf(scope) as Dict, header.values), values);
    scope = bindComputed(withRoot(scope, merged), () => options);
  }
  return renderAsValue(template, options, scope, file.source.bom ? "\uFEFF" : "");
}
