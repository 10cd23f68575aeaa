// Guesses the format of a file whose name does not tell it: a pipe, `db_password`, `ca.pem`.
import { Failure, isRecoverable } from "../diagnostics/problem.js";
import { type Data, kindOf, scalarText } from "../values/value.js";
import type { Document } from "./document.js";
import { looksLikeDotenv, readDotenv } from "./dotenv/index.js";
import type { DataFormat } from "./format.js";
import { readJson } from "./json/index.js";
import { readPlainText } from "./plain-text.js";
import type { DataText } from "./text.js";
import { yamlDocuments } from "./yaml/index.js";

/** Data formats that have no reader. Their simplest files are also dotenv or YAML, and are read as that. */
const UNSUPPORTED = /\.(xml|plist|hcl|tf|tfvars|json5|hjson|jsonnet|cue|hocon|edn|kdl|pkl|dhall|nix)$/i;
/** A list, map, heredoc or comment of such a format, which dotenv and YAML would take for text. */
const FOREIGN_SYNTAX = /=[ \t]*(?:[[{(]|<<)|(?:^|\s)\/[/*]|;$/m;
const JSON_ON_SEVERAL_LINES = /^\s*(?:\[\s*)?\{\s*"[^]*\n./;

/** Reads the text as dotenv, JSON or YAML, whichever it looks like. */
export function guessDocuments(input: DataText): Document[] {
  const extension = UNSUPPORTED.exec(input.source.name)?.[1];
  if (!extension) return parse(input);
  const documents = attempt(FOREIGN_SYNTAX.test(input.text) ? readJson : parse, input);
  if (Array.isArray(documents) && isData(documents, input)) return documents;
  return input.fail(0, {
    code: "invalid-data",
    message: `found a .${extension} file, which is not a supported data format`,
    hint: "convert it to JSON or YAML; under dataFiles, {file: NAME, format: text} gives its text",
    quotesNothing: true,
  });
}

/** Gives the text as it is, unless it is clearly meant as a map, a list, a number or a boolean. */
export function guessDocumentsOrText(input: DataText): Document[] {
  if (UNSUPPORTED.test(input.source.name)) return guessDocuments(input);
  const result = attempt(parse, input);
  if (Array.isArray(result)) return isData(result, input) ? result : readPlainText(input);
  // These are data with a mistake, which would go unnoticed as text.
  if (result.problem.code !== "duplicate-key" && !JSON_ON_SEVERAL_LINES.test(input.text)) return readPlainText(input);
  throw new Failure({ ...result.problem, hint: "if the file is just text, write {file: NAME, format: text}" });
}

function attempt(read: DataFormat["read"], input: DataText): Document[] | Failure {
  try {
    return read(input);
  } catch (error) {
    if (!isRecoverable(error)) throw error;
    return error;
  }
}

function parse(input: DataText): Document[] {
  if (looksLikeDotenv(input.text)) return readDotenv(input);
  if (!/^\s*(?:[[{]|\/[/*])/.test(input.text)) return yamlDocuments(input);
  try {
    return readJson(input);
  } catch (error) {
    if (!(error instanceof Failure) || error.problem.code !== "syntax") throw error;
    // It may be YAML in flow style, but not after a JSON comment, which YAML would take for part of a key or value.
    const understood = input.source.text.slice(0, (error.problem.at?.offset ?? 0) + 2);
    if (/(?:^|[\s,[{])\/[/*]/.test(understood)) throw error;
    return yamlDocuments(input);
  }
}

function isData(documents: Document[], input: DataText): boolean {
  return documents.length > 0 && documents.every((document) => isMeantAsData(document, input.text.trim()));
}

function isMeantAsData({ data, textual }: Document, text: string): boolean {
  if (!(data instanceof Map || Array.isArray(data))) {
    return ["a number", "a boolean"].includes(kindOf(data)) && scalarText(data) === text;
  }
  // One line with keys and no value is a password, such as `{x7}` or `x7:`, or base64, which may end in `=`.
  const members: Data[] = [...data.values()];
  const hasNoValue = members.length > 0 && members.every((member) => member === (textual ? "" : null));
  return !hasNoValue || text.includes("\n") || /"\s*:|\bnull\b/.test(text);
}
