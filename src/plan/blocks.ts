// Plans the blocks of a file.
import { fail } from "../diagnostics/problem.js";
import { commentSignsFor } from "../escape/comments.js";
import { isStrictJson } from "../escape/validate.js";
import { isForeign, ownCommentSignsOf } from "../render/format.js";
import type { Output, OutputBlock } from "../render/output.js";
import { shownPath } from "../system/paths.js";
import { escapeAlone, escapeTogether, type PendingText, withOwnLineEnd } from "../template/escape.js";
import { BlockFile, holdsMarker } from "../text/blocks.js";
import { type Content, fromBytes, toBytes, withLineEnd } from "../text/lines.js";
import type { Change } from "./change.js";
import { decide } from "./decide.js";
import type { DropBlocks } from "./former.js";
import type { Planning } from "./planning.js";
import type { Verdict } from "./verdicts.js";

type BlockOutput = Output & { block: OutputBlock };

/** Gives `before` with the change's blocks in it, and adds a verdict for each to `verdicts`. */
export function withBlocks(
  before: Content | undefined,
  change: Change,
  verdicts: Verdict[],
  planning: Planning,
  dropBlocks: DropBlocks | undefined,
): Content | undefined {
  if (change.outputs.some(({ block, settings }) => block && settings.exists === "patch")) {
    const at = change.outputs.find(({ block }) => block)?.entry.location.at("block");
    fail({
      code: "bad-block",
      message: "a block cannot be a patch",
      at,
      hint: "set another exists: on this entry",
      quotesNothing: true,
    });
  }
  const rendered = change.outputs.filter((output): output is BlockOutput => output.block !== undefined);
  const text = toBytes(before ?? "");
  if (text.includes("\0")) {
    const message = `${shownPath(change.target)} cannot hold a block: it is binary or UTF-16`;
    fail({ code: "bad-block", message, at: rendered[0]?.entry.location.at("block"), quotesNothing: true });
  }
  const commentSigns = rendered.map(ownCommentSignsOf).find(Boolean) ?? commentSignsFor(change.target);
  const file = new BlockFile({ commentSigns, shownName: shownPath(change.target) }, text);
  dropBlocks?.(file);
  // A block from another run may hold a secret, and unless the lock knows it there is no telling.
  const ours = new Set(rendered.map(({ block }) => block.name));
  change.sensitive ||= file.names.some(
    (name) => !ours.has(name) && !planning.history?.recall(change.destination, name),
  );
  const fitted = fittedTo(file, rendered);
  change.outputs = [...change.outputs.filter(({ block }) => !block), ...fitted];
  for (const output of fitted) {
    const verdict = planBlock(file, output, planning);
    verdicts.push(verdict);
  }
  const content = fromBytes(file.toString());
  return before === undefined && content === "" ? undefined : content;
}

/** Decides about one block, and edits `file` to match. */
function planBlock(file: BlockFile, output: BlockOutput, planning: Planning): Verdict {
  const { name, after } = output.block;
  const present = file.get(name);
  const body = output.content === undefined ? undefined : withLineEnd(toBytes(output.content), file.lineEndFor(""));
  if (body !== undefined) checkBlock(output, body, { isNew: present === undefined });
  const current = present === undefined ? undefined : { matches: present === body, read: () => fromBytes(present) };
  const verdict = decide(output, body && fromBytes(body), current, planning);
  if (verdict.kind === "skip") return verdict;
  if (body !== undefined && present === undefined && after !== undefined && !file.holds(after)) {
    const message = `no line of ${shownPath(output.path)} holds '${output.entry.after}', so the block goes at the end`;
    const hint = "mend after:, or move the block with its two marker lines; it stays where you put it";
    planning.report.warn(
      { code: "missing-anchor", message, at: output.entry.location.at("after"), hint },
      output.settings.safe,
    );
  }
  if (verdict.content === undefined) file.remove(name);
  else file.set(name, toBytes(verdict.content), after);
  return verdict;
}

function checkBlock({ block, path, settings, entry }: BlockOutput, body: string, { isNew }: { isNew: boolean }): void {
  const reject = (message: string, hint?: string): never =>
    fail({ code: "bad-block", message, at: entry.location.at("block"), hint, quotesNothing: true });
  if (holdsMarker(body)) reject(`the text of block '${block.name}' holds a line that reads as a block marker`);
  if (body.includes("\0")) reject(`the text of block '${block.name}' holds NUL`);
  if (isNew && settings.validate !== false && isStrictJson(path)) {
    const hint = "generate the whole file with exists: merge; or if its readers take comments, set validate: false";
    reject(`${shownPath(path)} cannot hold a block: JSON has no comments to mark it with`, hint);
  }
}

/**
 * The outputs as they will stand in the file: with its line ends, which those in a quoted value do not take, and with
 * their values escaped for their places, such as inside a here-document.
 */
function fittedTo(file: BlockFile, outputs: BlockOutput[]): BlockOutput[] {
  const [sample] = outputs.flatMap(({ block, content }) => block.draft?.texts.join("") ?? content ?? []);
  const eol = file.lineEndFor(toBytes(sample ?? ""));
  const convert = (text: string): string => text.replace(/\r?\n/g, eol);
  const drafts = new Map<BlockOutput, PendingText>();
  for (const output of outputs) {
    const { draft, transformed } = output.block;
    if (draft) drafts.set(output, transformed ? draft : withOwnLineEnd(draft, eol));
  }
  const escaped = escapeInPlace(file, outputs, drafts);
  return outputs.map((output) => {
    const { content, block, entry } = output;
    const text = escaped.get(output);
    if (text !== undefined && !block.transformed) return { ...output, content: text };
    if (text !== undefined && block.transformed && convert(text) !== convert(block.transformed.from)) {
      const message = `this block's values need other escaping where it stands, and plugin ${block.transformed.by} has changed it`;
      fail({ code: "unspellable", message, at: entry.location.at("block"), quotesNothing: true });
    }
    return content === undefined ? output : { ...output, content: fromBytes(convert(toBytes(content))) };
  });
}

/** Escapes each draft's values for its place in the file as it will be, with all of the run's blocks in it. */
function escapeInPlace(
  file: BlockFile,
  outputs: BlockOutput[],
  drafts: Map<BlockOutput, PendingText>,
): Map<Output, string> {
  const escaped = new Map<Output, string>();
  const native: { output: BlockOutput; draft: PendingText }[] = [];
  for (const [output, draft] of drafts) {
    if (isForeign(output)) escaped.set(output, escapeAlone(draft));
    else native.push({ output, draft });
  }
  if (native.length === 0) return escaped;
  const future = file.copy();
  for (const { block, content } of outputs) {
    if (content === undefined) future.remove(block.name);
    else future.set(block.name, withLineEnd(toBytes(content)), block.after);
  }
  for (const format of new Set(native.map(({ draft }) => draft.format))) {
    const waiting = native.filter(({ draft }) => draft.format === format);
    const { owners, gaps } = future.splitAt(waiting, ({ output }) => output.block.name);
    const around = gaps.map((bytes, i) => {
      const lacksLineEnd = i > 0 && !String(owners[i - 1]?.output.content).endsWith("\n");
      return (lacksLineEnd ? file.lineEndFor("") : "") + Buffer.from(bytes, "latin1").toString();
    });
    const texts = escapeTogether(
      owners.map(({ draft }) => draft),
      around,
    );
    owners.forEach(({ output }, i) => escaped.set(output, texts[i] ?? ""));
  }
  return escaped;
}
