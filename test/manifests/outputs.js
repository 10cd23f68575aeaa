import { job } from "../support/job.js";

/** The files that a manifest makes, by path. */
export function outputsOf(manifest, files = {}, args = "") {
  const p = job(manifest, files);
  p.ok(`--strict --out out ${args}`);
  const made = Object.entries(p.snapshot()).filter(([name, content]) => name.startsWith("out/") && content !== null);
  return Object.fromEntries(made.map(([name, content]) => [name.slice(4), content]));
}

/** A manifest with one entry, of these fields. */
export const entry = (fields, values = "{}") => `values: ${values}\nfiles: [{${fields}}]`;
