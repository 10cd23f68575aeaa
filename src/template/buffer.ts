import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Place } from "../diagnostics/source.js";
import type { PartialText, ValueOrigin } from "../escape/core/escaper.js";
import type { Escaping } from "../escape/modes.js";
import { type Data, Serialized, textOf } from "../values/value.js";
import { escapeAlone, type PendingText } from "./escape.js";
import type { Expression } from "./expression.js";
import type { Faults } from "./faults.js";

export type LineEnd = "lf" | "crlf";

const LINE_ENDS = { lf: "\n", crlf: "\r\n" };

/** Joining now and then keeps a large output from being millions of small strings. */
const PIECES_PER_JOIN = 8192;

const ORDINARY: ValueOrigin = { isSecret: false, isUrlEncoded: false, partial: undefined };

/** Collects one render's text, and the values that a format escapes once it can see what surrounds them. */
export class OutputBuffer {
  /** Set by `finish`, where there were values to escape. */
  draft: PendingText | undefined;
  /** The text before each deferred value. */
  private readonly texts: string[] = [];
  private readonly values: Data[] = [];
  private readonly tags: Expression[] = [];
  private readonly origins: ValueOrigin[] = [];
  /** Each with the number of values before it, and the length of the text since the last of those. */
  private readonly openPartials: { partial: PartialText; values: number; start: number }[] = [];
  /** The text since the last deferred value is `joined + recent`. */
  private joined = "";
  private recent = "";
  private pieces = 0;
  private length = 0;

  constructor(
    private readonly at: Place,
    private readonly faults: Faults,
  ) {}

  write(text: string): void {
    this.grow(text.length);
    this.recent += text;
    this.pieces++;
    if (this.pieces % PIECES_PER_JOIN === 0) {
      this.joined += flatten(this.recent);
      this.recent = "";
    }
  }

  /** Leaves a gap for a value, which `finish` fills. */
  defer(value: Data, tag: Expression, isSecret: boolean): void {
    this.grow(roughLengthOf(value));
    this.texts.push(this.joined + this.recent);
    this.joined = "";
    this.recent = "";
    const isUrlEncoded = value instanceof Serialized && value.syntax === "url";
    const partial = this.openPartials.at(-1)?.partial;
    this.values.push(isUrlEncoded ? value.text : value);
    this.origins.push(isSecret || isUrlEncoded || partial ? { isSecret, isUrlEncoded, partial } : ORDINARY);
    this.tags.push(tag);
  }

  openPartial(name: string): void {
    const partial = { name, outer: this.openPartials.at(-1)?.partial, lead: "", trail: "" };
    this.openPartials.push({ partial, values: this.values.length, start: this.joined.length + this.recent.length });
  }

  closePartial(): void {
    const open = this.openPartials.pop();
    if (!open || open.values === this.values.length) return;
    open.partial.lead = this.texts[open.values]?.slice(open.start) ?? "";
    open.partial.trail = this.joined + this.recent;
  }

  /** The whole text, with the deferred values escaped. */
  finish(escaping: Escaping, eol: LineEnd | undefined): string {
    const { values, origins, tags, at, faults } = this;
    this.texts.push(this.joined + this.recent);
    // Line ends are converted before values are escaped, since one inside a quoted value is part of that value.
    const texts = eol ? this.texts.map((text) => convertLineEnds(text, eol)) : this.texts;
    if (typeof escaping !== "function" || values.length === 0) return flatten(texts[0] ?? "");
    this.draft = { format: escaping, texts, values, origins, tags, at, faults, eol: eol && LINE_ENDS[eol] };
    return flatten(escapeAlone(this.draft));
  }

  private grow(length: number): void {
    this.length += length;
    if (this.length > LIMITS.bytes) passLimit("bytes", "the rendered text", this.at);
  }
}

/** About how long a value will be once it is written. A number or a map is not worth counting. */
function roughLengthOf(value: Data): number {
  if (typeof value === "string") return value.length;
  return Array.isArray(value) ? (textOf(value)?.length ?? 0) : 0;
}

export function convertLineEnds(text: string, eol: LineEnd): string {
  return text.replace(/\r?\n/g, LINE_ENDS[eol]);
}

/** V8 keeps a concatenation as a tree of its parts until a character is read from it. */
function flatten(text: string): string {
  text.charCodeAt(0);
  return text;
}
