import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { showsV } from "../support/entries.js";
import { held, needs, ownedByUser, runAsUser, trap, until, withMounts } from "../support/faults.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const leftovers = (p) => Object.keys(p.snapshot()).filter((name) => name.includes(".tmpltr"));
const journalOf = (p) => leftovers(p).find((name) => name.endsWith(".held"));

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

describe("signals", () => {
  const entries = [
    showsV("a"),
    showsV("new/deep/b"),
    { destination: "gone", remove: true },
    showsV("d/c"),
    showsV("z"),
  ];
  const fresh = (more = []) =>
    job({ values: { v: 1 }, files: [...more, ...entries] }, { a: "old", gone: "old", "d/c": "old", i: "old" });
  const moments = {
    "while staging": { calls: ["openSync"], match: "/d/\\.tmpltr-.*tmp$" },
    "at the first rename": { nth: 1 },
    "amid the renames": { nth: 4 },
    "at the last rename": { match: "/z$" },
  };

  for (const [moment, settings] of Object.entries(moments)) {
    for (const signal of ["SIGTERM", "SIGINT"]) {
      test(`${signal} ${moment} rolls back`, () => {
        const p = fresh([showsV("i", { inPlace: true })]);
        fs.utimesSync(p.path("a"), 1, 1);
        p.fails(/trapped\n.*interrupted/, [], trap({ ...settings, signal }));
        assert.equal(fs.statSync(p.path("a")).mtimeMs, 1000);
      });
    }

    test(`SIGKILL ${moment} leaves whole files, and the next run finishes`, () => {
      const p = fresh();
      assert.equal(p.run([], trap({ ...settings, signal: "SIGKILL" })).signal, "SIGKILL");
      for (const name of ["a", "d/c"]) assert.match(p.read(name), /^(old|v=1\n)$/);
      assert.notDeepEqual(leftovers(p), []);
      p.ok();
      const { "manifest.yml": _, ...found } = p.snapshot();
      const made = Object.fromEntries(["a", "d/c", "new/deep/b", "z"].map((name) => [name, "v=1\n"]));
      assert.deepEqual(found, { ...made, d: null, new: null, "new/deep": null, i: "old" });
    });
  }

  test("a run with nothing to write clears leftovers too, and a preview does not", () => {
    const p = fresh();
    p.run([], trap({ calls: ["unlinkSync"], match: "\\.tmp$", signal: "SIGKILL" }));
    p.ok("--check");
    assert.notDeepEqual(leftovers(p), []);
    assert.match(p.ok().stderr, /^5 unchanged$/m);
    assert.deepEqual(leftovers(p), []);
  });

  test("an output root that the run made is taken away again", () => {
    fresh().fails(/interrupted/, "--out x/y", trap({ nth: 2, signal: "SIGTERM" }));
  });

  test("a journal that is damaged, or from another machine, is cleared once it is old", () => {
    const elsewhere =
      '{"holder": {"pid": 1, "machine": "elsewhere"}}\n{"state": "staging", "folders": [".", "none"]}\n';
    for (const journal of ["", "null\n", '{"state": "repl', elsewhere]) {
      const temporary = journal === elsewhere && { ".tmpltr-x-0.tmp": "" };
      const p = job({ values: { v: 1 }, files: [showsV("a")] }, { ".tmpltr-run/x.held": journal, ...temporary });
      fs.utimesSync(p.path(".tmpltr-run/x.held"), 1, 1);
      p.ok();
      assert.deepEqual(Object.keys(p.snapshot()), ["a", "manifest.yml"]);
    }
  });
});

