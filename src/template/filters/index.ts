import { COLLECTIONS } from "./collections.js";
import { CONDITIONS } from "./conditions.js";
import { date } from "./date.js";
import type { Filters } from "./filter.js";
import { host } from "./network.js";
import { NUMBERS } from "./numbers.js";
import { PATTERNS } from "./patterns.js";
import { SEQUENCES } from "./sequences.js";
import { TEXT } from "./text.js";
import { TYPES } from "./types.js";
import { versionAtLeast } from "./version.js";

export type { Filter, Filters } from "./filter.js";

export const BUILT_IN_FILTERS: Filters = new Map(
  Object.entries({
    ...TEXT,
    ...PATTERNS,
    date,
    host,
    ...NUMBERS,
    ...TYPES,
    ...SEQUENCES,
    ...COLLECTIONS,
    ...CONDITIONS,
    versionAtLeast,
  }),
);
