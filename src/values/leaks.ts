// Finds secrets in a file's old text, where an earlier run may have escaped them for any format.

/** Shorter text is in too many files by chance. */
export const SHORTEST_LINE = 6;
const SHORTEST_CORE = 4;

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** Each way to escape a character, with how to read its one group. */
const ESCAPES: [RegExp, (group: string) => string | undefined][] = [
  [
    /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|u\{[\da-fA-F]+\}|U[\da-fA-F]{8})/,
    (code) => character(`0x${code.replace(/^.\{?|\}$/g, "")}`),
  ],
  [/\\(.)/, (next) => (next === "t" ? "\t" : next)],
  [/&#(x[\da-fA-F]+|\d+);/, (code) => character(code.replace("x", "0x"))],
  [/&(amp|lt|gt|quot|apos);/, (name) => ENTITIES[name]],
  [/((?:%[\da-fA-F]{2})+)/, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString()],
];

/** Gives a test of whether a text holds a line of one of the secrets: as it is, escaped, or in base64. */
export function secretFinder(secrets: readonly string[]): (text: string) => boolean {
  const lines = secrets.flatMap((secret) => secret.split("\n")).map((line) => line.trim());
  const whole = [...lines, ...secrets.map(base64Of)].filter((line) => line.length >= SHORTEST_LINE);
  const cores = whole.flatMap((line) => [coreOf(line), coreOf(unescape(line))]);
  const exact = new Set(whole);
  const loose = new Set(cores.filter((core) => core.length >= SHORTEST_CORE));
  return (text) => {
    if (exact.size === 0) return false;
    // A value may be escaped twice over, as a URL in JSON is.
    const once = unescape(text);
    const readings = [text, once, unescape(once)];
    return readings.some((reading) => holdsAny(reading, exact) || holdsAny(coreOf(reading), loose));
  };
}

/** The text with all escaping and quoting taken out, so that two spellings of it compare as equal. */
export function withoutQuoting(text: string): string {
  return coreOf(unescape(unescape(text)));
}

function holdsAny(text: string, pieces: Iterable<string>): boolean {
  return [...pieces].some((piece) => text.includes(piece));
}

function base64Of(secret: string): string {
  return secret.length < SHORTEST_LINE ? "" : Buffer.from(secret).toString("base64");
}

/** The text without the characters that quoting adds or doubles: `it''s` and `it\'s` both give `its`. */
function coreOf(text: string): string {
  return text.replace(/[\\'"$%{`\t]/g, "");
}

function unescape(text: string): string {
  const anyEscape = new RegExp(ESCAPES.map(([pattern]) => pattern.source).join("|"), "g");
  return text.replace(anyEscape, (all, ...groups: string[]) => {
    const kind = groups.findIndex((group) => group !== undefined);
    return ESCAPES[kind]?.[1](groups[kind]!) ?? all;
  });
}

function character(code: string): string | undefined {
  return Number(code) <= 0x10ffff ? String.fromCodePoint(Number(code)) : undefined;
}
