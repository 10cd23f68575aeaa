// The rules of `escape: exact` that hold across formats. formats/ and refusals/ have each format's own.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import yaml from "js-yaml";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";
import { writtenExactly } from "./written-exactly.js";

test("a word that cannot hold its value is quoted afresh", () => {
  const text = writtenExactly("a.yml", "- PW={{v}}\n- {{port}}:22\n- 'it''s {{lines}}'\n", {
    v: "a: #1",
    port: 22,
    lines: "a \nb",
  });
  assert.deepEqual(yaml.load(text, { schema: yaml.FAILSAFE_SCHEMA }), ["PW=a: #1", "22:22", "it's a \nb"]);
  assert.match(text, /"22:22"/);
  assert.equal(writtenExactly(".env", "A=Hello {{v}}\n", { v: "#1" }), "A='Hello #1'\n");
});

test("a URL's password is encoded once, through a computed value too", () => {
  const computed = { encoded: "{{pw | urlencode}}", url: "db://app:{{pw}}@host/{{pw | length}}" };
  const content = "a: db://app:{{pw}}@host/5\nb: db://app:{{encoded}}@host/5\nc: {{url}}\n";
  const { a, b, c } = yaml.load(writtenExactly("a.yml", content, { pw: "p@%/s" }, { computed }));
  assert.deepEqual([a, b, c], Array(3).fill("db://app:p%40%25%2Fs@host/5"));
});

test("a list alone in a word gives a word for each item", POSIX_ONLY, () => {
  const values = { args: ["-v", "a b"], none: [] };
  assert.equal(
    execFileSync("sh", ["-c", writtenExactly("a.sh", "printf '<%s>' {{args}} {{none}}", values)], { encoding: "utf8" }),
    "<-v><a b>",
  );
  assert.equal(writtenExactly("a.service", "ExecStart=/bin/a {{args}}", values), 'ExecStart=/bin/a -v "a b"');
  assert.equal(writtenExactly("nginx.conf", "index {{args}};", values), 'index -v "a b";');
  assert.equal(writtenExactly("Dockerfile", 'CMD ["a", {{args}}]', values), 'CMD ["a", "-v", "a b"]');
});

test("a value cannot end the here-document that it stands in", () => {
  const places = {
    "a.tf": "a = <<END\n{{v}}\nEND\n",
    "a.php": "<?php <<<'END'\n{{v}}\nEND;",
    "a.rb": "<<'END'\n{{v}}\nEND\n",
    Dockerfile: "COPY <<END /a\n{{v}}\nEND\n",
    Caddyfile: "respond <<END\n{{v}}\nEND\n",
    "a.sh": "cat <<'END'\n{{v}}\nEND\n",
  };
  for (const [name, content] of Object.entries(places))
    job({ escape: "exact", values: { v: "END\nmore" }, files: [{ destination: name, content }] }).fails(
      /\[unspellable\]/,
    );
});

test("a refusal names the file, the item and what to write", () => {
  const files = [{ each: "sites", destination: "nginx/{{@key}}.conf", content: "root {{root}};" }];
  const p = job({ escape: "exact", values: { sites: { a: { root: "/a" }, b: { root: "/$b" } } }, files });
  p.fails(/'root' cannot stand in an nginx file[^]*\{\{\{root\}\}\}[^]*nginx\/b\.conf, for item 'b'/);
});

test("in a file of no known format, a line break is refused, and a special character warns unless it is secret", () => {
  const p = job({
    escape: "exact",
    files: [
      { destination: "a.zzz", content: "key {{v}}\n" },
      { destination: "a.md", content: "{{v}}!" },
      { destination: "alone", content: "{{v}}\n" },
    ],
  });
  assert.match(p.ok(["--set", "v=a#b"]).stderr, /warning.*\[misread\][^]*escape:[^]*\{\{\{v\}\}\}/);
  p.fails(/line break/, ["--set", "v=a\nb"]);
  assert.doesNotMatch(p.fails(/unspellable/, "--stdin", { input: "v: hunter#2" }).stderr, /hunter/);
});

test("what a partial's own format refuses in a YAML block is an error at the partial's tag", () => {
  const files = [{ destination: "a.yml", content: "first: {{v}}\nconf: |\n  {{> nginx.conf}}\n" }];
  const p = job({ escape: "exact", values: { v: "/$a" }, files }, { "nginx.conf.mustache": "root {{v}};\n" });
  p.fails(/^nginx\.conf\.mustache:1:6: error: the value of 'v' cannot stand in an nginx file/);
});

test("a word of several lines is not quoted afresh in a partial in a YAML block", () => {
  const files = [{ destination: "a.yml", content: "conf: |\n  {{> inner.yml}}\n" }];
  const p = job({ escape: "exact", values: { v: "a: b" }, files }, { "inner.yml.mustache": "k: one\n  two {{v}}\n" });
  p.fails(/cannot be quoted together with the text beside it, which goes over several lines/);
});
