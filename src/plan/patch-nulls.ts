// Refuses a patch in which a value's text, such as "null" or "~", stands unquoted and so would remove a key.
import { fail } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { Leaf, type Parser, SyntaxFault, type PatchTree } from "../text/patch/tree.js";

/** `patch` is what the output's text holds. */
export function refuseTextReadAsNull({ nullProbe, entry }: Output, patch: PatchTree, parse: Parser): void {
  if (!nullProbe) return;
  const standIn = leafInPlaceOfNull(patch, treeOf(nullProbe.text, parse));
  const tag = standIn && nullProbe.tags[Number(standIn.spelling)];
  if (!tag) return;
  fail({
    code: "bad-patch",
    message: `'${tag.name.text}' is text that the patch would read as null, which removes a key`,
    at: tag.at,
    via: entry.location,
    hint: "for the text, set escape: exact and use a tag that is not raw; to remove the key, write null in the patch",
  });
}

/** A plugin may have to transform the text before it parses, and the probe has not been through that. */
function treeOf(text: string, parse: Parser): PatchTree | undefined {
  try {
    return parse(text, { isPatch: true }).tree;
  } catch (error) {
    if (error instanceof SyntaxFault) return undefined;
    throw error;
  }
}

/** The two are compared by position, since a stand-in may be a key too. */
function leafInPlaceOfNull(patch: PatchTree, probe: PatchTree | undefined): Leaf | undefined {
  if (patch === null) return probe instanceof Leaf ? probe : undefined;
  if (patch instanceof Leaf || !probe || probe instanceof Leaf) return undefined;
  const others = [...probe.values()];
  return [...patch.values()].map((item, i) => leafInPlaceOfNull(item, others[i])).find(Boolean);
}
