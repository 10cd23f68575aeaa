// Checks an input's schema, and values against it.
import type { Ajv, ValidateFunction } from "ajv";
import { fail } from "../../diagnostics/problem.js";
import type { Place } from "../../diagnostics/source.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { library } from "../../system/libraries.js";
import { PlainView } from "../../values/plain.js";
import type { Value } from "../../values/value.js";
import { pathOf } from "../manifest/check.js";
import { jsonSchema } from "../manifest/compiled-schema.js";
import { reasonsFor } from "./accepted.js";
import {
  compilePattern,
  INTERNATIONAL_FORMATS,
  isAnnotation,
  isMultiple,
  OWN_KEYWORDS,
  schemasIn,
} from "./keywords.js";
import { coerce, type Input } from "./schema.js";
import { simpleTestFor } from "./simple.js";

/** Gives what would be accepted if the value does not fit, without quoting the value. */
type Validator = (value: Value) => string | undefined;

const validators = new WeakMap<object, Validator>();
let sharedAjv: Ajv | undefined;

/** Fails if the input's schema is not sound. */
export function validatorFor(input: Input): Validator {
  const validator = validators.get(input.schema) ?? newValidator(input);
  validators.set(input.schema, validator);
  return validator;
}

/** Why an answer that was typed at a prompt will not do, if it will not. */
export function faultOfAnswer(input: Input, answer: Value): string | undefined {
  return validatorFor(input)(coerce(answer, input.schema, true));
}

function newValidator(input: Input): Validator {
  const { schema, location } = input;
  const fault = jsonSchema(schema) ? undefined : jsonSchema.errors?.[0];
  if (fault) {
    const options: string[] | undefined = fault.params.allowedValues;
    const rule = options ? `must be one of ${options.join(", ")}` : fault.message?.replace("NOT", "not");
    const path = pathOf(fault);
    const hint = options && didYouMean(String(fault.data), options);
    reject(input, `${path.join(".")} ${rule}`, location.along(path), hint);
  }
  // For a simple schema, ajv is loaded only if a value may not fit.
  const surelyFits = simpleTestFor(schema);
  let validate = surelyFits ? undefined : compile(input);
  return (value) => {
    const plain = new PlainView({ keepTyping: false }).of(value);
    if (surelyFits?.(plain)) return undefined;
    validate ??= compile(input);
    return validate(plain) ? undefined : reasonsFor(validate.errors ?? [], schema);
  };
}

function compile(input: Input): ValidateFunction {
  sharedAjv ??= newAjv();
  const ajv = sharedAjv;
  // Keywords and formats are checked here, since ajv's strict mode gives no position and has no room for other tools'
  // keywords.
  for (const { schema, path } of schemasIn(input.schema)) {
    const location = input.location.along(path);
    const unknown = Object.keys(schema).find((key) => !isAnnotation(key) && !Object.hasOwn(ajv.RULES.keywords, key));
    if (unknown !== undefined) {
      const hint = didYouMean(unknown, Object.keys(ajv.RULES.keywords)) ?? "start a keyword of your own with x-";
      reject(input, `unknown keyword '${unknown}'`, location.at(unknown).key, hint);
    }
    const { format } = schema;
    if (format !== undefined && !Object.hasOwn(ajv.formats, format)) {
      reject(input, `unknown format '${format}'`, location.at("format"), didYouMean(format, Object.keys(ajv.formats)));
    }
  }
  try {
    return ajv.compile(input.schema);
  } catch (error) {
    reject(input, (error as Error).message, input.location);
  }
}

function newAjv(): Ajv {
  const ajv = new (library("ajv").Ajv)({
    allErrors: true,
    verbose: true,
    strict: false,
    strictNumbers: true,
    ownProperties: true,
    logger: false,
    addUsedSchema: false,
    validateSchema: false,
    keywords: OWN_KEYWORDS,
    code: { regExp: Object.assign((pattern: string) => compilePattern(pattern), { code: "compilePattern" }) },
  });
  library("ajv-formats").default(ajv);
  for (const [name, { like, toAscii }] of Object.entries(INTERNATIONAL_FORMATS)) {
    const check = ajv.formats[like] as RegExp | ((text: string) => boolean);
    ajv.addFormat(name, (text) => (check instanceof RegExp ? check.test(toAscii(text)) : check(toAscii(text))));
  }
  const validate = (step: number, value: number): boolean => isMultiple(value, step);
  return ajv.removeKeyword("multipleOf").addKeyword({ keyword: "multipleOf", type: "number", errors: false, validate });
}

function reject({ name }: Input, reason: string, at: Place, hint?: string): never {
  fail({ code: "invalid-manifest", message: `input '${name}' is not a valid JSON Schema: ${reason}`, at, hint });
}
