// What an update does to a file that the template patches.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import fs from "node:fs";
import { describe, test } from "node:test";
import { POSIX_ONLY } from "../support/project.js";
import { repository } from "../support/repository.js";
import { asVersion1, lockOf, LOCKS, onAnotherMachine, started, TOP } from "./started.js";

describe("a patched file", POSIX_ONLY, () => {
  const PATCH = `inputs: {name: {default: shop}}
files:
  - {destination: other, content: one}
  - destination: p.json
    exists: patch
    lists: add
    content: |
      {
        "name": {{name}},
        "react": "^17",
        "jest": "^1",
        "vite": "^4",
        "files": ["a", "b"]
      }`;
  const json = (p) => JSON.parse(p.read("p.json"));

  for (const [name, age] of Object.entries(LOCKS)) {
    test(`gets only what the template or an answer changed, with ${name}`, () => {
      const { p, publish } = started(PATCH);
      age(p).write({ "p.json": '{"name": "shop", "react": "^19", "vite": "^4", "files": ["a", "mine"]}' });
      publish('"^4"', '"^5", "new": 1');
      publish('"b"', '"b", "c"');
      p.ok("--update --set name=bar");
      assert.deepEqual(json(p), { name: "bar", react: "^19", vite: "^5", new: 1, files: ["a", "mine", "c"] });
      p.ok("--update --check");
    });

    test(`has a conflict where both sides changed a key, until that is resolved, with ${name}`, () => {
      const { p, publish } = started(PATCH);
      age(p).edit("p.json", "^17", "^19");
      publish("^17", "^18");
      publish("^4", "^5");
      publish("one", "two");
      for (const _ of ["first", "again"]) assert.match(p.exits(3, "--update").stderr, /^p.json:3:1: .*conflicts/m);
      assert.match(p.read("p.json"), /<{7} edited\n.*\^19.*\n={7}\n.*\^18.*\n>{7} generated\n[^]*\^5/);
      assert.equal(p.read("other"), "two");
      p.edit("p.json", /<{7}.*\n(.*\n)[^]*>{7}.*\n/, "$1").ok("--update");
      assert.equal(json(p).react, "^19");
    });
  }

  test("is not forgotten by an update of another tag, with a version 1 lock", () => {
    const { p, publish } = started(PATCH.replace("content: one}", "content: one, tags: t}"));
    publish("^17", "^18");
    asVersion1(p).ok("--update --tag t");
    p.ok("--update");
    assert.equal(json(p).react, "^18");
  });

  test("is in the lock only as digests, whose spelling must not change", () => {
    const { p } = started(`files:
  - {destination: p.json, exists: patch, content: '{"a": "b"}'}
  - {destination: p.yml, exists: patch, lists: add, content: 'a: [1.0, true, x, {k: !t v}]'}
  - {destination: p.toml, exists: patch, content: 'a = [1.0, true, "x", 2026-01-02]'}
  - {destination: p.env, exists: patch, content: 'A=b'}
  - {destination: compose.yaml, exists: patch, content: 'services: {a: {labels: {A: 1, B: null} } }'}`);
    const recorded = JSON.stringify(lockOf(p).sources[0].patches);
    assert.match(recorded, /"p.json":\["3ba73d261565d2fc","31b5d0d513b69655","bcf9870acdb1b08f","da854cbbb0d30a63"\]/);
    // Other digests would make each patched key of a user's lock look changed by the template.
    assert.equal(hash("sha256", recorded).slice(0, 16), "c67ac22a98b09d00");
  });

  test("gets all of its patch again from a run that is no update", () => {
    const { kit, p } = started(PATCH);
    p.edit("p.json", "^17", "^19").ok(`${kit.url}#v1`);
    assert.equal(json(p).react, "^17");
  });

  test("keeps an edit to one source's key while another source's changes", () => {
    const { p } = started(PATCH);
    const other = repository({
      "manifest.yml": `${TOP}files: [{destination: p.json, exists: patch, content: '{"x": 1}'}]`,
    });
    p.ok(other.url);
    other.edit("manifest.yml", "1", "2").commit("v2");
    p.edit("p.json", "^17", "^19").ok("--update");
    assert.deepEqual([json(p).react, json(p).x], ["^19", 2]);
  });

  for (const [machine, options] of Object.entries({ this: () => ({}), another: onAnotherMachine })) {
    test(`with a secret keeps an edit and takes a new secret, on ${machine} machine`, () => {
      const { p, publish } = started(
        'inputs: {key: {secret: true}}\nfiles: [{destination: .env, exists: patch, content: "KEY={{key}}\\nPORT=1\\nA=1\\n"}]',
        "--set key=first-key",
      );
      publish("A=1", "A=2");
      p.edit(".env", "PORT=1", "PORT=9").ok("--update --set key=second-key", options());
      assert.equal(p.read(".env"), "KEY=second-key\nPORT=9\nA=2\n");
      const state = fs.readdirSync(p.stateDir, { recursive: true }).filter((name) => name.endsWith(".json"));
      const stored = state.map((name) => fs.readFileSync(`${p.stateDir}/${name}`, "utf8"));
      assert.doesNotMatch(stored.join() + p.read("tmpltr.lock"), /-key/);
    });
  }

  test("keeps a secret that was put in by hand where the default stood", () => {
    const { p } = started(
      'inputs: {key: {secret: true, default: changeme}}\nfiles: [{destination: .env, exists: patch, content: "KEY={{key}}\\n"}]',
    );
    p.edit(".env", "changeme", "real-key").ok("--update");
    assert.equal(p.read(".env"), "KEY=real-key\n");
  });
});
