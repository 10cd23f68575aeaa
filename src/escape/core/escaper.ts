// What every format's escaper is given, and how it says no.
import { type Data, textOf, Typed } from "../../values/value.js";
import type { FileString, StringSyntax, Unescape } from "./strings.js";

/**
 * A rendered file whose `{{x}}` values are not escaped yet: `texts[0]`, `values[0]`, `texts[1]`, and so on, with one
 * more text than values. Sections, partials and raw tags are already part of the texts, so a format sees all that
 * stands before and after each value.
 */
export interface UnescapedText {
  readonly texts: readonly string[];
  readonly values: readonly Data[];
  /** What the format must not do in this file. As a rule there is nothing. */
  readonly withheld?: readonly Ability[];
  readonly origins?: readonly ValueOrigin[];
  /** The `eol` setting, which the texts already follow. */
  readonly eol?: string;
  readonly warn?: (index: number, explanation: Explanation) => void;
  /** Is told of each string that holds a value. Where one lies inside another, the inner one comes first. */
  readonly onString?: (string: FileString) => void;
}

/**
 * Something that a format does unless its caller withholds it. The older modes withhold the first four, so as to keep
 * their bytes. Those modes use no new format, so a new format need not ask.
 *
 * - `requote`: put other quotes around the template's own text, as in `"port {{x}}"`, where it would else refuse.
 * - `listsAsWords`: write a word for each item of a list that stands alone, as in `echo {{names}}`.
 * - `qualifiedNames`: take `shop.orders` for a name in SQL, where it would else refuse.
 * - `dottedHeaders`: take `tool.ruff` for a path in a TOML `[header]`, where it would else quote it as one key.
 * - `doubtSigns`: doubt a sign that the format's dialects read differently. `safe` has its allow-list for that.
 */
export type Ability = "requote" | "listsAsWords" | "qualifiedNames" | "dottedHeaders" | "doubtSigns";

export function allows(input: UnescapedText, ability: Ability): boolean {
  return !input.withheld?.includes(ability);
}

/** For a reader that parses a file as another format does, and then fills in `variables` in every string. */
export function withLastUnescape(input: UnescapedText, unescape: Unescape, variables: RegExp): UnescapedText {
  const { onString } = input;
  if (!onString) return input;
  const extend = ({ kind, unescapes, dedents, language }: StringSyntax): StringSyntax => {
    return { kind, unescapes: [...unescapes, unescape], dedents, variables, language };
  };
  return {
    ...input,
    onString: ({ first, own, syntax, commandLead }) => onString({ first, own, syntax: extend(syntax), commandLead }),
  };
}

export interface ValueOrigin {
  readonly isSecret: boolean;
  /** It comes from a piped manifest, where nothing says which values are secrets. */
  readonly mayBeSecret?: boolean;
  readonly isUrlEncoded: boolean;
  /** The tag printed one of its own literals, as `{{free | then "NOPASSWD: " ""}}` does. */
  readonly isLiteral?: boolean;
  /** The literal that the tag joined a list with, as in `{{hosts | join " "}}`. */
  readonly separator?: string | undefined;
}

export const ORDINARY: ValueOrigin = { isSecret: false, isUrlEncoded: false };

/** Text that replaces a value, and also `before` and `after` characters of the template's own text around it. */
export interface Rewrite {
  readonly text: string;
  readonly before: number;
  readonly after: number;
}

export type Escaped = string | Rewrite;

/** Gives what to write for each value, or calls `refuse`. */
export type Escaper = (input: UnescapedText) => Escaped[];

/**
 * The reason completes "this value cannot …", and the hint says what to write, with `{{name}}` for the tag. Where a raw
 * tag is a way out, `ifRaw` completes "or write {{{name}}} …"; a secret is never offered one. None may quote the value.
 */
export type Explanation = readonly [reason: string, hint: string, ifRaw?: string];

/** There is no way to write `values[index]` where it stands. */
export class Refusal extends Error {
  constructor(
    /** It counts within the text that was given. Whoever gave only a piece of a file corrects it. */
    public index: number,
    readonly reason: string,
    readonly hint: string,
    readonly ifRaw?: string,
  ) {
    super(reason);
  }

  get explanation(): Explanation {
    return [this.reason, this.hint, this.ifRaw];
  }
}

export function refuse(index: number, reason: string, hint: string, ifRaw?: string): never {
  throw new Refusal(index, reason, hint, ifRaw);
}

export function textOrRefuse(value: Data, index: number): string {
  return textOf(value) ?? refuse(index, "be printed, because it is or holds a map", "add `| json`");
}

export function isNumber(value: Data): boolean {
  return typeof (value instanceof Typed ? value.value : value) === "number";
}

/** The line end that the text uses, going by its first. */
export function lineEndOf(text: string): string {
  return text[text.indexOf("\n") - 1] === "\r" ? "\r\n" : "\n";
}

export function textOfEscaped(result: Escaped): string {
  return typeof result === "string" ? result : result.text;
}

/** Puts `text` in place of a word whose own text is `parts`, and of `margin` more characters on each side. */
export function rewriteAs(text: string, parts: readonly string[], margin = 0): Rewrite[] {
  const [lead = "", ...rest] = parts;
  return rest.map((part, i) => ({
    text: i === 0 ? text : "",
    before: i === 0 ? lead.length + margin : 0,
    after: part.length + (i === rest.length - 1 ? margin : 0),
  }));
}

/** The texts without what rewrites replace. `first` is the index of the value that follows the first text. */
export function remainingTexts(texts: readonly string[], results: readonly Escaped[], first = 0): readonly string[] {
  let remaining: string[] | undefined;
  for (let i = 0; i < texts.length - 1; i++) {
    const result = results[first + i];
    if (typeof result !== "object") continue;
    remaining ??= [...texts];
    const [left = "", right = ""] = remaining.slice(i, i + 2);
    if (result.before > left.length || result.after > right.length) {
      refuse(first + i, "be quoted, because its word goes on outside the block", "move the whole word into the block");
    }
    remaining[i] = left.slice(0, left.length - result.before);
    remaining[i + 1] = right.slice(result.after);
  }
  return remaining ?? texts;
}
