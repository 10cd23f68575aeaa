import { fail } from "../diagnostics/problem.js";
import type { Output } from "../render/output.js";
import { spellTogether } from "../template/escape.js";
import type { BlockFile } from "../text/blocks.js";
import { toBytes } from "../text/lines.js";

/** Spells the blocks' values again for the places where they will stand in `file`, such as inside a here-document. */
export function spellBlocks(file: BlockFile, outputs: readonly Output[]): void {
  const formats = new Set(outputs.flatMap(({ block }) => block!.draft?.format ?? []));
  if (formats.size === 0) return;
  const future = file.copy();
  for (const { block, content } of outputs) {
    if (content === undefined) future.remove(block!.name);
    else future.set(block!.name, future.fit(toBytes(content)), block!.after);
  }
  for (const format of formats) {
    const waiting = outputs.filter(({ block }) => block!.draft?.format === format);
    const { owners, gaps } = future.splitAt(waiting, ({ block }) => block!.name);
    const drafts = owners.map(({ block }) => block!.draft!);
    const texts = gaps.map((bytes, i) => {
      const lacksLineEnd = i > 0 && !String(owners[i - 1]!.content).endsWith("\n");
      return (lacksLineEnd ? "\n" : "") + Buffer.from(bytes, "latin1").toString();
    });
    spellTogether(drafts, texts).forEach((text, i) => adopt(owners[i]!, text));
  }
}

function adopt(output: Output, spelled: string): void {
  const { transformed } = output.block!;
  if (!transformed) output.content = spelled;
  else if (transformed.from !== spelled) {
    const message = `this block's values need another spelling where it stands, and plugin ${transformed.by} has changed it`;
    fail({ code: "unspellable", message, at: output.entry.location.at("block"), safe: true });
  }
}
