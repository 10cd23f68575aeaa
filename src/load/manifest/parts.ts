import type { Report } from "../../diagnostics/report.js";
import { memberAt } from "../../template/scope.js";
import { conceal } from "../../values/secrets.js";
import { type Data, type Dict, textOf, type Value } from "../../values/value.js";
import { type Input, withImpliedSecret } from "../inputs/schema.js";
import { check } from "./check.js";
import type { DocumentPath } from "./document-path.js";
import type { Entry, Hooks, Include, Located, TopLevel } from "./fields.js";

export interface Parts {
  top: TopLevel;
  inputs: Input[];
  entries: Located<Entry>[];
  includes: Located<Include>[];
  hooks?: Located<Hooks>;
}

/** Checks every part of a manifest, so that all their errors are reported together. */
export function checkParts(data: Data, location: DocumentPath, report: Report): Parts | undefined {
  const top = check("manifest", data, location, report);
  if (!top) return undefined;
  const { files: entries = [], include: includes = [], hooks } = top;
  for (const entry of entries.filter(({ template }) => template === null)) {
    const at = entry.location.at("template");
    // YAML reads nothing at all as null, and a forgotten name must not remove a file.
    if (at.offset !== at.key.offset) continue;
    const hint = "name a template; to remove the file, write remove: true";
    report.error({ code: "invalid-manifest", message: "'template' has no value", at, hint, quotesNothing: true });
  }
  const inputs = Object.entries(top.inputs ?? {}).map(([name, schema]) => {
    // These two are taken from the data, where a number still has its spelling.
    const fallback = memberAt(data, ["inputs", name, "default"]);
    const options = memberAt(data, ["inputs", name, "enum"]);
    // Versions such as 1.10 are text, if the type says so.
    if (schema?.type === "string" && Array.isArray(options))
      schema.enum = options.map((option) => textOf(option as Data));
    return { name, schema: withImpliedSecret(schema ?? {}), default: fallback, location: location.at("inputs", name) };
  });
  return { top, inputs, entries, includes, hooks };
}

/** Makes every value in a piped manifest sensitive, since a secret may have been spliced into it. */
export function concealValues({ top, inputs, entries, includes }: Parts): void {
  const done = new Map<Value, Value>();
  const hide = <T extends Value>(value: T): T => conceal(value, "sensitive", done) as T;
  const hideList = (each: string | Value[]): string | Value[] => (Array.isArray(each) ? hide(each) : each);
  for (const part of [top, ...entries, ...includes]) part.values &&= hide<Dict>(part.values);
  for (const input of inputs) if (input.default !== undefined) input.default = hide(input.default);
  for (const entry of entries) {
    const { each } = entry;
    if (typeof each !== "object") continue;
    if (Array.isArray(each)) entry.each = hide(each);
    else for (const name of Object.keys(each)) each[name] = hideList(each[name]!);
  }
}
