// The `escape` setting. The rest of the program asks this file what a value of it means, and never tests for a mode.
import { EXACT } from "./modes/exact.js";
import type { Escaping, Mode } from "./modes/mode.js";
import { AUTO, HTML, modeNaming, NONE, UNSET } from "./modes/older.js";
import { type Format, type FormatName, FORMATS } from "./registry.js";

export type { Escaping };

/** The modes that have a name of their own. A new one is a `Mode` and a line here. */
const MODES = {
  exact: EXACT,
  auto: AUTO,
  none: NONE,
};

export type EscapeMode = keyof typeof MODES | FormatName;

const BY_SETTING = new Map<EscapeMode, Mode>([
  ...(Object.entries(MODES) as [EscapeMode, Mode][]),
  // `escape: html` means the mustache package's escaping, and not the format of that name.
  ...FORMATS.map((format) => [format.name, format.name === "html" ? HTML : modeNaming(format)] as const),
]);

export const ESCAPE_MODES: EscapeMode[] = [...BY_SETTING.keys()];

function modeOf(setting: EscapeMode | undefined): Mode {
  return setting === undefined ? UNSET : BY_SETTING.get(setting)!;
}

export function escapingFor(setting: EscapeMode | undefined, path: string, template = ""): Escaping {
  return modeOf(setting).forFile({ path, template });
}

/** For a hook, which is always a shell command. */
export function escapingForCommand(setting: EscapeMode | undefined): Escaping {
  return modeOf(setting).forCommand;
}

/** For a computed value. It is in no format yet, but once it is printed, the parts of a URL cannot be told apart. */
export function escapingForText(setting: EscapeMode | undefined, text: string): Escaping {
  const mayHoldCredentials = /:\/\/.*@/.test(text);
  return mayHoldCredentials ? modeOf(setting).forComputedUrl : "none";
}

/** For `{{> name | filter}}` with no manifest. A format that the setting names is the outer text's, not the partial's. */
export function escapingForPartial(setting: EscapeMode | undefined, name: string): Escaping {
  const inherited = modeOf(setting).namesFormat ? "exact" : setting;
  return escapingFor(inherited, name.replace(/\.mustache$/, ""), name);
}

/**
 * The setting for `{{> name | filter}}` in a manifest's file, where the partial's header has none. A setting such as
 * `escape: yaml` on the file that holds the tag is about that file alone, and so are `none` and `html`. The partial
 * then gets the manifest's setting, or else `exact`.
 */
export function escapeInheritedByPartial(settings: {
  outerFile: EscapeMode | undefined;
  manifest: EscapeMode | undefined;
}): EscapeMode | undefined {
  const { outerFile, manifest } = settings;
  if (modeOf(outerFile).picksFormat) return outerFile;
  if (manifest !== undefined) return manifest;
  return outerFile === undefined ? undefined : "exact";
}

/** Whether a rendered file is parsed before it is written, where no `validate` setting says. */
export function isValidatedByDefault(setting: EscapeMode | undefined): boolean {
  return modeOf(setting).validatesByDefault;
}

/** The format that a file is validated as. */
export function formatFor(setting: EscapeMode | undefined, path: string, template = "", text = ""): Format | undefined {
  return modeOf(setting).formatOf({ path, template }, text);
}

/** What `--list` and `--verbose` show: the format that was picked, or else the setting. */
export function formatNameFor(setting: EscapeMode | undefined, path: string, template: string, text: string): string {
  if (!modeOf(setting).picksFormat) return setting ?? "html";
  return formatFor(setting, path, template, text)?.name ?? "none";
}

/** Whether the setting names one format and the file's name another, as for a block of JSON in a script. */
export function isForeignTo(path: string, setting: EscapeMode | undefined): boolean {
  return modeOf(setting).isForeignTo?.(path) ?? false;
}
