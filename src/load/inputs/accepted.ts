// Says in plain words what an input would accept. The words come from the schema, never from the value.
import type { ErrorObject } from "ajv";
import { didYouMean } from "../../diagnostics/suggest.js";
import { pathOf } from "../manifest/check.js";
import { isMap, type JsonSchema } from "./keywords.js";
import { holdsSecret } from "./schema.js";

const MOST_REASONS = 5;

const FORMATS: Record<string, string> = {
  date: "a date, such as 2030-12-31",
  time: "a time with its zone, such as 23:59:00Z",
  "date-time": "a date and time, such as 2030-12-31T23:59:00Z",
  duration: "a duration, such as PT1H30M",
  email: "an email address",
  hostname: "a host name",
  ipv4: "an IPv4 address",
  ipv6: "an IPv6 address",
  uri: "a full URL, such as https://example.com/",
  url: "a public http, https or ftp URL",
  "uri-reference": "a URL or a path",
  uuid: "a UUID",
  regex: "a regular expression",
  byte: "base64 text",
};
const SAME_WORDS: Record<string, string> = { iri: "uri", "iri-reference": "uri-reference" };

/** The keywords that `acceptedBy` puts into words. */
const DESCRIBED =
  /^(type|enum|const|format|pattern|multipleOf|uniqueItems|(any|one)Of|(min|max)(imum|Length|Items|Properties)|exclusiveM..imum)$/;

/** Why a value does not fit `schema`, from ajv's errors. */
export function reasonsFor(errors: ErrorObject[], schema: JsonSchema): string {
  const reasons = mostTelling(errors).map((error) => {
    const path = pathOf(error);
    const { shown, isSecret } = follow(schema, path);
    return `${shown.join(".")} ${ruleOf(error, schema, isSecret)}`.trimStart();
  });
  return [...new Set(reasons)].slice(0, MOST_REASONS).join("; ");
}

/** Where no alternative fits, ajv lists the faults of each. Keep those of one that came close, or else the summary. */
function mostTelling(errors: ErrorObject[]): ErrorObject[] {
  let kept = errors.slice(0, 200).filter(({ keyword, propertyName }) => keyword !== "if" && propertyName === undefined);
  for (const choice of kept.filter(({ keyword }) => /^(anyOf|oneOf|contains)$/.test(keyword)).reverse()) {
    if (!kept.includes(choice)) continue;
    const isAt = ({ instancePath }: ErrorObject): boolean => instancePath === choice.instancePath;
    const isBelow = ({ instancePath }: ErrorObject): boolean => instancePath.startsWith(`${choice.instancePath}/`);
    const cameClose = choice.keyword !== "contains" && kept.some(isBelow);
    kept = kept.filter((error) => (cameClose ? !isAt(error) : error === choice || !(isAt(error) || isBelow(error))));
  }
  return kept.length > 0 ? kept : errors.slice(0, 1);
}

/** Whether the part at `path` may be secret, and the path without such keys of a secret as the schema does not name. */
function follow(root: JsonSchema, path: string[]): { shown: string[]; isSecret: boolean } {
  let schema = root;
  let isInSecret = false;
  const shown = path.map((key) => {
    const { properties = {}, items, ...rest } = schema;
    const isNamed = Object.hasOwn(properties, key);
    const inner = isNamed ? properties[key] : items;
    isInSecret ||= holdsSecret(rest) || (Array.isArray(items) && holdsSecret(items));
    schema = isMap(inner) ? inner : {};
    return isInSecret && !isNamed && items === undefined ? "*" : key;
  });
  return { shown, isSecret: isInSecret || holdsSecret(schema) };
}

function ruleOf(error: ErrorObject, root: JsonSchema, isSecret: boolean): string {
  const { keyword, params } = error;
  const schema: JsonSchema = isMap(error.parentSchema) ? error.parentSchema : {};
  const describe = (part: unknown): string | undefined => acceptedBy(part, root, { isSecret });
  switch (keyword) {
    case "required":
      return `must have the key '${params.missingProperty}'`;
    case "dependencies":
      return `must have the key '${params.missingProperty}', since it has '${params.property}'`;
    case "additionalProperties": {
      const known = Object.keys(schema.properties ?? {});
      const advice = didYouMean(params.additionalProperty, known) ?? `it takes ${known.join(", ") || "no such keys"}`;
      return `must not have ${isSecret ? "other keys" : `the key '${params.additionalProperty}'`} (${advice})`;
    }
    case "additionalItems":
      return `must be a list of at most ${count(params.limit, "item")}`;
    case "propertyNames":
      return `must have only keys that are ${describe(schema.propertyNames) ?? "allowed by its schema"}`;
    case "contains":
      return `must have an item that is ${describe(schema.contains) ?? "allowed by 'contains'"}`;
    case "not":
      return `must not be ${describe(schema.not) ?? "what 'not' describes"}`;
    case "false schema":
      return "must be left out";
  }
  if (params.passingSchemas) return "must fit only one of the forms under 'oneOf', and fits several";
  if (!DESCRIBED.test(keyword)) return String(error.message).replace("NOT", "not");
  return `must be ${describe(schema) ?? `of a form that '${keyword}' allows`}`;
}

