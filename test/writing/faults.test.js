import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { showsV } from "../support/entries.js";
import { held, needs, ownedByUser, runAsUser, withMounts } from "../support/faults.js";
import { job } from "../support/job.js";

const leftovers = (p) => Object.keys(p.snapshot()).filter((name) => name.includes(".tmpltr"));

describe("a full disk", needs.mounts, () => {
  for (const inPlace of [false, true]) {
    test(`changes nothing (inPlace: ${inPlace})`, () => {
      const entries = [showsV("a"), showsV("new/b"), { destination: "big", copy: "large" }];
      const p = job(
        { values: { v: 1 }, inPlace, files: entries },
        { large: "x".repeat(2 ** 21), "before/a": "old", "before/big": "old" },
      );
      const { stdout, stderr } = withMounts(
        p,
        `mkdir out; mount -t tmpfs -o size=1m x out; cp before/* out; tmpltr --out out; diff -r before out`,
      );
      assert.equal(stdout, "exit 1\n");
      assert.match(stderr, /cannot write out\/big: no space left.*\n.*free some space/);
    });
  }

  test("with no room even for the journal", () => {
    const { stdout, stderr } = withMounts(
      job({ values: { v: 1 }, track: true, files: [showsV("a")] }),
      `mkdir out; mount -t tmpfs -o size=64k x out; cat /dev/zero > out/fill || true; tmpltr --out out; ls -A out`,
    );
    assert.equal(stdout, "exit 1\nfill\n");
    assert.match(stderr, /error: cannot write .*no space left/);
  });
});

describe("something in the way", () => {
  test("a file where a folder is needed, and the reverse", () => {
    job({ values: { v: 1 }, files: [showsV("a"), showsV("d/e/b")] }, { d: "mine" }).fails(
      /d is a file, where a folder is needed/,
    );
    job({ values: { v: 1 }, files: [showsV("a")] }, { out: "mine" }).fails(
      /is a file, where a folder is needed/,
      "--out out",
    );
    job({ values: { v: 1 }, files: [showsV("a"), showsV("d")] }, { "d/b": "mine" }).fails(
      /cannot write d: it is a folder/,
      "--force",
    );
    job({ files: [{ destination: "d", remove: true }] }, { "d/b": "mine" }).fails(/it is a folder/);
    job({ values: { v: 1 }, files: [showsV("d"), showsV("d/b")] }).fails(/needed as a folder by this run/);
  });

  test("a named pipe", () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), showsV("pipe")] });
    spawnSync("mkfifo", [p.path("pipe")]);
    p.fails(/not a regular file/);
  });

  test("a folder that appears during the renames rolls them back", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), showsV("new/c"), showsV("b")] }, { a: "old" });
    const run = await held(p, [], { match: "/b$" });
    const expected = { a: "old", b: null, "b/mine": "", "manifest.yml": p.read("manifest.yml") };
    p.write({ "b/mine": "" });
    assert.equal((await run.release()).status, 1);
    assert.deepEqual(p.snapshot(), expected);
  });

  test("a file that cannot be put back is kept, and the error says where", async () => {
    const p = job({ values: { v: 1 }, files: [{ destination: "a", remove: true }, showsV("b")] }, { a: "precious" });
    const run = await held(p, [], { match: "/b$" });
    p.write({ "a/x": "", "b/x": "" });
    const { status, stderr } = await run.release();
    assert.equal(status, 1);
    assert.equal(p.read(/a cannot be put back.*\n.*old content is in (.*)/.exec(stderr)[1]), "precious");
  });
});