describe("a run killed between the files and the lock", () => {
  const killedAt = (match) => trap({ match, signal: "SIGKILL" });
  const merged = { destination: "m", content: "v={{v}}\n-\n-\n", exists: "merge" };

  function killed() {
    const p = job({
      values: { v: 1 },
      track: true,
      files: [showsV("a"), showsV("b", { block: "x" }), merged, showsV("only{{v}}")],
    });
    p.ok();
    p.write({ m: `${p.read("m")}mine\n` });
    assert.equal(p.run("--set v=2", killedAt("tmpltr.lock$")).signal, "SIGKILL");
    assert.equal(p.read("a"), "v=2\n");
    return p;
  }

  function recovers(p, v) {
    p.ok(`--set v=${v}`);
    assert.deepEqual(Object.keys(p.snapshot()), ["a", "b", "m", "manifest.yml", `only${v}`, "tmpltr.lock"]);
    assert.deepEqual([p.read("a"), p.read("m")], [`v=${v}\n`, `v=${v}\n-\n-\nmine\n`]);
    assert.match(p.read("b"), new RegExp(`^v=${v}$`, "m"));
    assert.doesNotMatch(p.read("tmpltr.lock"), /merged/);
    p.ok(`--set v=${v} --check`);
  }

  for (const [values, v] of Object.entries({ "the same": 2, other: 3, "the former": 1 }))
    test(`recovers with ${values} values`, () => recovers(killed(), v));

  for (const signal of ["SIGTERM", "SIGKILL"]) {
    test(`recovers after the next run has met ${signal} too`, () => {
      const p = killed();
      assert.match(p.run("--set v=3", trap({ match: "/b$", signal })).stderr, /trapped/);
      recovers(p, 4);
    });
  }

  test("recovers from a kill just after the lock", () => {
    const p = killed();
    p.ok("--set v=2");
    const inCleanUp = trap({ calls: ["unlinkSync"], match: "\\.tmp$", signal: "SIGKILL" });
    assert.equal(p.run("--set v=3", inCleanUp).signal, "SIGKILL");
    assert.match(p.read("tmpltr.lock"), /only3/);
    recovers(p, 3);
  });

  test("is noticed by a run that had made its plan before", async () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a", { tags: "a" }), showsV("b", { tags: "b" })] });
    const planned = await held(p, "--tag b", { calls: ["openSync"], match: "\\.held$" });
    assert.equal(p.run("--tag a", killedAt("tmpltr.lock$")).signal, "SIGKILL");
    assert.equal((await planned.release()).status, 0);
    p.ok("--set v=2");
  });

  test("still sees a hand edit made since", () => {
    const p = killed().write({ a: "mine\n" });
    assert.match(p.exits(1, "--set v=3").stderr, /a was edited by hand/);
    assert.deepEqual([p.read("a"), p.read("m")], ["mine\n", "v=1\n-\n-\nmine\n"]);
  });
});

test("a staged file is closed to others until it has its owner and mode", async () => {
  const p = job({ values: { v: 1 }, files: [showsV("a", { mode: "640" })] });
  const run = await held(p, [], { calls: ["fchmodSync"] });
  const modes = leftovers(p).flatMap((name) => (name.endsWith(".tmp") ? p.mode(name) : []));
  await run.release();
  assert.deepEqual([modes, p.mode("a")], [["600"], "640"]);
});

describe("two runs at once", () => {
  test("a run that is slow shows that it is alive", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), showsV("b")] });
    const gate = project();
    const run = p.start([], trap({ match: "/[ab]$", nth: [1, 2], until: gate.path("open") }));
    await until(run, () => run.output.stderr.includes("trapped"));
    fs.utimesSync(p.path(journalOf(p)), 1, 1);
    await sleep(50);
    gate.write({ open1: "" });
    await until(run, () => run.output.stderr.includes("trapped\ntrapped"));
    const idle = Date.now() - fs.statSync(p.path(journalOf(p))).mtimeMs;
    gate.write({ open2: "" });
    assert.equal((await run.done).status, 0);
    assert.ok(idle < 3600_000, "the journal was not touched");
  });

  async function waiting(p, args) {
    const run = p.start(`${args} --verbose`);
    await until(run, () => run.output.stderr.includes("waiting for the run"));
    return run;
  }

  for (const track of [false, true]) {
    test(`the second waits, and plans again (track: ${track})`, async () => {
      const p = job({ values: { v: 1 }, track, files: [showsV("a"), showsV("b"), showsV("c")] });
      p.ok();
      const first = await held(p, "--set v=2", { match: "/b$" });
      const second = await waiting(p, "--set v=1");
      assert.deepEqual([(await first.release()).status, (await second.done).status], [0, 0]);
      assert.deepEqual([p.read("a") + p.read("b") + p.read("c"), leftovers(p)], ["v=1\n".repeat(3), []]);
    });
  }

  test("the second takes over when the first is killed", async () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a"), showsV("b")] });
    const first = await held(p, [], { match: "/b$" });
    const second = await waiting(p, "--set v=2");
    first.child.kill("SIGKILL");
    assert.equal((await second.done).status, 0);
    assert.deepEqual([p.read("a"), p.read("b"), leftovers(p)], ["v=2\n", "v=2\n", []]);
  });

  test("a waiting run can be interrupted without harm to the first", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), showsV("b")] });
    const first = await held(p, [], { match: "/b$" });
    const second = await waiting(p, "--set v=2");
    second.child.kill("SIGINT");
    assert.deepEqual([(await second.done).status, p.has(journalOf(p))], [1, true]);
    assert.deepEqual([(await first.release()).status, p.read("b")], [0, "v=1\n"]);
  });

  test("runs with different roots can make the same folder", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("../common/d/{{v}}"), showsV("../common/both")] });
    const first = await held(p, "--out one", { match: "/common$" });
    p.ok("--out two --set v=2");
    assert.equal((await first.release()).status, 0);
    const contents = ["d/1", "d/2", "both"].map((name) => p.read(`common/${name}`));
    assert.deepEqual([contents, leftovers(p)], [["v=1\n", "v=2\n", "v=1\n"], []]);
  });
});
