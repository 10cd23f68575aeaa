import { type Edit, editsBetween } from "./diff.js";
import { lineEndOf, linesOf, withLineEnd } from "./lines.js";

const EDITED = "<<<<<<< edited";
const GENERATED = ">>>>>>> generated";
const MARKER = /^(<{7} edited|>{7} generated)\r?$/m;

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
  for (const { start, end, members } of regionsOf(edits)) {
    const sides = [members.filter((edit) => ours.has(edit)), members.filter((edit) => !ours.has(edit))];
    const [one = "", other = one] = sides
      .filter((side) => side.length > 0)
      .map((side) => applied(original, start, end, side));
    text += original.slice(position, start).join("");
    text += one === other ? one : marked(one, other, eol);
    clean &&= one === other;
    position = end;
  }
  return { text: text + original.slice(position).join(""), clean };
}

/** For two texts that have no base in common: what they share, with a conflict wherever they differ. */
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
function regionsOf(edits: readonly Edit[]): { start: number; end: number; members: Edit[] }[] {
  const regions: ReturnType<typeof regionsOf> = [];
  for (const edit of edits) {
    let region = regions.at(-1);
    if (!region || edit.start > region.end) regions.push((region = { start: edit.start, end: edit.end, members: [] }));
    region.end = Math.max(region.end, edit.end);
    region.members.push(edit);
  }
  return regions;
}

function applied(original: readonly string[], start: number, end: number, edits: readonly Edit[]): string {
  let text = "";
  for (const edit of edits) {
    text += original.slice(start, edit.start).join("") + edit.lines.join("");
    start = edit.end;
  }
  return text + original.slice(start, end).join("");
}
