import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { git, repository } from "../support/repository.js";
import { atTerminal, KEYS, NO_TERMINAL } from "../support/terminal.js";

const MANIFEST = `track: true
exists: merge
inputs: {name: {type: string}}
files:
  - {destination: ., template: t}
  - {destination: p.json, exists: patch, content: '{"a": 1}'}`;

/** A template, and a project that was made from its first version. */
function started() {
  const kit = repository({
    "manifest.yml": MANIFEST,
    "t/a.mustache": "one {{name}}\n-\n-\n",
    "t/demo": "x",
    "t/old": "x",
  });
  const p = project();
  p.ok([`${kit.url}#v1`, "--set", "name=shop"]);
  return { kit, p };
}

describe("--update", POSIX_ONLY, () => {
  test("takes the newest version, keeps edits, answers and deletions, and settles", () => {
    const { kit, p } = started();
    p.edit("a", /$/, "mine\n");
    for (const name of ["demo", "p.json"]) fs.rmSync(p.path(name));
    kit.edit("t/a.mustache", "one", "nine").commit("v1.9.0");
    fs.rmSync(kit.path("t/old"));
    kit.edit("t/a.mustache", "nine", "ten").write({ "t/demo": "y", "t/new": "x" }).commit("v1.10.0");
    kit.edit("t/a.mustache", "ten", "beta").commit("v2.0.0-rc1");
    assert.match(p.ok("--update --diff").stdout, /^\+ten shop/m);
    p.ok("--update");
    assert.deepEqual([Object.keys(p.snapshot()), p.read("a")], [["a", "new", "tmpltr.lock"], "ten shop\n-\n-\nmine\n"]);
    p.ok("--update --check");
    p.fails(/no manifest[^]*use --update/);
    p.ok("--update main --set name=bar");
    assert.deepEqual([p.read("a"), p.has("demo")], ["beta bar\n-\n-\nmine\n", false]);
  });

  test("runs all sources, or none", () => {
    const { kit, p } = started();
    const other = repository({ "manifest.yml": "track: true\nfiles: [{destination: b, content: one}]" });
    p.ok([other.url]);
    kit.edit("t/a.mustache", "one", "two").commit("v2");
    other.edit("manifest.yml", "one", "'{{#'").commit("v2");
    p.fails(/template-syntax/, "--update");
    other.edit("manifest.yml", "'{{#'", "two").commit("v3");
    p.ok("--update");
    assert.deepEqual([p.read("a").slice(0, 3), p.read("b")], ["two", "two"]);
  });

  test("follows a template that has moved, if it holds the recorded commit", () => {
    const { kit, p } = started();
    const clone = project();
    git(clone.dir, "clone", "--quiet", kit.url, ".");
    git(clone.dir, "rm", "--quiet", "t/old");
    git(clone.dir, "commit", "--quiet", "--message", "v2");
    p.ok([`file://${clone.dir}#main`]);
    assert.deepEqual(
      [p.has("old"), JSON.parse(p.read("tmpltr.lock")).sources.map(({ manifest }) => manifest)],
      [false, [clone.dir]],
    );
    p.fails(/input 'name' has no value/, [repository({ "manifest.yml": `${MANIFEST}\n`, "t/a": "" }).url]);
  });

  test("reports a conflict at its line in the user's file", () => {
    const { kit, p } = started();
    p.write({ a: "one shop\n-\nmine\n" });
    kit.edit("t/a.mustache", /-\n$/, "theirs\n").commit("v2");
    assert.match(p.exits(3, "--update").stderr, /^a:3:1: warning: a has merge conflicts/m);
  });

  test("says so where there is nothing to update", () => {
    project().fails(/nothing to update/, "--update");
  });
});

test("NAME.url names a remote template, which is not trusted for that", POSIX_ONLY, () => {
  const kit = repository({ "manifest.yml": "hooks: {after: 'true'}\nfiles: [{destination: a, content: x}]" });
  const p = project({ ".tmpltr/kit.url": `# ours\r\n${kit.url}#v1\r\n`, ".tmpltr/bad.url": "" });
  assert.match(p.ok("--list").stdout, /kit +\(.tmpltr\/kit.url\)/);
  p.fails(/untrusted/, "-g kit");
  p.fails(/bad.url does not name one git source/, "-g bad");
  p.fails(/write -g kit/, "kit");
  p.ok("-g kit --trust");
  assert.equal(p.read("a"), "x");
});

describe("at a terminal", { skip: NO_TERMINAL }, () => {
  const refusing = () =>
    job("exists: error\nfiles: [{each: [a, b, c, d], destination: '{{.}}', content: new}]", {
      a: "old",
      b: "old",
      c: "old",
    });
  const pick = (position) => KEYS.down.repeat(position) + KEYS.enter;

  test("each refused file is asked about", async () => {
    const p = refusing();
    const terminal = atTerminal(p);
    await terminal.answer(/a is there[^]*stop/, pick(1));
    await terminal.answer(/-old[^]*\+new[^]*stop/, pick(0));
    await terminal.answer(/b is there[^]*stop/, pick(3));
    await terminal.exits(0);
    assert.deepEqual(
      ["a", "b", "c", "d"].map((name) => p.read(name)),
      ["old", "new", "new", "new"],
    );
  });

  for (const [name, keys] of [
    ["stop", pick(4)],
    ["Ctrl-C", KEYS.ctrlC],
  ]) {
    test(`${name} writes nothing, whatever was answered before`, async () => {
      const p = refusing();
      const before = p.snapshot();
      const terminal = atTerminal(p);
      await terminal.answer(/a is there[^]*stop/, pick(2));
      await terminal.answer(/b is there[^]*stop/, keys);
      await terminal.exits(1);
      assert.deepEqual(p.snapshot(), before);
    });
  }

  test("a preview and --no-input ask nothing, and a diff has colour and its summary last", async () => {
    await atTerminal(refusing(), "--no-input").exits(1);
    const { raw, text } = await atTerminal(refusing(), "--diff").exits(1);
    assert.ok(raw.includes("\x1b[32m+new"));
    assert.match(text, /nothing was written\s*$/);
  });

  test("ask: true offers the default, which may be computed", async () => {
    const p = job(`
inputs: {name: {ask: true, default: x}, slug: {ask: true}, size: {ask: true, enum: [s, m], default: m}, ci: {ask: true, type: boolean, default: false}, given: {ask: true, default: 1}}
computed: {slug: "{{name | kebab}}"}
files: [{destination: a, content: "{{slug}} {{size}} {{ci}} {{given}}"}]`);
    const terminal = atTerminal(p, "--set given=2");
    await terminal.answer("name", "My Shop");
    await terminal.answer("Shop", KEYS.enter);
    await terminal.answer("my-shop", KEYS.enter);
    await terminal.answer("size", KEYS.enter);
    await terminal.answer("ci", KEYS.enter);
    await terminal.exits(0);
    assert.equal(p.read("a"), "my-shop m false 2");
    p.ok();
    assert.equal(p.read("a"), "x m false 1");
  });
});
