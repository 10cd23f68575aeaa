import { Composer, isAlias, isMap, isNode, isPair, isScalar, isSeq, Parser, type YAMLMap } from "yaml";
import { readPlainYaml } from "../data/yaml/fast.js";
import { placeAt } from "../diagnostics/source.js";
import { library } from "../system/libraries.js";
import { endOfJsonToken, isJsonWord } from "./core/json.js";

export interface Fault {
  offset: number;
  /** May quote the text. */
  message: string;
  /** Nothing is known to be wrong: the text from here on could not be judged. */
  isDoubt?: true;
}

/** JSON files whose readers take comments and trailing commas. */
const LENIENT_JSON =
  /\.jsonc$|(?:^|[\\/])(?:(?:\.vscode|\.devcontainer|\.zed)[\\/].*|[tj]sconfig[^\\/]*|(?:\.?devcontainer(?:-feature)?|\.(?:eslint|oxlint|babel|swc|jshint)rc|deno|turbo|tslint|typedoc|api-extractor|language-configuration|launchSettings|appsettings[^\\/]*)\.json)$|\.code-(?:workspace|snippets)$/i;

/** `yaml` needs up to 500 bytes of memory for each character. */
const LONGEST_UNUSUAL_YAML = 2 * 1024 * 1024;

const TOO_DEEP = "the text is nested too deeply";
const REPEATED_KEY = "this key is already in the map";

export function isStrictJson(fileName: string): boolean {
  return /\.json$/i.test(fileName) && !LENIENT_JSON.test(fileName);
}

/** Finds the first mistake in a whole file. */
export type Validator = (text: string, fileName: string) => (Fault & { language: string }) | undefined;

export const validateJson = validator("JSON", (text, fileName) => jsonFault(text, LENIENT_JSON.test(fileName)));
export const validateYaml = validator("YAML", yamlFault);
export const validateToml = validator("TOML", tomlFault);

function validator(language: string, find: (text: string, fileName: string) => Fault | undefined): Validator {
  return (text, fileName) => {
    const start = text.startsWith("\ufeff") ? 1 : 0;
    const fault = find(text.slice(start), fileName);
    return fault && { ...fault, language, offset: start + fault.offset };
  };
}

type Expected = "a value" | "a key" | "':'" | "',' or a closing bracket" | "the end of the file";

/** `JSON.parse` passes repeated keys and gives no position, and `jsonc-parser` recurses, so this walks the tokens. */
function jsonFault(text: string, isLenient: boolean): Fault | undefined {
  /** An object's keys so far; null for a list. */
  const open: (Set<string> | null)[] = [];
  let expected = "a value" as Expected;
  let previous = -1;
  for (let offset = 0, end; offset < text.length; offset = end) {
    end = endOfJsonToken(text, offset);
    const char = text[offset]!;
    if (char === " " || char === "\n" || char === "\t" || char === "\r") continue;
    if (char === "/" && /^(?:\/\/|\/\*[^]*\*\/$)/.test(text.slice(offset, end))) {
      if (isLenient) continue;
      return { offset, message: "JSON has no comments" };
    }
    const keys = open.at(-1);
    const before = text[previous];
    const closes = keys !== undefined && char === (keys ? "}" : "]");
    if (closes && before === "," && !isLenient)
      return { offset: previous, message: "JSON allows no comma before a closing bracket" };
    previous = offset;
    if (expected === "a key" && char === '"') {
      const key = stringOf(text.slice(offset, end));
      if (key === undefined) return { offset, message: "this string is not valid JSON" };
      if (keys!.has(key)) return { offset, message: REPEATED_KEY };
      keys!.add(key);
      expected = "':'";
    } else if (expected === "':'" && char === ":") expected = "a value";
    else if (expected === "',' or a closing bracket" && char === ",") expected = keys ? "a key" : "a value";
    else if (expected === "a value" && (char === "{" || char === "[")) {
      open.push(char === "{" ? new Set() : null);
      if (char === "{") expected = "a key";
    } else if (
      closes ? expected !== "':'" && before !== ":" : expected === "a value" && isJsonScalar(text.slice(offset, end))
    ) {
      if (closes) open.pop();
      expected = open.length ? "',' or a closing bracket" : "the end of the file";
    } else {
      return {
        offset,
        message: expected === "a value" && char === '"' ? "this string is not valid JSON" : `expected ${expected}`,
      };
    }
  }
  const isComplete = expected === "the end of the file" || (isLenient && previous < 0);
  return isComplete ? undefined : { offset: text.length, message: `expected ${expected}, found the end of the file` };
}

