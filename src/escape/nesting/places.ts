// The places of a YAML file that another program reads, and that need no section. They are found by their keys.
import type { UnescapedText } from "../core/escaper.js";
import { familyOf, type Format } from "../core/format.js";
import { commandWords } from "../formats/shell/arguments.js";
import { ciScript } from "../formats/shell/ci-script.js";
import { ITEM, type OutlineNode, outlineOf, type OutlineScalar } from "../formats/yaml/outline.js";
import type { Formats } from "../own-formats.js";
import { readerOfFile, UNCHECKED } from "../picking.js";
import { requireFormat } from "../registry.js";
import type { Reader } from "./marked-text.js";

const COMMAND_WORDS: Format = { name: "command", escape: commandWords, comment: ["#"], dialectOf: "shell" };
const CI_SCRIPT: Format = { name: "script", escape: ciScript, comment: ["#"], dialectOf: "shell" };

/** A text with no match has none of the places. Most files are spared a closer look so. */
const MENTION = /(?:command|entrypoint|test|run|script|bash|install|cmd|content|file|\.\w+)["']?[ \t]*:|^["']?:\s+[|>]/;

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
  if (familyOf(host.format) !== "yaml" || !input.texts.some((text) => MENTION.test(text))) return undefined;
  const places = new Map<number, Reader>();
  for (const scalar of outlineOf(input)) {
    // A value that is all of a string is the whole command or file, and no part of one.
    if (scalar.token.literals.every((literal) => literal.trim() === "") && isOneOnEachLine(scalar)) continue;
    const path = scalar.node.path.map((key) => ` ${key.replaceAll(" ", "_")}`).join("");
    const site = { ...scalar, path, host, formats };
    const reader = PLACES.reduce<Reader | undefined>((found, place) => found ?? place(site), undefined);
    if (reader) places.set(scalar.token.first, reader);
  }
  return places;
}

function isOneOnEachLine({ token }: OutlineScalar): boolean {
  return token.literals.slice(1, -1).every((between) => between === "" || between.includes("\n"));
}

/** An `x-` key holds what services take in through an anchor. */
function inCompose({ path, node, host }: Site): Reader | undefined {
  if ((host.format.builtOn ?? host.format).name !== "compose") return undefined;
  const [, keys] =
    /^ (?:services \S+|x-\S+(?: (?!environment|labels|args)\S+)??) (?:(?:post_start|pre_stop) - )?((?:command|entrypoint|(?:healthcheck )?test(?: -)?))$/.exec(
      path,
    ) ?? [];
  if (keys === "command" || keys === "entrypoint") return { format: COMMAND_WORDS };
  const isShell = keys?.endsWith("test") || (keys && node.parent?.children[0]?.text === "CMD-SHELL");
  return isShell ? { format: requireFormat("shell") } : undefined;
}

/** The steps of GitHub Actions and CircleCI can be told by their keys. `script` is too common for that. */
function inCiJob({ path, node, host }: Site): Reader | undefined {
  const isStep = /^ (?:(?:jobs|commands) \S+|runs) steps - run(?: command)?$/.test(path);
  const isScript = / (?:(?:before[_-]|after[_-]|pre_get_sources_)?script|bash|(?:before_)?install)(?: -)*$/.test(path);
  const hasStages = ancestorsOf(node).some((above) => above.at("stages") ?? above.at("stage"));
  const isCiFile = host.isCiFile === true || (hasStages && /^ \S+ \S*script(?: -)*$/.test(path));
  if (!isStep && !(isScript && isCiFile && !/ (?:variables|env|inputs|parameters) /.test(path))) return undefined;
  const shell = shellOf(node);
  if (/^(?:\S*\/)?(?:ba|da|a)?sh\b/.test(shell)) return { format: CI_SCRIPT };
  return { format: shell.startsWith("python") ? requireFormat("python") : UNCHECKED };
}

/** The nearest `shell` that is stated, or else what the job's system runs. */
function shellOf(script: OutlineNode): string {
  const ancestors = ancestorsOf(script);
  const stated = ancestors.map((node) => node.at("shell") ?? node.at("defaults", "run", "shell")).find(Boolean);
  if (stated || script.key === "bash") return stated?.text ?? "bash";
  const systems = ancestors.flatMap(({ children }) => children.filter(({ key }) => NAMES_SYSTEM.test(key)));
  return systems.some(mentionsWindows) ? "powershell" : "sh";
}

const NAMES_SYSTEM = /^(?:runs-on|strategy|pool|tags|executor|os)$/;

function mentionsWindows({ text = "", children }: OutlineNode): boolean {
  return /windows|\bwin\//i.test(text) || children.some(mentionsWindows);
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

/**
 * As in a ConfigMap. Many keys with a dot are no file's name, as in `spring.env: prod-{{region}}`. So outside a block, the
 * name must give a format, and the string must have some syntax.
 */
function underFileName({ node, token, isBlock, formats }: Site): Reader | undefined {
  const { key } = node;
  if (key === ITEM || /\s/.test(key)) return undefined;
  const reader = readerOfFile(key, token.literals[0]!.trimStart(), formats);
  const isNamed = readerOfFile(key, "", formats).format !== UNCHECKED;
  if (isBlock) return isNamed || /\.[a-z]\w*$/i.test(key) ? reader : undefined;
  return isNamed && /["'=<{[]|: /.test(token.literals.join("")) ? reader : undefined;
}
