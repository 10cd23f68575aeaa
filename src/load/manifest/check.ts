import type { ErrorObject } from "ajv";
import { isOn } from "../../diagnostics/doubts.js";
import type { Problem } from "../../diagnostics/problem.js";
import type { Report } from "../../diagnostics/report.js";
import { didYouMean, nearest } from "../../diagnostics/suggest.js";
import { member, memberAt } from "../../template/scope.js";
import { listOf } from "../../values/list-of.js";
import { PlainView } from "../../values/plain.js";
import { type Data, kindOf, Typed } from "../../values/value.js";
import * as validators from "./compiled-schema.js";
import type { DocumentPath } from "./document-path.js";
import type { FieldsByPart, Located } from "./fields.js";
import { holdsDescriptions, looksLikeFormats, looksLikeSafe, safeIn } from "./later-keys.js";
import { PARTS } from "./schema.js";

type Part = keyof typeof PARTS;

interface KeySchema {
  description: string;
  items?: object;
  additionalProperties?: object;
}

/** How messages name each part, and the key that a bare text stands for. A closed part has no keys of the user's own. */
const ABOUT: Record<Part, { place: string; shorthand?: string; isClosed?: true }> = {
  manifest: { place: "at the top level" },
  entry: { place: "on an entry" },
  header: { place: "in a header" },
  include: { place: "on an include", shorthand: "manifest" },
  hooks: { place: "in the top-level hooks" },
  entryHooks: { place: "in an entry's hooks" },
  source: { place: "on an item of dataFiles or valueFiles", shorthand: "file" },
  format: { place: "in a format", isClosed: true },
  bare: { place: "under bare", isClosed: true },
  quote: { place: "under a quote", isClosed: true },
};

const PART_NAMES = Object.keys(PARTS) as Part[];
const PART_BY_SCHEMA = new Map<object | undefined, Part>(PART_NAMES.map((part) => [PARTS[part], part]));

const KINDS: Record<string, string> = { object: "a map", array: "a list", string: "text", boolean: "true or false" };

/**
 * Checks one part of a manifest, and the parts within it, against the schema. An inner part with errors is left out.
 */
