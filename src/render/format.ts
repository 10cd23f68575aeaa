// Which format an output has.
import path from "node:path";
import { type Escaping, escapingFor, formatFor, formatNameFor, isForeignTo } from "../escape/modes.js";
import type { Format } from "../escape/registry.js";
import type { Output } from "./output.js";

type File = Pick<Output, "settings" | "path" | "template" | "manifest">;

export function escapingOf(file: File): Escaping {
  return escapingFor(file.settings.escape, pathOf(file), file.template ?? "");
}

/** `text` is the file's or its template's. Only the start is read. */
export function formatOf(file: File, text: string): Format | undefined {
  return formatFor(file.settings.escape, pathOf(file), file.template ?? "", text);
}

export function formatNameOf(file: File, text: string): string {
  return formatNameFor(file.settings.escape, pathOf(file), file.template ?? "", text);
}

export function isForeign(file: File): boolean {
  return isForeignTo(file.path, file.settings.escape);
}

/** Without the folders that it shares with the manifest: where a project is checked out must not change its files. */
function pathOf({ path: file, manifest }: File): string {
  const { folder } = manifest;
  if (file.startsWith(folder) && file[folder.length] === path.sep) return file.slice(folder.length);
  return path.relative(folder, file);
}
