// The user and password of a URL (RFC 3986, "userinfo"), which are percent-encoded whatever the file's format.
import { textOf } from "../values/value.js";
import type { UnescapedText } from "./core/escaper.js";
import { TAG } from "./core/span.js";

/** Matches from `://` to `@`, or a tag elsewhere. In `oci://{{image}}@sha256:…` the `@` starts a digest instead. */
const USERINFO = /(?<=[a-z\d\0]):\/\/[\w\0:@.~%!$*+={}()-]*@(?!sha\d+:)|\0/gi;

/** The indexes of the values that stand between the template's own `scheme://` and `@`, and are not encoded yet. */
export function findCredentials({ texts, origins }: UnescapedText): number[] {
  if (!texts.some((text) => text.includes("://")) || !texts.some((text) => text.includes("@"))) return [];
  const source = texts.map((text) => text.replaceAll(TAG, " ")).join(TAG);
  // There is one answer for each tag, in order.
  const isInside = (source.match(USERINFO) ?? []).flatMap((found) =>
    Array.from(found.matchAll(/\0/g), () => found !== TAG),
  );
  return isInside.flatMap((inside, index) => (inside && !origins?.[index]?.isUrlEncoded ? index : []));
}

export function encodeCredentials(input: UnescapedText): UnescapedText {
  const found = findCredentials(input);
  if (found.length === 0) return input;
  const values = [...input.values];
  const origins = values.map(
    (_, i) => input.origins?.[i] ?? { isSecret: false, isUrlEncoded: false, partial: undefined },
  );
  for (const index of found) {
    const text = textOf(values[index] ?? null);
    if (text === undefined) continue;
    values[index] = percentEncode(text);
    origins[index] = { ...origins[index]!, isUrlEncoded: true };
  }
  return { ...input, values, origins };
}

export function percentEncode(text: string): string {
  const byte = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, byte);
}
