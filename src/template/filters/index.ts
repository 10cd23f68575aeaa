import { COLLECTIONS } from "./collections.js";
import { CONDITIONS } from "./conditions.js";
import { date } from "./date.js";
import type { Filters } from "./filter.js";
import { TEXT } from "./text.js";
import { TYPES } from "./types.js";

export type { Filter, Filters } from "./filter.js";

export const BUILT_IN_FILTERS: Filters = new Map(
  Object.entries({ ...TEXT, date, ...TYPES, ...COLLECTIONS, ...CONDITIONS }),
);
