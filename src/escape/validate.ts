// The validators that formats name in the registry. Each parses a rendered file before it is written.
import type { Fault } from "./validators/fault.js";
import { jsonFault } from "./validators/json.js";
import { tomlFault } from "./validators/toml.js";
import { yamlFault } from "./validators/yaml.js";

/** JSON files whose readers take comments and trailing commas. */
const LENIENT_JSON =
  /\.jsonc$|(?:^|[\\/])(?:(?:\.vscode|\.devcontainer|\.zed)[\\/].*|[tj]sconfig[^\\/]*|(?:\.?devcontainer(?:-feature)?|\.(?:eslint|oxlint|babel|swc|jshint)rc|deno|turbo|tslint|typedoc|api-extractor|language-configuration|launchSettings|appsettings[^\\/]*)\.json)$|\.code-(?:workspace|snippets)$/i;

export function isStrictJson(fileName: string): boolean {
  return /\.json$/i.test(fileName) && !LENIENT_JSON.test(fileName);
}

/** Finds the first mistake in a whole file. */
export type Validator = (text: string, fileName: string) => (Fault & { language: string }) | undefined;

export const validateJson = validator("JSON", (text, fileName) =>
  jsonFault(text, { isLenient: LENIENT_JSON.test(fileName) }),
);
export const validateYaml = validator("YAML", yamlFault);
export const validateToml = validator("TOML", tomlFault);

function validator(language: string, find: (text: string, fileName: string) => Fault | undefined): Validator {
  return (text, fileName) => {
    const start = text.startsWith("\ufeff") ? 1 : 0;
    const fault = find(text.slice(start), fileName);
    return fault && { ...fault, language, offset: start + fault.offset };
  };
}
