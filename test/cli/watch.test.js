import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { showsV } from "../support/entries.js";
import { trap, until } from "../support/faults.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const out = (content, settings) => ({ destination: "out", content, ...settings });

/** Starts a watch. `after` makes a change, and waits until `out` holds a text or a new message matches a pattern. */
async function watching(t, p, args = "") {
  const run = p.start(`--watch ${args}`, { timeout: 60_000 });
  t.after(() => (run.child.kill("SIGKILL"), run.done));
  const runs = () => run.output.stderr.split("watching for changes").length - 1;
  await until(run, () => runs() > 0);
  const after = async (change, expected) => {
    const from = run.output.stderr.length;
    if (typeof change === "function") change();
    else p.write(change);
    const said = () => run.output.stderr.slice(from);
    const isDone = () =>
      expected instanceof RegExp ? expected.test(said()) : p.has("out") && p.read("out") === expected;
    await until(run, () => isDone() && said().endsWith("Ctrl-C\n"));
  };
  return { ...run, runs, after };
}

/** Gives a watch the chance to set itself off. A slow machine can only hide a fault here, and never show one. */
const leaveAlone = () => sleep(600);

test("follows everything that the run read", async (t) => {
  const top = { values: { m: 1 }, valueFiles: ["v/values.yml"], dataFiles: { d: "data.json" }, include: ["inc/m.yml"] };
  const p = job(
    { values: { v: 1 }, ...top, files: [{ destination: "out", template: "t" }] },
    {
      "t.mustache": "1{{m}}{{> parts/p}}{{a}}{{d.x}}{{b}}{{c}}",
      "parts/p.mustache": "1",
      "v/values.yml": "a: 1",
      "data.json": '{"x": 1}',
      "flag.yml": "b: 1",
      "secrets.yml": "c: 1",
      "inc/m.yml": { values: { v: 1 }, files: [{ destination: "copy", copy: "source" }] },
      "inc/source": "1",
    },
  );
  const { after } = await watching(t, p, "--values flag.yml --secrets secrets.yml");
  const inputs = [
    "t.mustache",
    "manifest.yml",
    "parts/p.mustache",
    "v/values.yml",
    "data.json",
    "flag.yml",
    "secrets.yml",
  ];
  for (const [i, name] of inputs.entries()) await after(() => p.edit(name, "1", "2"), "2".repeat(i + 1).padEnd(7, "1"));
  await after({ "inc/source": "2" }, /update copy/);
  await after(() => p.edit("inc/m.yml", '"copy",', '"other",'), /create other/);
});

test("sees new matches of a glob, in new folders too, and their removal", async (t) => {
  const p = job({ dataFiles: { all: "d/**/*.yml" }, files: [out("{{#all}}{{n}}{{/all}}")] }, { "d/a.yml": "n: 1" });
  const { after } = await watching(t, p);
  await after({ "d/b.yml": "n: 2" }, "12");
  await after({ "d/e/f/c.yml": "n: 3" }, "123");
  await after({ "d/e/f/c.yml": "n: 4" }, "124");
  await after(() => fs.rmSync(p.path("d/e"), { recursive: true }), "12");
});

test("sees new files in a folder template, and new manifests", async (t) => {
  const p = project({ "one.yml": { values: { v: 1 }, files: [{ destination: "site", template: "t" }] }, "t/a": "" });
  const { after } = await watching(t, p);
  await after({ "t/new/.b.mustache": "{{v}}" }, /create site\/new\/\.b/);
  await after({ "two.yml": { files: [out("two")] } }, "two");
});

test("survives saves by rename, a swapped folder and a moved symlink", async (t) => {
  const p = job({ files: [out("{{> d/p}}")] }, { "d/p.mustache": "0", "far/x": "x", "far/y": "y" });
  const { after } = await watching(t, p);
  const move = (from, to) => fs.renameSync(p.path(from), p.path(to));
  for (const text of ["1", "2"]) await after(() => (p.write({ "d/p~": text }), move("d/p~", "d/p.mustache")), text);
  await after(() => (p.write({ "next/p.mustache": "3" }), move("d", "old"), move("next", "d")), "3");
  const relink = (to) => () => (fs.symlinkSync(to, p.path("link")), move("link", "d/p.mustache"));
  await after(relink("../far/x"), "x");
  await after({ "far/x": "changed" }, "changed");
  await after(relink("../far/y"), "y");
});

test("loads a changed plugin afresh", async (t) => {
  const plugin = (text) => ({ "p.mjs": `export default { filters: { f: () => "${text}" } };` });
  const { after } = await watching(
    t,
    job({ values: { v: 1 }, plugins: ["./p.mjs"], files: [out("{{v | f}}")] }, plugin("one")),
  );
  await after(plugin("two"), "two");
});