export function check<Name extends Part>(
  part: Name,
  data: Data,
  location: DocumentPath,
  report: Report,
): Located<FieldsByPart[Name]> | undefined {
  const { shorthand } = ABOUT[part];
  if (shorthand && typeof simplify(data) === "string") data = new Map([[shorthand, data]]);
  if (part === "quote" && data === null) data = new Map();
  const safe = part === "entry" || part === "header" ? safeIn(data) : undefined;
  const { fields, nested } = report.under(safe, () => fieldsOf(part, data, location, report));
  const validate = validators[part];
  const valid = validate(data instanceof Map ? fields : simplify(data));
  const errors = validate.errors?.filter((error) => !/\/(anyOf|oneOf|propertyNames)\//.test(error.schemaPath)) ?? [];
  for (const error of errors) {
    if (data instanceof Map || error.keyword === "type") report.error(describe(error, data, location));
  }
  for (const [key, schema, value] of nested) {
    if (!errors.some((error) => pathOf(error)[0] === key))
      fields[key] = checkInner(schema, value, location.at(key), report);
  }
  fields.location = location;
  return valid ? (fields as unknown as Located<FieldsByPart[Name]>) : undefined;
}

/**
 * The keys that the part knows, in the form that ajv takes. Each part within it is left empty, and listed in `nested`.
 */
function fieldsOf(
  part: Part,
  data: Data,
  location: DocumentPath,
  report: Report,
): { fields: Record<string, unknown>; nested: [string, KeySchema, Data][] } {
  const known: Record<string, KeySchema> = PARTS[part].properties;
  const fields: Record<string, unknown> = {};
  const nested: [string, KeySchema, Data][] = [];
  for (const [key, value] of data instanceof Map ? data : []) {
    const schema = Object.hasOwn(known, key) ? known[key] : undefined;
    if (isUsersOwn(key, data, location, report)) continue;
    if (!schema) {
      if (ABOUT[part].isClosed) report.error(strangeKey(key, part, location));
      else warnOfKey(key, part, location, report);
    } else if (innerPartOf(schema)) {
      nested.push([key, schema, value]);
      fields[key] = emptied(value);
    } else {
      fields[key] = fieldOf(key, value);
    }
  }
  return { fields, nested };
}

const WITHOUT_EFFECT = {
  safe: { message: "'safe' has no effect, because it is not true, false or {allow: [CODE]}", hint: "write safe: true" },
  formats: {
    message: "'formats' has no effect, because it is not a map of names to descriptions",
    hint: "write formats: {NAME: {files: …, like: …}}, with no other keys than a format's",
  },
};

function isUsersOwn(key: string, part: Data, location: DocumentPath, report: Report): boolean {
  if (key !== "safe" && key !== "formats") return false;
  const value = member(part, key) as Data;
  const isOurs = key === "safe" ? safeIn(part) !== undefined : holdsDescriptions(value, { isSafe: isOn(report.safe) });
  if (!isOurs && (key === "safe" ? looksLikeSafe(value) : looksLikeFormats(value))) {
    report.warn({ code: "unknown-key", ...WITHOUT_EFFECT[key], at: location.at(key), quotesNothing: true });
  }
  return !isOurs;
}

/** Keeps only the kind of a list or a map, since its content is checked on its own. */
function emptied(data: Data): unknown {
  if (Array.isArray(data)) return [];
  return data instanceof Map ? {} : simplify(data);
}

/** The part that a key holds, as `files` holds entries. Undefined for a key that holds a plain value. */
function innerPartOf(schema: KeySchema): Part | undefined {
  return PART_BY_SCHEMA.get(schema.items ?? schema.additionalProperties ?? schema);
}

/** Checks what a key holds: one part, a list of them in which one may stand alone, or a map of them. */
function checkInner(schema: KeySchema, data: Data, location: DocumentPath, report: Report): unknown {
  const one = (item: Data, at: DocumentPath): object | undefined => check(innerPartOf(schema)!, item, at, report);
  if (Array.isArray(data)) return data.flatMap((item, i) => one(item, location.at(i)) ?? []);
  if (schema.items) return [one(data, location) ?? []].flat();
  if (typeof simplify(data) === "boolean") return simplify(data);
  if (!schema.additionalProperties || !(data instanceof Map)) return one(data, location);
  return new Map(
    [...data].map(([name, item]) => [name, one(item, location.at(name))] as const).filter(([, item]) => item),
  );
}

/** Unknown keys are allowed, for anchors and notes, so only a likely mistake is worth a word. */
function warnOfKey(key: string, part: Part, location: DocumentPath, report: Report): void {
  const warn = (message: string, hint: string): void =>
    report.warn({ code: "unknown-key", message, at: location.at(key).key, hint, quotesNothing: true });
  const homes = PART_NAMES.filter((other) => !ABOUT[other].isClosed && Object.hasOwn(PARTS[other].properties, key));
  const slip = didYouMean(key, Object.keys(PARTS[part].properties));
  const places = homes.map((home) => ABOUT[home].place).join(" or ");
  if (places) {
    const hint = slip ? `${slip} Otherwise, put it ${places}` : `put it ${places}`;
    warn(`'${key}' has no effect ${ABOUT[part].place}`, hint);
  } else if (slip) {
    warn(`'${key}' is not a key that tmpltr knows`, slip);
  }
}

/** A rule that is misspelt would leave values unescaped. */
function strangeKey(key: string, part: Part, location: DocumentPath): Problem {
  const keys = Object.keys(PARTS[part].properties);
  const hint = didYouMean(key, keys) ?? `the keys are ${keys.join(", ")}`;
  const message = `'${key}' is not a key that tmpltr knows ${ABOUT[part].place}`;
  return { code: "invalid-manifest", message, at: location.at(key).key, hint, quotesNothing: true };
}

/** Values stay as they are: they can be large, and the schema does not look into them. */
function fieldOf(key: string, data: Data): unknown {
  if (Array.isArray(data)) return key === "each" ? data : data.map(simplify);
  if (!(data instanceof Map) || key === "values" || key === "computed") return simplify(data);
  if (key === "safe") return { allow: listOf(data.get("allow") ?? []).map(simplify) };
  if (key === "inputs") return new PlainView({ keepTyping: false }).of(data);
  return Object.fromEntries([...data].map(([name, item]) => [name, simplify(item)]));
}

/** No key takes a number, so `2024` is a name and `0640` keeps its zero. */
function simplify(data: Data): unknown {
  if (data instanceof Typed) return typeof data.value === "boolean" ? data.value : data.text;
  return typeof data === "number" ? String(data) : data;
}

function describe(error: ErrorObject, data: Data, location: DocumentPath): Problem {
  const path = pathOf(error);
  const found = memberAt(data, path);
  const subject = path.length > 0 ? `'${path.join(".")}'` : "this";
  const at = location.along(path);
  const problem = (message: string, hint = error.parentSchema?.description): Problem => {
    return { code: "invalid-manifest", message, at, hint, quotesNothing: path.length < 2 };
  };
  const { type, missingProperty, property, allowedValues } = error.params;
  switch (error.keyword) {
    case "type": {
      const kinds = [type].flat().flatMap((name: string) => KINDS[name] ?? []);
      return problem(`${subject} must be ${kinds.join(" or ")}, found ${kindOf(found)}`);
    }
    case "required": {
      const typed = data instanceof Map ? nearest(missingProperty, data.keys()) : undefined;
      return problem(`'${missingProperty}' is missing`, typed && `did you mean '${missingProperty}', not '${typed}'?`);
    }
    case "dependencies":
      return problem(`'${property}' needs '${missingProperty}'`, `add '${missingProperty}', or remove '${property}'`);
    case "enum":
      return problem(`${subject} must be one of ${allowedValues.join(", ")}`, didYouMean(String(found), allowedValues));
    case "anyOf":
      return problem("expected 'files' or 'include', found neither");
    case "oneOf": {
      const keys = (error.schema as { required?: string[] }[]).flatMap(({ required }) => required ?? []);
      const choice = `${keys.slice(0, -1).join(", ")} and ${keys.at(-1)}`;
      return problem(`expected one of ${choice}, found ${error.params.passingSchemas ? "several" : "none"}`);
    }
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
