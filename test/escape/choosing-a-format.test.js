import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { parse as parseCsv } from "csv-parse/sync";
import dotenv from "dotenv";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

test("the destination's name picks the format", POSIX_ONLY, () => {
  const v = 'a "b" #c: <d>, $e\nf';
  const p = job({
    escape: "auto",
    strict: true,
    values: { v },
    files: [
      { destination: "a.json", content: '{"k": {{v}}}' },
      { destination: "a.YML", content: "k: {{v}}" },
      { destination: "a.toml", content: "k = {{v}}" },
      { destination: ".env.local", content: "k={{v}}" },
      { destination: "a.sh", content: "printf %s {{v}}" },
      { destination: "a.csv", content: "{{v}},x" },
      { destination: "a.svg", content: "<a>{{v}}</a>" },
      { destination: "a.conf", content: "{{v}}" },
    ],
  });
  p.ok();
  const read = [
    JSON.parse(p.read("a.json")).k,
    parseYaml(p.read("a.YML")).k,
    parseToml(p.read("a.toml")).k,
    dotenv.parse(p.read(".env.local")).k,
    execFileSync("sh", [p.path("a.sh")], { encoding: "utf8" }),
    parseCsv(p.read("a.csv"))[0][0],
    p.read("a.conf"),
  ];
  assert.deepEqual(read, Array(read.length).fill(v));
  assert.match(p.read("a.svg"), /&lt;d/);
});

test("a format's name applies whatever the file is called", () => {
  const p = job({
    escape: "auto",
    strict: true,
    values: { v: "\\'" },
    files: [{ destination: "a.txt", content: "'{{v}}'" }],
  });
  p.ok("--escape mysql");
  assert.match(p.read("a.txt"), /^'\\\\(''|\\')'$/);
});

test("a file's format comes from its name, else its template's, else its first line", () => {
  const formats = {
    "compose.prod.yaml": "compose",
    "docker-compose-ci.yml": "compose",
    "composer.yml": "yaml",
    "a.service.d/x.conf": "systemd",
    "etc/nginx/conf.d/a.conf": "nginx",
    "php-cli.ini": "php-ini",
    "a.cnf": "mysql-options",
    "a.repo": "ini",
    "a.csproj": "xml",
    "Dockerfile.dev": "dockerfile",
    "a.mk": "make",
    "a.mts": "javascript",
    "README.md": "prose",
    "a.zzz": "unknown",
  };
  const files = [
    ...Object.keys(formats).map((destination) => ({ destination, content: "", validate: false })),
    { destination: "site", template: "nginx.conf" },
    { destination: "run", content: "#!/usr/bin/env bash\n" },
    { destination: "b.conf", content: "# note\n[main]\n" },
  ];
  const p = job({ escape: "exact", files }, { "nginx.conf.mustache": "" });
  const expected = { ...formats, site: "nginx", run: "shell", "b.conf": "ini" };
  assert.deepEqual(Object.fromEntries(JSON.parse(p.ok("--list --json").stdout).formats.map(Object.values)), expected);
  assert.deepEqual(
    Object.fromEntries(
      [...p.ok("--verbose").stderr.matchAll(/^(.*) is escaped as (.*)$/gm)].map(([, ...pair]) => pair),
    ),
    expected,
  );
});
