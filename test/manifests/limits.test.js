import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { job } from "../support/job.js";
import { NODE_ONLY } from "../support/project.js";

/** A limit must refuse before the memory runs out, so each runs with a small heap. */
const CAPPED = { env: { NODE_OPTIONS: "--max-old-space-size=512" } };
const range = (count) => [...Array(count).keys()];
const refuses = (limit, manifest, files = {}) =>
  job(manifest, files).fails(new RegExp(`^\\S+:\\d+:\\d+: .*passes the limit of ${limit}.*\\[limit]`, "m"), "", CAPPED);
const content = (text, values = {}) =>
  JSON.stringify({ escape: "none", values, files: [{ destination: "a", content: text }] });

test("an input past 256 MiB", () => {
  const p = job("files: [{destination: a, copy: huge}]", { huge: "" });
  fs.truncateSync(p.path("huge"), 256 * 2 ** 20 + 1);
  assert.match(p.exits(1, "", CAPPED).stderr, /huge passes the limit of 256 MiB/);
  assert.match(p.exits(1, "--values /dev/zero", CAPPED).stderr, /zero passes the limit of 256 MiB/);
});

test("rendered text past 256 MiB", () => {
  refuses("256 MiB", content("{{#l}}{{#l}}{{v}}{{/l}}{{/l}}", { l: range(200), v: "x".repeat(10_000) }));
  refuses("256 MiB", content('{{v | replace "x" v | replace "x" v}}', { v: "x".repeat(1000) }));
  refuses("10,000,000 pieces", content(`{{v${' | replace "x" v'.repeat(8)}}}`, { v: "x".repeat(10) }));
});

test("more than a million files", () => {
  refuses(
    "1,000,000 files",
    `values: {l: [${range(200)}]}\nfiles: [{each: {a: l, b: l, c: l}, destination: "{{a}}/{{b}}/{{c}}", content: x}]`,
  );
});

test("nesting past 200 levels, and not below", () => {
  const sections = (depth) => content(`${"{{#a}}".repeat(depth)}x${"{{/a}}".repeat(depth)}`, { a: true });
  job(sections(200)).ok();
  refuses("200 levels", sections(201));
  refuses("200 levels", content("{{> loop}}"), { "loop.mustache": "{{> loop}}" });
  refuses("200 levels", `files: []\nvalues: {a: ${"[".repeat(100_000)}}`);
  refuses("200 levels", "files: []\nvalueFiles: [v.json]", { "v.json": '{"a":'.repeat(100_000) });
});

test("aliases that multiply", () => {
  const levels = range(9).map((i) => `  l${i + 1}: &l${i + 1} [${Array(10).fill(`*l${i}`)}]`);
  refuses("50,000,000 values", `files: []\nvalues:\n  l0: &l0 [x]\n${levels.join("\n")}`);
});

test("a render that works without end and prints nothing", () => {
  refuses("50,000,000 steps", content(`${"{{#l}}".repeat(6)}${"{{/l}}".repeat(6)}`, { l: range(100) }));
  const partials = Object.fromEntries(range(40).map((i) => [`p${i}.mustache`, `{{>p${i + 1}}}{{>p${i + 1}}}`]));
  refuses("50,000,000 steps", content("{{>p0}}"), { ...partials, "p40.mustache": "" });
  refuses("50,000,000 steps", content("{{#l}}{{#l}}{{#l | sort | not}}{{/l}}{{/l}}{{/l}}", { l: range(3000) }));
});

test("includes that multiply", () => {
  const manifests = Object.fromEntries(range(30).map((i) => [`m${i}.yml`, `include: [m${i + 1}.yml, m${i + 1}.yml]`]));
  refuses("10,000 manifests", "include: [m0.yml]", { ...manifests, "m30.yml": "files: []" });
});

test("files that together would fill the heap", NODE_ONLY, () => {
  const values = { l: range(100), v: "x".repeat(500_000) };
  const p = job({
    values,
    files: [{ each: "l", destination: "{{.}}", content: "{{#l}}{{v}}{{/l}}" }],
  });
  p.fails(/limit of Node's heap[^]*--shard/, "", CAPPED);
});
