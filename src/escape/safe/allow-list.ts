// All that `safe` lets pass where no format vouches for a value. Whatever is not allowed here is a doubt.
import { type Data, Serialized, textOf } from "../../values/value.js";
import { TAG } from "../core/cursor.js";
import { type Explanation, ORDINARY, refuse, type UnescapedText, type ValueOrigin } from "../core/escaper.js";
import { type FileString, handedOn } from "../core/strings.js";
import { isOneTag } from "../formats/unknown.js";
import type { Layer } from "../nesting/index.js";
import { PROSE, UNCHECKED } from "../picking.js";
import { requireFormat } from "../registry.js";
import * as hints from "./hints.js";

const INI = requireFormat("ini");

/** How far to look along a value's line. */
const LINE_REACH = 300;

/** One value, as the layer's own format gets it. */
interface Judged {
  readonly index: number;
  readonly value: Data;
  readonly text: string;
  readonly origin: ValueOrigin;
}

/** The template's own text on each side of a value, as far as its line goes. `TAG` stands for other values. */
interface Line {
  readonly before: string;
  readonly after: string;
}

/** No reader that is known gives any of these characters a meaning inside a word. */
export function isInert(text: string): boolean {
  return !/[^\w.-]/.test(text);
}

/** For a value that may be a secret or not: whether it has a sign that a name, a path or a title would not. */
export function looksLikePassword(value: Data): boolean {
  return typeof value === "string" && !hasOnlyMildSigns(value);
}

function hasOnlyMildSigns(text: string): boolean {
  return !/[^\p{L}\p{M}\p{N}_.+/=:,@ -]/u.test(text);
}

export function holdsSecretNotInert({ values, origins }: UnescapedText): boolean {
  return origins?.some(({ isSecret }, index) => isSecret && !isInert(textOf(values[index]!) ?? " ")) ?? false;
}

