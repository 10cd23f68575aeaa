import fs from "node:fs";
import path from "node:path";
import type { Manifest } from "../load/manifest/index.js";
import { relativePath, upwardFrom } from "../paths.js";
import type { Change } from "../plan/change.js";
import { type Edit, editsBetween } from "../text/diff.js";
import { bufferOf, linesOf, toBytes } from "../text/lines.js";
import { secretTexts } from "../values/secrets.js";
import { printable } from "./log.js";

const CONTEXT = 3;
/** Shorter text is in too many files by chance. */
const SHORTEST_SECRET = 6;

let top: string | undefined;

/** Where `git apply` takes paths from: the top of the repository, or outside one, the current directory. */
function topFolder(): string {
  const here = process.cwd();
  return (top ??= [...upwardFrom(here)].find((folder) => fs.existsSync(path.join(folder, ".git"))) ?? here);
}

/** The change as git would show it, or a comment that says why it is not shown. Bytes, since a file need not be UTF-8. */
export function patchOf(change: Change, secretLines: readonly string[]): Buffer | undefined {
  const { existing, content, effect, target, mode, newMode } = change;
  if (effect === "none") return undefined;
  const name = relativePath(topFolder(), target);
  const note = (text: string): Buffer => Buffer.from(`# ${printable(name)}: ${text}\n`);
  if (existing?.isLink) return note("the symlink is removed");
  if (change.sensitive) return note("the diff is withheld, because the file may hold a secret");
  if (existing && (existing.mode & 0o044) === 0)
    return note("the diff is withheld, because only its owner may read the file");
  const [before, after] = [existing ? existing.read() : "", content ?? ""].map((bytes) => bytes && toBytes(bytes));
  if (before === undefined) return note("the file cannot be read, or is over 256 MiB");
  if (secretLines.some((secret) => before.includes(secret)))
    return note("the diff is withheld, because the old text holds a secret");
  if (before.includes("\0") || after!.includes("\0")) return note("binary files differ");

  const gitMode = (bits: number): string => (bits & 0o100 ? "100755" : "100644");
  const [from, to] = [existing && gitMode(existing.mode), gitMode(mode ?? existing?.mode ?? newMode)];
  const old = linesOf(before);
  const hunks = hunksOf(old, editsBetween(old, linesOf(after!)));
  const modeLines = !from
    ? `new file mode ${to}\n`
    : effect === "remove"
      ? `deleted file mode ${from}\n`
      : from === to
        ? ""
        : `old mode ${from}\nnew mode ${to}\n`;
  if (!hunks && !modeLines) return note(`the mode changes to ${mode!.toString(8)}`);
  const [a, b] = [quoted(`a/${name}`), quoted(`b/${name}`)];
  const header = `diff --git ${a} ${b}\n${modeLines}`;
  const tab = name.includes(" ") ? "\t" : "";
  const sides = hunks && `--- ${from ? a + tab : "/dev/null"}\n+++ ${effect === "remove" ? "/dev/null" : b + tab}\n`;
  return Buffer.concat([bufferOf(header + sides), Buffer.from(hunks, "latin1")]);
}

export function diffOf(changes: readonly Change[], secretLines: readonly string[]): Buffer {
  return Buffer.concat(changes.flatMap((change) => patchOf(change, secretLines) ?? []));
}

/** The lines of the run's secrets. Nothing else may tell of a file that read one last time, and does not now. */
export function secretLinesOf(manifests: readonly Manifest[]): string[] {
  const layers = new Set(manifests.flatMap(({ layers: { under, over } }) => [...under, ...over]));
  const lines = [...layers].flatMap(({ values }) => secretTexts(values)).flatMap((text) => text.split("\n"));
  return [...new Set(lines.map((line) => toBytes(line.trim())))].filter((line) => line.length >= SHORTEST_SECRET);
}

function hunksOf(old: readonly string[], edits: readonly Edit[]): string {
  const marked = (sign: string, lines: readonly string[]): string =>
    lines
      .map((line) => (line.endsWith("\n") ? sign + line : `${sign}${line}\n\\ No newline at end of file\n`))
      .join("");
  const range = (start: number, count: number): string => `${count === 0 ? start : start + 1},${count}`;
  let [text, shift] = ["", 0];
  for (let i = 0; i < edits.length;) {
    const start = Math.max(0, edits[i]!.start - CONTEXT);
    let [body, position, growth] = ["", start, 0];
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
