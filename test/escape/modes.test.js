import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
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

test("the place is followed through sections, partials and raw tags", () => {
  const content = "# it's\nlist: [{{#l}}{{.}}, {{/l}}]\nraw: {{{open}}}{{v}}{{{open}}}\nmap:\n  {{> part}}\n";
  const p = job(
    {
      escape: "auto",
      strict: true,
      values: { l: ["a, b", "no"], open: "'", v: "it's", pem: "one\ntwo" },
      files: [{ destination: "a.yaml", content }],
    },
    { "part.mustache": "pem: |\n  {{pem}}\nlabel: {{v}}\n" },
  );
  p.ok();
  assert.deepEqual(parseYaml(p.read("a.yaml"), { version: "1.1" }), {
    list: ["a, b", "no"],
    raw: "it's",
    map: { pem: "one\ntwo\n", label: "it's" },
  });
});

test("eol converts the template's line ends and not a quoted value's", () => {
  const p = job({
    escape: "auto",
    strict: true,
    values: { v: "a\nb" },
    eol: "crlf",
    files: [
      { destination: "a.csv", content: "{{v}},x\n" },
      { destination: "a.yaml", content: "k: |\n  {{v}}\n" },
    ],
  });
  p.ok();
  assert.deepEqual([p.read("a.csv"), p.read("a.yaml")], ['"a\nb",x\r\n', "k: |\r\n  a\r\n  b\r\n"]);
});

test("a refusal points at the tag, in a partial too, and says what to write", () => {
  const p = job(
    {
      escape: "auto",
      strict: true,
      values: { v: "x\nadmin: true" },
      files: [{ destination: "a.yaml", content: "{{> part}}" }],
    },
    { "part.mustache": "ok: 1\nname: user-{{v}}\n" },
  );
  p.fails(/^part\.mustache:2:12: error: the value of 'v' cannot [^]*hint: put the whole text in "double quotes"/);
});

test("invalid output is shown with its line and its template, unless it is sensitive", () => {
  const p = job("escape: auto\nfiles: [{destination: a.json, template: t}]", { "t.mustache": "[\n{{v}},]" });
  p.fails(/^a\.json:2:8: error: t\.mustache gives invalid JSON: [^]*2 \| "shown",\]/, "--set v=shown");
  assert.doesNotMatch(
    p.fails(/^a\.json:2:\d+: error: t\.mustache gives invalid JSON/, "--stdin", { input: "v: hidden" }).stderr,
    /hidden/,
  );
  p.ok("--set v=1 --escape none");
  p.edit("manifest.yml", "escape: auto", "validate: true").fails(/invalid JSON/, "--set v=2");
  p.edit("manifest.yml", "validate: true", "escape: auto\nvalidate: false").ok("--set v=2");
});

test("YAML too large and unusual to judge gets a warning", () => {
  const p = job({
    escape: "auto",
    strict: true,
    values: { l: Array(100).fill(1) },
    files: [{ destination: "a.yaml", content: `a: !Ref b\nlist:\n{{#l}}{{#l}}  - ${"x".repeat(250)}\n{{/l}}{{/l}}` }],
  });
  assert.match(p.ok().stderr, /^a\.yaml:1:4: warning: the inline content may give invalid YAML/);
});

test("a block's values are spelled for the place where the block stands", POSIX_ONLY, () => {
  const markers = (lead) => `${lead} tmpltr:begin b\n${lead} tmpltr:end b\n`;
  const v = '"$(echo ran) a: b';
  const blocks = { "a.sh": "{{v}}", "a.yaml": "  {{v}}\n", "a.html": 'q = "{{v}}";' };
  const files = Object.entries(blocks).map(([destination, content]) => ({ destination, content, block: "b" }));
  const people = {
    "a.sh": `cat <<X\n${markers("#")}X\n`,
    "a.yaml": `k: |\n${markers("  #")}`,
    "a.html": `<script>\n${markers("//")}</script>`,
  };
  const p = job({ escape: "auto", strict: true, values: { v }, files }, people);
  p.ok();
  assert.equal(execFileSync("sh", [p.path("a.sh")], { encoding: "utf8" }).split("\n")[1], v);
  assert.equal(parseYaml(p.read("a.yaml")).k.split("\n")[1], v);
  assert.equal(runInNewContext(p.read("a.html").split("\n")[2]), v);
  p.ok("--check");
  p.write({ "p.mjs": "export default {transform: (f) => ({...f, content: `${f.content} `})}" });
  p.edit("manifest.yml", "{", '{"plugins": "p.mjs", ').fails(/need other escaping/);
});

test("blocks that share a file each get their own values, place and format", POSIX_ONLY, () => {
  const markers = (name) => `# tmpltr:begin ${name}\n# tmpltr:end ${name}\n`;
  const people = { "a.sh": `${markers("bare")}cat <<X\n${markers("body")}X\ncat <<'X'\n${markers("json")}X\n` };
  const files = [
    { block: "added", content: 'echo "{{b}}"' },
    { block: "json", content: "[{{a}}]", escape: "json" },
    { block: "body", content: "{{b}} {{a}}\n" },
    { block: "bare", content: "echo {{a}}" },
  ].map((entry) => ({ destination: "a.sh", ...entry }));
  const p = job({ escape: "auto", strict: true, values: { a: "it's $a", b: '"$b' }, files }, people);
  p.ok();
  const printed = execFileSync("sh", [p.path("a.sh")], { encoding: "utf8" }).replace(/^#.*\n/gm, "");
  assert.equal(printed, `it's $a\n"$b it's $a\n["it's $a"]\n"$b\n`);
  p.ok("--check");
});

test("a clean merge that repeats a key is not written", () => {
  const p = job({
    escape: "auto",
    strict: true,
    track: true,
    exists: "merge",
    files: [{ destination: "a.toml", content: "a = 1\nb = 2\n" }],
  });
  p.ok();
  p.edit("a.toml", "2\n", "2\nd = 9\n")
    .edit("manifest.yml", "a = 1", "d = 4\\na = 1")
    .fails(/invalid TOML/);
});