/** The dialects of these formats read some characters differently. */
const FAMILIES: Record<string, (judged: Judged, layer: Layer) => Explanation | undefined> = {
  ini: inIni,
  dotenv: ({ text }, layer) => (/[$\\\n]/.test(text) ? hints.dotenvDialects(layer) : undefined),
  sql: ({ text }, layer) => (/[\\\r]|\$[({]/.test(text) ? hints.sqlDialects(layer) : undefined),
};

export function checkLayer(layer: Layer): void {
  const { reader, input, owners } = layer;
  const { format } = reader;
  // `ini` names no one reader, so naming it settles nothing.
  const inFamily = reader.isGuess || format === INI ? FAMILIES[format.name] : undefined;
  const isUnread = format === UNCHECKED || format === PROSE;
  if (isUnread ? isOneTag(input) : !inFamily && owners.length === 0) return;
  input.values.forEach((value, index) => {
    const judged = { index, value, text: textOf(value) ?? "", origin: input.origins?.[index] ?? ORDINARY };
    if (isInert(judged.text) || judged.origin.isLiteral) return;
    const doubt = isUnread ? inUnreadFile(judged, layer) : (inFamily?.(judged, layer) ?? inString(judged, layer));
    if (doubt) input.warn?.(index, doubt);
  });
}

function inUnreadFile(judged: Judged, layer: Layer): Explanation | undefined {
  const nested = layer.nested[judged.index];
  if (layer.reader.format === UNCHECKED) return nested === "all" ? undefined : inUnknownFormat(judged, layer);
  return judged.origin.isSecret && !nested ? hints.inProse(layer) : undefined;
}

function inUnknownFormat({ index, value, text, origin }: Judged, layer: Layer): Explanation | undefined {
  const line = lineAround(layer.input.texts, index);
  const pieces = origin.separator && !origin.isSecret ? text.split(origin.separator) : [text];
  if (pieces.some((piece) => /[\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029]/.test(piece)) && !(value instanceof Serialized)) {
    refuse(index, ...hints.inUnknownFormat("lines", layer, line));
  }
  if (origin.isSecret) return hints.inUnknownFormat("secret", layer, line);
  if (Array.isArray(value) && value.length > 1) return hints.inUnknownFormat("list", layer, line);
  const passes = (piece: string): boolean =>
    hasOnlyMildSigns(piece) && (!piece.includes(" ") || quoteAround(line) !== undefined);
  return pieces.every(passes) ? undefined : hints.inUnknownFormat("value", layer, line);
}

/**
 * To PHP, most signs are operators outside quotes, and a secret is likely to hold one by chance. Other values are seen
 * by whoever writes them, and are doubted only for what most dialects treat specially.
 */
function inIni(judged: Judged, layer: Layer): Explanation | undefined {
  const { text, origin, index } = judged;
  const line = lineAround(layer.input.texts, index);
  if (/^\s*[#;]/.test(line.before)) return undefined;
  // HAProxy's `.cfg` and its like have words where INI has `key = value`.
  if (/^\s*[^\s=:[][^=:]*\s$/.test(line.before) && !/^\s*[=:]/.test(line.after)) return inUnknownFormat(judged, layer);
  const isQuoted = quoteAround(line) !== undefined;
  const forAnyValue = isQuoted ? /[%$\\`]/ : /[#;%$\\"'`]/;
  const forSecret = isQuoted ? /[#;"']/ : /[^\w.@+/:*? \xa1-\uffff-]|[^\S ]| {2}/;
  // supervisord splits `command=app {{pw}}` into words, and `environment=PW={{pw}}` into pairs.
  const isBareAfterText = !isQuoted && /[=:]\s*\S/.test(line.before);
  const isDoubtful =
    forAnyValue.test(text) || (origin.isSecret && (forSecret.test(text) || (isBareAfterText && /[ *?]/.test(text))));
  return isDoubtful ? hints.iniDialects(layer) : undefined;
}

/** The format gets the string to its reader intact. What that reader then makes of the string's parts is unknown. */
function inString({ index, origin }: Judged, layer: Layer): Explanation | undefined {
  const string = layer.owners[index];
  if (!origin.isSecret || origin.isUrlEncoded || layer.nested[index] || !string) return undefined;
  if (!verdicts.has(string)) verdicts.set(string, verdictOn(string));
  const { doubt, passingIndex } = verdicts.get(string)!;
  return index === passingIndex ? undefined : doubt;
}

interface Verdict {
  readonly doubt?: Explanation;
  /** The one value that the doubt is not about. */
  readonly passingIndex?: number | undefined;
}

/** A block may hold thousands of secrets, and is read once. */
const verdicts = new WeakMap<FileString, Verdict>();

/** What may stand before a secret that ends its string, since the reader takes all the rest for the value. */
const LEADS = [
  // `PW={{pw}}`, `--token={{t}}`, `{{user}}:{{pw}}`
  /^[\w.\0-]+[ \t]*[=:][ \t]*$/,
  // `Bearer {{t}}`. After an option, or after one of these commands, the string is a command line.
  /^(?!(?:echo|printf|exec|eval|export|sudo|ssh|sh|bash)\s)[\w\0][\w.\0-]*[ \t]+$/,
  // `Authorization: Bearer {{t}}`, `AUTH=Basic {{t}}`
  /^[\w-]+(?:: |=)(?:Bearer|Basic|token) $/i,
  // `-p{{pw}}`
  /^-[A-Za-z]$/,
];

function verdictOn(string: FileString): Verdict {
  const { first, syntax } = string;
  if (syntax.kind === "line") return {};
  const text = handedOn(string);
  // It is values and nothing else: side by side, or each on a line of its own.
  if (!/[^\s\0]|\0[ \t]+\0/.test(text)) return {};
  const lead = text.slice(0, -1);
  const followsName = syntax.kind !== "block" && text.endsWith(TAG) && LEADS.some((pattern) => pattern.test(lead));
  const passingIndex = followsName ? first + lead.split(TAG).length - 1 : undefined;
  return { doubt: hints.inSharedString(text, string), passingIndex };
}

function lineAround(texts: readonly string[], index: number): Line {
  const near = (from: number, to: number): readonly string[] => texts.slice(Math.max(0, from), to);
  const before = near(index - 20, index + 1).map((text) => text.slice(-LINE_REACH));
  const after = near(index + 1, index + 22).map((text) => text.slice(0, LINE_REACH));
  const lead = before.join(TAG);
  return { before: lead.slice(lead.lastIndexOf("\n") + 1), after: after.join(TAG).split(/\r?\n/, 1)[0]! };
}

/** The quote of the template's that the value stands in. The apostrophe of `don't` opens none. */
function quoteAround({ before, after }: Line): string | undefined {
  const outside = before.replace(/"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'/g, "x");
  const quote = /"|(?<!\w)'/.exec(outside)?.[0];
  return quote && after.includes(quote) ? quote : undefined;
}
