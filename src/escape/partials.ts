// Files in files: a partial inside a YAML block scalar is escaped for its own format, and then for the block.
import {
  type Escaped,
  type PartialText,
  Refusal,
  refuse,
  remainingTexts,
  textOfEscaped,
  type UnescapedText,
  type ValueOrigin,
} from "./core/escaper.js";
import { findTokens } from "./formats/yaml/scan.js";
import { MaskedText } from "./formats/yaml/tokens.js";
import { type Format, formatByTemplate } from "./registry.js";

interface InnerFile {
  readonly partial: PartialText;
  readonly format: Format;
  /** The indentation of the block that it lies in. */
  readonly indent: number;
  /** The index of its first value, and the index after its last. */
  readonly first: number;
  end: number;
}

export function mayHoldFiles(format: Format, { origins }: UnescapedText): boolean {
  const isYaml = (format.dialectOf ?? format.name) === "yaml";
  return isYaml && origins !== undefined && origins.some(({ partial }) => partial);
}

/** `within` is the partial that `input` is the text of. */
export function escapeWithPartials(format: Format, input: UnescapedText, within?: PartialText): Escaped[] {
  if (!mayHoldFiles(format, input)) return format.escape(input);
  const inner: Escaped[] = input.values.map(() => "");
  const values = [...input.values];
  for (const file of findInnerFiles(input, within)) {
    escapeInnerFile(file, input).forEach((result, i) => {
      inner[file.first + i] = result;
      values[file.first + i] = textOfEscaped(result);
    });
  }
  const outer = format.escape({ ...input, texts: remainingTexts(input.texts, inner), values });
  return outer.map((result, index) => {
    const rewrite = inner[index];
    return typeof rewrite === "object" ? { ...rewrite, text: textOfEscaped(result) } : result;
  });
}

function findInnerFiles(input: UnescapedText, within: PartialText | undefined): InnerFile[] {
  const indents = blockIndents(input);
  const files = new Map<PartialText, InnerFile>();
  const seen = new Set<PartialText>();
  input.origins?.forEach((origin, index) => {
    const chain = partialsAround(origin, within);
    const open = chain.map((partial) => files.get(partial)).find(Boolean);
    if (open) {
      open.end = index + 1;
      return;
    }
    const indent = indents.get(index);
    for (const partial of chain) {
      // A partial is judged at its first value alone.
      const isFirstValue = !seen.has(partial);
      seen.add(partial);
      if (!isFirstValue || indent === undefined || !liesInBlock(partial, indent)) continue;
      const format = formatByTemplate(partial.name);
      if (!format) continue;
      files.set(partial, { partial, format, first: index, end: index + 1, indent });
      return;
    }
  });
  return [...files.values()];
}

/** Maps the index of each value in a block scalar to the indentation of that block. */
function blockIndents(input: UnescapedText): Map<number, number> {
  const indents = new Map<number, number>();
  for (const placed of findTokens(new MaskedText(input))) {
    if (typeof placed === "string" || placed.style !== "block") continue;
    placed.token.values.forEach((_, i) => indents.set(placed.token.first + i, placed.indent));
  }
  return indents;
}

/** The partials inside `within` that a value was printed through, the outermost first. */
function partialsAround(origin: ValueOrigin, within: PartialText | undefined): PartialText[] {
  const chain: PartialText[] = [];
  for (let partial = origin.partial; partial && partial !== within; partial = partial.outer) chain.unshift(partial);
  return chain;
}

/** A partial that opens the block itself has a line that is indented less, or the block's header. */
function liesInBlock({ lead }: PartialText, indent: number): boolean {
  const lines = lead.split("\n");
  const opensBlock = /(?:^|\s)[|>][-+\d]*(?:\s+#.*)?\s*$/.test(lines[0] ?? "") && lines.length > 1;
  const isShallow = (line: string): boolean => /\S/.test(line.slice(0, indent));
  return !lines.slice(opensBlock ? 0 : 1).some(isShallow);
}

function escapeInnerFile({ partial, format, first, end, indent }: InnerFile, outer: UnescapedText): Escaped[] {
  const lineStart = new RegExp(`\\r?\\n {0,${indent}}`, "g");
  const lead = `\n${partial.lead}`.replace(lineStart, "\n").slice(1);
  const rest = [...outer.texts.slice(first + 1, end), partial.trail].map((text) => text.replace(lineStart, "\n"));
  const input: UnescapedText = {
    texts: [lead, ...rest],
    values: outer.values.slice(first, end),
    origins: outer.origins?.slice(first, end),
    warn: (index, explanation) => outer.warn?.(first + index, explanation),
  };
  try {
    return checkRewrites(input, escapeWithPartials(format, input, partial));
  } catch (error) {
    if (error instanceof Refusal) refuse(first + error.index, error.reason, error.hint);
    throw error;
  }
}

/** A rewrite counts characters, and the file has more of them at each line's start than the partial has. */
function checkRewrites({ texts }: UnescapedText, results: Escaped[]): Escaped[] {
  const lines = (text = ""): number => text.split("\n").length;
  const cut = remainingTexts(texts, results).findIndex((text, i) => lines(text) !== lines(texts[i]));
  if (cut < 0) return results;
  return refuse(Math.max(0, cut - 1), "be part of text that goes over several lines here", 'put it in "double quotes"');
}