/** A phrase such as "a whole number from 1 to 65535". A secret's `enum` lists secrets, so it is not shown. */
function acceptedBy(
  schema: unknown,
  root: JsonSchema,
  { isSecret, isAlternative }: { isSecret: boolean; isAlternative?: boolean },
): string | undefined {
  if (!isMap(schema)) return undefined;
  if (typeof schema.$ref === "string" && Object.keys(schema).length === 1) {
    const [, group = "", name = ""] = schema.$ref.split("/");
    const target = isMap(root[group]) ? root[group][name] : undefined;
    return isMap(target) && !target.$ref ? acceptedBy(target, root, { isSecret, isAlternative }) : undefined;
  }
  const options = "const" in schema ? [schema.const] : schema.enum;
  if (Array.isArray(options)) {
    if (isSecret) return "one of the values that its schema lists";
    const shown = options.map((option) => (typeof option === "string" && option ? option : JSON.stringify(option)));
    return `${shown.length > 1 ? "one of " : ""}${shown.join(", ")}`;
  }
  const own = impliedTypes(schema)
    .map((type) => phraseFor(type, schema))
    .join(", or ");
  const choices = schema.anyOf ?? schema.oneOf;
  if (!Array.isArray(choices) || isAlternative) return own || undefined;
  const forms = choices.map((form) => acceptedBy(form, root, { isSecret, isAlternative: true }));
  if (forms.includes(undefined)) return undefined;
  return `${own ? `${own} that is ` : ""}${[...new Set(forms)].join(", or ")}`;
}

const TYPE_BY_KEYWORD = {
  string: /^(format|pattern|m..Length)$/,
  number: /^(multipleOf|m..imum|exclusiveM..imum)$/,
  array: /^(uniqueItems|m..Items)$/,
  object: /^(required|m..Properties)$/,
};

/** The types that the schema states, or else those that its keywords are about: `minLength` is about text. */
function impliedTypes(schema: JsonSchema): string[] {
  if (schema.type) return [schema.type].flat();
  const keywords = Object.keys(schema);
  return Object.entries(TYPE_BY_KEYWORD).flatMap(([type, its]) => (keywords.some((key) => its.test(key)) ? type : []));
}

function phraseFor(type: string, schema: JsonSchema): string {
  const { format, pattern, multipleOf, required } = schema;
  const words = (...parts: unknown[]): string => parts.filter(Boolean).join(" ");
  switch (type) {
    case "string": {
      const kind =
        format && (FORMATS[SAME_WORDS[format] ?? format.replace("idn-", "")] ?? `text in the format ${format}`);
      const length = sizeBetween(schema.minLength, schema.maxLength, "character");
      return words(kind ?? "text", length, pattern && `that matches ${pattern}`);
    }
    case "integer":
    case "number": {
      const kind = type === "integer" ? "a whole number" : "a number";
      return words(kind, rangeOf(schema), multipleOf && `in steps of ${multipleOf}`, format && `that fits ${format}`);
    }
    case "array":
      return words(
        "a list",
        sizeBetween(schema.minItems, schema.maxItems, "item"),
        schema.uniqueItems && "with no repeats",
      );
    case "object": {
      const size = sizeBetween(schema.minProperties, schema.maxProperties, "key");
      return words("a map", size, required?.length && `with ${required.join(" and ")}`);
    }
    default:
      return type === "boolean" ? "true or false" : type;
  }
}

function rangeOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: JsonSchema): string {
  const bounds = { "of at least": minimum, above: exclusiveMinimum, "up to": maximum, below: exclusiveMaximum };
  const stated = Object.entries(bounds).filter(([, bound]) => bound !== undefined);
  if (stated.length === 2 && minimum !== undefined && maximum !== undefined) return `from ${minimum} to ${maximum}`;
  return stated.map(([words, bound]) => `${words} ${bound}`).join(" and ");
}

function sizeBetween(least = 0, most: number | undefined, unit: string): string {
  if (most === undefined) return least > 0 ? `of at least ${count(least, unit)}` : "";
  if (least === most) return `of ${count(most, unit)}`;
  return least > 0 ? `of ${least} to ${count(most, unit)}` : `of at most ${count(most, unit)}`;
}

function count(number: number, unit: string): string {
  return `${number} ${unit}${number === 1 ? "" : "s"}`;
}
