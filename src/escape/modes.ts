// The `escape` and `safe` settings. The rest of the program asks this file what they mean, and never tests for a mode.
import { isOn, type SafeSetting } from "../diagnostics/doubts.js";
import type { CommentSigns, Format } from "./core/format.js";
import { exactMode } from "./modes/exact.js";
import type { Escaping, Mode } from "./modes/mode.js";
import { AUTO, HTML, modeNaming, naming, NONE, UNSET } from "./modes/older.js";
import { SafeEscaping, safeMode } from "./modes/safe.js";
import { BUILT_IN_FORMATS, type Formats } from "./own-formats.js";
import type { FileNames } from "./picking.js";
import { type FormatName, FORMATS, GRAMMARS } from "./registry.js";

export type { Escaping };

/** The values of `escape` that name no format. */
export const MODE_NAMES = ["exact", "auto", "none"] as const;

export type EscapeMode = (typeof MODE_NAMES)[number] | FormatName;

export const ESCAPE_MODES: EscapeMode[] = [...MODE_NAMES, ...FORMATS.map(({ name }) => name)];

export interface EscapeSettings {
  /** One of `ESCAPE_MODES`, or the name of a manifest's own format. */
  readonly escape?: string | undefined;
  readonly safe?: SafeSetting | undefined;
  readonly formats?: Formats | undefined;
}

/** The modes for one set of formats, each made when it is first needed. */
class Modes {
  private readonly safely: SafeEscaping;
  private readonly safe = new Map<string | undefined, Mode>();
  private readonly older = new Map<string | undefined, Mode>();

  constructor(private readonly formats: Formats) {
    this.safely = new SafeEscaping(formats);
  }

  get(escape: string | undefined, isSafe: boolean): Mode {
    const made = isSafe ? this.safe : this.older;
    if (!made.has(escape)) made.set(escape, isSafe ? this.makeSafe(escape) : this.makeOlder(escape));
    return made.get(escape)!;
  }

  /** `auto` and `exact` both come to `safe`'s own picking. `none` says that nothing is to be escaped or doubted. */
  private makeSafe(escape: string | undefined): Mode {
    if (escape === "none") return NONE;
    const named = this.formats.named(escape);
    return named ? { ...safeMode(this.safely, named), ...naming(named) } : safeMode(this.safely);
  }

  private makeOlder(escape: string | undefined): Mode {
    if (escape === undefined) return UNSET;
    if (escape === "none") return NONE;
    if (escape === "auto") return AUTO;
    // Here `html` means the mustache package's escaping, and not the format of that name.
    if (escape === "html" && !this.formats.ownNamed(escape)) return HTML;
    const named = this.formats.named(escape);
    return named ? modeNaming(named, this.safely) : exactMode(this.safely);
  }
}

const modesByFormats = new WeakMap<Formats, Modes>();

function modeOf({ escape, safe, formats = BUILT_IN_FORMATS }: EscapeSettings): Mode {
  if (!modesByFormats.has(formats)) modesByFormats.set(formats, new Modes(formats));
  return modesByFormats.get(formats)!.get(escape, isOn(safe));
}

export function escapingFor(settings: EscapeSettings, file: FileNames): Escaping {
  return modeOf(settings).forFile(file);
}

/** For a hook, which is always a shell command. */
export function escapingForCommand(settings: EscapeSettings): Escaping {
  return modeOf(settings).forCommand;
}

/** For a computed value with this template. It is in no format yet, but once it is printed, its parts cannot be told apart. */
export function escapingForText(settings: EscapeSettings, text: string): Escaping {
  return modeOf(settings).forComputed(text);
}

/** For `{{> name | filter}}` with no manifest. A format that the setting names is the outer text's, not the partial's. */
export function escapingForPartial(settings: EscapeSettings, name: string): Escaping {
  const inherited = modeOf(settings).namesFormat ? { ...settings, escape: "exact" } : settings;
  return escapingFor(inherited, { path: name.replace(/\.mustache$/, ""), template: name });
}

/**
 * The setting for `{{> name | filter}}` in a manifest's file, where the partial's header has none. A setting such as
 * `escape: yaml` on the file that holds the tag is about that file alone, and so are `none` and `html`. The partial
 * then gets the manifest's setting, or else `exact`.
 */
export function escapeInheritedByPartial(settings: {
  outerFile: string | undefined;
  manifest: string | undefined;
}): string | undefined {
  const { outerFile, manifest } = settings;
  if (outerFile === "exact" || outerFile === "auto") return outerFile;
  if (manifest !== undefined) return manifest;
  return outerFile === undefined ? undefined : "exact";
}

/** Whether a rendered file is parsed before it is written, where no `validate` setting says. */
export function isValidatedByDefault(settings: EscapeSettings): boolean {
  return modeOf(settings).validatesByDefault;
}

/** The format that a file is validated as. Only the start of `text` is read. */
export function formatFor(settings: EscapeSettings, file: FileNames, text: string): Format | undefined {
  return modeOf(settings).formatOf(file, text);
}

/** What `--list` and `--verbose` show: the format that was picked, or else the setting. */
export function formatNameFor(settings: EscapeSettings, file: FileNames, text: string): string {
  if (!modeOf(settings).picksFormat) return settings.escape ?? "html";
  return formatFor(settings, file, text)?.name ?? "none";
}

/** Whether a block of the file is escaped on its own: in prose, or as a block of JSON in a script. */
export function isForeignTo(file: FileNames, settings: EscapeSettings): boolean {
  return modeOf(settings).isForeignTo?.(file) ?? false;
}

/** The comment signs of a file whose format is a description, since its name says nothing of those. */
export function ownCommentSignsFor(settings: EscapeSettings, file: FileNames): CommentSigns | undefined {
  const format = formatFor(settings, file, "");
  const isOwn = format !== undefined && settings.formats?.ownNamed(format.name) === format;
  const isDescribed = isOwn || (format !== undefined && GRAMMARS[format.name]?.comments !== undefined);
  return isDescribed && !isForeignTo(file, settings) ? format.comment : undefined;
}
