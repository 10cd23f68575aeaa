import assert from "node:assert/strict";
import { test } from "node:test";
import { formatNamed } from "../../src/escape/registry.js";
import { toJson, toYaml } from "../../src/escape/serialize.js";
import { job } from "../support/job.js";
import { check, data, joined } from "./structured.js";

const findFault = (text, format, name) => formatNamed(format).validate(text, name);

const faultIn = (name, text) => findFault(text, /yaml|toml/.exec(name)?.[0] ?? "json", name);

test("valid oddities pass", () => {
  const CASES = [
    ["a.yaml", ""],
    ["a.yaml", "%TAG !e! tag:example.com,2000:\n---\na: !e!b c\n"],
    ["a.yaml", "# first\n---\na: !T 1\n...\n--- |\n  b\n"],
    ["a.yaml", "\ufeffa: !Ref b\n---\nc: !GetAtt [d, e]\n"],
    ["a.yaml", "a: &x {k: 1}\nb:\n  <<: *x\n  k: !T 2\n"],
    ["a.yaml", "12345678901234567890: a\n12345678901234567891: !T b\n"],
    ["a.json", '\ufeff{"a": {"a": 1}, "b": [{"a": 1}, {"a": 2}]}'],
    ["a.toml", "\ufeffid = 9223372036854775807\n"],
    ["a.jsonc", "// nothing yet\n"],
  ];
  for (const name of ["a.jsonc", "x/tsconfig.build.json", "jsconfig.json", ".vscode/tasks.json", "devcontainer.json"]) {
    CASES.push([name, '{ // why\n"a": [1,], /* and */ }']);
  }
  for (const [name, text] of CASES) assert.equal(faultIn(name, text), undefined, text);
});

test("a fault is found where it is", () => {
  const CASES = [
    ["a.json", "[1,2‸,]", /comma/],
    ["a.json", "{‸// why\n}", /comments/],
    ["a.json", '\ufeff{"a": 1, ‸"\\u0061": 2}', /already/],
    ["a.json", '{"a": ‸}', /a value/],
    ["a.json", '["a", ‸"b\n"]', /string/],
    ["a.json", "‸", /end of the file/],
    ["a.jsonc", "[‸,]", /a value/],
    ["a.jsonc", "1 ‸/* open", /end of the file/],
    ["a.yaml", "a: 1\nb:\n  c: 1\n  ‸'c': 2\n", /already/],
    ["a.yaml", "a: &x 1\n---\nb: ‸*x\n", /anchor/],
    ["a.yaml", "a: ‸*x\nb: &x 1\n", /anchor/],
    ["a.yaml", "a: ‸b: c\n", /Nested/],
    ["a.yaml", "a: ‸\x07\n", /control/],
    ["a.toml", "a = 1\r\n‸a = 2\n", /^trying to redefine[^\n]*$/],
  ];
  for (const [name, marked, message] of CASES) {
    const fault = faultIn(name, marked.replace("‸", ""));
    assert.equal(fault?.offset, marked.indexOf("‸"), marked);
    assert.match(fault.message, message);
  }
});

test("JSON is judged as JSON.parse judges it", () => {
  const pieces = [...'[]{},:" \n\\-/\ufeff', "1", "0", ".5", "e1", "true", '"a"', '"b":', '{"c":', "[1", "[]"];
  check(
    [joined(pieces, 6).filter((text) => text[0] !== "\ufeff")],
    (text) => {
      const fault = faultIn("a.json", text);
      if (!fault) JSON.parse(text);
      else if (!/already/.test(fault.message)) assert.throws(() => JSON.parse(text));
    },
    50,
  );
});

test("serialized data is valid", () => {
  check([data], (value) =>
    assert.equal(faultIn("a.json", toJson(value, 2)) ?? faultIn("a.yaml", toYaml(value)), undefined),
  );
});

test("deep nesting is no crash", () => {
  const nested = "[".repeat(20_000) + "]".repeat(20_000);
  assert.equal(faultIn("a.json", nested), undefined);
  for (const [name, text] of [
    ["a.yaml", nested],
    ["a.yaml", `${"- ".repeat(20_000)}a\nb`],
    ["a.toml", `a = ${nested}`],
  ]) {
    assert.ok(faultIn(name, text));
  }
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
