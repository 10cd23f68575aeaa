import type { SafeSetting } from "./diagnostics/doubts.js";
import type { Diagnostic } from "./diagnostics/error.js";
import type { EscapeMode } from "./escape/modes.js";

type OneOrMore<T> = T | readonly T[];

export type { EscapeMode, SafeSetting };

/** The command's flags in camelCase. Paths are relative to the current directory. */
export interface Options {
  /** A folder, one template, or a git source. The default is the current directory. */
  workingDirectory?: string;
  manifest?: OneOrMore<string>;
  generator?: string;
  /** A manifest or secret values; `true` reads them from standard input. */
  stdin?: boolean | string | Uint8Array;
  /** Runs each git source in the lock again: at this ref, or with `true` at its newest version tag. */
  update?: boolean | string;
  out?: string;
  /** Objects, or the paths of files. */
  values?: OneOrMore<string | object>;
  /** Objects, or the paths of files. */
  secrets?: OneOrMore<string | object>;
  /** `a.b=VALUE` */
  set?: OneOrMore<string>;
  /** `true`, or `{ allow: [CODE] }` to let some doubts pass. */
  safe?: SafeSetting;
  strict?: boolean;
  escape?: EscapeMode;
  tag?: OneOrMore<string>;
  /** `I/N` */
  shard?: string;
  force?: boolean;
  trust?: boolean;
  plugins?: readonly Plugin[];
  /** Stops the run and rolls it back. */
  signal?: AbortSignal;
  /** With any of these four, `generate` writes nothing, as the command does. */
  dryrun?: boolean;
  dryRun?: boolean;
  check?: boolean;
  diff?: boolean;
}

export type Action = "create" | "update" | "unchanged" | "skip" | "remove" | "conflict";

export interface PlannedFile {
  /** From the output root, with forward slashes. */
  readonly destination: string;
  readonly action: Action;
  /** Text where it was rendered, bytes where it was copied, and absent for a file to remove. */
  readonly content?: string | Uint8Array;
  /** As the manifest spells it; null for inline content and files to remove. */
  readonly template: string | null;
  readonly tags: readonly string[];
  /** The content may hold a secret. */
  readonly sensitive: boolean;
}

export interface Plan {
  readonly files: readonly PlannedFile[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface RenderedFile {
  destination: string;
  content: string;
}

type Eventually<T> = T | Promise<T>;

/** Declared as a method, so that a filter may give its parameters narrower types. */
export type PluginFilter = { filter(value: unknown, ...args: unknown[]): unknown }["filter"];

export interface Plugin {
  filters?: Record<string, PluginFilter>;
  values?(values: Record<string, unknown>): Eventually<object | void>;
  /** Null drops the file. */
  transform?(file: RenderedFile): Eventually<RenderedFile | null | void>;
  /** By template extension. */
  engines?: Record<string, (template: string, values: Record<string, unknown>) => Eventually<string>>;
  after?(result: Plan): unknown;
}

export interface RenderOptions {
  /** With no file name to go by, it goes by the first line. Name any other format with `escape`. */
  safe?: SafeSetting;
  /** With no file name to go by, `auto` is `none`, and `exact` goes by the first line. The default is `html`. */
  escape?: EscapeMode;
  strict?: boolean;
  /** Templates by name. */
  partials?: Readonly<Record<string, string>>;
}
