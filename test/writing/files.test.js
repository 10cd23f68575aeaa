import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { showsV } from "../support/entries.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const stat = (p, name) => fs.lstatSync(p.path(name));
const link = (p, links) => Object.entries(links).forEach(([name, to]) => fs.symlinkSync(to, p.path(name)));

describe("modes", () => {
  for (const [umask, expected] of [
    [0o022, ["644", "755", "755", "600", "664"]],
    [0o077, ["600", "700", "700", "600", "664"]],
    [0o002, ["664", "775", "775", "600", "664"]],
  ]) {
    test(`new files follow umask ${umask.toString(8)}, unless mode is set`, (t) => {
      const entries = [
        showsV("d/plain"),
        { destination: "script", template: "t" },
        { destination: "secret", content: "{{pw}}" },
        showsV("set", { mode: "0664" }),
      ];
      const p = job({ values: { v: 1 }, files: entries }, { "t.mustache": "#!/bin/sh\n" });
      fs.chmodSync(p.path("t.mustache"), 0o755);
      process.umask(umask);
      t.after(() => process.umask(0o022));
      p.ok("--stdin", { input: "pw: hunter2" });
      assert.deepEqual(
        ["d/plain", "d", "script", "secret", "set"].map((name) => p.mode(name)),
        expected,
      );
    });
  }

  test("a mode is octal however it is typed", () => {
    const modes = ["0640", "640", "0o640", '"640"'];
    const entries = modes.map((mode, i) => `  - {destination: f${i}, content: x, mode: ${mode}}\n`);
    const p = job(`files:\n${entries.join("")}`);
    p.ok();
    for (const i of modes.keys()) assert.equal(p.mode(`f${i}`), "640");
  });

  test("a replaced file keeps its mode, and a wrong mode alone is a change", () => {
    const p = job(
      { values: { v: 1 }, files: [showsV("kept"), showsV("set", { mode: "600" })] },
      { kept: "old", set: "v=1\n" },
    );
    fs.chmodSync(p.path("kept"), 0o2751);
    assert.match(p.ok().stderr, /update set/);
    assert.deepEqual([p.mode("kept"), p.mode("set"), p.read("kept")], ["2751", "600", "v=1\n"]);
  });
});

describe("symlinks", () => {
  test("links stay links, and what they lead to changes", () => {
    const p = job(
      { values: { v: 1 }, files: [showsV("chain"), showsV("dangling"), showsV("folder/b"), showsV("nowhere/c")] },
      { "real/a": "old" },
    );
    const links = { chain: "hop", hop: "real/a", dangling: "new/d", folder: "real", nowhere: "made/later" };
    link(p, links);
    p.ok();
    for (const name of ["real/a", "new/d", "real/b", "made/later/c"]) assert.equal(p.read(name), "v=1\n");
    for (const [name, to] of Object.entries(links)) assert.equal(fs.readlinkSync(p.path(name)), to);
    p.ok("--check");
  });

  test("the output root may be a link", () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a")] }, { "real/other": "" });
    link(p, { out: "real" });
    p.ok("--out out");
    assert.deepEqual(fs.readdirSync(p.path("real")), ["a", "other", "tmpltr.lock"]);
  });

  test("a loop is an error", () => {
    for (const destination of ["x", "x/a"]) {
      const p = job({ values: { v: 1 }, files: [showsV(destination)] });
      link(p, { x: "y", y: "x" });
      assert.match(p.exits(1).stderr, /loop of symlinks/);
    }
  });

  for (const track of [false, true]) {
    test(`remove: true takes a link away wherever it leads (track: ${track})`, () => {
      const links = { file: "real/a", folder: "real", dangling: "none" };
      const removals = Object.keys(links).map((destination) => ({ destination, remove: true }));
      const p = job({ track, files: removals }, { "real/a": "mine" });
      link(p, links);
      assert.match(p.ok("--diff").stdout, /^# file: the symlink is removed$/m);
      p.ok();
      assert.deepEqual(
        fs.readdirSync(p.dir).filter((name) => name in links),
        [],
      );
      assert.equal(p.read("real/a"), "mine");
    });
  }
});

