import { type Data, textOf, Typed } from "../../values/value.js";
import { type Draft, refuse } from "./draft.js";
import { escapeUnprintable } from "./quoting.js";

/** A token that holds values: `literals[0]`, `values[0]`, `literals[1]`, and so on. */
export interface Stretch {
  /** The index of `values[0]` in the draft. */
  readonly first: number;
  readonly literals: readonly string[];
  readonly values: readonly Data[];
}

/** Values with nothing between them, taken as one, since together they may form a delimiter. */
export interface Cluster {
  index: number;
  text: string;
  /** The token's own text on either side: empty only at the token's ends. */
  before: string;
  after: string;
  isFirst: boolean;
  isLast: boolean;
}

/** A draft with one letter in place of each value, so that it can be read token by token like a finished file. */
export class Skeleton {
  readonly text: string;
  /** Of the first value that no token has taken yet. */
  index = 0;
  offset: number;
  #eol: string | undefined;

  constructor(private readonly draft: Draft) {
    this.text = draft.texts.join("x");
    this.offset = draft.texts[0]!.length;
  }

  /** The value at `offset`; none once all are taken. */
  get value(): Data | undefined {
    return this.draft.values[this.index];
  }

  get eol(): string {
    return (this.#eol ??= this.text[this.text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n");
  }

  /** Passes the value at `offset`. */
  skip(): void {
    this.offset += 1 + this.draft.texts[++this.index]!.length;
  }

  /** The token from `start` to `end`, if it holds values. Tokens must be taken in order. */
  take(start: number, end: number): Stretch | undefined {
    if (end <= this.offset) return undefined;
    const { values } = this.draft;
    const first = this.index;
    const literals = [this.text.slice(start, this.offset)];
    while (this.offset < end) {
      const after = this.offset + 1;
      this.skip();
      literals.push(this.text.slice(after, Math.min(end, this.offset)));
    }
    return { first, literals, values: values.slice(first, this.index) };
  }
}

export function isWhole({ literals }: Stretch): boolean {
  return literals.length === 2 && literals[0] === "" && literals[1] === "";
}

export function areNumbers({ values }: Stretch): boolean {
  return values.every((value) => typeof (value instanceof Typed ? value.value : value) === "number");
}

export function textsOf({ first, values }: Stretch): string[] {
  return values.map(
    (value, i) => textOf(value) ?? refuse(first + i, "be printed as text: it is or holds a map", "add '| json'"),
  );
}

export function weave({ literals }: Stretch, texts: readonly string[]): string {
  return texts.reduce((woven, text, i) => woven + text + literals[i + 1], literals[0]!);
}

/** Refuses the first value whose text has a match. */
export function forbid(stretch: Stretch, texts: string[], pattern: RegExp, reason: string, hint: string): void {
  const at = texts.findIndex((text) => pattern.test(text));
  if (at >= 0) refuse(stretch.first + at, reason, hint);
}

/** One spelling for each value: the first value of a cluster gets the spelling of the whole cluster. */
export function spellClusters(
  { first, literals }: Stretch,
  texts: string[],
  spell: (cluster: Cluster) => string,
): string[] {
  const spellings = texts.map(() => "");
  for (let start = 0, end = 1; start < texts.length; start = end++) {
    let text = texts[start]!;
    while (end < texts.length && literals[end] === "") text += texts[end++];
    const [before, after] = [literals[start]!, literals[end]!];
    spellings[start] = spell({
      index: first + start,
      text,
      before,
      after,
      isFirst: !start,
      isLast: end === texts.length,
    });
  }
  return spellings;
}

/** For a token that begins and ends with a value, so that its spellings can put it in quotes. */
export function enclose(spellings: string[], quote: string): string[] {
  spellings[0] = quote + spellings[0];
  spellings[spellings.length - 1] += quote;
  return spellings;
}

export function forbidOpenEscape({ first, literals }: Stretch): void {
  for (let i = 0; i < literals.length - 1; i++) {
    const before = literals[i]!;
    if (before.includes("\\") && /\\(?:[ \t]*|x\w?|u\w{0,3}|U\w{0,7})$/.test(before.replaceAll("\\\\", "/"))) {
      refuse(first + i, "follow a backslash that starts an escape", "write \\\\ for a backslash");
    }
  }
}

/** Nothing reads a comment back, so a value only has to stay inside it. */
export function spellComment(stretch: Stretch, lineBreak: string): string[] {
  return textsOf(stretch).map((text) => text.split(/\r?\n/).map(escapeUnprintable).join(lineBreak));
}
