// A partial inside a string is text of the format that its header or its name gives.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { render } from "../../dist/index.js";
import { job } from "../support/job.js";
import { output } from "../support/programs.js";
import { POSIX_ONLY } from "../support/project.js";

const v = `it's "a": $b \\ #c & d`;
const sh = (script) => output("sh", [], { input: script });
const safely = (escape, text, partials) => render(text, { v, list: [v, "x"] }, { safe: true, escape, partials });
const oneFile = (destination, content, files, more) =>
  job({ safe: true, values: { v }, files: [{ destination, content }], ...more }, files);
const JSON_PARTIAL = { "a.json": '{\n  "a": "x {{v}}"\n}\n' };

describe("by its name", POSIX_ONLY, () => {
  for (const [place, escape, text, read] of [
    ["a literal block", "yaml", "k: |\n  {{> a.json}}\n", (written) => parseYaml(written).k],
    ["a folded block", "yaml", "k: >\n  {{> a.json}}\n", (written) => parseYaml(written).k],
    ["a here-document", "shell", "cat <<E\n{{> a.json}}\nE\n", sh],
    ["a shell's word", "shell", "printf %s '{{> a.json}}'", sh],
    ["a TOML string", "toml", "k = '''\n{{> a.json}}\n'''", (written) => parseToml(written).k],
    ["plain text", "text", "{{> a.json}}", (written) => written],
  ]) {
    test(`in ${place}`, () => assert.equal(JSON.parse(read(safely(escape, text, JSON_PARTIAL))).a, `x ${v}`));
  }

  test("in a loop, and in another partial", () => {
    const partials = { "a.sh": "cat <<E\n{{> a.json}}\nE\n", "a.json": "[{{.}}]\n" };
    const written = safely("yaml", "{{#list}}\n- |\n  {{> a.sh}}\n{{/list}}\n", partials);
    assert.deepEqual(
      parseYaml(written).flatMap((script) => JSON.parse(sh(script))),
      [v, "x"],
    );
  });

  test("of the file's own format, in quotes of its own", () => {
    assert.equal(sh(safely("shell", "sh -c '{{> a.sh}}'", { "a.sh": "printf %s {{v}}\n" })), v);
    assert.deepEqual(JSON.parse(JSON.parse(safely("json", '"{{> a.json}}"', { "a.json": "[{{v}}]" }))), [v]);
  });

  test("of the file's own format, in a block", () => {
    assert.equal(
      parseYaml(parseYaml(safely("yaml", "k: |\n  {{> a.yml}}\n", { "a.yml": "a: x {{v}}\n" })).k).a,
      `x ${v}`,
    );
  });

  test("a section around all of it names another format", () => {
    const partials = { "a.ini": '{{#format "lines"}}\n[s]\nk = {{v}}\n{{/format}}\n' };
    assert.equal(parseYaml(safely("yaml", "a.ini: |\n  {{> a.ini}}\n", partials))["a.ini"], `[s]\nk = ${v}\n`);
    assert.equal(parseYaml(safely("yaml", "k: |\n  {{> a.ini}}\n", partials)).k, `[s]\nk = ${v}\n`);
  });
});

describe("a piece of the file's own syntax is escaped once", POSIX_ONLY, () => {
  for (const [escape, text, name, partial] of [
    ["yaml", "k: {{> a.json}}", "a.json", '{"a": "x {{v}}"}'],
    ["yaml", "k: {{> a.yml}}", "a.yml", "x {{v}}"],
    ["yaml", "{{> a.yml}}", "a.yml", "k: |\n  x {{v}}\n"],
    ["shell", "printf %s {{> a.sh}}", "a.sh", "--name={{v}}"],
    ["shell", "{{> a.sh}}", "a.sh", "cat <<E\nx {{v}}\nE\n"],
    ["html", '<a title="{{> a.html}}">', "a.html", "hello {{v}}"],
    ["xml", '<a>"{{> a.xml}}"</a>', "a.xml", "hello {{v}}"],
    ["dockerfile", "RUN {{> a.sh}}", "a.sh", "printf %s {{v}}"],
    ["json", '"{{> greeting}}"', "greeting", "hello {{v}}"],
    ["json", '"{{> a.md}}"', "a.md", "hello {{v}}"],
  ]) {
    test(`${name} in ${escape}: ${JSON.stringify(partial)}`, () => {
      assert.equal(safely(escape, text, { [name]: partial }), safely(escape, text.replace(`{{> ${name}}}`, partial)));
    });
  }
});

describe("by its header", POSIX_ONLY, () => {
  const header = (escape) => `---tmpltr\nescape: ${escape}\n---\n`;

  test("which wins over its name", () => {
    const p = oneFile("a.yml", "k: |\n  {{> a.json}}\n", { "a.json": `${header("shell")}printf %s {{v}}\n` });
    assert.equal(sh(parseYaml(p.made("a.yml")).k), v);
  });

  test("none leaves the outer format's escaping", () => {
    const p = oneFile("a.json", '"{{> a.sh}}"', { "a.sh": `${header("none")}echo {{v}}` });
    assert.equal(JSON.parse(p.made("a.json")), `echo ${v}`);
  });

  test("it may name a format of the manifest's own", () => {
    const formats = { percent: { like: "lines", replace: { $: "%24" } } };
    const p = oneFile("a.yml", "k: |\n  {{> part}}\n", { part: `${header("percent")}a {{v}}\n` }, { formats });
    assert.equal(parseYaml(p.made("a.yml")).k, `a ${v.replace("$", "%24")}\n`);
  });

  test("it names the dialect under a key that is a file's name", () => {
    const p = oneFile("a.yml", "a.sql: |\n  {{> part}}\n", { part: `${header("mysql")}SELECT '{{v}}';\n` });
    assert.equal(parseYaml(p.made("a.yml"))["a.sql"], safely("mysql", "SELECT '{{v}}';\n"));
  });

  test("one that can have no effect is a doubt", () => {
    const p = oneFile("a.yml", "{{> part}}\n", { part: `${header("shell")}k: {{v}}\n` });
    p.fails(/part:4:4: error: the value of 'v' cannot be escaped as its partial's header says/);
  });
});

test("exact takes a partial for a file only in a block of YAML, and warns elsewhere", POSIX_ONLY, () => {
  const files = [
    { destination: "a.yml", content: "k: |\n  {{> a.json}}\n" },
    { destination: "a.sh", content: "cat <<E\n{{> a.json}}\nE\n" },
  ];
  const p = job({ escape: "exact", values: { v }, files }, JSON_PARTIAL);
  assert.match(p.ok().stderr, /warning: .*safe: true would write it differently/);
  assert.equal(JSON.parse(parseYaml(p.read("a.yml")).k).a, `x ${v}`);
  assert.equal(sh(p.read("a.sh")), `{\n  "a": "x ${v}"\n}\n`);
});
