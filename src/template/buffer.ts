import { LIMITS, passLimit } from "../diagnostics/limits.js";
import type { Place } from "../diagnostics/source.js";
import type { ValueOrigin } from "../escape/core/escaper.js";
import type { Escaping } from "../escape/modes.js";
import type { Maker } from "../escape/nesting/marked-text.js";
import { type Data, type Serialized, textOf } from "../values/value.js";
import { escapeAlone, type Mark, type Marked, type PendingText, withOwnLineEnd } from "./escape.js";
import type { Expression } from "./expression.js";
import type { Faults } from "./faults.js";
import { escaperOfSections } from "./html-escaping.js";

export type LineEnd = "lf" | "crlf";

const LINE_ENDS = { lf: "\n", crlf: "\r\n" };

/** Joining now and then keeps a large output from being millions of small strings. */
const PIECES_PER_JOIN = 8192;

/** Collects one render's text, and the values that a format escapes once it can see what surrounds them. */
export class OutputBuffer {
  /** Set by `finish`, where there were values to escape. */
  draft: PendingText | undefined;
  /** The text before each deferred value. */
  private readonly texts: string[] = [];
  private readonly values: Data[] = [];
  private readonly tags: Expression[] = [];
  private readonly origins: ValueOrigin[] = [];
  private readonly marked: Marked[] = [];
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
  defer(value: Data, tag: Expression, origin: ValueOrigin): void {
    this.grow(roughLengthOf(value));
    this.texts.push(this.joined + this.recent);
    this.joined = "";
    this.recent = "";
    this.values.push(origin.isUrlEncoded ? (value as Serialized).text : value);
    this.origins.push(origin);
    this.tags.push(tag);
  }

  /** Says that a section or a partial starts here. Pass the result to `close` where it ends. */
  open(maker: Maker): Marked {
    const { here } = this;
    const marked = { maker, start: here, end: here };
    this.marked.push(marked);
    return marked;
  }

  close(marked: Marked): void {
    marked.end = this.here;
    // One that printed no value is of no account. Nor is any inside it, so it is the last of the list.
    if (marked.end[0] === marked.start[0]) this.marked.pop();
  }

  /** The whole text, with the deferred values escaped. */
  finish(escaping: Escaping, eol: LineEnd | undefined): string {
    const { texts, values, origins, tags, marked, at, faults } = this;
    const last = this.joined + this.recent;
    if (values.length === 0) return flatten(eol ? convertLineEnds(last, eol) : last);
    texts.push(last);
    const format = typeof escaping === "function" ? escaping : escaperOfSections(escaping);
    const lineEnd = eol && LINE_ENDS[eol];
    const pending = { format, texts, values, origins, tags, marked, at, faultsAt: () => faults, eol: lineEnd };
    // Line ends are converted before values are escaped, since one inside a quoted value is part of that value.
    this.draft = lineEnd ? withOwnLineEnd(pending, lineEnd) : pending;
    return flatten(escapeAlone(this.draft));
  }

  private get here(): Mark {
    return [this.values.length, this.joined.length + this.recent.length];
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
