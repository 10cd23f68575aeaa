import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { showsV } from "../support/entries.js";
import { held, trap } from "../support/faults.js";
import { job } from "../support/job.js";

const leftovers = (p) => Object.keys(p.snapshot()).filter((name) => name.includes(".tmpltr"));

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
