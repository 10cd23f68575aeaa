import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { outputsOf } from "./outputs.js";

test("includes inherit values, nest their prefixes and keep their own folders", () => {
  const files = {
    "svc/manifest.yml":
      "values: {b: child, c: child}\ninclude: [{manifest: db, destination: data}]\nfiles: [{destination: f, template: t}]",
    "svc/t.mustache": "{{a}} {{b}} {{c}} {{d}}",
    "svc/db/manifest.yml": "files: [{destination: g, content: '{{c}}'}]",
  };
  const manifest = `values: {a: parent, b: parent}\ninclude:
  - {manifest: svc/manifest.yml, destination: "s/{{c}}", values: {c: one, d: x}}
  - {manifest: svc/manifest.yml, destination: two/, values: {c: two}}
  - {manifest: absent.yml, when: off}`;
  assert.deepEqual(outputsOf(manifest, files, "--set d=flag"), {
    "s/one/f": "parent child one flag",
    "s/one/data/g": "one",
    "two/f": "parent child two flag",
    "two/data/g": "two",
  });
});

test("an include cycle shows its chain", () => {
  const p = job("include: [a/m.yml]", { "a/m.yml": "include: [../manifest.yml]" });
  p.fails(/^a\/m\.yml:1:11: error: the includes form a cycle: manifest\.yml → a\/m\.yml → manifest\.yml/);
});
