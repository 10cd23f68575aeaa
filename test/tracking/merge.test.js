import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import fc from "fast-check";
import { editsBetween } from "../../src/text/diff.js";
import { mergeThreeWays } from "../../src/text/merge.js";
import { actionsOf } from "../support/actions.js";
import { campaign, SEED } from "../support/campaign.js";
import { showsV } from "../support/entries.js";
import { held, trap } from "../support/faults.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const MERGE = { track: true, exists: "merge" };
const conflict = (edited, generated) => `<<<<<<< edited\n${edited}=======\n${generated}>>>>>>> generated\n`;

/** A generated file of five lines, then changed by hand. */
function edited(from, to, top = {}) {
  const p = job({
    values: { v: 1 },
    ...MERGE,
    ...top,
    files: [showsV("other"), showsV("a", { content: "v={{v}}\n2\n3\n4\n5\n" })],
  });
  p.ok();
  return p.edit("a", from, to);
}

describe("merging", () => {
  const cases = {
    "an added line": ["a\nb\nc\n", "a\nb\nc\nmine\n", "A\nb\nc\n", "A\nb\nc\nmine\n"],
    "deletions on both sides": ["a\nb\nc\n", "b\nc\n", "a\nb\n", "b\n"],
    "the same change twice": ["a\nb\nc\n", "A\nb\nc\n", "A\nb\nC\n", "A\nb\nC\n"],
    "no final newline": ["a\nb\nc", "a\nb\nmine", "A\nb\nc", "A\nb\nmine"],
    "a CRLF checkout": ["a\nb\nc\n", "a\r\nb\r\nmine\r\n", "A\nb\nc\n", "A\r\nb\r\nmine\r\n"],
    "UTF-8 and a BOM": ["\uFEFFé\nb\nc\n", "\uFEFFé\nb\n日本\n", "\uFEFFü\nb\nc\n", "\uFEFFü\nb\n日本\n"],
    "neighbouring lines conflict": ["a\nb\n", "a\nB\n", "A\nb\n", conflict("a\nB\n", "A\nb\n")],
    "two additions at one place conflict": ["a\n", "a\nx", "a\ny", `a\n${conflict("x\n", "y\n")}`],
    "a deletion and a change conflict": ["a\nb\n", "a\n", "a\nB\n", `a\n${conflict("", "B\n")}`],
  };

  test("gives the right text for each shape of edit", () => {
    const column = (i, prefix) =>
      Object.fromEntries(Object.entries(cases).map(([name, row]) => [prefix + name, row[i]]));
    const entries = Object.keys(cases).map((name) => ({ destination: name, copy: `t/${name}` }));
    const p = job({ ...MERGE, files: entries }, column(0, "t/"));
    p.ok();
    const actions = actionsOf(p.write({ ...column(1, ""), ...column(2, "t/") }).exits(3, "--json"));
    for (const [name, [, , , expected]] of Object.entries(cases))
      assert.deepEqual([p.read(name), actions[name]], [expected, name.endsWith("conflict") ? "conflict" : "update"]);
  });

  test("keeps an edit through many runs, --force too, and is no drift", () => {
    const p = edited("4", "mine");
    p.ok("--check");
    for (const args of ["--set v=2", "--set v=3 --force", "--set v=1"]) p.ok(args);
    assert.equal(p.read("a"), "v=1\n2\n3\nmine\n5\n");
  });

  test("keeps bytes that are not UTF-8", () => {
    const p = edited("5", "6").write({ a: Buffer.from("v=1\n2\n3\n4\ncaf\xe9\n", "latin1") });
    p.ok("--set v=2");
    assert.equal(fs.readFileSync(p.path("a"), "latin1"), "v=2\n2\n3\n4\ncaf\xe9\n");
  });

  test("flushes the merged file and the lock before the first rename", () => {
    const p = edited("4", "mine");
    const { signal } = p.run("--set v=2", trap({ calls: ["fsyncSync"], nth: 2, signal: "SIGKILL" }));
    assert.deepEqual([signal, p.read("other")], ["SIGKILL", "v=1\n"]);
  });

  test("fails if the file changes after it was read, even under --force", async () => {
    const p = edited("4", "mine");
    const run = await held(p, "--set v=2 --force", { match: "/other$" });
    p.edit("a", "5", "late");
    assert.match((await run.release()).stderr, /a changed after this run read it/);
    assert.deepEqual([p.read("a"), p.read("other")], ["v=1\n2\n3\nmine\nlate\n", "v=1\n"]);
  });
});

