// What a run keeps on the disk beside its outputs must give no secret away: copies, the journal and the state folder.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { describe, test } from "node:test";
import { trap } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

const withSecret = (pw, options) => ({ input: `pw: ${pw}`, ...options });

describe("a run that is killed", POSIX_ONLY, () => {
  /** Gives the project, and the files that the run had made for itself, as [name, text]. */
  function killedInVerify(entry, files) {
    const p = job({ hooks: { verify: "kill -9 $PPID" }, files: [entry] }, files);
    assert.equal(p.run("--stdin", withSecret("hunter2")).signal, "SIGKILL");
    return { p, leftovers: Object.entries(p.snapshot()).filter(([name]) => name.startsWith(".tmpltr")) };
  }

  test("has let nobody else read its copies of a file that is checked and written in place", () => {
    const entry = { destination: "a", content: "{{pw}}", inPlace: true, hooks: { check: "true" } };
    const { p, leftovers } = killedInVerify(entry, { a: "hunter1" });
    const copies = leftovers.filter(([, text]) => text?.includes("hunter"));
    assert.deepEqual(new Set(copies.map(([name]) => p.mode(name))), new Set(["600"]));
  });

  test("has no hash of a secret's file in its journal, even if all may read that file", () => {
    const { leftovers } = killedInVerify({ destination: "a", content: "{{pw}}", mode: "644" });
    assert.match(leftovers.join(), /"target":"a"/);
    assert.ok(!leftovers.join().includes(hash("sha256", "hunter2")));
  });
});

describe("the record of files that hold a secret", POSIX_ONLY, () => {
  test("outlasts a kill just after the commit, so the file does not look edited", () => {
    const p = job({ track: true, files: [{ destination: "a", content: "{{pw}}" }] });
    p.ok("--stdin", withSecret("hunter1"));
    const killing = trap({ match: "/digests\\.json$", signal: "SIGKILL" });
    assert.equal(p.run("--stdin", withSecret("hunter2", killing)).signal, "SIGKILL");
    assert.equal(p.made("a", "--stdin", withSecret("hunter3")), "hunter3");
  });

  test("still guards one file after a run that changed only another", () => {
    const entries = ["a", "b"].map((name) => ({ destination: name, content: "{{pw}}", tags: name }));
    const p = job({ track: true, files: entries });
    p.ok("--stdin", withSecret("hunter1"));
    p.ok("--stdin --tag b", withSecret("hunter2"));
    p.write({ a: "mine" }).fails(/a was edited by hand/, "--stdin", withSecret("hunter2"));
  });
});
