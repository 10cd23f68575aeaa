import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { actionsOf } from "../support/actions.js";
import { showsV } from "../support/entries.js";
import { held, trap } from "../support/faults.js";
import { job } from "../support/job.js";
import { project, REPOSITORY } from "../support/project.js";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const listed = (p, lock = "tmpltr.lock") => JSON.parse(p.read(lock)).files.map((record) => record.path);
const keepOnly = (p, entries) => p.writeManifest({ values: { v: 1 }, track: true, files: entries });

function tracked(entries, files) {
  const p = job({ values: { v: 1 }, track: true, files: entries }, files);
  p.ok();
  return p;
}

describe("exists", () => {
  test("skip makes a file once, even under --force", () => {
    const p = tracked([showsV("a", { exists: "skip" })]);
    assert.deepEqual(actionsOf(p.ok("--set v=2 --force --json")), { a: "skip" });
    assert.equal(p.read("a"), "v=1\n");
  });

  test("error accepts a file that is right, and needs --force for any other", () => {
    const p = job(
      { values: { v: 1 }, exists: "error", files: [showsV("a"), showsV("b", { exists: "overwrite" })] },
      { a: "v=1\n", b: "old" },
    );
    p.ok();
    p.fails(/a is there and differs.*\[exists\]/, "--set v=2");
    p.ok("--set v=2 --force");
    assert.equal(p.read("a"), "v=2\n");
  });

  test("error guards a removal too", () => {
    job({ exists: "error", files: [{ destination: "a", remove: true }] }, { a: "" }).fails(/remove it with --force/);
  });
});

test("exists: skip leaves the mode of a file alone, even if its text is right", () => {
  const p = job(
    { values: { v: 1 }, exists: "skip", mode: "600", files: [showsV("a"), showsV("b"), showsV("new")] },
    { a: "v=1\n", b: "mine" },
  );
  p.ok();
  assert.deepEqual([p.mode("a"), p.mode("b"), p.mode("new")], ["644", "644", "600"]);
  p.ok("--check");
});

