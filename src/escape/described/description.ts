// The grammar in which a format is described as data. The manifest's `formats` and the families both use it.
import type { Cursor } from "../core/cursor.js";

/** Gives the start and end of each match in the text. */
export type Matcher = (text: string) => Iterable<readonly [start: number, end: number]>;

/** What holds for a value in one place: bare, in one kind of quotes, or anywhere. */
export interface Rules {
  /** What is written for a character, or for several in a row. */
  readonly replace?: Readonly<Record<string, string>> | undefined;
  /** The characters that have no spelling here. Under `bare`, they also part words. */
  readonly refuse?: string | undefined;
  /** The text that has no spelling here. */
  readonly refuseMatching?: readonly Matcher[] | undefined;
  /** For a built-in quote that makes something other than a plain string: no word is quoted afresh with it. */
  readonly isNeverAdded?: true;
}

/** How a file is made of comments, words and quotes. */
export interface Grammar {
  /** What starts a comment, and what ends it if that is not the end of the line. */
  readonly comments?: readonly (readonly [open: string, close?: string])[] | undefined;
  /** With `false`, every value gets quotes. */
  readonly bare?: Rules | false | undefined;
  /** By their quote, in the order of preference. */
  readonly quotes?: ReadonlyMap<string, Rules> | undefined;
  /**
   * For a programming language, which has no bare words. If the cursor is at a tag, or at syntax that `quotes` cannot
   * describe, this takes it and says so. Only a built-in format can have this.
   */
  readonly code?: ((cursor: Cursor) => boolean) | undefined;
}

export function matching(pattern: RegExp): Matcher {
  return (text) => Array.from(text.matchAll(pattern), ({ 0: found, index }) => [index, index + found.length] as const);
}

/** `base`, with what `more` adds to each of its places. The quotes that `more` lists are preferred. */
export function extendGrammar(base: Grammar, more: Grammar): Grammar {
  const quotes = new Map<string, Rules>();
  for (const [quote, rules] of more.quotes ?? []) quotes.set(quote, extendRules(base.quotes?.get(quote), rules));
  for (const [quote, rules] of base.quotes ?? []) if (!quotes.has(quote)) quotes.set(quote, rules);
  const bare = more.bare ? extendRules(base.bare || undefined, more.bare) : (more.bare ?? base.bare);
  // Whoever describes bare words means them in place of the language's code.
  const code = more.bare === undefined ? base.code : undefined;
  return { comments: more.comments ?? base.comments, bare, quotes, code };
}

function extendRules(base: Rules | undefined, more: Rules): Rules {
  // In one place a replacement outranks a refusal, so an inherited one has to go.
  const kept = Object.entries(base?.replace ?? {}).filter(([from]) => !more.refuse?.includes(from));
  return {
    replace: { ...Object.fromEntries(kept), ...more.replace },
    refuse: (base?.refuse ?? "") + (more.refuse ?? ""),
    refuseMatching: [...(base?.refuseMatching ?? []), ...(more.refuseMatching ?? [])],
  };
}
