// Which format a file has, where no setting names one.
import type { Format } from "./core/format.js";
import { asItIs, unknown } from "./formats/unknown.js";
import type { Reader } from "./nesting/marked-text.js";
import type { Formats } from "./own-formats.js";
import {
  formatByOpening,
  formatByPath,
  formatByTemplate,
  type FormatName,
  isProse,
  requireFormat,
} from "./registry.js";

export const UNKNOWN: Format = { name: "unknown", escape: unknown, comment: ["#"] };
/** A file of no known format under `safe`, where the allow-list does all the checking. */
export const UNCHECKED: Format = { name: "unknown", escape: asItIs, comment: ["#"] };
export const PROSE: Format = { name: "prose", escape: asItIs, comment: ["#"] };

/**
 * What `safe` picks beyond the released rules, which `exact` must keep to. A text that starts so has that format, whatever
 * its name.
 */
const LATER_OPENINGS: readonly { format: FormatName; opening: RegExp }[] = [
  { format: "yaml", opening: /^\ufeff?#cloud-config\s/ },
];

/** GitLab's, Bitbucket's, Azure's and Travis's. */
const CI_FILE = /(?:gitlab-ci|(?:^|[\\/])\.gitlab[\\/]|-pipelines|(?:^|[\\/])\.travis)[^]*\.ya?ml(?:\.mustache)?$/;

export interface FileNames {
  /** The destination, without the folders that it shares with the manifest. */
  readonly path: string;
  /** The template's name, or "" for inline content. */
  readonly template: string;
  /** Other ways to give the destination, which a manifest's `files` may match: from the output root, or from an include's folder. */
  readonly otherPaths?: () => readonly string[];
}

/** What a file's names say about its format, before its text is known. */
export interface Clues {
  readonly format: Format | undefined;
  /** The names give no format, but one ends in `.conf`. Such a file is INI if it opens with a section. */
  readonly isConf: boolean;
  /** The format of the manifest's own whose `files` match. */
  readonly own: Format | undefined;
  readonly isCiFile: boolean;
}

export function cluesIn(file: FileNames, formats: Formats): Clues {
  const format = formatByNames(file);
  const isConf = !format && (file.path.endsWith(".conf") || /\.conf(?:\.mustache)?$/.test(file.template));
  return {
    format,
    isConf,
    own: formats.claiming(file),
    isCiFile: CI_FILE.test(file.path) || CI_FILE.test(file.template),
  };
}

/** Equal clues have equal keys. */
export function keyOf({ format, isConf, own, isCiFile }: Clues): string {
  return `${format?.name} ${isConf} ${isCiFile} ${own?.name ?? ""}`;
}

/** As `exact` picks: the names decide. If they say nothing, the start of `text` does. */
export function pickAsReleased({ format, isConf }: Clues, text: string): Format {
  if (format) return format;
  if (isConf && opensWithSection(text)) return requireFormat("ini");
  return formatByOpening(text) ?? UNKNOWN;
}

/** As `safe` picks. */
export function pickSafely(clues: Clues, text: string): Reader {
  const { own, isCiFile } = clues;
  if (own) return { format: own, isCiFile };
  const later = LATER_OPENINGS.find(({ opening }) => opening.test(text));
  const format = later ? requireFormat(later.format) : pickAsReleased(clues, text);
  return { format: format === UNKNOWN ? UNCHECKED : format, isGuess: true, isCiFile };
}

/** For a file inside another, which has one name. */
export function readerOfFile(name: string, text: string, formats: Formats): Reader {
  return pickSafely(cluesIn({ path: name, template: name }, formats), text);
}

function formatByNames({ path, template }: FileNames): Format | undefined {
  const byPath = formatByPath(path);
  if (byPath && !byPath.yieldsToProse) return byPath;
  if (isProse(path)) return PROSE;
  return byPath ?? formatByTemplate(template) ?? (isProse(template) ? PROSE : undefined);
}

/** Whether the first line that is no comment is a `[section]`. The text may stop at a tag inside the brackets. */
function opensWithSection(text: string): boolean {
  return /^(?:\s|[#;].*\n|[#;].*\r)*\[(?:[^\n\]]*\]\s*?(?:[#;\n]|$)|[^\n\]]*$)/.test(text);
}
