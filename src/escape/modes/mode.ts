// What a value of the `escape` setting has to decide.
import type { Format } from "../core/format.js";
import type { FileEscaper } from "../nesting/marked-text.js";
import { type Clues, type FileNames, keyOf } from "../picking.js";

/**
 * How the renderer writes `{{x}}`. `html` is the mustache package's escaping. `unchosen` is that escaping too, but in a
 * file where nobody is likely to want it, so the renderer warns if it changes a value.
 */
export type Escaping = "none" | "html" | "unchosen" | FileEscaper;

export interface Mode {
  /** Files that are treated alike must get the same function, since blocks are escaped together only if they do. */
  readonly forFile: (file: FileNames) => Escaping;
  /** For a hook, which is always a shell command. */
  readonly forCommand: Escaping;
  /** For a computed value such as `postgres://app:{{password}}@db`, given its template's text. */
  readonly forComputed: (text: string) => Escaping;
  /** The format that the file is validated as. Only the start of `text` is read. */
  readonly formatOf: (file: FileNames, text: string) => Format | undefined;
  /** The mode finds a format for each file, and `--list` shows that in place of the setting. */
  readonly picksFormat: boolean;
  readonly validatesByDefault: boolean;
  /** The setting names one format for every file. */
  readonly namesFormat?: true;
  /** Whether the text around a block of this file says nothing of how to escape it: it is prose, or has another format. */
  readonly isForeignTo?: (file: FileNames) => boolean;
}

/** Gives the same escaper for equal clues. */
export function oncePerClues(make: (clues: Clues) => FileEscaper): (clues: Clues) => FileEscaper {
  const escapers = new Map<string, FileEscaper>();
  return (clues) => {
    const key = keyOf(clues);
    if (!escapers.has(key)) escapers.set(key, make(clues));
    return escapers.get(key)!;
  };
}