test("an error leaves the outputs, and the watch goes on", async (t) => {
  const p = job({ values: { v: 1 }, files: [{ destination: "out", template: "t" }] });
  const { after, output } = await watching(t, p);
  assert.match(output.stderr, /error/);
  await after({ "t.mustache": "one" }, "one");
  await after({ "t.mustache": "{{#open}}" }, /t\.mustache:1:1: error/);
  await after(() => fs.rmSync(p.path("manifest.yml")), /error/);
  assert.equal(p.read("out"), "one");
  await after({ "manifest.yml": { files: [out("two")] } }, "two");
});

test("a missing partial is picked up when it appears", async (t) => {
  const { after } = await watching(t, job({ files: [out("[{{> not/yet/p}}]")] }));
  await after({ "not/yet/p.mustache": "here" }, "[here]");
});

test("an earlier output is followed once it is an input", async (t) => {
  const p = job({ files: [{ destination: "t", content: "<%#x%>", delimiters: ["[[", "]]"] }] });
  const { after } = await watching(t, p);
  await after(
    { "manifest.yml": { values: { v: 1 }, files: [{ destination: "out", template: "t", delimiters: ["<%", "%>"] }] } },
    /error/,
  );
  await after({ t: "mended" }, "mended");
});

test("is not set off by its outputs, its lock or other files", async (t) => {
  const entries = [showsV("made.yml"), showsV("d/made.txt"), out("{{> p}}")];
  const files = {
    "site.yml": { values: { v: 1 }, track: true, dataFiles: { all: "d/*.json" }, files: entries },
    "d/a.json": "1",
  };
  const p = project({ ...files, "p.mustache": "1" });
  const { runs } = await watching(t, p);
  p.write({ "notes.txt": "", "d/notes.txt": "" });
  await leaveAlone();
  assert.deepEqual([runs(), p.read("out")], [1, "1"]);
});

/** Waits in the hook until the test lets it go, so that a save is sure to come during it. */
const slowHook = (name) => `touch in-${name}; until test -e go-${name}; do sleep 0.02; done`;

for (const [what, content, kind] of [
  ["a file", "{{v}}", "changed"],
  ["only a hook", "same", "after"],
]) {
  test(`every save during a slow hook is applied, where it changes ${what}`, async (t) => {
    const top = { valueFiles: ["v.yml"], values: {}, hooks: { [kind]: slowHook("{{v}}") } };
    const p = job({ values: { v: 1 }, ...top, files: [out(content)] }, { "v.yml": "v: 1", "go-5": "" });
    const run = p.start("--watch", { timeout: 60_000 });
    t.after(() => (run.child.kill("SIGKILL"), run.done));
    for (const v of [1, 2, 3, 4]) {
      await until(run, () => p.has(`in-${v}`));
      p.write({ "v.yml": `v: ${v + 1}`, [`go-${v}`]: "" });
    }
    await until(run, () => p.has("in-5"));
    assert.equal(p.read("out"), content.replace("{{v}}", "5"));
  });
}

test("a hook that writes an input's own bytes again sets off no run, though a person who does so does", async (t) => {
  const hooks = { after: "cp p.mustache copy; mv copy p.mustache; printf . >> log" };
  const p = job({ hooks, files: [out("{{> p}}")] }, { "p.mustache": "1" });
  const { after } = await watching(t, p);
  await leaveAlone();
  assert.equal(p.read("log"), ".");
  await after({ "p.mustache": "1" }, /unchanged/);
  assert.equal(p.read("log"), "..");
});

test("a hook that changes an input to no effect comes to rest", async (t) => {
  const top = { valueFiles: ["v.yml"], hooks: { after: "echo '# stamp' >> v.yml; printf . >> log" } };
  const p = job({ ...top, files: [out("{{a}}")] }, { "v.yml": "a: 1\n" });
  const run = await watching(t, p);
  await until(run, () => /changes no file[^]*Ctrl-C/.test(run.output.stderr));
  await leaveAlone();
  assert.equal(p.read("log"), "..");
  await run.after({ "v.yml": "a: 2\n" }, "2");
});

test("a hook that changes an output through an input is slowed down, and saves still count", async (t) => {
  const hooks = { after: "printf . >> log" };
  const p = job({ hooks, files: [out("{{> p}}{{> log}}")] }, { "p.mustache": "1", log: "" });
  const run = await watching(t, p);
  await until(run, () => /2 runs in a row.*again in 1 s[^]*3 runs in a row/.test(run.output.stderr));
  p.write({ "p.mustache": "2" });
  await until(run, () => p.read("out").startsWith("2"));
  assert.match(p.read("out"), /^2\.{3,}$/);
});

test("a signal ends it: with 0 when idle, and with 1 after rolling a run back", async (t) => {
  const { child, done } = await watching(t, job({ values: { v: 1 }, files: [showsV("a")] }));
  child.kill("SIGINT");
  assert.equal((await done).status, 0);
  job({ values: { v: 1 }, files: [showsV("a"), showsV("b")] }).fails(
    /interrupted/,
    "--watch",
    trap({ nth: 2, signal: "SIGTERM" }),
  );
});