test("no entry may write tmpltr's own files, tracked or not", () => {
  const names = ["tmpltr.lock", ".tmpltr-run/x.left", "d/.tmpltr-run/x.left", ".tmpltr-kept/x", ".tmpltr-due/x"];
  for (const name of names)
    job({ values: { v: 1 }, files: [showsV(name)] }).fails(/one of tmpltr's own files/, "--force");
  job({
    values: { v: 1 },
    files: [showsV(".tmpltr/g/manifest.yml"), showsV(".tmpltr-notes"), showsV("sub/tmpltr.lock")],
  }).ok();
});

describe("hand edits", () => {
  test("are all reported, and stop the whole run until --force", () => {
    const p = tracked([showsV("a"), showsV("b"), showsV("c")]).write({ a: "mine", c: "mine" });
    p.fails(/a was edited by hand[^]*c was edited by hand/, "--set v=2");
    p.ok("--set v=2 --force");
    p.ok("--set v=3");
    assert.equal(p.read("a"), "v=3\n");
  });

  test("a file unknown to the lock is adopted only if it is right", () => {
    job({ values: { v: 1 }, track: true, files: [showsV("a")] }, { a: "mine" }).fails(/the lock does not know it/);
    assert.deepEqual(listed(tracked([showsV("a"), showsV("b")], { a: "v=1\n", b: "v=1\r\n" })), ["a", "b"]);
  });

  test("line ends from a checkout, deleting, and the very edit that is wanted are none", () => {
    const p = tracked([showsV("a"), showsV("b"), showsV("c")])
      .write({ a: "v=1\r\n", c: "v=2\n" })
      .edit("tmpltr.lock", /\n/g, "\r\n");
    fs.rmSync(p.path("b"));
    assert.deepEqual(actionsOf(p.ok("--set v=2 --json")), { a: "update", b: "create", c: "unchanged" });
  });

  test("remove: true spares an edited file", () => {
    keepOnly(tracked([showsV("a")]).write({ a: "mine" }), [{ destination: "a", remove: true }]).fails(/edited by hand/);
  });

  test("one made during the run fails it", async () => {
    const p = tracked([showsV("a"), showsV("b")]);
    const run = await held(p, "--set v=2", { match: "/a$" });
    p.write({ b: "mine" });
    const { status, stderr } = await run.release();
    assert.match(stderr, /b changed after this run read it/);
    assert.deepEqual([status, p.read("a"), p.read("b")], [1, "v=1\n", "mine"]);
  });

  test("one made just before a removal fails the run too", async () => {
    const p = keepOnly(tracked([showsV("a"), showsV("b")]), [showsV("a")]);
    const run = await held(p, "--set v=2", { match: "/a$" });
    p.write({ b: "mine" });
    assert.match((await run.release()).stderr, /b changed after this run read it/);
    assert.deepEqual([p.read("a"), p.read("b")], ["v=1\n", "mine"]);
  });

  test("every hint that names --force says what is lost", () => {
    job({ values: { v: 1 }, track: true, files: [showsV("a")] }, { a: "mine" }).fails(
      /--force, which loses all that the file holds now/,
    );
    tracked([showsV("a")])
      .write({ a: "mine" })
      .fails(/--force, which loses the edit/);
    tracked([showsV("a")])
      .write({ "tmpltr.lock": "{" })
      .fails(/--force, which .* loses all hand edits/);
  });
});

describe("a file that holds a secret", () => {
  const secret = (n, more) => ({ input: `v: hunter${n}`, ...more });

  function written(entries = [showsV("a")]) {
    const p = job({ values: { v: 1 }, track: true, files: entries });
    p.ok("--stdin", secret(1));
    return p;
  }

  test("has no hash in the lock, and is never removed", () => {
    const p = written();
    assert.deepEqual(JSON.parse(p.read("tmpltr.lock")).files, [
      { path: "a", manifest: "manifest.yml", sensitive: true },
    ]);
    assert.match(keepOnly(p, [showsV("b")]).ok().stderr, /a is no longer generated.*holds a secret/);
    assert.equal(p.read("a"), "v=hunter1\n");
  });

  for (const block of [undefined, "x"]) {
    test(`keeps a hand edit, even one back to an earlier secret (block: ${block})`, () => {
      const p = written([showsV("a", { block })]);
      p.ok("--stdin", secret(2));
      p.edit("a", "hunter2", "hunter1").fails(/a was edited by hand/, "--stdin", secret(3));
      p.ok("--stdin --force", secret(3));
      p.ok("--stdin", secret(4));
    });
  }

  test("has a record that only its owner can read, and that no preview writes", () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a")] });
    p.ok("--stdin --dryrun", secret(1));
    const state = path.join(p.stateDir, "tmpltr");
    assert.equal(fs.existsSync(state), false);
    p.ok("--stdin", secret(1));
    const paths = ["", ...fs.readdirSync(state, { recursive: true })].map((name) => path.join(state, name));
    assert.deepEqual(
      paths.map((file) => fs.statSync(file).mode & 0o777),
      [0o700, 0o700, 0o600],
    );
    assert.doesNotMatch(fs.readFileSync(paths[2], "utf8"), /hunter/);
  });

  test("is overwritten where there is no record, and an idle run makes one", () => {
    const p = written();
    p.write({ a: "mine" }).ok("--stdin", secret(2, { env: { XDG_STATE_HOME: "", HOME: "/nonexistent" } }));
    const env = { XDG_STATE_HOME: project().dir };
    assert.equal(p.ok("--stdin", secret(2, { env })).stderr, "1 unchanged\n");
    p.write({ a: "mine" }).fails(/edited by hand/, "--stdin", secret(2, { env }));
  });

  for (const signal of ["SIGTERM", "SIGKILL"]) {
    test(`does not look edited after ${signal} amid the renames`, () => {
      const p = written([showsV("a"), showsV("b")]);
      assert.match(p.run("--stdin", secret(2, trap({ match: "/b$", signal }))).stderr, /trapped/);
      p.ok("--stdin", secret(3));
    });
  }
});

