import { fail, type Problem } from "../diagnostics/problem.js";
import { shownPath } from "../paths.js";
import type { Output } from "../render/output.js";
import { fromBytes, toBytes } from "../text/lines.js";
import { hasConflictMarkers, mergeThreeWays } from "../text/merge.js";
import { digest } from "./lock/format.js";
import { type History, isUnedited } from "./lock/history.js";

type Content = string | Uint8Array;

/** What stands where an output goes: a whole file, or a block of one. */
export interface Current {
  matches: boolean;
  /** Undefined where it may not be read. */
  read(): Content | undefined;
}

export type Verdict =
  | { kind: "take" | "skip" }
  | { kind: "merged"; content: Content; conflict?: Problem }
  | { kind: "refuse"; problem: Problem };

/**
 * Compares what is wanted, what is there and what was last written, and brings the history up to date. `wanted` is
 * undefined for something that must not exist, and `current` for something that does not.
 */
export function decide(
  output: Output,
  wanted: Content | undefined,
  current: Current | undefined,
  history: History | undefined,
  force: boolean,
): Verdict {
  const tracked = output.manifest.track ? history : undefined;
  if (output.settings.exists === "merge" && !tracked) {
    const [message, hint] = ["exists: merge needs the last rendered text, which the lock keeps", "set track: true"];
    fail({ code: "invalid-manifest", message, at: output.entry.location, hint, safe: true });
  }
  const { verdict, isNewBase } = current ? compare(output, wanted, current, tracked, force) : TAKE;
  const merged = verdict.kind === "merged" ? verdict.content : undefined;
  if (isNewBase && tracked && wanted !== undefined) tracked.record(output, wanted, merged);
  else if (isNewBase) history?.forget(output.destination, output.block?.name);
  return verdict;
}

interface Decision {
  verdict: Verdict;
  /** The wanted text becomes what the next run compares with. */
  isNewBase: boolean;
}

const TAKE: Decision = { verdict: { kind: "take" }, isNewBase: true };

function compare(
  output: Output,
  wanted: Content | undefined,
  current: Current,
  history: History | undefined,
  force: boolean,
): Decision {
  const { exists } = output.settings;
  const last = history?.recall(output.destination, output.block?.name);
  const refuse = (code: "exists" | "edited", fault: string, remedy: string): Decision => {
    const look = output.sensitive || last?.sensitive ? "" : "see the difference with --diff; then ";
    const hint = `${look}${remedy}, or ${wanted === undefined ? "remove" : "overwrite"} it with --force`;
    return force ? TAKE : { verdict: { kind: "refuse", problem: about(output, code, fault, hint) }, isNewBase: false };
  };
  // A file that is made only once, and was there before, is people's own even if it holds our text.
  if (current.matches) return exists === "skip" && history && !last ? { ...TAKE, isNewBase: false } : TAKE;
  if (exists === "skip" && wanted !== undefined) return { verdict: { kind: "skip" }, isNewBase: false };
  if (exists === "error")
    return refuse("exists", wanted === undefined ? "is there" : "is there and differs", "move it away");
  if (!history) return TAKE;
  const content = current.read();
  if (!last) {
    const isHarmless = wanted === undefined || (content !== undefined && digest(content) === digest(wanted));
    return isHarmless ? TAKE : refuse("exists", "is there, and the lock does not know it", "move it away");
  }
  if (last.sensitive && exists === "merge")
    return refuse("edited", "holds a secret, so it cannot be merged", "edit it by hand");
  if (isUnedited(last, content)) return TAKE;
  if (exists === "merge" && wanted !== undefined && content !== undefined && !output.sensitive) {
    const edited = toBytes(content);
    const conflict = about(
      output,
      "conflict",
      "has merge conflicts",
      "edit it, and remove the <<<<<<< and >>>>>>> lines",
    );
    if (hasConflictMarkers(edited)) return { verdict: { kind: "merged", content, conflict }, isNewBase: false };
    if (digest(wanted) === last.sha256) return { verdict: { kind: "merged", content }, isNewBase: true };
    if (last.base !== undefined && !edited.includes("\0")) {
      const { text, clean } = mergeThreeWays(toBytes(last.base), edited, toBytes(wanted));
      return {
        verdict: { kind: "merged", content: fromBytes(text), conflict: clean ? undefined : conflict },
        isNewBase: true,
      };
    }
  }
  return refuse("edited", "was edited by hand", "move the edit into the template");
}

function about({ path, block, entry }: Output, code: Problem["code"], fault: string, hint: string): Problem {
  const subject = block ? `block '${block.name}' of ${shownPath(path)}` : shownPath(path);
  return { code, message: `${subject} ${fault}`, at: entry.location.at("destination"), hint, safe: true };
}
