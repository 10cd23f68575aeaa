import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { showsV } from "../support/entries.js";
import { held, trap, until } from "../support/faults.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const leftovers = (p) => Object.keys(p.snapshot()).filter((name) => name.includes(".tmpltr"));
const journalOf = (p) => leftovers(p).find((name) => name.endsWith(".held"));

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
