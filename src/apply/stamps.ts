// How a journal describes a staged file, so that the next run can tell it from a later edit.
import fs from "node:fs";
import { library } from "../system/libraries.js";
import type { Content } from "../text/lines.js";

const BY_CONTENT = "sha256 ";

/**
 * This stamp outlasts a `touch` or a copy of the project. But it lets anyone guess at a secret, and hashing is slow.
 */
export function stampOfContent(content: Content): string {
  return BY_CONTENT + library("node:crypto").hash("sha256", content);
}

export function stampOfTime(file: string): string {
  const { size, mtimeMs } = fs.lstatSync(file);
  return `${size} ${mtimeMs}`;
}

export function hasStamp(file: string, stamp: string): boolean {
  if (!String(stamp).startsWith(BY_CONTENT)) return stampOfTime(file) === stamp;
  return fs.lstatSync(file).isFile() && stampOfContent(fs.readFileSync(file)) === stamp;
}
