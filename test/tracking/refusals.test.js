// Files that a run must leave as they are, though it has a new text for them.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

test("exists: error refuses even a file that the lock knows as unedited", () => {
  const p = job({ track: true, exists: "error", files: [{ destination: "a", content: "{{v}}" }] });
  p.ok("--set v=1");
  p.fails(/a is there and differs/, "--set v=2");
});

test("a first secret is not merged into an edited file, which others may be able to read", () => {
  const p = job({ track: true, exists: "merge", files: [{ destination: "a", content: "{{v}}\n-\n-\n" }] });
  p.ok("--set v=1");
  p.edit("a", /$/, "mine\n").fails(/holds a secret, so it cannot be merged/, "--stdin", { input: "v: hunter2" });
});

test("a file that is too large to read does not give way to its block", () => {
  const p = job({ files: [{ destination: "a", block: "b", content: "x" }] }, { a: "mine" });
  const size = 2 ** 28 + 1;
  fs.truncateSync(p.path("a"), size);
  assert.match(p.exits(1).stderr, /a cannot be edited: it cannot be read, or is over 256 MiB/);
  assert.equal(fs.statSync(p.path("a")).size, size);
});

test("an update puts no conflict markers into a binary file that the user added", POSIX_ONLY, () => {
  const kit = repository({ "manifest.yml": "track: true\nexists: merge\nfiles: []" });
  const p = project({ a: "mine\0\n" });
  p.ok([kit.url]);
  kit.edit("manifest.yml", "[]", "[{destination: a, content: theirs}]").commit("v2");
  assert.match(p.exits(3, "--update").stderr, /the two cannot be merged/);
  assert.equal(p.read("a"), "mine\0\n");
});

test("an update on another machine does not drop a key that was added after the generated one", POSIX_ONLY, () => {
  const kit = repository({
    "manifest.yml": "track: true\ninputs: {key: {secret: true}}\nfiles: [{destination: a, content: '{{{key}}}'}]",
  });
  const p = project();
  p.ok([kit.url, "--stdin"], { input: JSON.stringify({ key: "BEGIN\nfirst-key\nEND\n" }) });
  fs.rmSync(p.stateDir, { recursive: true });
  const input = JSON.stringify({ key: "BEGIN\nsecond-key\nEND\n" });
  p.edit("a", /$/, "my own key\n").fails(/\[edited\]/, "--update --stdin", { input });
});

test("no entry may write the file of a secret that the same run generates", () => {
  const inputs = { pw: { secret: true, file: "key", generate: 16 } };
  job({ inputs, files: [{ destination: "key", content: "x" }] }).fails(/overwrites-input/);
});
