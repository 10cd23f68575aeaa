// `JSON.parse` is several times quicker than any other parser, but it loses number spellings, repeated keys and the
// order of keys like "443". The checks for these may also match inside a string, which only costs the speed.
import { LIMITS } from "../../diagnostics/limits.js";
import type { Value } from "../../values/value.js";

const KEY_END = /"\s*:/g;
/** Any number but a short integer. */
const UNUSUAL_NUMBER = /[:,[]\s*(-?\d+[.eE][-+\deE]+|-?\d{16,}[-+\deE.]*|-0)/g;

/** The data with `mapOf` applied to each object, or undefined unless it is a strict JSON list or map that loses nothing. */
export function readPlainJson<T extends Value>(text: string, mapOf: (object: Record<string, T>) => T): T | undefined {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (typeof parsed !== "object") return undefined;
  for (const [, number] of text.matchAll(UNUSUAL_NUMBER)) if (String(Number(number)) !== number) return undefined;
  // The text has more keys than the result if one is repeated.
  let keysLeft = 0;
  let intact = true;
  while (KEY_END.test(text)) keysLeft++;

  function convert(value: T, depth: number): T {
    if (typeof value !== "object" || value === null) return value;
    if (depth > LIMITS.depth) intact = false;
    if (!intact) return value;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) value[index] = convert(value[index] as T, depth + 1);
      return value;
    }
    const object = value as unknown as Record<string, T>;
    for (const key in object) {
      // Objects put index keys first.
      if (key.charCodeAt(0) <= 0x39 && /^\d+$/.test(key)) intact = false;
      // Node 26.10 can mistake a key that holds an escape for an earlier one that holds a backslash.
      if (key.includes("\\")) intact = false;
      const item = object[key]!;
      if (typeof item === "object") object[key] = convert(item, depth + 1);
      keysLeft--;
    }
    return mapOf(object);
  }

  const data = convert(parsed as T, 1);
  return intact && keysLeft === 0 ? data : undefined;
}
