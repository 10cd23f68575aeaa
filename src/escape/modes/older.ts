// All that the other values of `escape` do differently from `exact`. Released manifests rely on their bytes, so the
// tables here are closed: a new format or file name belongs in the registry alone.
import { type Data, textOf } from "../../values/value.js";
import { type Ability, type Escaped, type Explanation, textOfEscaped, type UnescapedText } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import { escapePastRefusals } from "../core/refusals.js";
import { escapeNested } from "../nesting/index.js";
import type { FileEscaper, MarkedText } from "../nesting/marked-text.js";
import { BUILT_IN_FORMATS } from "../own-formats.js";
import { cluesIn, type FileNames, keyOf, pickAsReleased, PROSE, UNKNOWN } from "../picking.js";
import { type FormatName, requireFormat, withSlashes } from "../registry.js";
import { findCredentials } from "../urls.js";
import { exactMode, mayHoldCredentials, PARTIALS_IN_YAML } from "./exact.js";
import type { Escaping, Mode } from "./mode.js";
import type { SafeEscaping } from "./safe.js";

/** The only files that `auto` escapes. The first that matches is taken. */
const AUTO_PATHS: readonly { name: FormatName; paths: RegExp }[] = [
  { name: "json", paths: /\.jsonc?$/i },
  { name: "yaml", paths: /\.ya?ml$/i },
  { name: "toml", paths: /\.toml$/i },
  { name: "shell", paths: /\.(?:ba)?sh$/i },
  { name: "sql", paths: /\.sql$/i },
  { name: "xml", paths: /\.(?:xml|svg)$/i },
  { name: "html", paths: /\.html?$/i },
  { name: "csv", paths: /\.csv$/i },
  { name: "properties", paths: /\.properties$/i },
  { name: "dotenv", paths: /\.[eE][nN][vV]$|\/\.env\.[^/]*$/ },
];

/** The formats that could be named before there was `exact`. Any other, when named, is escaped as `exact` does it. */
const OLDER_NAMES: readonly string[] = [...AUTO_PATHS.map(({ name }) => name), "mysql"];

const WITHHELD_BY_AUTO: readonly Ability[] = ["requote", "qualifiedNames", "listsAsWords", "dottedHeaders"];
/** A named format may accept what `auto` refuses, but it writes nothing differently that `auto` accepts. */
const WITHHELD_BY_OLDER_NAMES: readonly Ability[] = ["listsAsWords", "dottedHeaders"];

/** Where the default HTML escaping is likely to be wanted. */
const MARKUP_PATHS = /\.(x?html?|xml|svg|xslt?|xsd|rss|atom|plist|xaml|\w+proj)$/i;

/** What holds in each older mode, unless that says otherwise. */
const DEFAULTS: Omit<Mode, "forFile"> = {
  forCommand: (input) => escapeOlder(requireFormat("shell"), input, WITHHELD_BY_AUTO),
  forComputed: () => "none",
  formatOf: ({ path }) => autoFormatOf(path),
  picksFormat: false,
  validatesByDefault: false,
};

export const UNSET: Mode = { ...DEFAULTS, forFile: ({ path }) => (MARKUP_PATHS.test(path) ? "html" : "unchosen") };
export const HTML: Mode = { ...DEFAULTS, forFile: () => "html" };
export const NONE: Mode = { ...DEFAULTS, forFile: () => "none" };

export const AUTO: Mode = {
  ...DEFAULTS,
  forFile: autoEscapingFor,
  forComputed: (text) => (mayHoldCredentials(text) ? leaveAndWarn : "none"),
  picksFormat: true,
  validatesByDefault: true,
};

/** The mode of a setting such as `escape: yaml`. */
export function modeNaming(format: Format, safely: SafeEscaping): Mode {
  const older: FileEscaper = (input) =>
    escapeAndWarn(input, { used: format, withheld: WITHHELD_BY_OLDER_NAMES, likely: format });
  const isOlder = OLDER_NAMES.includes(format.name) && !safely.formats.ownNamed(format.name);
  const forFile = isOlder ? () => older : exactMode(safely, format).forFile;
  return { ...DEFAULTS, ...naming(format), forFile, formatOf: () => format };
}

