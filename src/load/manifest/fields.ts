import type { EscapeMode } from "../../api.js";
import type { LineEnd } from "../../template/buffer.js";
import type { Delimiters } from "../../template/tags.js";
import type { Dict, Value } from "../../values/value.js";
import type { DocumentPath } from "./document-path.js";

// What schema/manifest.schema.json allows, as types.

type Texts = string | string[];

export interface Settings {
  escape?: EscapeMode;
  strict?: boolean;
  validate?: boolean;
  delimiters?: Delimiters;
  eol?: LineEnd;
  mode?: string;
  exists?: "overwrite" | "skip" | "error" | "merge" | "patch";
  inPlace?: boolean;
}

export interface Header extends Settings {
  destination?: string;
  values?: Dict | null;
  each?: string | Value[] | Record<string, string | Value[]>;
  as?: string;
  when?: string | boolean;
}

export interface Entry extends Header {
  destination: string;
  template?: Texts | null;
  content?: string;
  copy?: string;
  remove?: boolean;
  with?: string;
  tags?: Texts;
  exclude?: Texts;
  block?: string;
  after?: string;
}

export interface Include extends Pick<Header, "destination" | "values" | "when"> {
  manifest: string;
}

export type Hooks = Partial<Record<"before" | "after" | "changed", Texts>>;

export interface InputSchema {
  [keyword: string]: unknown;
  type?: string | string[];
  description?: string;
  secret?: boolean;
  env?: string;
  when?: string | boolean;
  enum?: unknown[];
  items?: InputSchema;
  properties?: Record<string, InputSchema>;
}

export interface TopLevel extends Settings {
  values?: Dict | null;
  valueFiles?: Texts;
  dataFiles?: Record<string, string>;
  inputs?: Record<string, InputSchema | null>;
  partials?: Texts;
  track?: boolean;
  plugins?: Texts;
}

/** Checked fields, and where they stand. */
export type Located<Fields> = Fields & { location: DocumentPath };

export function overlaySettings(under: Settings, over: Settings): Settings {
  // Most entries set nothing, and can share their manifest's.
  const { escape, strict, validate, delimiters, eol, mode, exists, inPlace } = over;
  if ((escape ?? strict ?? validate ?? delimiters ?? eol ?? mode ?? exists ?? inPlace) === undefined) return under;
  return {
    escape: escape ?? under.escape,
    strict: strict ?? under.strict,
    validate: validate ?? under.validate,
    delimiters: delimiters ?? under.delimiters,
    eol: eol ?? under.eol,
    mode: mode ?? under.mode,
    exists: exists ?? under.exists,
    inPlace: inPlace ?? under.inPlace,
  };
}
