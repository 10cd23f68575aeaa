// The one place that uses a TOML package. There are two, and neither can do the other's work:
// - smol-toml gives only values. It serves data files and the check of rendered files.
// - toml-eslint-parser gives the range of each key, value and table, which a patch needs. On a file of 1 MB it takes
//   about nine times as long as smol-toml, and holds 196 MB in place of 7.
// They also word their errors differently, and disagree on a few dates, such as `2023-02-30` and `23:59:60`.
import type { AST } from "toml-eslint-parser";
import { placeAt } from "../../diagnostics/source.js";
import { library } from "../../system/libraries.js";

export interface TomlFault {
  /** One line, in the package's words. It may quote the text. */
  message: string;
  offset: number;
}

export type TomlResult<T> = { parsed: T; fault?: undefined } | { fault: TomlFault };

/** The values as plain JavaScript, with no positions or spellings. Without `maxDepth`, the package's own limit holds. */
export function parseTomlValues(text: string, { maxDepth }: { maxDepth?: number } = {}): TomlResult<unknown> {
  const { parse, TomlError } = library("smol-toml");
  try {
    return { parsed: parse(text, { integersAsBigInt: "asNeeded", maxDepth }) };
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { offset } = placeAt({ name: "", text, secret: true }, error.line, error.column);
    return { fault: { offset, message: error.message.replace(/^Invalid TOML document: |\n[^]*/g, "") } };
  }
}

/** The syntax tree, in which each node has its range in the text. */
export function parseTomlSyntax(text: string): TomlResult<AST.TOMLProgram> {
  const { parseTOML, ParseError } = library("toml-eslint-parser");
  try {
    return { parsed: parseTOML(text, { tomlVersion: "1.1" }) };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { fault: { offset: error.index, message: error.message } };
  }
}
