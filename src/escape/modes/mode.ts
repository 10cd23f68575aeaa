// What a value of the `escape` setting has to decide.
import type { Escaper } from "../core/escaper.js";
import type { Format } from "../registry.js";

/**
 * How the renderer writes `{{x}}`. `html` is the mustache package's escaping. `unchosen` is that escaping too, but in a
 * file where nobody is likely to want it, so the renderer warns if it changes a value.
 */
export type Escaping = "none" | "html" | "unchosen" | Escaper;

export interface FileNames {
  /** The destination, without the folders that it shares with the manifest. */
  readonly path: string;
  /** The template's name, or "" for inline content. */
  readonly template: string;
}

export interface Mode {
  /** Files that are treated alike must get the same function, since blocks are escaped together only if they do. */
  readonly forFile: (file: FileNames) => Escaping;
  /** For a hook, which is always a shell command. */
  readonly forCommand: Escaping;
  /** For a computed value such as `postgres://app:{{password}}@db`. */
  readonly forComputedUrl: Escaping;
  /** The format that the file is validated as. Only the start of `text` is read. */
  readonly formatOf: (file: FileNames, text: string) => Format | undefined;
  /** The mode finds a format for each file, so a partial of any format can inherit it. */
  readonly picksFormat: boolean;
  readonly validatesByDefault: boolean;
  /** The setting names one format for every file. */
  readonly namesFormat?: true;
  /** Whether the file's name suggests another format than the named one. */
  readonly isForeignTo?: (path: string) => boolean;
}
