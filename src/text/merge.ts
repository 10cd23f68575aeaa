import { lineEndOf } from "../escape/core/escaper.js";
import { type Edit, editsBetween } from "./diff.js";
import { linesOf, withLineEnd } from "./lines.js";

const EDITED = "<<<<<<< edited";
const GENERATED = ">>>>>>> generated";
const MARKER = /^(<{7} edited|>{7} generated)\r?$/m;

/** A run of the base's lines, and the edits of either side that change it. */
interface Region {
  start: number;
  end: number;
  members: Edit[];
}

export function hasConflictMarkers(text: string): boolean {
  return MARKER.test(text);
}

/** The offset of the first marker from `start` on. */
export function firstConflictIn(text: string, start: number): number {
  return start + Math.max(text.slice(start).search(MARKER), 0);
}

/**
 * Merges two changed copies of `base` by line. Where a checkout or an editor has changed the line ends, the result has
 * the edited copy's. The node-diff3 package takes cubic time where many lines are alike, as they are in config files.
 */
export function mergeThreeWays(base: string, edited: string, generated: string): { text: string; clean: boolean } {
  const eol = lineEndOf(edited);
  // Otherwise each line keeps its own end, which may be part of a quoted value.
  const converts = eol !== lineEndOf(base) || eol !== lineEndOf(generated);
  const split = (text: string): string[] => linesOf(converts ? text.replace(/\r?\n/g, eol) : text);
  const original = split(base);
  const ours = new Set(editsBetween(original, split(edited)));
  const edits = [...ours, ...editsBetween(original, split(generated))].sort((a, b) => a.start - b.start);
  let text = "";
  let position = 0;
  let clean = true;
  for (const region of regionsOf(edits)) {
    const ourEdits = region.members.filter((edit) => ours.has(edit));
    const theirEdits = region.members.filter((edit) => !ours.has(edit));
    text += original.slice(position, region.start).join("");
    if (ourEdits.length === 0 || theirEdits.length === 0) {
      text += applied(original, region, region.members);
    } else {
      const ourText = applied(original, region, ourEdits);
      const theirText = applied(original, region, theirEdits);
      text += ourText === theirText ? ourText : marked(ourText, theirText, eol);
      clean &&= ourText === theirText;
    }
    position = region.end;
  }
  return { text: text + original.slice(position).join(""), clean };
}

/** Merges two texts that have no base in common: it keeps what they share, and marks a conflict wherever they differ. */
export function markDifferences(edited: string, generated: string): string {
  const eol = lineEndOf(edited);
  const lines = linesOf(edited);
  const others = linesOf(eol === lineEndOf(generated) ? generated : generated.replace(/\r?\n/g, eol));
  let text = "";
  let position = 0;
  for (const edit of editsBetween(lines, others)) {
    text += lines.slice(position, edit.start).join("");
    text += marked(lines.slice(edit.start, edit.end).join(""), edit.lines.join(""), eol);
    position = edit.end;
  }
  return text + lines.slice(position).join("");
}

function marked(edited: string, generated: string, eol: string): string {
  return [EDITED, edited, "=======", generated, GENERATED].map((part) => withLineEnd(part, eol)).join("");
}

/** Edits that overlap or touch are one region, as in git. */
function regionsOf(edits: readonly Edit[]): Region[] {
  const regions: Region[] = [];
  for (const edit of edits) {
    const last = regions.at(-1);
    if (last && edit.start <= last.end) {
      last.end = Math.max(last.end, edit.end);
      last.members.push(edit);
    } else {
      regions.push({ start: edit.start, end: edit.end, members: [edit] });
    }
  }
  return regions;
}

/** The region's lines after `edits`, which are one side's. */
function applied(original: readonly string[], { start, end }: Region, edits: readonly Edit[]): string {
  let text = "";
  let position = start;
  for (const edit of edits) {
    text += original.slice(position, edit.start).join("") + edit.lines.join("");
    position = edit.end;
  }
  return text + original.slice(position, end).join("");
}