describe("as a user who is not root", needs.user, () => {
  function failsAsUser(p, pattern) {
    const before = p.snapshot();
    const { status, stderr } = runAsUser(p);
    assert.match(stderr, pattern);
    assert.deepEqual([status, p.snapshot()], [1, before]);
  }

  test("a closed folder fails the whole run, unless its file is written in place", (t) => {
    const p = ownedByUser(
      job(
        { values: { v: 1 }, files: [showsV("a"), showsV("new/c"), showsV("closed/b")] },
        { a: "old", "closed/b": "old" },
      ),
    );
    fs.chmodSync(p.path("closed"), 0o555);
    t.after(() => fs.chmodSync(p.path("closed"), 0o755));
    failsAsUser(p, /cannot write closed\/b: permission denied/);
    p.writeManifest({ values: { v: 1 }, inPlace: true, files: [showsV("closed/b")] });
    assert.deepEqual([runAsUser(p).status, p.read("closed/b")], [0, "v=1\n"]);
  });

  test("a read-only file of one's own is replaced, and stays read-only", () => {
    const p = ownedByUser(job({ values: { v: 1 }, files: [showsV("a")] }, { a: "old" }));
    fs.chmodSync(p.path("a"), 0o444);
    assert.deepEqual([runAsUser(p).status, p.read("a"), p.mode("a")], [0, "v=1\n", "444"]);
  });

  test("a write in place can make a file read-only, and be taken back", () => {
    const p = ownedByUser(
      job(
        { values: { v: 1 }, inPlace: true, files: [showsV("a", { mode: "444" }), showsV("b")] },
        { a: "old", b: "old" },
      ),
    );
    fs.chmodSync(p.path("b"), 0o444);
    failsAsUser(p, /^error: cannot write b: permission denied/);
    assert.equal(p.mode("a"), "644");
    fs.chmodSync(p.path("b"), 0o644);
    assert.deepEqual([runAsUser(p).status, p.read("a"), p.mode("a")], [0, "v=1\n", "444"]);
  });

  test("another user's file keeps its mode, with a warning, and the run settles", needs.root, () => {
    const p = ownedByUser(job({ values: { v: 1 }, files: [showsV("theirs", { mode: "640" })] })).write({
      theirs: "old",
    });
    fs.chmodSync(p.path("theirs"), 0o666);
    assert.match(runAsUser(p).stderr, /warning: theirs keeps its mode[^]*1 updated/);
    assert.equal(runAsUser(p, "--check").status, 0);
  });

  test("another user's file is written in place if it may be, and keeps its owner", needs.root, () => {
    const p = ownedByUser(job({ values: { v: 1 }, files: [showsV("a"), showsV("theirs")] }, { a: "old" })).write({
      theirs: "old",
    });
    failsAsUser(p, /cannot write theirs: permission denied/);
    fs.chmodSync(p.path("theirs"), 0o666);
    assert.deepEqual([runAsUser(p).status, p.read("theirs"), fs.statSync(p.path("theirs")).uid], [0, "v=1\n", 0]);
    assert.deepEqual(leftovers(p), []);
  });
});

describe("a bind-mounted file", needs.mounts, () => {
  const files = { host: "old and long", "etc d/a": "", "etc d/b": "old" };
  const mount = `mount --bind host "etc d/a"`;

  test("is written in place", () => {
    const p = job({ values: { v: 1 }, files: [showsV("etc d/a")] }, files);
    assert.equal(withMounts(p, `${mount}; tmpltr`).stdout, "exit 0\n");
    assert.deepEqual([p.read("host"), leftovers(p)], ["v=1\n", []]);
  });

  for (const [folder, script] of [
    ["that the user may not write", `chmod 755 .; chmod 666 host; ${mount}; AS=$USER`],
    ["on a read-only mount", `mount --bind "etc d" "etc d"; mount -o remount,bind,ro "etc d"; ${mount}`],
  ]) {
    test(`is written in a folder ${folder}`, () => {
      const p = job({ values: { v: 1 }, files: [showsV("etc d/a")] }, files);
      assert.equal(withMounts(p, `${script}; tmpltr`).stdout, "exit 0\n");
      assert.deepEqual([p.read("host"), leftovers(p)], ["v=1\n", []]);
    });
  }

  test("is rolled back when a later file fails", () => {
    const p = job({ values: { v: 1 }, files: [showsV("etc d/a"), showsV("new"), showsV("etc d/b")] }, files);
    const before = p.snapshot();
    const readOnly = `mount --bind "etc d/b" "etc d/b"; mount -o remount,bind,ro "etc d/b"`;
    const { stdout, stderr } = withMounts(p, `${mount}; ${readOnly}; tmpltr`);
    assert.match(stderr, /cannot write etc d\/b: read-only file system/);
    assert.deepEqual([stdout, p.snapshot()], ["exit 1\n", before]);
  });
});

test("a staged file is closed to others until it has its owner and mode", async () => {
  const p = job({ values: { v: 1 }, files: [showsV("a", { mode: "640" })] });
  const run = await held(p, [], { calls: ["fchmodSync"] });
  const modes = leftovers(p).flatMap((name) => (name.endsWith(".tmp") ? p.mode(name) : []));
  await run.release();
  assert.deepEqual([modes, p.mode("a")], [["600"], "640"]);
});
