import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import fc from "fast-check";
import { actionsOf } from "../support/actions.js";
import { campaign } from "../support/campaign.js";
import { showsV } from "../support/entries.js";
import { job } from "../support/job.js";

function git(p, args, { cwd = ".", input } = {}) {
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const { status, stderr } = spawnSync("git", args, { cwd: p.path(cwd), env, input });
  assert.equal(status, 0, `${stderr}\n${input}`);
}

/** Applies the diff with git, which must leave the run nothing to do. Gives the diff. */
function applyDiff(p, { cwd = ".", applyIn = cwd, repository = true } = {}) {
  if (repository) git(p, ["init", "-q"]);
  p.exits(3, "--check", { cwd });
  // As bytes, since a file need not be UTF-8.
  const diff = Buffer.from(p.ok("--diff", { cwd, encoding: "latin1" }).stdout, "latin1");
  git(p, ["apply", "--whitespace=nowarn"], { cwd: applyIn, input: diff });
  p.ok("--check", { cwd });
  return diff.toString();
}

/** A project that turns each file from its first text into its second. Undefined is no file. */
function changing(pairs, folder = ".") {
  const [entries, files] = [[], {}];
  for (const [i, [destination, [before, after, mode]]] of Object.entries(pairs).entries()) {
    entries.push(after === undefined ? { destination, remove: true } : { destination, copy: `new/${i}`, mode });
    if (after !== undefined) files[`${folder}/new/${i}`] = after;
    if (before !== undefined) files[`${folder}/${destination}`] = before;
  }
  const p = job({ files: entries }, files);
  fs.renameSync(p.path("manifest.yml"), p.path(`${folder}/manifest.yml`));
  return p;
}

const EVERY_KIND = {
  createdEmpty: [undefined, ""],
  "deep/created": [undefined, "a\n"],
  removedEmpty: ["", undefined],
  removed: ["a\nb", undefined],
  emptied: ["a\n", ""],
  filled: ["", "a\n"],
  script: [undefined, "#!/bin/sh\n", "755"],
  modeOnly: ["a\n", "a\n", "755"],
  modeAndText: ["a\n", "b\n", "755"],
  crlf: ["a\r\nb\r\n", "a\r\nc\r\n"],
  toCrlf: ["a\nb\n", "a\r\nb\r\n"],
  gainsNewline: ["a", "a\n"],
  losesNewline: ["a\n", "a"],
  latin1: [Buffer.from("caf\xe9\nx\n", "latin1"), Buffer.from("caf\xe9\ny\n", "latin1")],
  looksLikeADiff: ["-- a/x\n++ b/x\n", "@@ -1 +1 @@\n\\ No newline\n"],
};

describe("git apply accepts --diff", () => {
  test("with git's own layout", () => {
    const diff = applyDiff(changing({ a: ["1\n2\n3\n4\n5\n6\n", "1\n2\n3\n4\nfive\n6\n"] }));
    assert.equal(diff, "diff --git a/a b/a\n--- a/a\n+++ b/a\n@@ -2,5 +2,5 @@\n 2\n 3\n 4\n-5\n+five\n 6\n");
  });

  test("for every kind of change", () => applyDiff(changing(EVERY_KIND)));

  test("outside a repository", () => applyDiff(changing(EVERY_KIND), { repository: false }));

  test("from a subfolder", () => applyDiff(changing(EVERY_KIND, "sub/dir"), { cwd: "sub/dir" }));

  test("at the top, for a file above the current directory", () => {
    applyDiff(changing({ ...EVERY_KIND, "../above": ["a\n", "b\n"] }, "sub"), { cwd: "sub", applyIn: "." });
  });

  test("for odd names", () => {
    const names = [
      "a b",
      "d e/ f",
      'q"uote',
      "back\\slash",
      "tab\there",
      "new\nline",
      "é 日本",
      "-dash",
      "end ",
      "x b/x",
    ];
    const kinds = [
      ["a\n", "b\n"],
      [undefined, "a\n"],
      [undefined, ""],
      ["a\n", undefined],
      ["a", "a", "755"],
    ];
    applyDiff(changing(Object.fromEntries(names.flatMap((name) => kinds.map((kind, i) => [`${i}/${name}`, kind])))));
  });

  test("for blocks, merges and former outputs", () => {
    const merged = showsV("m", { content: "v={{v}}\n-\n", exists: "merge" });
    const p = job(
      { values: { v: 1 }, track: true, files: [showsV("b", { block: "x" }), merged, showsV("only{{v}}")] },
      { b: "mine\n" },
    );
    p.ok();
    p.write({ m: "v=1\n-\nmine\n" }).edit("manifest.yml", '"v": 1', '"v": 2');
    git(p, ["apply"], { input: p.ok("--diff").stdout });
    assert.deepEqual([p.read("m"), p.has("only1")], ["v=2\n-\nmine\n", false]);
    assert.match(p.ok().stderr, /^update tmpltr.lock$/m);
  });

  test("for random edits", () => {
    const line = fc.constantFrom("a\n", "b\n", "c\n", "\n", "d\r\n", "-- x\n", " \n", "é\n", "no end");
    const fate = fc.constantFrom(...Array(8).fill([0, 1]), [0], [1]);
    const pair = fc
      .array(fc.tuple(line, fate), { maxLength: 60, size: "max" })
      .map((lines) =>
        [0, 1].map((side) => lines.flatMap(([text, sides]) => (sides.includes(side) ? text : [])).join("")),
      );
    applyDiff(changing(Object.fromEntries(fc.sample(pair, campaign(300)).map((texts, i) => [`f${i}`, texts]))));
  });

  test("for more changed lines than the search takes on", () => {
    const lines = (word) => Array.from({ length: 4000 }, (_, i) => (i % 2 ? `${word}${i}\n` : "same\n")).join("");
    applyDiff(changing({ a: [lines("old"), lines("new")] }));
  });
});

