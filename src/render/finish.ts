// The last step for rendered text, after its values are escaped and before a plugin's `transform`.
import type { Settings } from "../load/manifest/fields.js";
import { convertLineEnds } from "../template/buffer.js";

const BOM = "\uFEFF";

export interface UnfinishedText {
  text: string;
  madeBy: "mustache" | "engine";
  /** The template as it was written. The result keeps its byte order mark, and its line ends unless `eol` is set. */
  source: { text: string; bom?: boolean };
}

/**
 * The text of a whole file, from a template, inline content or a plugin's engine. A partial that is used as a value
 * comes through here too, so that `{{> file | sha256}}` matches the file. Apply a setting that changes the text here.
 */
export function finishFile(unfinished: UnfinishedText, settings: Settings): string {
  const text = withLineEnds(unfinished, settings);
  return unfinished.source.bom ? BOM + text : text;
}

/**
 * The text of a block or a patch. It is only worked into a file that is otherwise the user's, so a setting for whole
 * files does not apply. Nor would it last: planning escapes a block's values again, from the unfinished text.
 */
export function finishPart(unfinished: UnfinishedText, settings: Settings, part: "block" | "patch"): string {
  const text = withLineEnds(unfinished, settings);
  const dropsBom = part === "block" && unfinished.madeBy === "mustache";
  return unfinished.source.bom && !dropsBom ? BOM + text : text;
}

/** The mustache renderer converts line ends itself, because it must leave those inside a quoted value alone. */
function withLineEnds({ text, madeBy }: UnfinishedText, { eol }: Settings): string {
  return eol && madeBy === "engine" ? convertLineEnds(text, eol) : text;
}
