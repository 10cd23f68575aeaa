// A managed block's values are escaped for the place where the block stands in its file.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import yaml from "js-yaml";
import { parse as parseYaml } from "yaml";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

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

test("a block is escaped for the file around it", () => {
  const p = job(
    {
      escape: "exact",
      values: { v: "a $b" },
      files: [{ destination: "compose.yml", block: "b", content: "  - A={{v}} #1\n" }],
    },
    { "compose.yml": "list:\n" },
  );
  p.ok();
  assert.deepEqual(yaml.load(p.read("compose.yml")), { list: ["A=a $$b"] });
});

test("a word that goes on outside its block is not quoted afresh", () => {
  const files = [{ destination: "a.toml", block: "b", content: "{{v}}\n" }];
  const old = "k = '''\n# tmpltr:begin b\n# tmpltr:end b\n'''\n";
  const p = job({ escape: "exact", values: { v: "'''" }, files }, { "a.toml": old });
  p.fails(/cannot be quoted, because its word goes on outside the block/);
});
