// Writes any value as a literal of a language whose lists and maps are like JSON's.
import { type Data, Serialized } from "../../values/value.js";
import { type Explanation, refuse } from "./escaper.js";
import { toJson } from "./json.js";

const YAML_TEXT: Explanation = ["stand in code as YAML text", "drop `| yaml`, or put the tag in quotes"];

const JSON_TOKEN = /"(?:[^"\\]+|\\.)*"|true|false|null|\{\}|[{}]|: ?/g;

export interface Literals {
  readonly words: Readonly<Record<"true" | "false" | "null", string>>;
  /** What opens a map, follows a key, and closes it. */
  readonly map: readonly [string, string, string];
  readonly string: (text: string) => string;
}

/** Any value as the language writes it. That is JSON, with each token replaced. */
export function literalOf(value: Data, index: number, { words, map, string }: Literals): string {
  if (value instanceof Serialized && value.syntax !== "json") refuse(index, ...YAML_TEXT);
  const [open, separator, close] = map;
  return (value instanceof Serialized ? value.text : toJson(value)).replace(JSON_TOKEN, (token) => {
    if (token.startsWith('"')) return string(JSON.parse(token) as string);
    if (token.startsWith(":")) return separator === ":" ? token : separator;
    if (token === "{}") return (open + close).replaceAll(" ", "");
    if (token === "{") return open;
    if (token === "}") return close;
    return words[token as keyof typeof words];
  });
}
