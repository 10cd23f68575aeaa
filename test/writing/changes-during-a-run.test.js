// Something else may change a destination after the run has looked at it. Where the plan rests on what was there, the
// run must then fail and leave that change alone.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { held } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

const CHANGED = /a changed after this run read it \[changed-meanwhile\]/;

/** An entry whose check runs `command`, once all files are staged and before any is replaced. */
const meanwhile = (command) => ({ destination: "other", content: "x", hooks: { check: command } });

describe("the run fails, and loses nothing,", POSIX_ONLY, () => {
  test("if a tracked file that is written in place is edited", () => {
    const entry = { destination: "a", content: "{{v}}", inPlace: true };
    const p = job({ track: true, files: [entry] });
    p.ok("--set v=1");
    p.writeManifest({ track: true, files: [meanwhile("printf mine > a"), entry] });
    assert.match(p.exits(1, "--set v=2").stderr, CHANGED);
    assert.deepEqual([p.read("a"), p.has("other")], ["mine", false]);
  });

  test("if a tracked file that needs only another mode is edited", () => {
    const entry = { destination: "a", content: "x", mode: "600" };
    const p = job({ track: true, files: [meanwhile("printf mine > a"), entry] }, { a: "x" });
    assert.match(p.exits(1).stderr, CHANGED);
    assert.equal(p.read("a"), "mine");
  });

  for (const top of [{ exists: "skip" }, { exists: "error" }, { track: true }]) {
    test(`if a file appears where there was none, under ${JSON.stringify(top)}`, () => {
      const p = job({ ...top, files: [meanwhile("printf mine > a"), { destination: "a", content: "x" }] });
      assert.match(p.exits(1).stderr, CHANGED);
      assert.deepEqual([p.read("a"), p.has("other")], ["mine", false]);
    });
  }

  test("if a file that is to be removed has become a folder", () => {
    const entries = [meanwhile("rm a; mkdir a; printf mine > a/b"), { destination: "a", remove: true }];
    const p = job({ files: entries }, { a: "old" });
    assert.match(p.exits(1).stderr, CHANGED);
    assert.equal(p.read("a/b"), "mine");
  });

  test("if a symlink appears before staging, whose mode 777 the new file would take", async () => {
    const p = job({ files: [{ destination: "a", content: "x" }] }, { mine: "mine" });
    const run = await held(p, [], { calls: ["openSync"], match: "\\.held$" });
    fs.symlinkSync("mine", p.path("a"));
    assert.match((await run.release()).stderr, CHANGED);
    assert.deepEqual([fs.readlinkSync(p.path("a")), p.read("mine")], ["mine", "mine"]);
  });
});