describe("former outputs", () => {
  test("go with their empty folders, unless edited", () => {
    const p = tracked([showsV("a"), showsV("d/e/b"), showsV("f/edited"), showsV("f/c")]).write({ "f/edited": "mine" });
    assert.match(keepOnly(p, [showsV("a")]).ok().stderr, /warning: f\/edited is no longer generated.*edited by hand/);
    assert.deepEqual(Object.keys(p.snapshot()), ["a", "f", "f/edited", "manifest.yml", "tmpltr.lock"]);
    assert.deepEqual([listed(p), p.ok().stderr], [["a"], "1 unchanged\n"]);
  });

  test("stay through partial runs", () => {
    const p = keepOnly(tracked([showsV("a"), showsV("b")]), [showsV("a", { tags: "x" })]);
    for (const args of ["--tag x", "--shard 1/1"]) p.ok(args);
    assert.deepEqual([p.has("b"), listed(p)], [true, ["a", "b"]]);
    assert.deepEqual(actionsOf(p.ok("--json")), { a: "unchanged", b: "remove" });
  });

  test("of another manifest stay, and a file may move between manifests", () => {
    const p = project({
      "one.yml": { values: { v: 1 }, track: true, files: [showsV("a"), showsV("moves")] },
      "two.yml": { values: { v: 1 }, track: true, files: [showsV("b")] },
    });
    p.ok();
    p.write({
      "one.yml": { values: { v: 1 }, track: true, files: [showsV("a")] },
      "two.yml": { values: { v: 1 }, track: true, files: [showsV("b"), showsV("moves")] },
    });
    for (const args of ["-m two.yml", "-m one.yml"]) p.ok(args);
    assert.deepEqual([listed(p), p.has("b"), p.has("moves")], [["a", "b", "moves"], true, true]);
  });

  test("of piped manifests and generators stay", () => {
    const p = project({ ".tmpltr/g/manifest.yml": { values: { v: 1 }, track: true, files: [showsV("g{{v}}")] } });
    for (const v of [1, 2]) {
      p.ok(`-g g --set v=${v}`);
      p.ok("--stdin", { input: JSON.stringify({ track: true, files: [{ destination: `p${v}`, copy: "g1" }] }) });
    }
    assert.deepEqual([listed(p), p.has("g1"), p.has("p1")], [["g1", "g2", "p1", "p2"], true, true]);
  });

  test("stay if they have become an input", () => {
    const p = keepOnly(tracked([showsV("a")]), [{ destination: "b", copy: "a" }]);
    assert.match(p.ok().stderr, /kept because the run reads it/);
    assert.equal(p.has("a"), true);
  });
});

