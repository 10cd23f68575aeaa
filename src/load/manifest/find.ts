import path from "node:path";
import type { Document } from "../../data/document.js";
import { readYaml } from "../../data/yaml/index.js";
import { fail, Failure } from "../../diagnostics/problem.js";
import { Report } from "../../diagnostics/report.js";
import type { Source } from "../../diagnostics/source.js";
import { nearest } from "../../diagnostics/suggest.js";
import { statOf } from "../../system/files.js";
import type { Data } from "../../values/value.js";
import type { LoadContext } from "../context.js";
import { type Reading, sourceOf } from "../disk.js";

/** The documents of one manifest file, not yet checked. */
export interface ManifestFile {
  /** Absent for standard input and for a lone template. */
  path?: string;
  piped?: boolean;
  source: Source;
  documents: Document[];
}

/** Whether the data has a list under `files` with something like an entry in it. */
export function isMeantAsManifest(data: Data): boolean {
  const files = data instanceof Map ? data.get("files") : undefined;
  const isEntry = (item: Data): boolean => item instanceof Map && (item.has("destination") || item.has("template"));
  return Array.isArray(files) && files.some(isEntry);
}

/** Whether an item under `files` has a key that is nearly `destination` or `template`. */
export function isMisspeltManifest(data: Data): boolean {
  const files = data instanceof Map ? data.get("files") : undefined;
  const keys = Array.isArray(files) ? files.flatMap((item) => (item instanceof Map ? [...item.keys()] : [])) : [];
  return keys.some((key) => nearest(key, ["destination", "template"]));
}

export function readManifestFile(file: string, { disk, secrecy }: LoadContext, reading: Reading = {}): ManifestFile {
  const source = disk.source(file, reading);
  let documents: Document[];
  try {
    documents = readYaml(source);
  } catch (error) {
    // With no parse there is no telling whether the line at fault holds a secret input's value.
    source.secret ||= mayDeclareSecret(source);
    secrecy.screen(source);
    throw error;
  }
  if (documents.length > 0) return { path: file, source, documents };
  const hint = "a manifest needs files: and a list of entries";
  fail({ code: "invalid-manifest", message: "the manifest is empty", at: { source, offset: 0 }, hint });
}

/** Goes by the words, so that it works for text that does not parse. */
export function mayDeclareSecret({ text }: Source): boolean {
  return /\bsecret["']?\s*:\s*true|\bgenerate["']?\s*:\s*\d/i.test(text);
}

/** `manifest.yml`, else `manifest.yaml`, else every YAML file that is meant as a manifest. */
export function findManifests(folder: string, loading: LoadContext): string[] {
  const { disk, session } = loading;
  const usual = ["manifest.yml", "manifest.yaml"]
    .map((name) => path.join(folder, name))
    .find((file) => disk.stat(file));
  if (usual) return [usual];
  const candidates = disk.search({ folder, pattern: "*.{yml,yaml}" }).map((name) => path.join(folder, name));
  const found = candidates.filter((file) => {
    const isManifest = statOf(file)?.isFile() && looksLikeManifest(file, loading);
    if (!isManifest) session.host.debug?.(`passing over ${disk.nameOf(file)}: it is not a manifest`);
    return isManifest;
  });
  if (found.length > 0) return found;
  const piped = session.options.stdin ? "standard input lists no entry under files:, so it was taken as values; " : "";
  const update = statOf(path.join(folder, "tmpltr.lock")) ? "; for a project made from a template, use --update" : "";
  const hint = `${piped}name one with --manifest, or start one with --init${update}`;
  fail({ code: "no-manifest", message: `there is no manifest in ${disk.nameOf(folder)}`, hint });
}

/** This only peeks: a file that is no manifest is no input, and may well be the last run's output. */
export function looksLikeManifest(file: string, { disk }: LoadContext): boolean {
  let text = "";
  try {
    const source = sourceOf(file, disk.peek(file), new Report(), {});
    text = source.text;
    return text.includes("files") && readYaml(source).some(({ data }) => isMeantAsManifest(data));
  } catch (error) {
    if (!(error instanceof Failure) || error.problem.code === "untrusted") throw error;
    // A manifest with a syntax error is still one, so that the error gets reported.
    return /(^|[\s{,])["']?files["']?:/.test(text) && /(^|[\s{,])["']?destination["']?:/.test(text);
  }
}
