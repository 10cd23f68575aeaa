// Which format an output has.
import path from "node:path";
import type { CommentSigns, Format } from "../escape/core/format.js";
import {
  type Escaping,
  escapingFor,
  formatFor,
  formatNameFor,
  isForeignTo,
  ownCommentSignsFor,
} from "../escape/modes.js";
import type { FileNames } from "../escape/picking.js";
import type { Output } from "./output.js";

type File = Pick<Output, "settings" | "path" | "destination" | "base" | "template" | "manifest">;

export function escapingOf(file: File): Escaping {
  return escapingFor(file.settings, namesOf(file));
}

/** `text` is the file's or its template's. Only the start is read. */
export function formatOf(file: File, text: string): Format | undefined {
  return formatFor(file.settings, namesOf(file), text);
}

export function formatNameOf(file: File, text: string): string {
  return formatNameFor(file.settings, namesOf(file), text);
}

export function isForeign(file: File): boolean {
  return isForeignTo(namesOf(file), file.settings);
}

export function ownCommentSignsOf(file: File): CommentSigns | undefined {
  return ownCommentSignsFor(file.settings, namesOf(file));
}

function namesOf(file: File): FileNames {
  return { path: pathOf(file), template: file.template ?? "", otherPaths: () => otherPathsOf(file) };
}

/** Without the folders that it shares with the manifest: where a project is checked out must not change its files. */
function pathOf({ path: file, manifest }: File): string {
  const { folder } = manifest;
  if (file.startsWith(folder) && file[folder.length] === path.sep) return file.slice(folder.length);
  return path.relative(folder, file);
}

/** The destination from the output root, and as an included manifest writes it. */
function otherPathsOf({ destination, base }: File): string[] {
  return [destination, path.posix.relative(path.posix.join("/", base), path.posix.join("/", destination))];
}
