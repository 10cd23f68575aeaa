// `escape: exact`: each file is escaped for the format that its names or its first line suggest.
import type { Escaped, Escaper, UnescapedText } from "../core/escaper.js";
import { asItIs, unknown } from "../formats/unknown.js";
import { escapeWithPartials } from "../partials.js";
import { type Format, formatByOpening, formatByPath, formatByTemplate, isProse, requireFormat } from "../registry.js";
import { encodeCredentials } from "../urls.js";
import type { FileNames, Mode } from "./mode.js";

export const UNKNOWN: Format = { name: "unknown", escape: unknown, comment: ["#"] };
export const PROSE: Format = { name: "prose", escape: asItIs, comment: ["#"] };

/** What a file's names say about its format, before its text is known. */
export interface Clues {
  readonly format: Format | undefined;
  /** The names give no format, but one ends in `.conf`. Such a file is INI if it opens with a section. */
  readonly isConf: boolean;
}

const escapers = new Map<string, Escaper>();

export const EXACT: Mode = {
  forFile(file) {
    const clues = cluesIn(file);
    if (clues.format === PROSE) return "none";
    const key = keyOf(clues);
    let escaper = escapers.get(key);
    if (!escaper) {
      escaper = (input) => escapeExactly(pickFormat(clues, input.texts[0] ?? ""), input);
      escapers.set(key, escaper);
    }
    return escaper;
  },
  forCommand: (input) => escapeExactly(requireFormat("shell"), input),
  forComputedUrl: (input) => asItIs(encodeCredentials(input)),
  formatOf: (file, text) => pickFormat(cluesIn(file), text),
  picksFormat: true,
  validatesByDefault: true,
};

/** Applies the format, and the rules that hold in every format: those for a URL's password and for files in files. */
export function escapeExactly(format: Format, input: UnescapedText): Escaped[] {
  return escapeWithPartials(format, encodeCredentials(input));
}

export function cluesIn(file: FileNames): Clues {
  const format = formatByNames(file);
  const isConf = !format && (file.path.endsWith(".conf") || /\.conf(?:\.mustache)?$/.test(file.template));
  return { format, isConf };
}

/** Equal clues have equal keys. */
export function keyOf({ format, isConf }: Clues): string {
  return `${format?.name} ${isConf}`;
}

/** The names decide. If they say nothing, the start of `text` does. */
export function pickFormat({ format, isConf }: Clues, text: string): Format {
  if (format) return format;
  if (isConf && opensWithSection(text)) return requireFormat("ini");
  return formatByOpening(text) ?? UNKNOWN;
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
