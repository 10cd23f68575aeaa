// The parts of a URL (RFC 3986) that are percent-encoded whatever the file's format: the user and the password, and a
// secret in the query.
import { textOf } from "../values/value.js";
import { sourceOf, TAG } from "./core/cursor.js";
import { tagOffsets } from "./core/edited.js";
import { ORDINARY, type UnescapedText } from "./core/escaper.js";
import type { MarkedText } from "./nesting/marked-text.js";
import { saysNoSyntax } from "./nesting/regions.js";

/** Matches from `://` to `@`, or a tag elsewhere. In `oci://{{image}}@sha256:…` the `@` starts a digest instead. */
const USERINFO = /(?<=[a-z\d\0]):\/\/[\w\0:@.~%!$*+={}()-]*@(?!sha\d+:)|\0/gi;
/** The text before a value that is part of a parameter, as in `/login?user=ann&password=`. */
const IN_QUERY = /[/\0][^\s"'`<>?#]*\?(?:[^\s"'`<>#]*&(?:amp;)?)?[\w.\0%[\]-]+=[\w.~%\0-]*$/;
const LONGEST_URL = 1000;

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

/** The indexes of the secrets that are part of a parameter's value in a query, and are not encoded yet. */
export function findSecretsInQueries(input: UnescapedText): number[] {
  const { texts, origins = [] } = input;
  if (!origins.some(({ isSecret }) => isSecret) || !texts.some((text) => text.includes("?"))) return [];
  const source = sourceOf(input);
  return tagOffsets(source).flatMap((at, index) => {
    const { isSecret, isUrlEncoded } = origins[index]!;
    return isSecret && !isUrlEncoded && IN_QUERY.test(wordBefore(source, at)) ? index : [];
  });
}

function wordBefore(source: string, at: number): string {
  const before = source.slice(Math.max(0, at - LONGEST_URL), at);
  return before.slice(Math.max(before.lastIndexOf(" "), before.lastIndexOf("\n")) + 1);
}

/** Encodes the values at `indexes`, except one that has a `text` section to itself, which says that it needs none. */
export function encodeValues<Input extends MarkedText>(input: Input, indexes: readonly number[]): Input {
  if (indexes.length === 0) return input;
  const values = [...input.values];
  const origins = values.map((_, i) => input.origins?.[i] ?? ORDINARY);
  const exempt = aloneInTextSections(input);
  for (const index of new Set(indexes)) {
    const text = textOf(values[index] ?? null);
    if (text === undefined || exempt.has(index)) continue;
    values[index] = percentEncode(text);
    origins[index] = { ...origins[index]!, isUrlEncoded: true };
  }
  return { ...input, values, origins };
}

function aloneInTextSections(input: MarkedText): Set<number> {
  const sections = input.stretches?.filter(
    ({ maker, start, end }) => maker.kind === "section" && end === start + 1 && saysNoSyntax(maker),
  );
  if (!sections?.length) return new Set();
  const starts = new Set(sections.map(({ start }) => start));
  return new Set(tagOffsets(sourceOf(input)).flatMap((at, index) => (starts.has(at) ? index : [])));
}

export function percentEncode(text: string): string {
  const byte = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, byte);
}