describe("replacing", () => {
  test("a run with nothing to change touches nothing, not even the folder", () => {
    const p = job({
      values: { v: 1 },
      track: true,
      files: [showsV("a"), showsV("d/b", { mode: "640" }), showsV("c", { block: "x" })],
    });
    p.ok();
    const names = [".", "a", "d", "d/b", "c", "tmpltr.lock"];
    for (const name of names) fs.utimesSync(p.path(name), 1, 1);
    assert.match(p.ok().stderr, /^3 unchanged$/m);
    for (const name of names) assert.equal(stat(p, name).mtimeMs, 1000, name);
  });

  test("a rename parts a file from its hard links, and inPlace does not", () => {
    const entries = [showsV("a"), showsV("b", { inPlace: true }), showsV("new", { inPlace: true })];
    const p = job({ values: { v: 1 }, files: entries }, { a: "old and long", b: "old and long" });
    for (const name of ["a", "b"]) fs.linkSync(p.path(name), p.path(`${name}2`));
    p.ok();
    assert.deepEqual(
      ["a", "a2", "b2", "new"].map((name) => p.read(name)),
      ["v=1\n", "old and long", "v=1\n", "v=1\n"],
    );
  });

  test("a run leaves nothing but its outputs", () => {
    const p = job(
      { values: { v: 1 }, files: [showsV("a"), showsV("d/e/b"), { destination: "gone", remove: true }] },
      { a: "old", gone: "old" },
    );
    p.ok();
    assert.deepEqual(Object.keys(p.snapshot()), ["a", "d", "d/e", "d/e/b", "manifest.yml"]);
  });

  test("the longest name works, and a longer one fails the whole run", () => {
    const name = "n".repeat(255);
    const p = job({ values: { v: 1 }, files: [showsV(name), showsV(`${name.replace("n", "d")}/${name}`)] });
    p.ok();
    p.ok("--set v=2");
    assert.equal(p.read(name), "v=2\n");
    for (const long of [`${name}n`, `new/${name}n`])
      job({ values: { v: 1 }, files: [showsV("a"), showsV(long)] }).fails(/name too long/);
  });
});

describe("destinations that are refused", () => {
  const files = { "t.mustache": "{{> part}}", "part.mustache": "x", "v.yml": "a: 1" };
  for (const input of ["manifest.yml", ...Object.keys(files)]) {
    test(`the input ${input}, by name or through a symlink`, () => {
      for (const destination of [input, "alias"]) {
        const p = job({ values: { v: 1 }, valueFiles: ["v.yml"], files: [{ destination, template: "t" }] }, files);
        link(p, { alias: input });
        p.fails(/overwrites-input/, "--force");
      }
    });
  }

  test("removing an input, and writing the lock", () => {
    job({ files: [{ destination: "manifest.yml", remove: true }] }).fails(/would be removed/);
    job({ values: { v: 1 }, track: true, files: [showsV("tmpltr.lock")] }).fails(/overwrites-input/);
  });

  test("of two literal entries the later wins, and two items are an error", () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), { destination: "./d/../a", content: "later" }] });
    assert.match(p.ok().stderr, /warning: .*manifest\.yml:\d+.*this one wins/);
    assert.equal(p.read("a"), "later");
    job({ values: { v: 1 }, files: [showsV("{{n}}", { each: ["a", "a"], as: "n" })] }).fails(/two items/);
  });

  test("two entries that meet through a symlink", () => {
    const p = project({ a: "old\n" });
    link(p, { b: "a" });
    for (const [first, second] of [[], [undefined, "x"], ["x"], ["x", "x"]]) {
      p.writeManifest({ values: { v: 1 }, files: [showsV("a", { block: first }), showsV("b", { block: second })] });
      p.fails(/both write a/);
    }
  });
});