describe("a diff is withheld", () => {
  function withholds(p, args, options) {
    for (const flags of ["--diff", "--diff --json"]) {
      const { stdout, stderr } = p.ok(`${flags} ${args}`, options);
      assert.match(stdout, /# a: the diff is withheld/);
      assert.doesNotMatch(stdout + stderr, /hunter/);
    }
  }

  test("for a file that reads a secret, and the rest still applies", () => {
    const p = job(
      { values: { v: 1 }, files: [{ destination: "a", content: "{{pw}}" }, showsV("b")] },
      { a: "hunter1" },
    );
    withholds(p, "--stdin", { input: "pw: hunter2" });
    git(p, ["apply"], { input: p.ok("--diff --stdin", { input: "pw: hunter2" }).stdout });
    assert.deepEqual([p.read("a"), p.read("b")], ["hunter1", "v=1\n"]);
  });

  test("for a file that only its owner may read", () => {
    for (const entry of [showsV("a"), { destination: "a", remove: true }]) {
      const p = job({ values: { v: 1 }, files: [entry] }, { a: "hunter1" });
      fs.chmodSync(p.path("a"), 0o600);
      withholds(p, "");
    }
  });

  test("for a file that the lock lists as sensitive, even once track is off", () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a", { mode: "644" })] });
    p.ok("--stdin", { input: "v: hunter1" });
    withholds(p, "");
    withholds(p.edit("manifest.yml", '"track": true', '"track": false'), "");
  });

  test("and a comment stands for what a text diff cannot show", () => {
    const { stdout } = changing({ a: ["\0a", "\0b"], b: ["x", "x", "640"] }).ok("--diff");
    assert.equal(stdout, "# a: binary files differ\n# b: the mode changes to 640\n");
  });
});

describe("--check, --dryrun and --json", () => {
  const entries = [
    showsV("d/create", { tags: ["x"] }),
    showsV("update"),
    { destination: "unchanged", template: "t" },
    showsV("skip", { exists: "skip" }),
    { destination: "remove", remove: true },
  ];
  const files = { "t.mustache": "same", update: "old", unchanged: "same", skip: "mine", remove: "old" };
  const actions = { "d/create": "create", update: "update", unchanged: "unchanged", skip: "skip", remove: "remove" };

  test("show the plan that a real run applies, and write nothing", () => {
    const p = job({ values: { v: 1 }, track: true, hooks: { before: "touch hooked" }, files: entries }, files);
    const before = p.snapshot();
    for (const [flag, status] of Object.entries({ "--check": 3, "--dryrun": 0, "--diff": 0 })) {
      assert.deepEqual(actionsOf(p.exits(status, `${flag} --json --force`)), actions);
      assert.deepEqual(p.snapshot(), before);
    }
    assert.deepEqual(actionsOf(p.ok("--json --force")), actions);
    p.ok("--check");
  });

  test("--check lists what is out of date on stderr", () => {
    const { stdout, stderr } = job({ values: { v: 1 }, files: entries }, files).exits(3, "--check");
    assert.equal(stdout, "");
    assert.deepEqual(stderr.split("\n").slice(0, 3), ["create d/create", "update update", "remove remove"]);
  });

  test("--check fails for a lock that alone is out of date", () => {
    assert.match(
      job({ values: { v: 1 }, track: true, files: [showsV("a")] }, { a: "v=1\n" }).exits(3, "--check").stderr,
      /create tmpltr.lock/,
    );
  });

  test("--json has a fixed shape, on failure too", () => {
    const p = job({ values: { v: 1 }, files: entries.slice(0, 3) }, files);
    const { version, files: listed, diagnostics } = JSON.parse(p.ok("--json").stdout);
    assert.deepEqual([version, diagnostics, listed[2].template], [1, [], "t"]);
    assert.deepEqual(listed[0], { destination: "d/create", template: null, action: "create", tags: ["x"] });
    const failure = JSON.parse(p.write({ "t.mustache": "\n {{#x}}" }).exits(1, "--json").stdout);
    const [{ severity, file, line, column }] = failure.diagnostics;
    assert.deepEqual([failure.files, severity, file, line, column], [[], "error", "t.mustache", 2, 2]);
  });

  test("a refusal is a conflict: exit 3 under --check, and 1 otherwise", () => {
    const p = job({ values: { v: 1 }, files: [showsV("a", { exists: "error" }), showsV("b")] }, { a: "mine\n" });
    for (const [flag, status] of Object.entries({ "": 1, "--dryrun": 1, "--diff": 1, "--check": 3 }))
      assert.deepEqual(actionsOf(p.exits(status, `${flag} --json`)), { a: "conflict", b: "create" });
    assert.match(p.fails(/a is there and differs/, "--diff").stdout, /^-mine\n\+v=1$/m);
    assert.equal(p.has("b"), false);
  });
});
