// `{{> name | filter}}`: the text of the file that a template would make, as a value.
import path from "node:path";
import { fail } from "../diagnostics/problem.js";
import { escapeInheritedByPartial, escapingFor } from "../escape/modes.js";
import { SETTING_NAMES, type SettingKeys, type Settings } from "../load/manifest/fields.js";
import { engineFor } from "../load/plugins/index.js";
import { EXTENSION, type TemplateFile } from "../load/templates/index.js";
import { asPartialValue, renderTemplate } from "../template/index.js";
import { rootOf } from "../template/scope.js";
import type { PartialRequest } from "../template/surroundings.js";
import { type Dict, merge, type Value } from "../values/value.js";
import { finishFile } from "./finish.js";
import type { ManifestRenderer, TagSite } from "./manifest-renderer.js";
import { inHeader } from "./naming-hint.js";

/** The value of one setting in the manifest, and for the file that holds the tag. */
interface Candidates<T> {
  manifest: T;
  outerFile: T;
}

type Inheritance = { [Name in keyof Required<SettingKeys>]: (from: Candidates<Settings[Name]>) => Settings[Name] };

/** Where the partial gets each setting that its own header does not have. The type asks for a line for every one. */
const INHERITANCE: Inheritance = {
  safe: fromOuterFile,
  escape: escapeInheritedByPartial,
  // The partial is as strict as the tag that asks for it, which the request says.
  strict: notInherited,
  validate: fromManifest,
  delimiters: fromOuterFile,
  eol: fromManifest,
  mode: fromManifest,
  chown: fromManifest,
  exists: fromManifest,
  inPlace: fromManifest,
};

/** The usual rule. The partial gets what an entry of its own would get, and so its text is that of such a file. */
function fromManifest<T>({ manifest }: Candidates<T>): T {
  return manifest;
}

/** For a setting that says how templates are written, which a file and its partials have in common. */
function fromOuterFile<T>({ manifest, outerFile }: Candidates<T>): T {
  return outerFile ?? manifest;
}

function notInherited(): undefined {
  return undefined;
}

function settingsOfPartial(header: SettingKeys, outerFile: Settings, manifest: Settings): Settings {
  const settings: Settings = { formats: manifest.formats };
  function settle<Name extends keyof SettingKeys>(name: Name): void {
    settings[name] = header[name] ?? INHERITANCE[name]({ manifest: manifest[name], outerFile: outerFile[name] });
  }
  for (const name of SETTING_NAMES) settle(name);
  return settings;
}

/** `outer` is the site of the tag that asks for `file`. */
export function renderPartialValue(
  file: TemplateFile,
  request: PartialRequest,
  outer: TagSite,
  renderer: ManifestRenderer,
): Value {
  const { manifest } = renderer;
  const { header } = file;
  if (engineFor(file.path, manifest.plugins)) {
    const message = `${file.source.name} is rendered by a plugin's engine, so it cannot be a value`;
    fail({ code: "plugin", message, at: request.tag.at, hint: "make it a mustache template", quotesNothing: true });
  }
  const settings = settingsOfPartial(header ?? {}, outer.settings ?? {}, manifest.settings);
  const template = file.parsed(settings.delimiters);
  const destination = header?.destination ?? path.basename(file.path, EXTENSION);
  const wouldBeAt = path.resolve(path.dirname(file.path), destination);
  const escaping = escapingFor(settings, { path: path.relative(manifest.folder, wouldBeAt), template: request.name });

  const entryValues = outer.file?.entryValues;
  const { scope } = request;
  const values = header?.values
    ? renderer.values({ header: merge(rootOf(scope) as Dict, header.values), entry: entryValues })
    : undefined;
  const surroundings = renderer.surroundings({
    via: outer.via,
    template,
    settings,
    howToName: (format) => inHeader(format, file),
    file: { template: request.name, destination, entryValues },
  });
  const purpose = { kind: "partial", settings, escaping, request, values } as const;
  const rendered = surroundings.report.under(settings.safe, () =>
    renderTemplate(template, scope, surroundings, purpose),
  );
  const text = finishFile({ text: rendered.text, madeBy: "mustache", source: file.source }, settings);
  return asPartialValue(text, rendered, template);
}
