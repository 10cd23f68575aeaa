// Runs that are killed, fail to roll back, or meet each other, and journals that no run of ours wrote.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { apply, generate, plan } from "../../dist/index.js";
import { held, needs, NOBODY, trap, until } from "../support/faults.js";
import { job } from "../support/job.js";
import { POSIX_ONLY, project, SHELL_COMMAND } from "../support/project.js";
import { git } from "../support/repository.js";
import { jobWithSideFolder } from "../support/side-folder.js";

/** Its `verify` runs the script SIDE/during, if that is there, once. */
function verified(more = "") {
  const p = jobWithSideFolder(`track: true
inputs: {v: {type: string}, pw: {secret: true, file: secrets/db, generate: 16, when: 'v | ne "old"'}}
hooks:
  verify: "if test -f SIDE/during; then mv SIDE/during SIDE/ran; . SIDE/ran; fi; ! grep -q bad a"
  changed: cat a >> SIDE/loaded
files:
  - {destination: a, content: "{{v}}\\n"}
  - {destination: mounted, content: "{{v}}\\n", inPlace: true}
  - {destination: "{{v}}/only", content: x}
  - {destination: db.env, when: 'v | ne "old"', content: "PW={{pw}}\\n"}
${more}`);
  p.ok("--set v=old");
  p.during = (script) => (p.side.write({ during: script }), p);
  p.killedIn = (v) => assert.equal(p.during("kill -9 $PPID").run(`--set v=${v}`).signal, "SIGKILL");
  return p;
}

const without = (pattern, files) => Object.fromEntries(Object.entries(files).filter(([name]) => !pattern.test(name)));
const keptCopies = (p) => Object.values(without(/^(?!\.tmpltr-kept\/\w)/, p.snapshot())).sort();
const journalOf = (p) => Object.keys(p.snapshot()).find((name) => /\.(held|left)$/.test(name));

