import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { parse as parseCsv } from "csv-parse/sync";
import dotenv from "dotenv";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { project } from "../support/project.js";

// Each format's places are covered in escape/. These go through the command.

const auto = (files, values, more = {}, top = {}) => {
  const entries = Object.entries(files).map(([destination, content]) => ({ destination, content }));
  return project({
    "manifest.yml": JSON.stringify({ escape: "auto", strict: true, values, files: entries, ...top }),
    ...more,
  });
};

test("the destination's name picks the format", () => {
  const v = 'a "b" #c: <d>, $e\nf';
  const p = auto(
    {
      "a.json": '{"k": {{v}}}',
      "a.YML": "k: {{v}}",
      "a.toml": "k = {{v}}",
      ".env.local": "k={{v}}",
      "a.sh": "printf %s {{v}}",
      "a.csv": "{{v}},x",
      "a.svg": "<a>{{v}}</a>",
      "a.conf": "{{v}}",
    },
    { v },
  );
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
  const p = auto({ "a.txt": "'{{v}}'" }, { v: "\\'" });
  p.ok("--escape mysql");
  assert.match(p.read("a.txt"), /^'\\\\(''|\\')'$/);
});

test("the place is followed through sections, partials and raw tags", () => {
  const content = "# it's\nlist: [{{#l}}{{.}}, {{/l}}]\nraw: {{{open}}}{{v}}{{{open}}}\nmap:\n  {{> part}}\n";
  const p = auto(
    { "a.yaml": content },
    { l: ["a, b", "no"], open: "'", v: "it's", pem: "one\ntwo" },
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
  const p = auto({ "a.csv": "{{v}},x\n", "a.yaml": "k: |\n  {{v}}\n" }, { v: "a\nb" }, {}, { eol: "crlf" });
  p.ok();
  assert.deepEqual([p.read("a.csv"), p.read("a.yaml")], ['"a\nb",x\r\n', "k: |\r\n  a\r\n  b\r\n"]);
});

test("a refusal points at the tag, in a partial too, and says what to write", () => {
  const p = auto({ "a.yaml": "{{> part}}" }, { v: "x\nadmin: true" }, { "part.mustache": "ok: 1\nname: user-{{v}}\n" });
  p.fails(/^part\.mustache:2:12: error: the value of 'v' cannot [^]*hint: put the whole text in "double quotes"/);
});

test("invalid output is shown with its line and its template, unless it is sensitive", () => {
  const p = project({
    "manifest.yml": "escape: auto\nfiles: [{destination: a.json, template: t}]",
    "t.mustache": "[\n{{v}},]",
  });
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
  const p = auto(
    { "a.yaml": `a: !Ref b\nlist:\n{{#l}}{{#l}}  - ${"x".repeat(250)}\n{{/l}}{{/l}}` },
    { l: Array(100).fill(1) },
  );
  assert.match(p.ok().stderr, /^a\.yaml:1:4: warning: the inline content may give invalid YAML/);
});

test("a block's values are spelled for the place where the block stands", () => {
  const markers = (lead) => `${lead} tmpltr:begin b\n${lead} tmpltr:end b\n`;
  const v = '"$(echo ran) a: b';
  const blocks = { "a.sh": "{{v}}", "a.yaml": "  {{v}}\n", "a.html": 'q = "{{v}}";' };
  const files = Object.entries(blocks).map(([destination, content]) => ({ destination, content, block: "b" }));
  const people = {
    "a.sh": `cat <<X\n${markers("#")}X\n`,
    "a.yaml": `k: |\n${markers("  #")}`,
    "a.html": `<script>\n${markers("//")}</script>`,
  };
  const p = auto({}, { v }, people, { files });
  p.ok();
  assert.equal(execFileSync("sh", [p.path("a.sh")], { encoding: "utf8" }).split("\n")[1], v);
  assert.equal(parseYaml(p.read("a.yaml")).k.split("\n")[1], v);
  assert.equal(runInNewContext(p.read("a.html").split("\n")[2]), v);
  p.ok("--check");
  p.write({ "p.mjs": "export default {transform: (f) => ({...f, content: `${f.content} `})}" });
  p.edit("manifest.yml", "{", '{"plugins": "p.mjs", ').fails(/need other escaping/);
});

test("blocks that share a file each get their own values, place and format", () => {
  const markers = (name) => `# tmpltr:begin ${name}\n# tmpltr:end ${name}\n`;
  const people = { "a.sh": `${markers("bare")}cat <<X\n${markers("body")}X\ncat <<'X'\n${markers("json")}X\n` };
  const files = [
    { block: "added", content: 'echo "{{b}}"' },
    { block: "json", content: "[{{a}}]", escape: "json" },
    { block: "body", content: "{{b}} {{a}}\n" },
    { block: "bare", content: "echo {{a}}" },
  ].map((entry) => ({ destination: "a.sh", ...entry }));
  const p = auto({}, { a: "it's $a", b: '"$b' }, people, { files });
  p.ok();
  const printed = execFileSync("sh", [p.path("a.sh")], { encoding: "utf8" }).replace(/^#.*\n/gm, "");
  assert.equal(printed, `it's $a\n"$b it's $a\n["it's $a"]\n"$b\n`);
  p.ok("--check");
});

test("a clean merge that repeats a key is not written", () => {
  const p = auto({ "a.toml": "a = 1\nb = 2\n" }, {}, {}, { track: true, exists: "merge" });
  p.ok();
  p.edit("a.toml", "2\n", "2\nd = 9\n")
    .edit("manifest.yml", "a = 1", "d = 4\\na = 1")
    .fails(/invalid TOML/);
});
