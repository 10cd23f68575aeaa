import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Place } from "../diagnostics/source.js";
import type { Escaping } from "../escape/registry.js";
import { type Data, textOf } from "../values/value.js";
import { spellAlone, type Unspelled } from "./escape.js";
import type { Expression } from "./expression.js";

export type LineEnd = "lf" | "crlf";

export interface Rendered {
  text: string;
  /** What it was spelled from, where a format spelled values in it. */
  draft: Unspelled | undefined;
}

/** Joining now and then keeps a large output from being millions of small strings. */
const PIECES_PER_JOIN = 8192;

/** Collects one render's text, and the values that a format spells once it can see what surrounds them. */
export class OutputBuffer {
  private readonly texts: string[] = [];
  private readonly values: Data[] = [];
  private readonly tags: Expression[] = [];
  private joined = "";
  private recent = "";
  private pieces = 0;
  private length = 0;

  constructor(private readonly at: Place) {}

  write(text: string): void {
    this.grow(text.length);
    this.recent += text;
    if (++this.pieces % PIECES_PER_JOIN === 0) {
      this.joined += flatten(this.recent);
      this.recent = "";
    }
  }

  defer(value: Data, tag: Expression): void {
    this.grow(typeof value === "string" ? value.length : Array.isArray(value) ? (textOf(value)?.length ?? 0) : 0);
    this.texts.push(this.joined + this.recent);
    this.joined = this.recent = "";
    this.values.push(value);
    this.tags.push(tag);
  }

  finish(escaping: Escaping, eol: LineEnd | undefined): Rendered {
    const { values, tags, at } = this;
    this.texts.push(this.joined + this.recent);
    // Converted before values are spelled: a line end inside a quoted value is part of that value.
    const texts = eol ? this.texts.map((text) => convertLineEnds(text, eol)) : this.texts;
    const draft =
      typeof escaping === "function" && values.length > 0 ? { format: escaping, texts, values, tags, at } : undefined;
    return { text: flatten(draft ? spellAlone(draft) : texts[0]!), draft };
  }

  private grow(length: number): void {
    if ((this.length += length) > LIMITS.bytes) passLimit("bytes", "the rendered text", this.at);
  }
}

export function convertLineEnds(text: string, eol: LineEnd): string {
  return text.replace(/\r?\n/g, eol === "lf" ? "\n" : "\r\n");
}

/** V8 keeps a concatenation as a tree of its parts until a character is read from it. */
function flatten(text: string): string {
  text.charCodeAt(0);
  return text;
}
