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
  return (top ??= [...upwardFrom(here)].find((folder) => fs.existsSync(path.join(folder, ".git"))) ?? here);
}

/** The change as git would show it, or a comment that says why it is not shown. Bytes, since a file need not be UTF-8. */
export function patchOf(change: Change, holdsSecret: SecretTest): Buffer | undefined {
  const { existing, content, effect, target, mode, newMode } = change;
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

  const gitMode = (bits: number): string => (bits & 0o100 ? "100755" : "100644");
  const from = existing && gitMode(existing.mode);
  const to = gitMode(mode ?? existing?.mode ?? newMode);
  const old = linesOf(before);
  const hunks = hunksOf(old, editsBetween(old, linesOf(after)));
  const modeLines = !from
    ? `new file mode ${to}\n`
    : effect === "remove"
      ? `deleted file mode ${from}\n`
      : from === to
        ? ""
        : `old mode ${from}\nnew mode ${to}\n`;
  if (!hunks && !modeLines) return note(otherChangeOf(change));
  const a = quoted(`a/${name}`);
  const b = quoted(`b/${name}`);
  const header = `diff --git ${a} ${b}\n${modeLines}`;
  const tab = name.includes(" ") ? "\t" : "";
  const sides = hunks && `--- ${from ? a + tab : "/dev/null"}\n+++ ${effect === "remove" ? "/dev/null" : b + tab}\n`;
  return Buffer.concat([bufferOf(header + sides), Buffer.from(hunks, "latin1")]);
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
  const marked = (sign: string, lines: readonly string[]): string =>
    lines
      .map((line) => (line.endsWith("\n") ? sign + line : `${sign}${line}\n\\ No newline at end of file\n`))
      .join("");
  const range = (start: number, count: number): string => `${count === 0 ? start : start + 1},${count}`;
  let text = "";
  let shift = 0;
  for (let i = 0; i < edits.length;) {
    const start = Math.max(0, edits[i]!.start - CONTEXT);
    let body = "";
    let position = start;
    let growth = 0;
    do {
      const edit = edits[i]!;
      body +=
        marked(" ", old.slice(position, edit.start)) +
        marked("-", old.slice(edit.start, edit.end)) +
        marked("+", edit.lines);
      growth += edit.lines.length - (edit.end - edit.start);
      position = edit.end;
    } while (++i < edits.length && edits[i]!.start - position <= 2 * CONTEXT);
    const end = Math.min(old.length, position + CONTEXT);
    text += `@@ -${range(start, end - start)} +${range(start + shift, end - start + growth)} @@\n${body}${marked(" ", old.slice(position, end))}`;
    shift += growth;
  }
  return text;
}

function quoted(name: string): string {
  const octal = (char: string): string => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`;
  const escaped = name.replace(/["\\\0-\x1f\x7f]/g, octal);
  return escaped === name ? name : `"${escaped}"`;
}
