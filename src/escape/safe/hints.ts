// The wording of the allow-list's doubts. Each offers the likeliest format, going by the template's own text, and says
// what the reader must do for that to be right.
import type { Explanation } from "../core/escaper.js";
import type { FileString } from "../core/strings.js";
import type { Layer } from "../nesting/index.js";

const IF_RAW = "if it is right as it is";

/** How much of a text a guess looks at. Its patterns are not written for long lines. */
const REACH = 2000;

interface Guess {
  /** Is tested on the template's own text, with `TAG` for each value. */
  readonly looks: RegExp;
  readonly format: string;
  /** Completes "if its reader …". */
  readonly reader: string;
  /** For a format that is not built in: what to put under `formats`. */
  readonly description?: string;
  /** Another that the same text fits as well. */
  readonly or?: Guess;
}

const JSON_TEXT: Guess = { looks: /^\s*(?:\{\s*"|\[\s*["{])/, format: "json", reader: "takes JSON" };
const XML_TEXT: Guess = { looks: /^\s*<[a-z?][^]*(?:<\/|\/>)/i, format: "xml", reader: "takes XML" };
const LINES: Guess = {
  looks: /^/,
  format: "lines",
  reader: "takes the rest of the line as it is, with no quotes or escapes",
};
const WORDS: Guess = {
  looks: /^/,
  format: "words",
  reader: 'takes words parted by blanks, in "…" with backslashes, and expands nothing',
};
const TEXT: Guess = { looks: /^[\s\0]*$/, format: "text", reader: "takes any text" };
const SHELL: Guess = { looks: /^#!|^\s*(?:--?)?[a-z./][\w./-]*[ \t]+\S/, format: "shell", reader: "is a shell" };

/** By all the text of a file of no known format. The first that fits is offered, here and in the tables below. */
const FOR_FILES: readonly Guess[] = [TEXT, JSON_TEXT, XML_TEXT];

/** By the value's line in such a file. */
const FOR_LINES: readonly Guess[] = [
  { ...SHELL, looks: /^\s*(?:export\s+\w+|[A-Z][A-Z\d_]*)=/ },
  { looks: /[=(,]\s*"[^"]*\0[^"]*"\s*[;,)]/, format: "c", reader: "takes strings as C does, and expands nothing" },
  {
    looks: /\0;/,
    format: "statements",
    reader: 'takes words parted by blanks and ended by ;, in "…" with backslashes',
    description: '{like: words, bare: {refuse: ";{}"}}',
  },
  { ...WORDS, looks: /"[^"]*\0[^"]*"/ },
  // Readers of these two kinds differ on their escapes, so the descriptions refuse what would need one.
  {
    looks: /(?<!\w)'[^']*\0[^']*'/,
    format: "quoted",
    reader: "takes what stands between single quotes",
    description: `{bare: false, quotes: {"'": {refuse: '\\'}}}`,
  },
  {
    looks: /^[^\s:=]*:\S*$/,
    format: "fields",
    reader: "takes fields parted by colons",
    description: "{like: lines, refuse: ':\\'}",
  },
  { ...LINES, looks: /^\s*[\w.\0-]+\s*(?:=|:\s)|^\0\s/ },
  { ...WORDS, or: LINES },
];

/** By the text of a string that a secret shares. */
const FOR_STRINGS: readonly Guess[] = [
  JSON_TEXT,
  XML_TEXT,
  {
    looks: /^\s*(?:select|insert|update|create|alter|grant|set)\s[^]*'[^']*\0/i,
    format: "sql",
    reader: "takes standard SQL",
  },
  {
    looks: /^[\w ]+=[^;\n]*;[\w ]+=[^\n]*$/,
    format: "connection-string",
    reader: "takes a connection string as ADO.NET does",
    description: `{bare: {refuse: ";='"}, quotes: {'"': {replace: {'"': '""'}}}}`,
  },
  {
    looks: /^\w+=\S*(?: +\w+=\S*)+$/,
    format: "conninfo",
    reader: "takes a connection string as libpq does",
    description: `{bare: {refuse: ' =\\'}, quotes: {"'": {replace: {"'": "\\\\'", '\\': '\\\\'}}}}`,
  },
  { looks: /^\s*[\w.-]+: +"?\0"?\s*\n/m, format: "yaml", reader: "takes YAML" },
  { looks: /^\s*[\w.-]+ += +"[^"]*\0[^"]*"\s*\n/m, format: "toml", reader: "takes TOML" },
  { ...SHELL, looks: /^\s*(?:export\s+\w+|[A-Z][A-Z\d_]*)=.*\0.*\n/m },
  { ...LINES, looks: /^\s*[\w.-]+\s*=\s*\0\s*\n/m },
  SHELL,
];

const HOLD_LINE_BREAKS = ["json", "xml", "shell", "c"];

const UNKNOWN_REASONS = {
  lines: "it holds a line break or control character",
  secret: "it is a secret with more than letters, digits and . _ -",
  list: "it is a list, whose items would be joined by commas",
  value: "it holds a blank or a character that many treat specially",
};

export function inUnknownFormat(
  cause: keyof typeof UNKNOWN_REASONS,
  layer: Layer,
  { before, after }: { before: string; after: string },
): Explanation {
  const start = layer.input.texts.slice(0, 20).map((text) => text.slice(0, REACH));
  const guess = likeliest(FOR_FILES, start.join("\0")) ?? likeliest(FOR_LINES, `${before}\0${after}`)!;
  const offered = cause === "lines" && !HOLD_LINE_BREAKS.includes(guess.format) ? TEXT : guess;
  const join = cause === "list" && offered.format !== "words" ? 'add | join "," if commas are right; or ' : "";
  return [
    `stand in a file of no known format, because ${UNKNOWN_REASONS[cause]}`,
    `${join}see how the program's manual says to write it; ${offer(offered, howToName(layer))}; else name another format, or describe it under formats:`,
    IF_RAW,
  ];
}

export function inProse(layer: Layer): Explanation {
  return [
    "stand in what seems to be prose, because it is a secret with more than letters, digits and . _ -",
    `if only people read it, ${howToName(layer)("text")}; else name its format so, or describe it under formats:`,
  ];
}

/** `text` is the string as it is handed on. */
export function inSharedString(text: string, { syntax }: FileString): Explanation {
  const around = syntax.kind === "block" ? "around its lines" : "around all its text, inside any quotes";
  const guess = likeliest(FOR_STRINGS, text);
  const isUrl = /^[a-z][\w+.:-]*:\/\/\S*$/i.test(text);
  const asText = 'if nothing parses the string any further, write {{#format "text"}}{{name}}{{/format}}';
  const offered = guess && offer(guess, (name) => `put ${sectionFor(name)} ${around}`);
  const first = isUrl ? "if it is a URL, write {{name | urlencode}}" : offered;
  return [
    "share a string with the template's own text, because it is a secret with more than letters, digits and . _ -, and the string's format is not known",
    first ? `${first}; ${asText}` : `${asText}; else put ${sectionFor("NAME")} ${around}, to name its format`,
  ];
}

export function iniDialects(layer: Layer): Explanation {
  const how = howToName(layer);
  return [
    "be written so that every INI reader takes it the same way: Python's configparser, supervisord, PHP, MySQL and Git differ on its signs",
    `${offer(LINES, how)}; the dialects php-ini, mysql-options, gitconfig and systemd are named so too; ` +
      `for configparser's %, describe it: formats: {python-ini: {like: lines, replace: {"%": "%%"}}}`,
    "with the quoting that the reader takes",
  ];
}

export function dotenvDialects(layer: Layer): Explanation {
  return [
    "be written so that every reader of a .env takes it the same way: it holds $, a backslash or a line break, which python-dotenv, phpdotenv and dotenv-expand treat specially",
    `if Node's dotenv, Docker Compose or a shell reads it, ${howToName(layer)("dotenv")}; the dialects compose-env, env-file and shell are named so too`,
  ];
}

export function sqlDialects(layer: Layer): Explanation {
  const how = howToName(layer);
  return [
    "be written so that every SQL client takes it the same way: it holds a backslash, a carriage return, ${ or $(",
    `for PostgreSQL or SQLite, ${how("sql")}; for MySQL or MariaDB, ${how("mysql")}`,
  ];
}

function likeliest(guesses: readonly Guess[], text: string): Guess | undefined {
  const start = text.slice(0, REACH);
  return guesses.find(({ looks }) => looks.test(start));
}

function offer({ format, reader, description, or }: Guess, how: (name: string) => string): string {
  const describing = description ? `add formats: {${format}: ${description}} to the manifest, and ` : "";
  return `if its reader ${reader}, ${describing}${how(format)}${or ? `; ${offer(or, how)}` : ""}`;
}

/** A file's format is named by a setting, and that of a file inside it by a section. */
function howToName({ isInner }: Layer): (name: string) => string {
  return (name) => (isInner ? `put ${sectionFor(name)} around all of this text` : `set escape: ${name} on the entry`);
}

function sectionFor(name: string): string {
  return `{{#format "${name}"}}…{{/format}}`;
}
