import type { Ajv, ErrorObject, ValidateFunction } from "ajv";
import { fail } from "../../diagnostics/problem.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { library } from "../../libraries.js";
import { PlainView } from "../../values/plain.js";
import type { Value } from "../../values/value.js";
import { pathOf } from "../manifest/check.js";
import { jsonSchema } from "../manifest/compiled-schema.js";
import type { DocumentPath } from "../manifest/document-path.js";
import { holdsSecret, type Input } from "./schema.js";

const OUR_KEYWORDS = ["secret", "env", "when"];
let ajv: Ajv | undefined;

/** Gives a function that says why a value does not fit the input, without quoting the value. */
export function validatorFor({ name, schema, location }: Input): (value: Value) => string | undefined {
  ajv ??= library("ajv-formats").default(
    new (library("ajv").Ajv)({
      allErrors: true,
      strictTypes: false,
      strictTuples: false,
      logger: false,
      addUsedSchema: false,
      validateSchema: false,
      keywords: OUR_KEYWORDS,
    }),
  );
  const reject = (reason: string, at: DocumentPath, hint?: string): never =>
    fail({ code: "invalid-manifest", message: `input '${name}' is not a valid JSON Schema: ${reason}`, at, hint });
  const [fault] = jsonSchema(schema) ? [] : jsonSchema.errors!;
  if (fault) {
    const options = fault.params.allowedValues;
    const at = location.along(pathOf(fault));
    reject(reasonFor(fault, options), at, options && didYouMean(String(fault.data), options));
  }
  let validate: ValidateFunction;
  try {
    validate = ajv.compile(schema);
  } catch (error) {
    const reason = (error as Error).message.replace(/^strict mode: /, "");
    const unknown = /^unknown keyword: "(.*)"/.exec(reason)?.[1];
    reject(
      reason,
      unknown ? location.at(unknown).key : location,
      unknown && didYouMean(unknown, Object.keys(ajv.RULES.keywords)),
    );
  }
  return (value) => {
    if (validate(new PlainView(undefined, false).of(value))) return undefined;
    const errors = validate.errors!.slice(0, 5);
    return errors
      .map((error) => reasonFor(error, holdsSecret(schema) ? undefined : error.params.allowedValues))
      .join("; ");
  };
}

function reasonFor(error: ErrorObject, options: unknown[] | undefined): string {
  const shown = options?.map((option) => (typeof option === "string" ? option : JSON.stringify(option)));
  const rule = shown ? `must be one of ${shown.join(", ")}` : error.message!.replace("NOT", "not");
  return `${pathOf(error).join(".")} ${rule}`.trimStart();
}
