// The text of the `json` and `yaml` filters.
import { type Data, Serialized } from "../values/value.js";
import { closingQuote, UNPRINTABLE } from "./core/quoting.js";
import { type Context, LONGEST_KEY, yamlInline, yamlString } from "./formats/yaml/scalar.js";

export { decimalOf, toJson } from "./core/json.js";

/** The text may be put anywhere in block style, the start of a line included. */
const IN_BLOCK: Context = { inFlow: false, startsLine: true };

export function toYaml(data: Data): string {
  return isFilled(data) ? blockOf(data, "\n", { endsText: true }) : yamlInline(data, IN_BLOCK);
}

function isFilled(data: Data): data is Data[] | Map<string, Data> {
  return data instanceof Map ? data.size > 0 : Array.isArray(data) && data.length > 0;
}

function blockOf(
  collection: Data[] | Map<string, Data>,
  lineBreak: string,
  { endsText }: { endsText: boolean },
): string {
  const inner = `${lineBreak}  `;
  const entries = [...collection.entries()];
  const lines = entries.map(([key, value], i) => {
    const isLast = endsText && i === entries.length - 1;
    const lead = typeof key === "number" ? "-" : keyOf(key, lineBreak);
    // A list in a list starts on its own line, so that `marginOf` can tell its items from the outer list's.
    const gap = lead === "-" && value instanceof Map ? " " : inner;
    if (isFilled(value)) return lead + gap + blockOf(value, inner, { endsText: isLast });
    // A block scalar at the very end would depend on what follows the text.
    const asBlock = !isLast && typeof value === "string" && suitsBlockScalar(value);
    return `${lead} ${asBlock ? blockScalarOf(value, inner) : yamlInline(value, IN_BLOCK)}`;
  });
  return lines.join(lineBreak);
}

function keyOf(key: string, lineBreak: string): string {
  const name = yamlString(key, IN_BLOCK);
  return name.length > LONGEST_KEY ? `? ${name}${lineBreak}:` : `${name}:`;
}

function suitsBlockScalar(text: string): boolean {
  return text.includes("\n") && !/^\s|[ \t]$|[ \t]\n|\n\n$/.test(text) && !UNPRINTABLE.test(text);
}

function blockScalarOf(text: string, lineBreak: string): string {
  const [header, body] = text.endsWith("\n") ? ["|", text.slice(0, -1)] : ["|-", text];
  return header + lineBreak + body.replace(/\n(?!\n)/g, lineBreak);
}

/** Whether this is a list or map that `toYaml` wrote. */
export function isYamlCollection(data: Data | undefined): data is Serialized {
  if (!(data instanceof Serialized) || data.syntax !== "yaml") return false;
  const { text } = data;
  return text.startsWith('"') ? closingQuote(text, 1) < text.length - 1 : /^[[{]|^- |: |\n/.test(text);
}

/** How far the `indent` filter has moved the lines after the first. */
export function marginOf({ text, syntax }: Serialized): number {
  const [first, second] = text.split("\n", 2) as [string, string?];
  if (second === undefined) return 0;
  const indentOf = (line: string): number => line.search(/[^ ]|$/);
  if (syntax === "json") return indentOf(text.slice(text.lastIndexOf("\n") + 1));
  const opensValue = /(?:^-|:)(?: \|-?)?$/.test(first);
  const inItem = /^- [^|]/.test(first) && (opensValue || !/^ *-(?: |$)/.test(second));
  return Math.max(0, indentOf(second) - (opensValue ? 2 : 0) - (inItem ? 2 : 0));
}

/** The text with its lines after the first at `margin`, wherever they were. */
export function withMargin(serialized: Serialized, margin: number, eol: string): string {
  const old = marginOf(serialized);
  const pad = " ".repeat(margin);
  const lines = serialized.text.split("\n");
  const move = (line: string): string => (line.length > old ? pad + line.slice(old) : "");
  return lines.map((line, i) => (i === 0 ? line : move(line))).join(eol);
}