/** What holds for a setting that names a format, with `safe` or without. */
export function naming(format: Format): Pick<Mode, "namesFormat" | "isForeignTo"> {
  return {
    namesFormat: true,
    isForeignTo({ path }) {
      const suggested = autoFormatOf(path);
      return suggested !== undefined && suggested.name !== familyOf(format);
    },
  };
}

function autoFormatOf(path: string): Format | undefined {
  const slashed = withSlashes(path);
  const found = AUTO_PATHS.find(({ paths }) => paths.test(slashed));
  return found && requireFormat(found.name);
}

const autoEscapers = new Map<string, FileEscaper>();

function autoEscapingFor(file: FileNames): Escaping {
  const clues = cluesIn(file, BUILT_IN_FORMATS);
  if (clues.format === PROSE) return "none";
  const used = autoFormatOf(file.path);
  const key = `${used?.name} ${keyOf(clues)}`;
  let escaper = autoEscapers.get(key);
  if (!escaper) {
    escaper = (input) => {
      const likely = pickAsReleased(clues, input.texts[0] ?? "");
      return escapeAndWarn(input, { used, withheld: WITHHELD_BY_AUTO, likely });
    };
    autoEscapers.set(key, escaper);
  }
  return escaper;
}

interface OlderEscaping {
  /** The format that writes the values. With none, they are written as they are. */
  readonly used: Format | undefined;
  readonly withheld: readonly Ability[];
  /** The format that `exact` would take the file for. */
  readonly likely: Format;
}

/** Writes the bytes of the older modes, and warns where `exact` would have protected a value that they do not. */
function escapeAndWarn(input: MarkedText, { used, withheld, likely }: OlderEscaping): Escaped[] {
  const written = escapeOlder(used ?? PROSE, input, withheld);
  warnOfCredentials(input);
  const mayHoldFiles = familyOf(likely) === "yaml" && input.stretches !== undefined;
  const mayDiffer = likely !== UNKNOWN && (likely !== used || mayHoldFiles);
  if (mayDiffer && !input.values.every(isPlainWords)) warnOfMisreads(input, written, likely);
  return written;
}

/** Only a `format` section is text inside text. */
function escapeOlder(format: Format, input: MarkedText, withheld: readonly Ability[]): Escaped[] {
  const escape = (text: UnescapedText): Escaped[] => format.escape({ ...text, withheld });
  return input.stretches ? escapeNested({ format: { ...format, escape } }, input, {}) : escape(input);
}

function leaveAndWarn(input: MarkedText): Escaped[] {
  warnOfCredentials(input);
  return escapeOlder(PROSE, input, []);
}

const IN_URL: Explanation = [
  "be read back from this URL, because it is not percent-encoded",
  "add `| urlencode`, or set safe: true (or escape: exact)",
  "if it is encoded already",
];

function warnOfCredentials(input: UnescapedText): void {
  for (const index of findCredentials(input)) {
    const isPassword = input.texts[index]?.endsWith(":");
    const text = textOf(input.values[index] ?? null) ?? "";
    if (/[^\w.~!$&'()*+,;=:-]/.test(text) || (!isPassword && text.includes(":"))) input.warn?.(index, IN_URL);
  }
}

/** Warns of each value that `exact` would refuse in `format`, or would write otherwise than it was `written`. */
function warnOfMisreads(input: MarkedText, written: readonly Escaped[], format: Format): void {
  const reason = `be read back as it stands, in a file that looks like ${format.name}`;
  const warn = (index: number): void => {
    if (isPlainWords(input.values[index] ?? null)) return;
    input.warn?.(index, [reason, "set safe: true (or escape: exact) to have it escaped", "if it is meant as syntax"]);
  };
  const escape = (text: MarkedText): Escaped[] => escapeNested({ format }, text, PARTIALS_IN_YAML);
  escapePastRefusals(escape, { ...input, warn }, { onRefusal: warn }).forEach((result, index) => {
    if (result !== undefined && textOfEscaped(result) !== textOfEscaped(written[index] ?? "")) warn(index);
  });
}

/** Such a value gets no warning, because people print `ExecStart={{command}}` and mean several words. */
function isPlainWords(value: Data): boolean {
  return !/[^\w .,:/@=+\xc0-\u1fff\u3001-\ud7ff-]|^ | $/.test(textOf(value) ?? "");
}
