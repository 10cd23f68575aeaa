import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";
import { entry, outputsOf } from "./outputs.js";

test("a folder template renders, copies, overlays and excludes", () => {
  const files = {
    "base/{{n}}/a.txt.mustache": "{{n}}",
    "base/.keep": "{{n}}",
    "base/README": "base",
    "base/x.bak.mustache": "",
    "base/skip/deep/f": "",
    "base/.git/HEAD": "",
    "base/sub/.git": "",
    "base/plain.md.mustache": "---\ntitle: {{n}}\n---\n",
    "over/README.mustache": "over {{n}}",
  };
  const manifest = entry("destination: ., template: [base, over], exclude: ['*.bak', skip/]", "{n: app}");
  assert.deepEqual(outputsOf(manifest, files), {
    "app/a.txt": "app",
    ".keep": "{{n}}",
    README: "over app",
    "plain.md": "---\ntitle: app\n---\n",
  });
  job(manifest, { ...files, "base/README.mustache": "" }).fails(
    /README and README.mustache in 'base' would both make README/,
  );
});

test("headers and folder settings set loops, conditions, values, names and settings", () => {
  const files = {
    "t/_tmpltr.yml": "values: {a: folder, b: folder, c: folder}\ndelimiters: ['[', ']']",
    "t/v.mustache": "---tmpltr\r\nvalues: {b: header, c: header}\r\n---\r\n[top] [a] [b] [c]",
    "t/{{id}}/page.mustache": "---tmpltr\neach: users\nwhen: id | ne 2\ndestination: 'u{{id}}.txt'\n---\n[id]",
    "t/stage/_tmpltr.yml": "each: [dev]\nas: s\ndestination: 'env-{{s}}'",
    "t/stage/f.mustache": "[s]",
    "t/off/_tmpltr.yml": "when: off",
    "t/off/f.mustache": "[missing]",
  };
  const manifest = entry(
    "destination: d, template: t, values: {c: entry}",
    "{top: top, a: top, users: [{id: 1}, {id: 2}]}",
  );
  assert.deepEqual(outputsOf(manifest, files), {
    "d/v": "top folder header entry",
    "d/1/u1.txt": "1",
    "d/env-dev/f": "dev",
  });
});

test("a header serves a single template too, and its errors keep their lines", () => {
  const manifest = entry('destination: "{{.}}", template: t');
  assert.deepEqual(outputsOf(manifest, { "t.mustache": "---tmpltr\neach: [a, b]\n---\n{{.}}" }), { a: "a", b: "b" });
  const failing = (text, pattern) =>
    job(entry("destination: a, template: t"), { "t.mustache": text }).fails(pattern, "--strict");
  failing("---tmpltr\nwhen: true\nstrict: 7\n---\n", /^t\.mustache:3:9: error/);
  failing("---tmpltr\nwhen: true\n---\n{{x}}", /^t\.mustache:4:1: error/);
  failing("---tmpltr\nwhen: true\n", /header is never closed/);
});

test("any header gives a result or a diagnostic", async () => {
  const line = fc.tuple(
    fc.constantFrom("each", "as", "when", "values", "destination", "mode", "delimiters", "-", "?", ""),
    fc.constantFrom(": ", ":", " "),
    fc.constantFrom("l", "[1, [2]]", "{a: l}", "{}", "null", "''", "true", "'{{.}}'", "'..'", "*a", "|", "0", "---"),
  );
  const p = job(entry("destination: d, template: t", "{l: [1, 2]}"));
  const check = async (lines) => {
    p.write({ "t/f.mustache": `---tmpltr\n${lines.map((parts) => parts.join("")).join("\n")}\n---\nx` });
    const result = await plan({ workingDirectory: p.dir }).catch((error) => error);
    assert.ok(Array.isArray(result.diagnostics), result.stack);
  };
  await fc.assert(fc.asyncProperty(fc.array(line, { maxLength: 3 }), check), campaign(600));
});

test("a folder that Kubernetes mounts gives each file once", POSIX_ONLY, () => {
  const p = job("values: {v: 1}\nfiles: [{destination: out, template: t}]", {
    "t/..2026_12_21.1/a.mustache": "{{v}}",
    "t/..2026_12_21.1/sub/b.mustache": "{{v}}",
    "t/..mine": "kept",
  });
  fs.symlinkSync("..2026_12_21.1", p.path("t/..data"));
  for (const name of ["a.mustache", "sub"]) fs.symlinkSync(`..data/${name}`, p.path(`t/${name}`));
  p.ok();
  assert.deepEqual(fs.readdirSync(p.path("out"), { recursive: true }).sort(), ["..mine", "a", "sub", "sub/b"]);
});
