// Turns the descriptions under a manifest's `formats` into formats, and checks the names that settings give.
import { fail } from "../../diagnostics/problem.js";
import type { Report } from "../../diagnostics/report.js";
import type { Place } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Format } from "../../escape/core/format.js";
import type { Grammar, Matcher, Rules } from "../../escape/described/description.js";
import { MODE_NAMES } from "../../escape/modes.js";
import { formatOfDescription, type Formats, grammarOfFormat } from "../../escape/own-formats.js";
import { library } from "../../system/libraries.js";
import { compilePattern } from "../../template/filters/patterns.js";
import { listOf } from "../../values/list-of.js";
import type { DocumentPath } from "./document-path.js";
import type { FormatFields, Located, RulesFields } from "./fields.js";

const LONGEST_PATTERN = 1000;
const MOST_FORMATS = 200;

/** The inherited formats, under those that `described` adds. One with a fault is reported. */
export function withOwnFormats(
  inherited: Formats,
  described: ReadonlyMap<string, Located<FormatFields>> | undefined,
  report: Report,
): Formats {
  if (!described) return inherited;
  const made = new Map<string, Format>();
  const excess = [...described.values()][MOST_FORMATS];
  if (excess) {
    report.attempt(() => reject(`a manifest has a limit of ${MOST_FORMATS} formats`, excess.location.key));
    return inherited;
  }

  /** `waiting` are the names that are `like` this one, each like the next. */
  function make(name: string, waiting: readonly string[]): Format {
    const fields = described!.get(name)!;
    if (!made.has(name)) made.set(name, formatOf(name, fields, baseOf(name, fields, waiting)));
    return made.get(name)!;
  }

  function baseOf(
    name: string,
    { like, location }: Located<FormatFields>,
    waiting: readonly string[],
  ): Format | undefined {
    if (like === undefined) return undefined;
    const at = location.at("like");
    if (waiting.includes(like)) reject(`formats are like each other: ${[...waiting, name, like].join(" → ")}`, at);
    // A format that takes a built-in name may be like the one whose place it takes.
    if (like !== name && described!.has(like)) return make(like, [...waiting, name]);
    const names = [...described!.keys(), ...inherited.names];
    const hint = didYouMean(like, names) ?? `the formats are ${names.join(", ")}`;
    return inherited.named(like) ?? reject("'like' names no format", at, hint);
  }

  return inherited.with([...described.keys()].flatMap((name) => report.attempt(() => make(name, [])) ?? []));
}

function formatOf(name: string, fields: Located<FormatFields>, like: Format | undefined): Format {
  const { location } = fields;
  if (MODE_NAMES.some((mode) => mode === name)) {
    reject(`'${name}' is a value of escape already, so it cannot name a format`, location.key, "choose another name");
  }
  const grammarKey = (["comment", "bare", "quotes"] as const).find((key) => fields[key] !== undefined);
  if (grammarKey && like && !grammarOfFormat(like)) {
    const hint =
      "beside it, only replace, refuse and refuseMatching apply; or describe all of the format, without like";
    reject(`'${grammarKey}' cannot change the grammar of ${like.name}`, location.at(grammarKey).key, hint);
  }
  const grammar = grammarKey && grammarOf(fields);
  const hasFirstRules = (fields.replace ?? fields.refuse ?? fields.refuseMatching) !== undefined;
  const first = hasFirstRules ? rulesOf(fields) : undefined;
  const format = formatOfDescription({ name, like, first, grammar, claims: matcherOfFiles(fields) });
  if (grammar) checkGrammar(grammarOfFormat(format)!, fields);
  return format;
}

/** `grammar` includes what the description inherits. */
function checkGrammar({ bare, quotes, comments = [] }: Grammar, { location, comment }: Located<FormatFields>): void {
  if (bare === false && !quotes?.size) {
    reject("'bare: false' needs quotes", location.at("bare"), `list them, as in quotes: {'"': {}}`);
  }
  const at = location.at(comment === undefined ? "quotes" : "comment");
  if (comments.flat().some((sign) => sign?.includes("\0"))) reject("a comment sign cannot hold NUL", at);
  if (comments.some(([open]) => [...(quotes?.keys() ?? [])].some((quote) => quote.startsWith(open)))) {
    reject("a quote cannot be told from a comment that starts with the same sign", at, "leave one of the two out");
  }
}

