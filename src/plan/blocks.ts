// Plans a file of which outputs own only blocks.
import { fail } from "../diagnostics/problem.js";
import { isStrictJson } from "../escape/validate.js";
import { shownPath } from "../paths.js";
import type { Output, OutputBlock } from "../render/output.js";
import { spellTogether } from "../template/escape.js";
import { BlockFile, holdsMarker } from "../text/blocks.js";
import { fromBytes, toBytes } from "../text/lines.js";
import type { Change } from "./change.js";
import { decide, type Verdict } from "./decide.js";
import { conclude, type Planning } from "./files.js";

type BlockOutput = Output & { block: OutputBlock };

/** `drop` removes what former outputs left in the file. */
export function planBlocks(change: Change, planning: Planning, drop?: (file: BlockFile) => void): void {
  const { existing, target } = change;
  const rendered = change.outputs as BlockOutput[];
  const before = existing ? existing.read() : "";
  if (before === undefined || toBytes(before).includes("\0")) {
    const message = `${shownPath(target)} cannot hold a block: it ${before ? "is binary or UTF-16" : "cannot be read, or is over 256 MiB"}`;
    fail({ code: "bad-block", message, at: rendered[0]?.entry.location.at("block"), safe: true });
  }
  const file = new BlockFile(target, toBytes(before));
  drop?.(file);
  // A block from another run may hold a secret, and unless the lock knows it there is no telling.
  const ours = new Set(rendered.map(({ block }) => block.name));
  change.sensitive ||= file.names.some(
    (name) => !ours.has(name) && !planning.history?.recall(change.destination, name),
  );
  const outputs = (change.outputs = spelledFor(file, rendered));
  const verdicts = outputs.map((output) => planBlock(file, output, planning));
  const content = fromBytes(file.toString());
  conclude(change, { content: existing || content !== "" ? content : undefined, isMixed: true }, verdicts, planning);
}

function planBlock(file: BlockFile, output: BlockOutput, { history, force }: Planning): Verdict {
  const { name, after } = output.block;
  const present = file.get(name);
  const body = output.content === undefined ? undefined : file.fit(toBytes(output.content));
  if (body !== undefined) checkBlock(output, body, present === undefined);
  const current = present === undefined ? undefined : { matches: present === body, read: () => fromBytes(present) };
  const verdict = decide(output, body && fromBytes(body), current, history, force);
  if (verdict.content === undefined) file.remove(name);
  else if (verdict.kind !== "skip") file.set(name, toBytes(verdict.content), after);
  return verdict;
}

function checkBlock({ block, path, settings, entry }: BlockOutput, body: string, isNew: boolean): void {
  const reject = (message: string, hint?: string): never =>
    fail({ code: "bad-block", message, at: entry.location.at("block"), hint, safe: true });
  const fault = holdsMarker(body) ? "a line that reads as a block marker" : body.includes("\0") && "NUL";
  if (fault) reject(`the text of block '${block.name}' holds ${fault}`);
  if (isNew && settings.validate !== false && isStrictJson(path)) {
    const hint = "generate the whole file with exists: merge; or if its readers take comments, set validate: false";
    reject(`${shownPath(path)} cannot hold a block: JSON has no comments to mark it with`, hint);
  }
}

/** The outputs with their values spelled for the places where they will stand, such as inside a here-document. */
function spelledFor(file: BlockFile, outputs: BlockOutput[]): BlockOutput[] {
  const drafted = outputs.flatMap((output) => (output.block.draft ? { output, draft: output.block.draft } : []));
  if (drafted.length === 0) return outputs;
  const future = file.copy();
  for (const { block, content } of outputs) {
    if (content === undefined) future.remove(block.name);
    else future.set(block.name, future.fit(toBytes(content)), block.after);
  }
  const spelled = new Map<Output | undefined, string>();
  for (const format of new Set(drafted.map(({ draft }) => draft.format))) {
    const waiting = drafted.filter(({ draft }) => draft.format === format);
    const { owners, gaps } = future.splitAt(waiting, ({ output }) => output.block.name);
    const texts = gaps.map((bytes, i) => {
      const lacksLineEnd = i > 0 && !String(owners[i - 1]?.output.content).endsWith("\n");
      return (lacksLineEnd ? "\n" : "") + Buffer.from(bytes, "latin1").toString();
    });
    const drafts = owners.map(({ draft }) => draft);
    spellTogether(drafts, texts).forEach((text, i) => spelled.set(owners[i]?.output, text));
  }
  return outputs.map((output) => withSpelling(output, spelled.get(output)));
}

function withSpelling(output: BlockOutput, content: string | undefined): BlockOutput {
  const { transformed } = output.block;
  if (content === undefined || transformed?.from === content) return output;
  if (!transformed) return { ...output, content };
  const message = `this block's values need another spelling where it stands, and plugin ${transformed.by} has changed it`;
  fail({ code: "unspellable", message, at: output.entry.location.at("block"), safe: true });
}
