// The places of a YAML file that another program reads, and that need no section. They are found by their keys.
import { textOf } from "../../values/value.js";
import type { UnescapedText } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import { commandWords } from "../formats/shell/arguments.js";
import { ciScript } from "../formats/shell/ci-script.js";
import { ITEM, type OutlineNode, outlineOf, type OutlineScalar } from "../formats/yaml/outline.js";
import { BUILT_IN_FORMATS, type Formats } from "../own-formats.js";
import { readerOfFile, UNCHECKED } from "../picking.js";
import { requireFormat } from "../registry.js";
import type { Reader } from "./marked-text.js";

const COMMAND_WORDS: Format = { name: "command", escape: commandWords, comment: ["#"], dialectOf: "shell" };
const CI_SCRIPT: Format = { name: "script", escape: ciScript, comment: ["#"], dialectOf: "shell" };

/** The header of a block, or the colon after a key that may lead to a place or be a file's name. */
const MENTION =
  /[|>][-+\d]*(?:[ \t]+#|[ \t]*[\r\n])|:(?=[\s"'[{])(?<=(?:command|entrypoint|\btest|\brun|script|bash|install|cmd|content|file[\w-]{0,40}|\.[\w-]{1,40}|\/config|-(?:available|enabled)\/[\w-]{1,80})["']?[ \t]{0,80}:)/i;

interface Site extends OutlineScalar {
  /** Its keys, with a blank before each and `-` for an item: ` jobs test steps - run`. */
  readonly path: string;
  readonly host: Reader;
  readonly formats: Formats;
}

/** The first that gives a reader is taken. */
const PLACES: readonly ((site: Site) => Reader | undefined)[] = [inCompose, inCiJob, inCloudInit, underFileName];

/** Gives the readers by the first value of their string. */
export function findPlaces(host: Reader, input: UnescapedText, formats: Formats): Map<number, Reader> | undefined {
  if (familyOf(host.format) !== "yaml" || !mayHavePlaces(input, formats)) return undefined;
  const places = new Map<number, Reader>();
  for (const scalar of outlineOf(input)) {
    // A value that is all of a string is the whole command or file, and no part of one.
    if (scalar.token.literals.every((literal) => literal.trim() === "") && isOneOnEachLine(scalar)) continue;
    const path = scalar.node.path.map((key) => ` ${key.replaceAll(" ", "_")}`).join("");
    const site = { node: scalar.node, token: scalar.token, isBlock: scalar.isBlock, path, host, formats };
    const reader = PLACES.reduce<Reader | undefined>((found, place) => found ?? place(site), undefined);
    if (reader) places.set(scalar.token.first, reader);
  }
  return places;
}

/** Spares most files a closer look. A key may be a value, and a manifest's own `files` may match any key. */
export function mayHavePlaces({ texts, values }: UnescapedText, formats: Formats): boolean {
  if (formats !== BUILT_IN_FORMATS) return true;
  const mayEndKey = (text: string, i: number): boolean => i > 0 && END_OF_KEY.test(text);
  if (texts.every(isKnownToMentionNone) && !texts.some(mayEndKey)) return false;
  return MENTION.test(texts.reduce((whole, text, i) => whole + (textOf(values[i - 1]!) ?? "") + text));
}

/** The texts between tags are much the same in each file of a template, so what is found in them is kept. */
const mentionsNone = new Map<string, boolean>();
const MOST_KEPT = 2000;
/** The end of a key, whose start may be the value before it. */
const END_OF_KEY = /^[^\s:]*[ \t]*:(?:[\s"'[{]|$)/;

function isKnownToMentionNone(text: string): boolean {
  let isNone = mentionsNone.get(text);
  if (isNone === undefined) {
    // A quote stands for whatever value comes next.
    isNone = !MENTION.test(`${text}"`);
    if (mentionsNone.size >= MOST_KEPT) mentionsNone.clear();
    if (text.length <= MOST_KEPT) mentionsNone.set(text, isNone);
  }
  return isNone;
}

function isOneOnEachLine({ token }: OutlineScalar): boolean {
  return token.literals.slice(1, -1).every((between) => between === "" || between.includes("\n"));
}

/** An `x-` key holds what services take in through an anchor. */
function inCompose({ path, node, host }: Site): Reader | undefined {
  if ((host.format.builtOn ?? host.format).name !== "compose") return undefined;
  const [, keys] =
    /^ (?:services \S+|x-\S+(?: (?!environment|labels|args)\S+)??) (?:(?:post_start|pre_stop) - |develop watch - exec )?((?:command|entrypoint|(?:healthcheck )?test(?: -)?))$/.exec(
      path,
    ) ?? [];
  if (keys === "command" || keys === "entrypoint") return { format: COMMAND_WORDS };
  const isShell = keys?.endsWith("test") || (keys && node.parent?.children[0]?.text === "CMD-SHELL");
  return isShell ? { format: requireFormat("shell") } : undefined;
}

/** The steps of GitHub Actions and CircleCI can be told by their keys. `script` is too common for that. */
function inCiJob({ path, node, host }: Site): Reader | undefined {
  const isStep = /^ (?:(?:jobs|commands) \S+|runs) steps -(?: (?:when|unless) steps -)* run(?: command)?$/.test(path);
  if (!isStep && !isScript({ path, node, host })) return undefined;
  const shell = shellOf(node).trim();
  if (/^(?:\S*\/)?(?:env +)?(?:ba|da|a)?sh\b/.test(shell)) return { format: CI_SCRIPT };
  return { format: shell.startsWith("python") ? requireFormat("python") : UNCHECKED };
}

function isScript({ path, node, host }: Pick<Site, "path" | "node" | "host">): boolean {
  if (!/ (?:(?:before[_-]|after[_-]|pre_get_sources_)?script|bash|(?:before_)?install)(?: -)*$/.test(path))
    return false;
  // A job may have any name but the first of these.
  if (/ variables |. (?:env|environment|with|inputs|parameters) /.test(path)) return false;
  const hasStages = ancestorsOf(node).some((above) => above.at("stages") ?? above.at("stage"));
  return host.isCiFile === true || (hasStages && /^ \S+ \S*script(?: -)*$/.test(path));
}

/** The nearest `shell` that is stated, or else what the job's system runs. */
function shellOf(script: OutlineNode): string {
  const ancestors = ancestorsOf(script);
  if (script.key === "bash") return "bash";
  const stated = ancestors
    .map((node) => node.at("shell")?.text ?? node.at("defaults", "run", "shell")?.text)
    .find(Boolean);
  return stated ?? (ancestors.some(mayRunOnWindows) ? "powershell" : "sh");
}

const SYSTEM_KEYS = ["runs-on", "pool", "tags", "executor", "machine", "resource_class", "os"];

function mayRunOnWindows(job: OutlineNode): boolean {
  const systems = SYSTEM_KEYS.flatMap((key) => job.at(key) ?? []);
  // Where no variable names the system, `windows` in a matrix is only something to build for.
  const matrix = systems.some((system) => mentions(system, /\$/)) ? (job.at("strategy") ?? []) : [];
  return systems.concat(matrix).some((system) => mentions(system, /windows|\bwin\//i));
}

function mentions({ text = "", children }: OutlineNode, pattern: RegExp): boolean {
  return pattern.test(text) || children.some((child) => mentions(child, pattern));
}

/** The nearest first. */
function ancestorsOf({ parent }: OutlineNode): OutlineNode[] {
  const ancestors: OutlineNode[] = [];
  for (let node = parent; node; node = node.parent) ancestors.push(node);
  return ancestors;
}

/** An item of `runcmd` that is a list is a command's words, which cloud-init quotes itself. */
function inCloudInit({ path, node, token, formats }: Site): Reader | undefined {
  if (/ (?:runcmd|bootcmd) -$/.test(path)) return { format: requireFormat("shell") };
  const encoding = node.parent?.at("encoding")?.text ?? "text/plain";
  if (!path.endsWith(" write_files - content") || encoding !== "text/plain") return undefined;
  return readerOfFile(node.parent?.at("path")?.text ?? "", token.literals[0]!.trimStart(), formats);
}

/** Endings that give no format, and yet are those of a file, where `example.com` is not. */
const SETTINGS_FILE = /\.(?:conf|config|cf|rules|acl|list|lua|vcl|pl|go|c|java|cron|\w*rc)$/i;

/**
 * As in a ConfigMap. Many keys with a dot are no file's name, as in `spring.env: prod-{{region}}`. So outside a block, the
 * name must give a format, and the string must have some syntax.
 */
function underFileName({ node, token, isBlock, formats }: Site): Reader | undefined {
  const { key } = node;
  if (key === ITEM || /\s/.test(key)) return undefined;
  const own = token.literals.join("");
  if (!isBlock && !/["'=<{[\s]/.test(own)) return undefined;
  const { format } = readerOfFile(key, "", formats);
  const isFile = isBlock ? format !== UNCHECKED || SETTINGS_FILE.test(key) : hasSyntaxOf(format, own);
  return isFile ? readerOfFile(key, token.literals[0]!.trimStart(), formats) : undefined;
}

function hasSyntaxOf(format: Format, own: string): boolean {
  // A unit's endings are everyday words, as in `oauth.scope` and `server.path`.
  if (format.name === "systemd") return /\[[A-Z]\w+\]/.test(own);
  return format !== UNCHECKED && (familyOf(format) === "shell" || /["'=<{[]|: /.test(own));
}
