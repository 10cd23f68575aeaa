import type { ErrorObject } from "ajv";
import schema from "../../../schema/manifest.schema.json" with { type: "json" };
import type { Problem } from "../../diagnostics/problem.js";
import type { Report } from "../../diagnostics/report.js";
import { didYouMean, nearest } from "../../diagnostics/suggest.js";
import { memberAt } from "../../template/scope.js";
import { PlainView } from "../../values/plain.js";
import { type Data, kindOf, Typed } from "../../values/value.js";
import * as validators from "./compiled-schema.js";
import type { DocumentPath } from "./document-path.js";
import type { Entry, Header, Hooks, Include, Located, TopLevel } from "./fields.js";

interface FieldsByPart {
  manifest: TopLevel;
  entry: Entry;
  header: Header;
  include: Include;
  hooks: Hooks;
}

const { entry, header, include, hooks } = schema.definitions;
const KEYS = Object.fromEntries(
  Object.entries({ manifest: schema, entry, header, include, hooks }).map(([part, { properties }]) => [
    part,
    new Set(Object.keys(properties)),
  ]),
) as Record<keyof FieldsByPart, Set<string>>;

const KINDS: Record<string, string> = { object: "a map", array: "a list", string: "text", boolean: "true or false" };

/** Checks one part of a manifest against the schema. Entries, includes and hooks are left to calls of their own. */
export function check<Part extends keyof FieldsByPart>(
  part: Part,
  data: Data,
  location: DocumentPath,
  report: Report,
): Located<FieldsByPart[Part]> | undefined {
  const fields: Record<string, unknown> = {};
  const misspelt = new Map<string, string>();
  if (data instanceof Map) {
    for (const [key, value] of data) {
      const meant = KEYS[part].has(key) ? key : nearest(key, KEYS[part]);
      if (meant === key) fields[key] = fieldOf(key, value);
      else if (meant) misspelt.set(meant, key);
    }
  }
  const validate = validators[part];
  const valid = validate(data instanceof Map ? fields : simplify(data));
  const errors = valid
    ? []
    : validate.errors!.filter((error) => !/\/(anyOf|oneOf|propertyNames)\//.test(error.schemaPath));
  for (const [meant, key] of misspelt) {
    const [at, hint] = [location.at(key).key, `did you mean '${meant}'?`];
    report.warn({ code: "unknown-key", message: `'${key}' is not a key that tmpltr knows`, at, hint, safe: true });
  }
  for (const error of errors) {
    if (data instanceof Map || error.keyword === "type") report.error(describe(error, data, location, misspelt));
  }
  fields.location = location;
  return valid ? (fields as unknown as Located<FieldsByPart[Part]>) : undefined;
}

/** Values stay as they are: they can be large, and the schema does not look into them. */
function fieldOf(key: string, data: Data): unknown {
  if (Array.isArray(data))
    return key === "each" ? data : key === "files" || key === "include" ? [] : data.map(simplify);
  if (!(data instanceof Map) || key === "values") return simplify(data);
  if (key === "inputs") return new PlainView(undefined, false).of(data);
  if (key === "hooks") return {};
  return Object.fromEntries([...data].map(([name, item]) => [name, simplify(item)]));
}

/** No key takes a number, so `2024` is a name and `0640` keeps its zero. */
function simplify(data: Data): unknown {
  if (data instanceof Typed) return typeof data.value === "boolean" ? data.value : data.text;
  return typeof data === "number" ? String(data) : data;
}

function describe(error: ErrorObject, data: Data, location: DocumentPath, misspelt: Map<string, string>): Problem {
  const path = pathOf(error);
  const found = memberAt(data, path);
  const subject = path.length > 0 ? `'${path.join(".")}'` : "this";
  const at = location.along(path);
  const problem = (message: string, hint = error.parentSchema?.description): Problem => {
    return { code: "invalid-manifest", message, at, hint, safe: path.length < 2 };
  };
  const { type, missingProperty, property, allowedValues } = error.params;
  switch (error.keyword) {
    case "type": {
      const kinds = [type].flat().flatMap((name: string) => KINDS[name] ?? []);
      return problem(`${subject} must be ${kinds.join(" or ")}, found ${kindOf(found)}`);
    }
    case "required": {
      const typed = misspelt.get(missingProperty);
      return problem(`'${missingProperty}' is missing`, typed && `did you mean '${missingProperty}', not '${typed}'?`);
    }
    case "dependencies":
      return problem(`'${property}' needs '${missingProperty}'`, `add '${missingProperty}', or remove '${property}'`);
    case "enum":
      return problem(`${subject} must be one of ${allowedValues.join(", ")}`, didYouMean(String(found), allowedValues));
    case "anyOf":
      return problem("expected 'files' or 'include', found neither");
    case "oneOf":
      return problem(
        `expected one of template, content, copy and remove, found ${error.params.passingSchemas ? "several" : "none"}`,
      );
    case "minLength":
    case "minProperties":
      return problem(`${subject} must not be empty`);
    default:
      return problem(`${subject} is not written as expected`, error.parentSchema?.description ?? error.message);
  }
}

/** The keys that lead to what ajv found fault with. */
export function pathOf({ instancePath }: ErrorObject): string[] {
  const steps = instancePath.split("/").slice(1);
  return steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}
