import type { Report } from "../../diagnostics/report.js";
import { member, memberAt } from "../../template/scope.js";
import { conceal } from "../../values/secrets.js";
import { type Data, type Dict, textOf, type Value } from "../../values/value.js";
import type { Input } from "../inputs/schema.js";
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
  const listAt = (key: string): Data[] => {
    const list = member(data, key);
    return Array.isArray(list) ? (list as Data[]) : [];
  };
  const top = check("manifest", data, location, report);
  const entries = listAt("files").flatMap((item, i) => check("entry", item, location.at("files", i), report) ?? []);
  const includes = listAt("include").flatMap((item, i) => {
    const fields = typeof item === "string" ? new Map([["manifest", item]]) : item;
    return check("include", fields, location.at("include", i), report) ?? [];
  });
  const commands = member(data, "hooks") as Data;
  const hooks = commands instanceof Map ? check("hooks", commands, location.at("hooks"), report) : undefined;
  for (const entry of entries.filter(({ template }) => template === null)) {
    const at = entry.location.at("template");
    // YAML reads nothing at all as null, and a forgotten name must not remove a file.
    if (at.offset !== at.key.offset) continue;
    const hint = "name a template; to remove the file, write remove: true";
    report.error({ code: "invalid-manifest", message: "'template' has no value", at, hint, safe: true });
  }
  if (!top) return undefined;
  const inputs = Object.entries(top.inputs ?? {}).map(([name, schema]) => {
    const [fallback, options] = ["default", "enum"].map((key) => memberAt(data, ["inputs", name, key]));
    // Versions such as 1.10 are text, if the type says so.
    if (schema?.type === "string" && Array.isArray(options))
      schema.enum = options.map((option) => textOf(option as Data));
    return { name, schema: schema ?? {}, default: fallback, location: location.at("inputs", name) };
  });
  return { top, inputs, entries, includes, hooks };
}

/** Makes every value in a piped manifest a secret. */
export function concealValues({ top, inputs, entries, includes }: Parts): void {
  const done = new Map<Value, Value>();
  const hide = <T extends Value>(value: T): T => conceal(value, false, done) as T;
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
