import type { Entry, Located, Settings } from "../load/manifest/fields.js";
import type { Manifest } from "../load/manifest/index.js";
import type { PendingText } from "../template/escape.js";
import type { NullProbe } from "../template/patch.js";
import type { Dict } from "../values/value.js";

export interface Destination {
  /** Absolute. */
  path: string;
  /** From the output root, with forward slashes. */
  destination: string;
}

export interface OutputBlock {
  name: string;
  /** A new block goes after the first line that holds this text. */
  after: string | undefined;
  /** What its text was made from. The values are escaped again once the rest of the file is known. */
  draft?: PendingText;
  /** The first plugin that changed its text, and what that was. */
  transformed?: { by: string; from: string };
}

/** What the manifests want at one destination. */
export interface Output extends Destination {
  manifest: Manifest;
  entry: Located<Entry>;
  settings: Settings;
  /** Where its manifest's destinations start, from the output root. */
  base: string;
  /** The name of its template or copied file, as the manifest spells it. Null for inline content, and for a removal. */
  template: string | null;
  /** Its entry's `values`, over those of the entry's `valueFiles`. */
  entryValues: Dict | null | undefined;
  /** The part of the file that it owns, where that is not all of it. */
  block: OutputBlock | undefined;
  /** Undefined for a file that must not exist. */
  content: string | Uint8Array | undefined;
  /** Set for a patch in which tags printed text that looks like null. */
  nullProbe?: NullProbe;
  /** What its tags printed of secrets: the secrets themselves, or what filters made of them, such as a hash. */
  printedSecrets?: readonly string[];
  executable: boolean;
  /** It may hold a secret, so it is never shown. */
  sensitive: boolean;
  /** It read a secret, so it gets mode 0600. */
  secret: boolean;
}

/** How much of its file an output makes. */
export function partOf({ block, settings }: Output): "whole" | "block" | "patch" {
  if (block) return "block";
  return settings.exists === "patch" ? "patch" : "whole";
}
