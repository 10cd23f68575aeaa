// The types of a checked manifest's parts, which follow from schema.ts.
import type { FromSchema, JSONSchema } from "json-schema-to-ts";
import type { SafeSetting } from "../../diagnostics/doubts.js";
import type { Formats } from "../../escape/own-formats.js";
import type { Delimiters } from "../../template/tags.js";
import type { Dict, Value } from "../../values/value.js";
import type { DocumentPath } from "./document-path.js";
import { type DEFINITIONS, type PARTS, SETTINGS } from "./schema.js";

/** The keys that `check` hands on in another form than JSON's. */
interface Converted {
  values: Dict | null;
  computed: Dict | null;
  each: string | Value[] | Record<string, string | Value[]>;
  delimiters: Delimiters;
  safe: SafeSetting;
  escape: string;
  like: string;
  replace: Record<string, string>;
  mode: string;
  chown: string;
  inputs: Record<string, InputSchema | null>;
  valueFiles: Located<SourceFields>[];
  dataFiles: Map<string, Located<SourceFields>>;
}

type Fields<Properties, Inner = object> = {
  -readonly [Key in keyof Properties]?: Key extends keyof Inner
    ? Inner[Key]
    : Key extends keyof Converted
      ? Converted[Key]
      : Properties[Key] extends JSONSchema
        ? FromSchema<Properties[Key]>
        : never;
};

/** `Inner` holds the types of the parts within this one. */
type Part<Name extends keyof typeof PARTS, Inner = object> = Fields<(typeof PARTS)[Name]["properties"], Inner> &
  ((typeof PARTS)[Name] extends { required: readonly (infer Key extends string)[] } ? Record<Key, string> : unknown);

export type SettingKeys = Fields<typeof SETTINGS>;
/** `formats` is no key of an entry's, but every setting that names a format needs it. */
export type Settings = SettingKeys & { formats?: Formats };
export type RulesFields = Part<"quote">;
export type FormatFields = Part<
  "format",
  { bare: Located<RulesFields> | boolean; quotes: Map<string, Located<RulesFields>> }
>;
export type Header = Part<"header">;
export type Hooks = Part<"hooks">;
export type EntryHooks = Part<"entryHooks">;
export type SourceFields = Part<"source">;
export type Entry = Part<"entry", { hooks: Located<EntryHooks> }>;
export type Include = Part<"include">;
export type TopLevel = Part<
  "manifest",
  {
    files: Located<Entry>[];
    include: Located<Include>[];
    hooks: Located<Hooks>;
    formats: Map<string, Located<FormatFields>>;
  }
>;

export interface FieldsByPart {
  manifest: TopLevel;
  entry: Entry;
  header: Header;
  include: Include;
  hooks: Hooks;
  entryHooks: EntryHooks;
  source: SourceFields;
  format: FormatFields;
  bare: RulesFields;
  quote: RulesFields;
}

export interface InputSchema extends Fields<(typeof DEFINITIONS)["input"]["properties"]> {
  [keyword: string]: unknown;
  type?: string | string[];
  enum?: unknown[];
  items?: InputSchema;
  properties?: Record<string, InputSchema>;
}

/** Checked fields, and where they stand. */
export type Located<T> = T & { location: DocumentPath };

export const SETTING_NAMES = Object.keys(SETTINGS) as readonly (keyof SettingKeys)[];

/** `under`, with each setting that `over` has in place of its own. Other keys of `over` are left behind. */
export function overlaySettings(under: Settings, over: SettingKeys): Settings {
  // Most entries set nothing, and can share their manifest's.
  let merged = under;
  for (const name of SETTING_NAMES) if (over[name] !== undefined) merged = { ...merged, [name]: over[name] };
  return merged;
}
