// All that the other values of `escape` do differently from `exact`. Released manifests rely on their bytes, so the
// tables here are closed: a new format or file name belongs in the registry alone.
import { type Data, textOf } from "../../values/value.js";
import {
  type Ability,
  type Escaped,
  type Escaper,
  type Explanation,
  Refusal,
  textOfEscaped,
  type UnescapedText,
} from "../core/escaper.js";
import { asItIs } from "../formats/unknown.js";
import { escapeWithPartials, mayHoldFiles } from "../partials.js";
import { type Format, type FormatName, requireFormat, withSlashes } from "../registry.js";
import { findCredentials } from "../urls.js";
import { cluesIn, escapeExactly, keyOf, pickFormat, PROSE, UNKNOWN } from "./exact.js";
import type { Escaping, FileNames, Mode } from "./mode.js";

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
  forCommand: (input) => requireFormat("shell").escape({ ...input, withheld: WITHHELD_BY_AUTO }),
  forComputedUrl: "none",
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
  forComputedUrl(input) {
    warnOfCredentials(input);
    return asItIs(input);
  },
  picksFormat: true,
  validatesByDefault: true,
};

/** The mode of a setting such as `escape: yaml`. */
export function modeNaming(format: Format): Mode {
  const escaper: Escaper = OLDER_NAMES.includes(format.name)
    ? (input) => escapeAndWarn(input, { used: format, withheld: WITHHELD_BY_OLDER_NAMES, likely: format })
    : (input) => escapeExactly(format, input);
  return {
    ...DEFAULTS,
    forFile: () => escaper,
    formatOf: () => format,
    namesFormat: true,
    isForeignTo(path) {
      const suggested = autoFormatOf(path);
      return suggested !== undefined && suggested.name !== (format.dialectOf ?? format.name);
    },
  };
}

function autoFormatOf(path: string): Format | undefined {
  const slashed = withSlashes(path);
  const found = AUTO_PATHS.find(({ paths }) => paths.test(slashed));
  return found && requireFormat(found.name);
}

const autoEscapers = new Map<string, Escaper>();

function autoEscapingFor(file: FileNames): Escaping {
  const clues = cluesIn(file);
  if (clues.format === PROSE) return "none";
  const used = autoFormatOf(file.path);
  const key = `${used?.name} ${keyOf(clues)}`;
  let escaper = autoEscapers.get(key);
  if (!escaper) {
    escaper = (input) => {
      const likely = pickFormat(clues, input.texts[0] ?? "");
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
function escapeAndWarn(input: UnescapedText, { used, withheld, likely }: OlderEscaping): Escaped[] {
  const written = used ? used.escape({ ...input, withheld }) : asItIs(input);
  warnOfCredentials(input);
  const mayDiffer = likely !== UNKNOWN && (likely !== used || mayHoldFiles(likely, input));
  if (mayDiffer && !input.values.every(isPlainWords)) warnOfMisreads(input, written, likely);
  return written;
}

const IN_URL: Explanation = [
  "be read back from this URL, because it is not percent-encoded",
  "add `| urlencode` or set escape: exact; write `{{{name}}}` if it is encoded already",
];
const MISREAD_HINT = "set escape: exact to have it escaped, or write `{{{name}}}` if it is meant as syntax";
/** Each refusal takes another pass over the file. */
const MAX_PASSES = 50;

function warnOfCredentials(input: UnescapedText): void {
  for (const index of findCredentials(input)) {
    const isPassword = input.texts[index]?.endsWith(":");
    const text = textOf(input.values[index] ?? null) ?? "";
    if (/[^\w.~!$&'()*+,;=:-]/.test(text) || (!isPassword && text.includes(":"))) input.warn?.(index, IN_URL);
  }
}

/** Warns of each value that `exact` would refuse in `format`, or would write otherwise than it was `written`. */
function warnOfMisreads(input: UnescapedText, written: readonly Escaped[], format: Format): void {
  const warn = (index: number): void => {
    if (isPlainWords(input.values[index] ?? null)) return;
    input.warn?.(index, [`be read back as it stands, in a file that looks like ${format.name}`, MISREAD_HINT]);
  };
  const values = [...input.values];
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    try {
      const results = escapeWithPartials(format, { ...input, values, warn });
      for (const [index, result] of results.entries()) {
        if (textOfEscaped(result) !== textOfEscaped(written[index] ?? "")) warn(index);
      }
      return;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // The place takes no value at all, so the rest of the file cannot be judged.
      if (values[error.index] === "") return;
      warn(error.index);
      // A harmless stand-in lets the next pass get further: first a letter, and if that is refused too, nothing.
      values[error.index] = values[error.index] === "x" ? "" : "x";
    }
  }
}

/** Such a value gets no warning, because people print `ExecStart={{command}}` and mean several words. */
function isPlainWords(value: Data): boolean {
  return !/[^\w .,:/@=+\xc0-\u1fff\u3001-\ud7ff-]|^ | $/.test(textOf(value) ?? "");
}
