// Made-up values for `--list` and `--lint`, which look at a manifest without its real ones.
import { samplesOf } from "../../inspect/shapes.js";
import type { Value } from "../../values/value.js";
import type { InputSchema } from "../manifest/fields.js";

/** One value that the input could have. */
export function standInFor(schema: InputSchema): Value {
  return samplesOf(schema)[0]!;
}
