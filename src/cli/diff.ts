import fs from "node:fs";
import path from "node:path";
import type { Change } from "../plan/change.js";
import { type SecretTest, whySecret } from "../plan/withholding.js";
import { relativePath, upwardFrom } from "../system/paths.js";
import { type Edit, editsBetween } from "../text/diff.js";
import { bufferOf, linesOf, toBytes } from "../text/lines.js";
import { printable, wantsColour } from "./log.js";

const CONTEXT = 3;
const COLOURS: [start: RegExp, code: number][] = [
  [/^(diff|new|old|deleted|#|--- (a\/|"|\/dev)|\+\+\+ (b\/|"|\/dev))/, 1],
  [/^@/, 36],
  [/^-/, 31],
  [/^\+/, 32],
];

let top: string | undefined;

/** Where `git apply` takes paths from: the top of the repository, or outside one, the current directory. */
function topFolder(): string {
  const here = process.cwd();
  top ??= [...upwardFrom(here)].find((folder) => fs.existsSync(path.join(folder, ".git"))) ?? here;
  return top;
}

/** The change as git would show it, or a comment that says why it is not shown. Bytes, since a file need not be UTF-8. */
export function patchOf(change: Change, holdsSecret: SecretTest): Buffer | undefined {
  const { existing, content, effect, target } = change;
  if (effect === "none") return undefined;
  const name = relativePath(topFolder(), target);
  const note = (text: string): Buffer => Buffer.from(`# ${printable(name)}: ${text}\n`);
  if (existing?.isLink) return note("the symlink is removed");
  const secrecy = whySecret(change, holdsSecret);
  if (secrecy) return note(`the diff is withheld, because ${secrecy}`);
  const bytes = existing ? existing.read() : Buffer.alloc(0);
  if (!bytes) return note("the file cannot be read, or is over 256 MiB");
  const before = toBytes(bytes);
  const after = toBytes(content ?? "");
  if (before.includes("\0") || after.includes("\0")) return note("binary files differ");

  const old = linesOf(before);
  const hunks = hunksOf(old, editsBetween(old, linesOf(after)));
  const modeLines = modeLinesOf(change);
  if (!hunks && !modeLines) return note(otherChangeOf(change));
  const header = `diff --git ${quoted(`a/${name}`)} ${quoted(`b/${name}`)}\n${modeLines}`;
  const sides = hunks ? sideLinesOf(change, name) : "";
  return Buffer.concat([bufferOf(header + sides), Buffer.from(hunks, "latin1")]);
}

/** Git knows two modes of a file: executable or not. */
function modeLinesOf({ existing, effect, mode, newMode }: Change): string {
  const gitMode = (bits: number): string => (bits & 0o100 ? "100755" : "100644");
  const to = gitMode(mode ?? existing?.mode ?? newMode);
  if (!existing) return `new file mode ${to}\n`;
  const from = gitMode(existing.mode);
  if (effect === "remove") return `deleted file mode ${from}\n`;
  return from === to ? "" : `old mode ${from}\nnew mode ${to}\n`;
}

/** The `---` and `+++` lines. Git ends a name that holds a blank with a tab. */
function sideLinesOf({ existing, effect }: Change, name: string): string {
  const tab = name.includes(" ") ? "\t" : "";
  const before = existing ? quoted(`a/${name}`) + tab : "/dev/null";
  const after = effect === "remove" ? "/dev/null" : quoted(`b/${name}`) + tab;
  return `--- ${before}\n+++ ${after}\n`;
}

function otherChangeOf({ existing, mode, isMisnamed }: Change): string {
  if (mode !== undefined && mode !== ((existing?.mode ?? 0) & 0o7777)) return `the mode changes to ${mode.toString(8)}`;
  return isMisnamed ? "the spelling of its name changes" : "the owner changes";
}

export function diffOf(changes: readonly Change[], holdsSecret: SecretTest): Buffer {
  return Buffer.concat(changes.flatMap((change) => patchOf(change, holdsSecret) ?? []));
}

/** For a terminal, which a file's text must not steer. */
export function forTerminal(diff: Buffer): string {
  const paint = (line: string): string => {
    const code = wantsColour() ? COLOURS.find(([start]) => start.test(line))?.[1] : undefined;
    const text = printable(line.replace(/\r$/, "^M"));
    return code ? `\x1b[${code}m${text}\x1b[0m` : text;
  };
  return diff.toString().split("\n").map(paint).join("\n");
}

function hunksOf(old: readonly string[], edits: readonly Edit[]): string {
  let text = "";
  /** How many more lines the new file has than the old, up to here. */
  let shift = 0;
  for (const group of groupNearEdits(edits)) {
    const start = Math.max(0, group[0]!.start - CONTEXT);
    let body = "";
    let position = start;
    let growth = 0;
    for (const edit of group) {
      body += marked(" ", old.slice(position, edit.start));
      body += marked("-", old.slice(edit.start, edit.end));
      body += marked("+", edit.lines);
      growth += edit.lines.length - (edit.end - edit.start);
      position = edit.end;
    }
    const end = Math.min(old.length, position + CONTEXT);
    body += marked(" ", old.slice(position, end));
    text += `@@ -${rangeOf(start, end - start)} +${rangeOf(start + shift, end - start + growth)} @@\n${body}`;
    shift += growth;
  }
  return text;
}

/** Edits whose lines of context would meet go into one hunk. */
function groupNearEdits(edits: readonly Edit[]): Edit[][] {
  const groups: Edit[][] = [];
  for (const edit of edits) {
    const group = groups.at(-1);
    if (group && edit.start - group.at(-1)!.end <= 2 * CONTEXT) group.push(edit);
    else groups.push([edit]);
  }
  return groups;
}

function marked(sign: string, lines: readonly string[]): string {
  const mark = (line: string): string =>
    sign + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`);
  return lines.map(mark).join("");
}

/** An empty range is named by the line before it. */
function rangeOf(start: number, count: number): string {
  return `${count === 0 ? start : start + 1},${count}`;
}

function quoted(name: string): string {
  const octal = (char: string): string => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const escaped = name.replace(/["\\\0-\x1f\x7f]/g, octal);
  return escaped === name ? name : `"${escaped}"`;
}