describe("after a kill", POSIX_ONLY, () => {
  const moments = {
    "amid the renames": trap({ match: "/db\\.env$", signal: "SIGKILL" }),
    "amid a write in place": trap({ calls: ["ftruncateSync"], signal: "SIGKILL" }),
  };
  for (const [moment, options] of Object.entries(moments)) {
    test(`${moment}, files that verify would reject do not stay`, () => {
      const p = verified();
      const before = p.snapshot();
      assert.equal(p.run("--set v=bad-and-long", options).signal, "SIGKILL");
      assert.match(p.exits(1, "--set v=bad").stderr, /did not finish[^]*'verify' hook failed/);
      assert.deepEqual([without(/^secrets/, p.snapshot()), p.side.read("loaded")], [before, "old\n"]);
    });
  }

  test("a file whose old copy was deleted is named, and verified again", () => {
    const p = jobWithSideFolder(
      `hooks: {verify: 'test -f SIDE/alive || kill -9 $PPID; ! grep -q bad a'}
files: [{destination: a, content: bad}]`,
      { a: "good" },
    );
    assert.equal(p.run().signal, "SIGKILL");
    for (const name of Object.keys(p.snapshot())) if (name.endsWith(".tmp")) fs.rmSync(p.path(name));
    p.side.write({ alive: "" });
    assert.match(p.exits(1).stderr, /a keeps what a run that did not finish wrote[^]*'verify' hook failed/);
  });

  test("the journal has no hash of a file that not everyone may read", () => {
    const p = jobWithSideFolder(
      `hooks: {verify: kill -9 $PPID}\nfiles: [{destination: .env, exists: patch, content: A=1}]`,
      {
        ".env": "PW=hunter2\n",
      },
    );
    fs.chmodSync(p.path(".env"), 0o640);
    assert.equal(p.run().signal, "SIGKILL");
    assert.match(p.read(journalOf(p)), /"stamp":"\d+ /);
  });

  test("the old files come back even if the next run cannot load, and a preview only warns", () => {
    const p = verified();
    const before = p.snapshot();
    p.killedIn("bad");
    const halfDone = p.snapshot();
    assert.match(p.exits(3, "--set v=bad --check").stderr, /did not finish/);
    assert.deepEqual(p.snapshot(), halfDone);
    assert.match(p.exits(1).stderr, /taken back[^]*input 'v' has no value/);
    assert.deepEqual(without(/^secrets/, p.snapshot()), before);
  });

  test("a file that was only touched since comes back too, and the journal has no hash of a secret's file", () => {
    const p = verified();
    p.killedIn("bad");
    const steps = p.read(journalOf(p)).match(/"target":"(a|db.env|secrets\/db)","stamp":"\w+/g);
    assert.deepEqual(
      steps.map((step) => step.endsWith("sha256")),
      [false, true, false],
    );
    fs.utimesSync(p.path("a"), 1, 1);
    p.exits(1);
    assert.deepEqual([p.read("a"), keptCopies(p)], ["old\n", []]);
  });

  test("just after the last reload, the next run has only the journal to remove", () => {
    const p = verified();
    const killing = trap({ calls: ["unlinkSync"], match: "\\.held$", signal: "SIGKILL" });
    assert.equal(p.run("--set v=new", killing).signal, "SIGKILL");
    p.write({ [journalOf(p)]: p.read(journalOf(p)).replace('{"due":[]}\n', "") }).ok("--set v=new");
    assert.deepEqual([journalOf(p), p.side.read("loaded")], [undefined, "old\nnew\n"]);
  });

  test("a generated secret stays, since something may have begun to use it", () => {
    const p = verified();
    p.killedIn("new");
    const password = p.read("secrets/db");
    p.ok("--set v=new");
    assert.deepEqual([p.read("secrets/db"), p.read("db.env")], [password, `PW=${password}\n`]);
  });

  test("a later edit stays, the old file is kept aside, and verify and the reload are due", () => {
    const p = verified();
    p.killedIn("bad");
    p.write({ a: "old\n", mounted: "mended\n", "bad/mine": "mine" });
    assert.match(p.exits(1, "--set v=old").stderr, /mounted was changed after a run that did not finish/);
    assert.deepEqual([p.read("mounted"), p.read("bad/mine"), p.has("bad/only")], ["mended\n", "mine", false]);
    assert.deepEqual(keptCopies(p), ["old\n", "old\n"]);
    assert.match(p.write({ mounted: "old\n" }).exits(3, "--set v=old --check").stderr, /still-due/);
    p.ok("--set v=old");
    assert.equal(p.side.read("loaded"), "old\nold\n");
  });

  for (const nth of [1, 2, 3]) {
    test(`a recovery that is killed at its rename ${nth} is finished by the next`, () => {
      const p = verified("  - {destination: b, content: '{{v}}'}");
      const before = p.snapshot();
      p.killedIn("bad");
      assert.equal(p.run("--set v=old", trap({ nth, signal: "SIGKILL" })).signal, "SIGKILL");
      p.ok("--set v=old");
      assert.deepEqual(without(/^secrets/, p.snapshot()), before);
    });
  }

  test("files outside the root come back too", (t) => {
    const p = jobWithSideFolder(
      "hooks: {verify: 'test {{v}} = 1 || kill -9 $PPID'}\nfiles: [{destination: ../a, content: '{{v}}'}]",
    );
    if (fs.statSync(p.dir).birthtimeMs === 0) return t.skip("this disk keeps no birth times");
    p.ok("--out root --set v=1");
    p.run("--out root --set v=2");
    p.exits(1, "--out root");
    assert.equal(p.read("a"), "1");
  });

  test("the library's apply takes the run back, and loads again", async () => {
    const p = verified();
    p.killedIn("bad");
    await apply(await plan({ workingDirectory: p.dir, set: "v=new" }));
    assert.deepEqual([p.read("a"), p.has("bad"), p.side.read("loaded")], ["new\n", false, "old\nnew\n"]);
  });
});

describe("a rollback", POSIX_ONLY, () => {
  test("brings the old files back, and keeps each edit that was saved meanwhile", () => {
    const p = verified();
    const before = p.snapshot();
    p.during("echo 1 >> a; echo 2 >> mounted; echo 3 >> bad/only; echo 4 > bad/mine; mkdir -p old; echo 5 > old/only");
    assert.match(p.exits(1, "--set v=bad").stderr, /a was edited during the run.*\n.*kept as .tmpltr-kept\//);
    assert.deepEqual(without(/^\.tmpltr-kept/, p.snapshot()), { ...before, bad: null, "bad/mine": "4\n" });
    assert.deepEqual(keptCopies(p), ["5\n", "bad\n1\n", "bad\n2\n", "x3\n"]);
  });

  test("hides the copies that it keeps from git, from other users and from a folder of templates", () => {
    const p = verified();
    p.during("echo >> db.env").exits(1, "--set v=bad");
    git(p.dir, "init", "--quiet");
    assert.doesNotMatch(git(p.dir, "status", "--porcelain"), /kept/);
    const [copy] = fs.readdirSync(p.path(".tmpltr-kept")).filter((name) => name.endsWith("db.env"));
    assert.equal(p.mode(`.tmpltr-kept/${copy}`), "600");
    const other = job(`files: [{destination: out, template: "${p.dir}"}]`);
    assert.doesNotMatch(other.ok("--dryrun").stderr, /kept/);
  });

  test("that fails keeps the old files and the generated secret, and the next run tries again", () => {
    const p = verified();
    const before = p.snapshot();
    const failing = trap({ calls: ["unlinkSync"], match: "/db\\.env$", error: "EIO" });
    for (const _ of ["rollback", "recovery"]) {
      assert.match(p.exits(1, "--set v=bad", failing).stderr, /db.env cannot be put back/);
      assert.equal(p.read("db.env"), `PW=${p.read("secrets/db")}\n`);
    }
    p.ok("--set v=old");
    assert.deepEqual(without(/^secrets/, p.snapshot()), before);
  });

  test("names a merge conflict, whose markers verify may have rejected", () => {
    const p = verified('  - {destination: m, exists: merge, content: "{{v}}\\n"}').write({ m: "mine\n" });
    p.fails(/m has merge conflicts[^]*--diff[^]*'verify' hook failed/, "--set v=bad");
  });
});

describe("while a run holds the root", POSIX_ONLY, () => {
  const WAIT = "touch SIDE/in; until test -f SIDE/go; do sleep 0.02; done";

  async function waiting(p, args) {
    const run = p.start(`${args} --verbose`);
    await until(run, () => run.output.stderr.includes("waiting for the run"));
    return run;
  }

  for (const kind of ["changed", "after"]) {
    test(`another waits for its ${kind} hook`, async (t) => {
      const p = jobWithSideFolder(`hooks: {verify: "! grep -q bad a", ${kind}: "${WAIT}; cp a SIDE/loaded"}
files: [{destination: a, content: "{{v}}"}]`);
      t.after(() => p.side.write({ go: "" }));
      const first = p.start("--set v=good");
      await until(first, () => p.side.has("in"));
      const second = await waiting(p, "--set v=bad");
      p.side.write({ go: "" });
      assert.deepEqual([(await first.done).status, (await second.done).status, p.side.read("loaded")], [0, 1, "good"]);
    });
  }

  test("one that loaded its unverified secret loads again, and does not keep a password that is gone", async (t) => {
    const p = verified();
    t.after(() => p.side.write({ go: "" }));
    const second = await held(p, "--set v=new --verbose", { calls: ["readFileSync"], match: "manifest.yml$" });
    const first = p.during(WAIT.replaceAll("SIDE", p.side.dir)).start("--set v=bad");
    await until(first, () => p.side.has("in"));
    const rejected = p.read("secrets/db");
    const finished = second.release();
    await until(second, () => second.output.stderr.includes("waiting for the run"));
    p.side.write({ go: "" });
    assert.deepEqual([(await first.done).status, (await finished).status], [1, 0]);
    assert.equal(p.read("db.env"), `PW=${p.read("secrets/db")}\n`);
    assert.notEqual(p.read("secrets/db"), rejected);
  });

  test("a hook or a plugin of its own may start another run there", async () => {
    const p = jobWithSideFolder(
      `hooks: {changed: "${SHELL_COMMAND} -m inner.txt"}\nfiles: [{destination: a, content: x}]`,
      {
        "inner.txt": "files: [{destination: b, content: '{{n | default 1}}'}]",
      },
    );
    p.ok();
    assert.equal(p.read("b"), "1");
    const after = () => generate({ workingDirectory: p.dir, manifest: p.path("inner.txt"), set: "n=2" });
    p.edit("manifest.yml", /changed: ".*"/, "changed: 'true'").edit("manifest.yml", "content: x", "content: y");
    await generate({ workingDirectory: p.dir, plugins: [{ after }] });
    assert.deepEqual([p.read("b"), journalOf(p)], ["2", undefined]);
  });

  test("one with nothing to do does not wait for its reload, which may be what started it", async (t) => {
    const p = jobWithSideFolder(`hooks: {changed: "${WAIT}"}\nfiles: [{destination: a, content: x}]`);
    t.after(() => p.side.write({ go: "" }));
    const first = p.start();
    await until(first, () => p.side.has("in"));
    assert.equal(p.ok().stderr, "1 unchanged\n");
    p.side.write({ go: "" });
    assert.equal((await first.done).status, 0);
  });

  test("git does not see its journal, and an after hook with no reload to guard has none beside it", () => {
    const p = jobWithSideFolder(
      `hooks: {changed: "git status --porcelain > SIDE/git"}\nfiles: [{destination: a, content: x}]`,
    );
    git(p.dir, "init", "--quiet");
    p.ok();
    p.writeManifest(`hooks: {after: "ls -A > ${p.side.path("ls")}"}\nfiles: [{destination: a, content: y}]`).ok();
    assert.deepEqual([p.side.read("git"), p.side.read("ls")], ["?? a\n?? manifest.yml\n", ".git\na\nmanifest.yml\n"]);
  });

  test("a run that stood still and was taken for dead leaves the other's files alone", async () => {
    const p = jobWithSideFolder("files: [{destination: a, content: '{{v}}'}, {destination: b, content: '{{v}}'}]");
    const clock = project({ "skip.mjs": skipsAfter(p.side.path("later")) });
    const gate = project();
    const { env } = trap({ match: "/b$", until: gate.path("open") });
    env.NODE_OPTIONS += ` --import=${clock.path("skip.mjs")}`;
    env.BUN_OPTIONS += ` --preload=${clock.path("skip.mjs")}`;
    const first = p.start("--set v=1", { env });
    await until(first, () => first.output.stderr.includes("trapped"));
    fs.utimesSync(p.path(journalOf(p)), 1, 1);
    p.ok("--set v=2");
    p.side.write({ later: "" });
    gate.write({ open1: "" });
    assert.deepEqual([(await first.done).status, p.read("a"), p.read("b")], [1, "2", "2"]);
  });
});

/** A module that puts the clock five minutes forward once `file` is there. */
function skipsAfter(file) {
  return `import fs from "node:fs";
    const { now } = Date;
    Date.now = () => now() + (fs.existsSync(${JSON.stringify(file)}) ? 300_000 : 0);`;
}

describe("a reload that is due", POSIX_ONLY, () => {
  const RELOAD =
    "hooks: {changed: 'test -f SIDE/up || eval $FAULT; cat $TMPLTR_CHANGED_FILES >> SIDE/log'}\nfiles: [{destination: a, content: x}]";

  for (const fault of ["kill -9 $PPID", "rm -r .tmpltr-run; exit 1"]) {
    test(`outlasts ${fault}, and the state folder`, () => {
      const p = jobWithSideFolder(RELOAD);
      assert.notEqual(p.run("", { env: { FAULT: fault } }).status, 0);
      p.side.write({ up: "", log: "" });
      p.ok("", { env: { XDG_STATE_HOME: project().dir } });
      assert.deepEqual([p.side.read("log"), Object.keys(p.snapshot())], ["a\n", ["a", "manifest.yml"]]);
    });
  }

  test("is taken over from version 2.0, less any file outside the root", () => {
    const record = '{"manifest":"manifest.yml","files":["a","../../outside"]}\n';
    const p = jobWithSideFolder(RELOAD, { a: "x", ".tmpltr-due/1-x.jsonl": record, ".tmpltr-due/.gitignore": "*\n" });
    p.side.write({ up: "" });
    p.exits(3, "--check");
    p.ok();
    assert.deepEqual([p.side.read("log"), Object.keys(p.snapshot())], ["a\n", ["a", "manifest.yml"]]);
  });
});

describe("a journal that came with the project", POSIX_ONLY, () => {
  const old = ".tmpltr-x-1.tmp";
  const stampOf = (p, name) => `${fs.lstatSync(p.path(name)).size} ${fs.lstatSync(p.path(name)).mtimeMs}`;

  function planted(stepsOf) {
    const p = project({
      mine: "precious",
      [old]: "REPLACED",
      "shop/manifest.yml": "files: [{destination: a, content: x}]",
      [`shop/${old}`]: "REPLACED",
      "shop/.tmpltr-x-2.tmp": "precious",
      "shop/.git/config": "precious",
      [`shop/.git/${old}`]: "REPLACED",
    });
    fs.symlinkSync("../mine", p.path("shop/link"));
    fs.symlinkSync("..", p.path("shop/up"));
    const line = { state: "replacing", seal: "1 1", folders: ["..", "up", ".git"], steps: stepsOf(p) };
    return p.write({ "shop/.tmpltr-run/x.left": `${JSON.stringify(line)}\n` });
  }

  for (const target of ["../mine", "up/mine", "link", ".git/config"]) {
    test(`cannot replace, remove or open up ${target}`, () => {
      const p = planted((made) => {
        const stamp = stampOf(made, `shop/${target}`);
        return [
          { kind: "put", target, stamp, isNew: true },
          { kind: "put", target, stamp, isNew: false, old },
          { kind: "overwrite", target, old, staged: ".tmpltr-x-2.tmp", mode: 0o104777, uid: NOBODY, gid: NOBODY },
        ];
      });
      p.ok("shop");
      for (const name of ["mine", "shop/.git/config"])
        assert.deepEqual([p.read(name), p.mode(name)], ["precious", "644"]);
      assert.deepEqual([p.read(old), p.read(`shop/.git/${old}`)], ["REPLACED", "REPLACED"]);
    });
  }

  test("cannot set a mode or an owner inside the project", () => {
    const step = {
      kind: "overwrite",
      target: "b",
      old,
      staged: ".tmpltr-x-2.tmp",
      mode: 0o104777,
      uid: NOBODY,
      gid: 0,
    };
    const p = planted(() => [step]).write({ "shop/b": "precious" });
    p.ok("shop");
    assert.deepEqual([p.mode("shop/b"), fs.statSync(p.path("shop/b")).uid], ["644", process.getuid()]);
  });

  test("of another user reaches only that user's files", needs.root, () => {
    const p = planted((made) => [
      { kind: "put", target: "b", isNew: true, stamp: stampOf(made.write({ "shop/b": "x" }), "shop/b") },
    ]);
    fs.chownSync(p.path("shop/.tmpltr-run/x.left"), NOBODY, NOBODY);
    assert.match(p.ok("shop").stderr, /not taken back/);
    assert.equal(p.read("shop/b"), "x");
  });

  test("is obeyed inside the root if the whole project was copied after a kill", () => {
    const p = verified();
    p.killedIn("bad");
    const copy = project();
    assert.equal(spawnSync("cp", ["-a", `${p.dir}/.`, copy.dir]).status, 0);
    copy.ok("--set v=old");
    assert.deepEqual([copy.read("a"), copy.read("mounted"), copy.has("bad")], ["old\n", "old\n", false]);
  });

  test("cannot be a symlink to a folder elsewhere", () => {
    const p = project({ "shop/manifest.yml": "files: [{destination: a, content: x}]", "elsewhere/x.left": "" });
    fs.symlinkSync("../elsewhere", p.path("shop/.tmpltr-run"));
    p.fails(/a name that tmpltr needs/, "shop");
  });
});