describe("the lock", () => {
  const names = Array.from({ length: 60 }, (_, i) => `d${i % 3}/f${i}`);
  const entries = names.map((name) => showsV(name));

  test("is the same whatever the order, and whether or not shards made it at once", async () => {
    const p = job({ values: { v: 1 }, track: true, files: entries.toReversed() });
    for (const v of [2, 1]) {
      const shards = await Promise.all([1, 2, 3, 4].map((i) => p.start(`--shard ${i}/4 --set v=${v}`).done));
      for (const { status, stderr } of shards) assert.equal(status, 0, stderr);
    }
    assert.deepEqual({ ...p.snapshot(), "manifest.yml": "" }, { ...tracked(entries).snapshot(), "manifest.yml": "" });
    assert.deepEqual(listed(p), names.toSorted());
  });

  test("keeps a shard that finished after this one had read it", async () => {
    const p = job({ values: { v: 1 }, track: true, files: entries });
    const first = await held(p, "--shard 1/2", { calls: ["openSync"], match: "\\.held$" });
    p.ok("--shard 2/2");
    assert.equal((await first.release()).status, 0);
    assert.deepEqual(listed(p), names.toSorted());
  });

  for (const [fault, text, pattern] of [
    ["empty", "", /not valid JSON/],
    ["cut short", '{"version": 1, "files": [', /not valid JSON/],
    ["null", "null", /lock's shape/],
    ["without a version", '{"files": []}', /lock's shape/],
    ["holding a null record", '{"version": 1, "files": [null]}', /lock's shape/],
    ["holding a record with no hash", '{"version": 1, "files": [{"path": "a", "manifest": "m"}]}', /lock's shape/],
    ["in conflict", "{\n<<<<<<< HEAD\n=======\n>>>>>>> other\n}", /conflict markers on line 2/],
    ["from a newer version", '{"version": 3}', /newer tmpltr.*\n.*upgrade/],
  ]) {
    test(`stops even a forced run when it is ${fault}`, () => {
      job({ values: { v: 1 }, track: true, files: [showsV("a")] }, { a: "mine", "tmpltr.lock": text }).fails(
        pattern,
        "--force",
      );
    });
  }

  test("cannot have anything removed outside the root, in .git, through a link or among the inputs", () => {
    const text = "# tmpltr:begin x\n# tmpltr:end x\n";
    const victims = ["outside", "elsewhere/a", "root/.git/config", "root/sub/.GIT/HEAD", "root/real", "root/d/a"];
    const p = project(Object.fromEntries(victims.map((name) => [name, text])));
    p.write({ "root/manifest.yml": { values: { v: 1 }, track: true, files: [showsV("a")] } });
    const links = { "root/door": "../elsewhere", "root/link": "real", "root/git": ".git" };
    for (const [name, to] of Object.entries(links)) fs.symlinkSync(to, p.path(name));
    const paths = ["../outside", p.path("outside"), "d/../../outside", "door/a", ".git/config", "git/config"];
    paths.push("sub/.GIT/HEAD", "link", "d", "", ".", "nul\0", "real/x", "tmpltr.lock", "x".repeat(5000));
    const files = paths.flatMap((name) => [
      { path: name, manifest: "manifest.yml", sha256: sha256(text) },
      { path: name, block: "x", manifest: "manifest.yml", sha256: sha256("") },
    ]);
    files.push({ path: "manifest.yml", manifest: "manifest.yml", sha256: sha256(p.read("root/manifest.yml")) });
    p.write({ "root/tmpltr.lock": JSON.stringify({ version: 1, files }) });
    assert.deepEqual(actionsOf(p.ok("root --force --json")), { a: "create" });
    for (const name of [...victims, "root/link"]) assert.equal(p.read(name), text, name);
    assert.deepEqual(listed(p, "root/tmpltr.lock"), ["a"]);
  });

  test("of version 1 is read as it was written", () => {
    const p = project();
    fs.cpSync(path.join(REPOSITORY, "test/fixtures/lock-v1"), p.dir, { recursive: true });
    const before = JSON.parse(p.read("tmpltr.lock"));
    p.ok("--check", { env: { PW: "example" } });
    p.edit("shared.txt", "-\n", "-\nmine too\n").ok("--set v=2", { env: { PW: "other" } });
    assert.deepEqual([p.read("plain.txt"), p.read("secret.txt")], ["v=2\n", "pw=other\n"]);
    assert.deepEqual(
      [p.read("merged.txt"), p.has("only/1.txt"), p.has("fetched.txt")],
      ["v=2\n-\nmine\n", false, true],
    );
    assert.equal(p.read("shared.txt").replace(/^#.*\n/gm, ""), "mine\na=2\nb=2\n-\nmine too\npw=other\n");
    assert.equal(before.sources.length, 1);
    assert.deepEqual(JSON.parse(p.read("tmpltr.lock")).sources, before.sources);
  });
});

test("a file that was there before exists: skip is never taken for a former output", () => {
  const p = job(
    { values: { v: 1 }, track: true, exists: "skip", files: [showsV("theirs"), showsV("ours")] },
    { theirs: "v=1\n" },
  );
  p.ok();
  p.ok("--check");
  keepOnly(p, []).ok();
  assert.deepEqual([p.has("theirs"), p.has("ours")], [true, false]);
});
