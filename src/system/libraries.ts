import { createRequire } from "node:module";

/** What only some runs need. Each costs up to 45 ms to load, so none is imported at start-up. */
interface Libraries {
  ajv: typeof import("ajv");
  "ajv-formats": typeof import("ajv-formats");
  "big.js": typeof import("big.js");
  diff: typeof import("diff");
  dotenv: typeof import("dotenv");
  "fast-glob": typeof import("fast-glob");
  fflate: typeof import("fflate");
  "ipaddr.js": typeof import("ipaddr.js");
  "jsonc-parser": typeof import("jsonc-parser");
  "node:child_process": typeof import("node:child_process");
  "node:crypto": typeof import("node:crypto");
  "node:os": typeof import("node:os");
  "node:v8": typeof import("node:v8");
  "node:vm": typeof import("node:vm");
  "node:zlib": typeof import("node:zlib");
  numfmt: typeof import("numfmt");
  /** It has no types of its own. */
  picomatch: (glob: string, options: { dot: boolean }) => (path: string) => boolean;
  "properties-file/parser": typeof import("properties-file/parser");
  re2js: typeof import("re2js");
  /** It has no types of its own. */
  saxen: unknown;
  "smol-toml": typeof import("smol-toml");
  "toml-eslint-parser": typeof import("toml-eslint-parser");
}

const load = createRequire(import.meta.url);
const loaded: Partial<Libraries> = {};

/** Synchronous, unlike `import()`, so that reading and rendering can stay plain functions. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  loaded[name] ??= load(name);
  return loaded[name] as Libraries[Name];
}