function grammarOf({ comment, bare, quotes }: Located<FormatFields>): Grammar {
  const ends = (signs: string): [string, string?] => signs.split(/ +/) as [string, string?];
  return {
    comments: comment === undefined ? undefined : listOf(comment).map(ends),
    bare: typeof bare === "object" ? rulesOf(bare) : bare && {},
    quotes: quotes && new Map(Array.from(quotes, ([quote, rules]) => [quote, rulesOf(rules)])),
  };
}

function rulesOf({ replace, refuse, refuseMatching, location }: Located<RulesFields>): Rules {
  if (typeof refuse === "string" && /\\[nrst]/.test(refuse)) {
    const hint = `for a tab or a line break, use YAML's double quotes, as in " \\t"; for a pattern, use refuseMatching`;
    reject("'refuse' lists single characters, so this would refuse a letter", location.at("refuse"), hint);
  }
  const withNul = Object.entries(replace ?? {}).find(([, to]) => to.includes("\0"));
  if (withNul) {
    const hint = "for a backslash and a zero, use YAML's single quotes: '\\0'";
    reject("a replacement cannot hold NUL", location.at("replace", withNul[0]), hint);
  }
  const matchers = listOf(refuseMatching).map((pattern, i) =>
    matcherOf(
      pattern,
      Array.isArray(refuseMatching) ? location.at("refuseMatching", i) : location.at("refuseMatching"),
    ),
  );
  return { replace, refuse: listOf(refuse).join(""), refuseMatching: matchers };
}

/** A manifest needs no trust to describe a format, so its patterns get the engine that takes linear time. */
function matcherOf(source: string, at: Place): Matcher {
  if (source.length > LONGEST_PATTERN) reject(`a pattern has a limit of ${LONGEST_PATTERN} characters`, at);
  const pattern = compilePattern(source, (message, hint) => reject(message, at, hint));
  return function* matches(text) {
    const matcher = pattern.matcher(text);
    while (matcher.find()) yield [matcher.start(), matcher.end()];
  };
}

/** A glob that starts with `!` leaves files out. */
function matcherOfFiles({ files }: FormatFields): (paths: readonly string[]) => boolean {
  const globs = listOf(files);
  const wanted = globs.filter((glob) => !glob.startsWith("!")).map(matcherOfGlob);
  const unwanted = globs.filter((glob) => glob.startsWith("!")).map((glob) => matcherOfGlob(glob.slice(1)));
  return (paths) => wanted.some((test) => paths.some(test)) && !unwanted.some((test) => paths.some(test));
}

/** One with no slash matches in any folder, and one that ends in a slash matches all that is in its folder. */
function matcherOfGlob(glob: string): (path: string) => boolean {
  const relative = glob.replace(/\/$/, "/**").replace(/^\.?\//, "");
  if (relative === "" || relative.startsWith("!")) return () => false;
  const test = library("picomatch")(relative, { dot: true });
  return (path) => test(glob.includes("/") ? path.replace(/^\//, "") : path.slice(path.lastIndexOf("/") + 1));
}

/** Fails if `escape` names neither a mode nor a format. Without a `location`, it is the caller's option. */
export function checkEscapeName(escape: string | undefined, formats: Formats, location?: DocumentPath): void {
  if (escape === undefined || formats.named(escape) || MODE_NAMES.some((mode) => mode === escape)) return;
  const names = [...MODE_NAMES, ...formats.names];
  const slip = didYouMean(escape, names);
  if (location) reject(`'escape' must be one of ${names.join(", ")}`, location.at("escape"), slip);
  fail({
    code: "usage",
    message: `there is no escape mode '${escape}'`,
    hint: slip ?? `the modes are ${names.join(", ")}`,
  });
}

function reject(message: string, at: Place, hint?: string): never {
  fail({ code: "invalid-manifest", message, at, hint, quotesNothing: true });
}
