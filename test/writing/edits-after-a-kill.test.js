// Between a killed run and the next one, a person may mend the files. The recovery must not undo their work.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { needs, NOBODY } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

/** A project whose run was killed once all of its files were in place. */
function killed(entries, files) {
  const p = job({ hooks: { verify: "kill -9 $PPID" }, files: entries }, files);
  assert.equal(p.run("--stdin", { input: "pw: hunter2" }).signal, "SIGKILL");
  return p;
}

/** Runs a manifest that makes nothing, so that only the recovery changes files. */
const recover = (p) => p.writeManifest({ files: [] }).ok();

function keptCopies(p) {
  const copies = Object.entries(p.snapshot()).filter(([name]) => /^\.tmpltr-kept\/\w/.test(name));
  return copies.map(([, text]) => text).sort();
}

describe("the run after a kill", POSIX_ONLY, () => {
  test("leaves each edit, keeps the older file aside, and takes back the rest", () => {
    const p = killed(
      [
        { destination: "replaced", content: "new" },
        { destination: "in-place", content: "new", inPlace: true },
        { destination: "created", content: "new" },
        { destination: "removed", remove: true },
        { destination: "untouched", content: "new" },
      ],
      { replaced: "old 1", "in-place": "old 2", removed: "old 3", untouched: "old 4" },
    );
    const edited = ["replaced", "in-place", "created", "removed"];
    for (const name of edited) p.write({ [name]: "fix" });
    const { stderr } = recover(p);
    for (const name of edited) {
      assert.equal(p.read(name), "fix", name);
      assert.ok(stderr.includes(`${name} was changed after a run that did not finish`), stderr);
    }
    assert.deepEqual([p.read("untouched"), keptCopies(p)], ["old 4", ["old 1", "old 2", "old 3"]]);
  });

  test("leaves an edit to a secret's file that kept its size, or its time", () => {
    const entries = ["same-size", "same-time"].map((destination) => ({ destination, content: "{{pw}}" }));
    const p = killed(entries, { "same-size": "old", "same-time": "old" });
    p.write({ "same-size": "hunter3" });
    fs.utimesSync(p.path("same-size"), 1, 1);
    // `touch -r` copies a time to the nanosecond, which Node cannot.
    execFileSync("touch", ["-r", p.path("same-time"), p.path("time")]);
    p.write({ "same-time": "a longer one" });
    execFileSync("touch", ["-r", p.path("time"), p.path("same-time")]);
    recover(p);
    assert.deepEqual([p.read("same-size"), p.read("same-time")], ["hunter3", "a longer one"]);
  });

  test("keeps aside the older text of a file that was written in place, and deleted since", () => {
    const p = killed([{ destination: "a", content: "new", inPlace: true }], { a: "old" });
    fs.rmSync(p.path("a"));
    recover(p);
    assert.deepEqual([p.has("a"), keptCopies(p)], [false, ["old"]]);
  });

  test("does not take what a check made of a file for an edit", () => {
    const p = killed([{ destination: "a", content: "new", hooks: { check: "echo tidy > {{@file}}" } }], { a: "old" });
    recover(p);
    assert.deepEqual([p.read("a"), keptCopies(p)], ["old", []]);
  });

  test("leaves the only old copy of a file that another user's journal may not change", needs.root, () => {
    const p = killed([{ destination: "a", content: "new" }], { a: "old" });
    const journal = Object.keys(p.snapshot()).find((name) => name.endsWith(".held"));
    fs.chownSync(p.path(journal), NOBODY, NOBODY);
    assert.match(recover(p).stderr, /not taken back/);
    assert.equal(p.read("a"), "new");
    assert.ok(Object.values(p.snapshot()).includes("old"));
  });
});
