// How a YAML reader hands on the template's own text in a scalar.
import { TAG } from "../../core/span.js";
import {
  dedenting,
  dropping,
  droppingFirst,
  type FileString,
  JOINING_BACKSLASHES,
  PLAIN_STRING,
  replacing,
  type StringSyntax,
  type Unescape,
} from "../../core/strings.js";
import type { BlockPlace, PlacedToken } from "./scan.js";

/** Outside a block, one line break becomes a blank, and each further one stays. */
const fold = (gap: string): string => gap.replace(/[^\n]/g, "").slice(1) || " ";
const FOLDS = replacing(/(?<![ \t])[ \t]*\r?\n[ \t\r\n]*/g, fold);
/** In double quotes, a backslash keeps the blank or the line break after it from folding. */
const UNESCAPED_FOLDS: Unescape = (own) =>
  FOLDS(own.replace(/\\(?:\r?\n[ \t]*|[^])/g, (escape) => "/".repeat(escape.length)));
const CRLF = replacing(/\r\n?/g, () => "\n");
const AFTER_HEADER = dropping(/^\n/g);
/** Under `>`, so do the line breaks between two lines that are not indented. */
const BLOCK_FOLDS = replacing(/\n(?<=^\S.*\n)\n*(?=\S)/gm, fold);

const SCALARS: Record<"plain" | "single" | "double", StringSyntax> = {
  plain: { kind: "string", unescapes: [FOLDS] },
  single: { kind: "string", unescapes: [FOLDS, droppingFirst(/''/g)] },
  double: { kind: "string", unescapes: [UNESCAPED_FOLDS, JOINING_BACKSLASHES] },
};

/** Undefined for what is no scalar. A token that needed no closer look is the value at `index` alone. */
export function stringOf(placed: PlacedToken | string, index: number): FileString | undefined {
  if (typeof placed === "string") return { first: index, own: TAG, syntax: PLAIN_STRING };
  if (placed.style === "comment" || placed.style === "name" || placed.style === "collection") return undefined;
  const { first, literals } = placed.token;
  const own = literals.map((literal) => literal.replaceAll(TAG, "\ufffd")).join(TAG);
  return { first, own, syntax: placed.style === "block" ? syntaxOfBlock(placed) : SCALARS[placed.style] };
}

function syntaxOfBlock({ header, indent }: BlockPlace): StringSyntax {
  const dedents = [CRLF, dedenting(indent, " "), AFTER_HEADER];
  return { kind: "block", dedents, unescapes: header.startsWith(">") ? [...dedents, BLOCK_FOLDS] : dedents };
}
