// Ordered as https://semver.org has it, with any number of parts, a leading `v`, and Python's `3.13.0rc1`.
import { onTextTest } from "./filter.js";
import { refuse } from "./operands.js";

const LONGEST = 256;
const VERSION = /^v?(\d+(?:\.\d+){0,9})(?:(?:[-~]|\.?(?=(?:a|b|rc|alpha|beta|dev)\d))([\w.~-]+))?(?:\+[\w.+~-]*)?$/i;

export const versionAtLeast = onTextTest((text, least) => {
  const version = parse(text);
  const wanted = parse(least);
  const order = compareParts(version.numbers, wanted.numbers, "0");
  if (order !== 0) return order > 0;
  // A pre-release comes before its release.
  if (!version.preRelease || !wanted.preRelease) return !version.preRelease;
  return compareParts(version.preRelease, wanted.preRelease, "") >= 0;
}, '"VERSION"');

function parse(text: string): { numbers: string[]; preRelease: string[] | undefined } {
  const match = text.length <= LONGEST ? VERSION.exec(text) : null;
  const [, numbers, preRelease] = match ?? [];
  if (!numbers) refuse("expected a version", "write it like 1.10, v1.10.2 or 1.10.2-rc.1");
  return { numbers: numbers.split("."), preRelease: preRelease?.match(/\d+|[a-z]+/gi) ?? undefined };
}

function compareParts(a: readonly string[], b: readonly string[], absent: string): number {
  // With zeros before them, numbers compare as text does, and come before words.
  const comparable = (part = absent): string => (/^\d/.test(part) ? part.padStart(LONGEST, "0") : part);
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    if (comparable(a[i]) !== comparable(b[i])) return comparable(a[i]) < comparable(b[i]) ? -1 : 1;
  }
  return 0;
}