describe("a conflict", () => {
  test("is written with the other files, runs no hooks, and lasts until it is resolved", () => {
    const p = edited("v=1", "mine", { hooks: { after: "echo ran >> hooks", changed: "echo ran >> hooks" } });
    const [before, marked] = [p.snapshot(), `${conflict("mine\n", "v=2\n")}2\n3\n4\n5\n`];
    for (const flag of ["--dryrun", "--diff", "--check"]) p.exits(3, `--set v=2 ${flag}`);
    assert.deepEqual(p.snapshot(), before);
    for (const v of [2, 2, 3]) {
      assert.match(p.exits(3, `--set v=${v}`).stderr, /a has merge conflicts/);
      assert.deepEqual([p.read("a"), p.read("other"), p.read("hooks")], [marked, `v=${v}\n`, before.hooks]);
    }
    p.write({ a: "v=2\n2\n3\n4\nmine\n" }).ok("--set v=3");
    assert.equal(p.read("a"), "v=3\n2\n3\n4\nmine\n");
  });

  test("resolved for the hand edit does not come back", () => {
    const p = edited("v=1", "mine");
    p.exits(3, "--set v=2");
    p.write({ a: "mine\n2\n3\n4\n5\n" }).ok("--set v=2 --check");
  });
});

describe("what cannot be merged", () => {
  test("a run without track, and a file that the lock does not know", () => {
    job({ values: { v: 1 }, exists: "merge", files: [showsV("a")] }).fails(/set track: true/);
    job({ values: { v: 1 }, ...MERGE, files: [showsV("a")] }, { a: "mine" }).fails(/the lock does not know it/);
  });

  test("a file that has become binary", () => {
    edited("4", "\0").fails(/edited by hand/, "--set v=2");
  });

  test("a file with a secret, whose text the lock must not keep", () => {
    const p = job({ values: { v: 1 }, ...MERGE, files: [showsV("a")] });
    p.ok("--stdin", { input: "v: hunter1" });
    assert.doesNotMatch(p.read("tmpltr.lock"), /hunter|base/);
    p.ok("--stdin", { input: "v: hunter2" });
    const refusal = /holds a secret, so it cannot be merged/;
    p.fails(refusal, "--stdin", { input: "v: hunter3", env: { XDG_STATE_HOME: project().dir } });
    p.edit("a", "\n", "\nmine\n").fails(refusal, "--stdin", { input: "v: hunter3" });
  });

  test("a file edited before merge was set, until a run has kept its text", () => {
    const p = edited("4", "mine", { exists: "overwrite" }).edit("manifest.yml", "overwrite", "merge");
    p.fails(/edited by hand/, "--set v=2");
    p.ok();
    p.ok("--set v=2");
    assert.equal(p.read("a"), "v=2\n2\n3\nmine\n5\n");
  });
});

test("no merge loses or repeats a line that either side wrote", () => {
  const fate = fc.constantFrom("keep", "keep", "keep", "keep", "drop", "change", "add");
  const rows = fc.array(fc.tuple(fc.constantFrom("a\n", "b\n", "\n", "}\n"), fate, fate), {
    maxLength: 25,
    size: "max",
  });
  const property = fc.property(rows, (lines) => {
    const [base, mine, theirs] = [0, 1, 2].map((side) =>
      lines
        .map((row, i) => ({ drop: "", change: `${side}:${i}\n`, add: `${row[0]}${side}:${i}\n` })[row[side]] ?? row[0])
        .join(""),
    );
    const written = (text) => (text.match(/^\d:\d+$/gm) ?? []).toSorted();
    const { text, clean } = mergeThreeWays(base, mine, theirs);
    assert.deepEqual(written(text), written(mine + theirs));
    assert.equal(clean, !text.includes("<<<<<<<"));
    for (const sides of [
      [mine, base],
      [base, mine],
      [mine, mine],
    ])
      assert.deepEqual(mergeThreeWays(base, ...sides), { text: mine, clean: true });
  });
  fc.assert(property, campaign(2000));
});

test("thousands of changes on each side merge cleanly", () => {
  const text = (mark) => Array.from({ length: 20_000 }, (_, i) => `${i % 7 ? i : "}"}${mark(i % 10)}\n`).join("");
  const p = job({ values: { v: 1 }, ...MERGE, files: [{ destination: "a", copy: "t" }] }, { t: text(() => "") });
  p.ok();
  p.write({ t: text((i) => (i === 0 ? "x" : "")), a: text((i) => (i === 4 ? "y" : "")) }).ok();
  assert.ok(p.read("a") === text((i) => ({ 0: "x", 4: "y" })[i] ?? ""));
});

test("the edits between long shuffled texts turn one into the other", () => {
  const lines = (seed) => fc.sample(fc.nat(6000), { seed, numRuns: 4000, unbiased: true }).map(String);
  for (const seed of [SEED, SEED + 1, SEED + 2]) {
    const [before, after] = [lines(seed), lines(-seed)];
    const edits = editsBetween(before, after);
    assert.ok(edits.length > 10);
    const result = edits.reduceRight(
      (text, { start, end, lines }) => text.toSpliced(start, end - start, ...lines),
      before,
    );
    assert.deepEqual(result, after);
  }
});
