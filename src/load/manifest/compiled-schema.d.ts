// scripts/schema.js supplies this module: schemas compiled by ajv, which is slow to do that at run time.
import type { ValidateFunction } from "ajv";

export const manifest: ValidateFunction;
export const entry: ValidateFunction;
export const header: ValidateFunction;
export const include: ValidateFunction;
export const hooks: ValidateFunction;
export const entryHooks: ValidateFunction;
export const source: ValidateFunction;
export const format: ValidateFunction;
export const bare: ValidateFunction;
export const quote: ValidateFunction;
/** The schema of schemas, for inputs. */
export const jsonSchema: ValidateFunction;
