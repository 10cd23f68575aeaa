import assert from "node:assert/strict";
import { test } from "node:test";
import { printed, unescapedJob } from "./printed.js";

test("data files: a file, a glob in path order, and a folder as a tree", () => {
  const p = unescapedJob(
    'dataFiles: {rows: rows.csv, posts: "posts/**/*.md", ctx: ctx/}',
    "{{rows | json}}\n{{#posts}}{{file.path}} {{file.name}} {{title}} {{body}}{{/posts}}{{ctx | json}}",
    {
      "rows.csv": "\uFEFFStaff;\r\n\r\nname;zip\r\nAna;01234\r\n",
      "posts/b.md": "---\ntitle: B\n---\nsecond\n",
      "posts/a/c.md": "---\ntitle: C\n---\nfirst\n",
      "ctx/dev/db.json": '{"v": 1.10}',
      "ctx/app.env": "PORT=80",
      "ctx/notes.txt": "passed over",
    },
  );
  assert.equal(
    printed(p, ""),
    '[{"name":"Ana","zip":"01234"}]\nposts/a/c.md c C first\nposts/b.md b B second\n{"app":{"PORT":80},"dev":{"db":{"v":1.10}}}',
  );
  p.write({ "ctx/dev.yml": "a: 1" }).fails(/both give the name 'dev.db'/);
});

test("bad data names its file, line and column, all together", () => {
  const files = {
    "a.json": '{\n  "a": 1 "b": 2}',
    "b.toml": "a = 1\nb = ",
    "c.csv": "a,b\n1,2\n1,2,3",
    "list.yml": "[1]",
  };
  const { stderr } = unescapedJob(
    "valueFiles: [a.json, list.yml, gone.yml]\ndataFiles: {b: b.toml, c: c.csv, d: 'none/*'}",
    "",
    files,
  ).fails(/gone.yml does not exist/);
  assert.match(stderr, /^a\.json:2:10: error/m);
  assert.match(stderr, /^b\.toml:2:\d+: error/m);
  assert.match(stderr, /^c\.csv:3:\d+: error/m);
  assert.match(stderr, /^list\.yml:1:1: error: expected a map of names to values, found a list/m);
  assert.match(stderr, /warning: no file matches none\/\*/);
});

test("JSON keys that differ only in an escape stay apart", () => {
  const json = String.raw`[{"":1,"\\":1},{"":1,"\"":1}]`;
  assert.equal(printed(unescapedJob("dataFiles: {d: d.json}", "{{d | json}}", { "d.json": json }), ""), json);
});

test("a JSON data file has only its own keys, and merges and loops like any map", () => {
  const manifest = "dataFiles: {d: d.json, all: '*.json'}\nvalues: {d: {m: {c: 3}}}";
  const content =
    "{{d.constructor | default 0}} {{d.__proto__.x}} {{d.m | json}} {{all.0.m | length}} {{all.0.file.name}}";
  const p = unescapedJob(manifest, content, { "d.json": '{"__proto__": {"x": 1}, "m": {"b": null, "a": [{}]}}' });
  assert.equal(printed(p, ""), '0 1 {"b":null,"a":[{}],"c":3} 2 d');
});
