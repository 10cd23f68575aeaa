import assert from "node:assert/strict";
import { test } from "node:test";
import yaml from "js-yaml";
import { job } from "../../support/job.js";
import { writtenExactly } from "../written-exactly.js";

test("a partial in a YAML block is escaped for its own format, and then for Compose", () => {
  const p = job(
    {
      escape: "exact",
      values: { v: 'a "b"\n$c' },
      files: [{ destination: "compose.yml", content: "a: |\n  {{> app.json}}\n" }],
    },
    { "app.json.mustache": '{\n "v": {{v}}\n}\n' },
  );
  p.ok();
  assert.deepEqual(JSON.parse(yaml.load(p.read("compose.yml")).a), { v: 'a "b"\n$$c' });
});

test("in Compose, the text of | yaml and | json has $ doubled in its values, and not in its keys", () => {
  for (const tag of ["\n  {{m | yaml}}", " {{m | json}}"]) {
    const text = writtenExactly("compose.yml", `labels:${tag}\n`, { m: { k$: "a$b", l: ["$c"] } });
    assert.deepEqual(yaml.load(text), { labels: { k$: "a$$b", l: ["$$c"] } });
  }
});