function isJsonScalar(token: string): boolean {
  if (token.startsWith('"')) return stringOf(token) !== undefined;
  return isJsonWord(token);
}

function stringOf(token: string): string | undefined {
  if (/^"[^\\\0-\x1f]*"$/.test(token)) return token.slice(1, -1);
  try {
    return JSON.parse(token) as string;
  } catch {
    return undefined;
  }
}

function yamlFault(text: string): Fault | undefined {
  // `yaml` lets these pass, and other readers do not.
  const control = text.search(/[\0-\x08\x0b\x0c\x0e-\x1f]/);
  if (control >= 0) return { offset: control, message: "YAML allows no control characters" };
  if (readPlainYaml(text)) return undefined;
  // One document with rare syntax should not slow down the others. Directives tie a document to the lines before it.
  let start = 0;
  for (const part of /^%/m.test(text) ? [text] : text.split(/(?<=\n)(?=---[ \r\n])/)) {
    const fault = partFault(part);
    if (fault) return { ...fault, offset: start + fault.offset };
    start += part.length;
  }
  return undefined;
}

function partFault(text: string): Fault | undefined {
  let offset = 0;
  if (readPlainYaml(text, undefined, (stop) => (offset = stop.offset))) return undefined;
  if (text.length <= LONGEST_UNUSUAL_YAML) return documentFault(text);
  return { offset, message: "this is a mistake or rare syntax, in a document too large to tell which", isDoubt: true };
}

function documentFault(text: string): Fault | undefined {
  const composer = new Composer({ uniqueKeys: false, intAsBigInt: true, logLevel: "silent" });
  try {
    for (const { errors, contents } of composer.compose(new Parser().parse(text), true, text.length)) {
      const [error] = errors;
      const fault = error
        ? { offset: error.pos[0], message: error.code === "RESOURCE_EXHAUSTION" ? TOO_DEEP : error.message }
        : nodeFault(contents);
      if (fault) return fault;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { offset: 0, message: TOO_DEEP };
  }
  return undefined;
}

/** Visits the nodes in the order of the text, in which an anchor comes before its aliases. */
function nodeFault(root: unknown): Fault | undefined {
  const anchors = new Set<string>();
  for (const waiting = [root]; waiting.length > 0;) {
    const node = waiting.pop();
    if (isPair(node)) waiting.push(node.value, node.key);
    else if (isAlias(node) && !anchors.has(node.source))
      return { offset: node.range![0], message: "this alias has no anchor before it" };
    else if (isNode(node) && node.anchor) anchors.add(node.anchor);
    const fault = isMap(node) ? repeatedKey(node) : undefined;
    if (fault) return fault;
    if (isMap(node) || isSeq(node)) for (const item of node.items.toReversed()) waiting.push(item);
  }
  return undefined;
}

function repeatedKey({ items }: YAMLMap): Fault | undefined {
  const keys = new Set<string>();
  for (const { key } of items) {
    if (!isScalar(key) || (key.source === "<<" && key.type === "PLAIN")) continue;
    const identity = `${key.tag} ${typeof key.value} ${String(key.value)}`;
    if (keys.has(identity)) return { offset: key.range![0], message: REPEATED_KEY };
    keys.add(identity);
  }
  return undefined;
}

function tomlFault(text: string): Fault | undefined {
  const { parse, TomlError } = library("smol-toml");
  try {
    parse(text, { integersAsBigInt: true });
    return undefined;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { offset } = placeAt({ name: "", text, secret: false }, error.line, error.column);
    const message = error.message.split("\n", 1)[0]!.replace("Invalid TOML document: ", "");
    return { offset, message };
  }
}
