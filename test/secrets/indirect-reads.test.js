// A file can tell of a secret without printing the value that was marked.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, project } from "../support/project.js";

test("a file is private if it only tests a null secret, or an empty list made from one", POSIX_ONLY, () => {
  const p = job({
    computed: { none: '{{list | parse "json"}}' },
    files: [
      { destination: "null", content: "{{^pw}}no password{{/pw}}" },
      { destination: "empty", content: "{{^none}}no keys{{/none}}" },
    ],
  });
  p.ok("--stdin", { input: '{"pw": null, "list": "[]"}' });
  assert.deepEqual([p.mode("null"), p.mode("empty")], ["600", "600"]);
});

test("the keys of a map that was parsed from a secret are secret", POSIX_ONLY, () => {
  const p = job({
    computed: { users: '{{tokens | parse "json"}}' },
    files: [{ destination: "a", content: "{{#users | keys}}{{.}}{{/users}}" }],
  });
  const options = { input: JSON.stringify({ tokens: '{"hunter2": "alice"}' }) };
  assert.doesNotMatch(p.ok("--stdin --show-values", options).stdout, /hunter2/);
  assert.deepEqual([p.made("a", "--stdin", options), p.mode("a")], ["hunter2", "600"]);
});

test("a piped manifest's value for a secret input makes a private file", POSIX_ONLY, () => {
  const p = project();
  const input = "inputs: {pw: {secret: true}}\nvalues: {pw: hunter2}\nfiles: [{destination: a, content: '{{pw}}'}]";
  assert.deepEqual([p.made("a", "--stdin", { input }), p.mode("a")], ["hunter2", "600"]);
});

test("a file of secrets stays secret in all of its other keys, when it is read again to give a secret input", () => {
  const manifest = { inputs: { pw: { secret: true } }, valueFiles: "s.yml", dataFiles: { again: "s.yml" }, files: [] };
  const p = job(manifest, { "s.yml": "pw: first\nother: hunter2\n" });
  const { stdout } = p.ok("--secrets s.yml --show-values");
  assert.match(stdout, /again\.other = <secret>/);
});
