import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { needs, ownedByUser, runAsUser, until } from "../support/faults.js";
import { eventually } from "../support/programs.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { jobWithSideFolder } from "../support/side-folder.js";

const isAlive = (pid) => fs.existsSync(`/proc/${pid}`) && !/\) Z/.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));

describe("check", POSIX_ONLY, () => {
  test("sees the staged copy of each changed file, under a name that ends alike, while the old one stands", () => {
    const check =
      "echo $(basename {{@file}} | sed 's/.*tmp\\.//') $(cat {{@file}}) $(cat {{@destination}}) >> SIDE/log";
    const p = jobWithSideFolder(
      `files: [{each: [a, new/b, same], destination: "{{.}}.conf", content: new, hooks: {check: ${JSON.stringify(check)}}}]`,
      { "a.conf": "old", "same.conf": "new" },
    );
    for (const args of ["--dryrun", "--diff", "--lint"]) p.ok(args);
    p.ok();
    assert.equal(p.side.read("log"), "a.conf new old\nb.conf new\n");
  });

  test("that fails changes nothing, in place too, and says for which file", () => {
    jobWithSideFolder(
      "files: [{destination: b, content: x}, {destination: a, content: x, inPlace: true, hooks: {check: 'false'}}]",
      {
        a: "old",
      },
    ).fails(/'check' hook failed with status 1 for a.*no file was changed/s);
  });
});

describe("verify", POSIX_ONLY, () => {
  const verifying = (verify) => {
    const p = jobWithSideFolder(`track: true
hooks: {verify: '${verify}', changed: echo >> SIDE/reloads}
files:
  - {destination: a, content: "{{n}}"}
  - {destination: mounted, content: "{{n}}", inPlace: true}
  - {destination: "{{n}}/only", content: x}`);
    p.ok("--set n=1");
    return p;
  };
  const WAITS = "test $(cat a) = 1 || test -f SIDE/go || { sleep 100 & echo $! > SIDE/pid; wait; }";
  const heldInVerify = async (p) => {
    const run = p.start("--set n=2", { stdio: ["ignore", "pipe", "pipe"] });
    await until(run, () => p.side.has("pid") && p.side.read("pid").endsWith("\n"));
    return { ...run, sleeper: Number(p.side.read("pid")) };
  };

  test("that fails brings back every byte, mode and inode, and reloads nothing", () => {
    const p = verifying("test $(cat a mounted) = 11");
    const identities = () => ["a", "mounted", "1/only"].map((name) => fs.statSync(p.path(name)).ino);
    const before = identities();
    for (const _ of ["first", "retry"]) p.fails(/'verify' hook failed.*changes are taken back/s, "--set n=2");
    assert.deepEqual([identities(), p.side.read("reloads")], [before, "\n"]);
    p.ok("--set n=1 --check");
  });

  test("runs only if something changed, and what it prints is withheld if a file holds a secret", () => {
    const p = jobWithSideFolder(
      "hooks: {verify: 'cat a; test -f SIDE/ok'}\nfiles: [{destination: a, content: '{{pw}}'}]",
    );
    assert.doesNotMatch(p.fails(/withheld/, "--stdin", { input: "pw: hunter2" }).stderr, /hunter2/);
    p.write({ a: "x" }).ok("--set pw=x");
  });

  test("a signal rolls the run back, and ends the command's children", async () => {
    const p = verifying(WAITS);
    const before = p.snapshot();
    const { child, done, sleeper } = await heldInVerify(p);
    child.kill("SIGTERM");
    assert.deepEqual([(await done).status, p.snapshot(), isAlive(sleeper)], [1, before, false]);
  });

  test("after SIGKILL, the next run does not take the unverified files for good ones", async () => {
    const p = verifying(WAITS);
    const before = p.snapshot();
    const { child, done, sleeper } = await heldInVerify(p);
    child.kill("SIGKILL");
    await eventually(() => child.signalCode);
    process.kill(sleeper);
    await done;
    p.exits(3, "--set n=2 --check");
    p.edit("manifest.yml", "verify: '", "verify: 'false && ")
      .edit("manifest.yml", " || test -f", " && test -f")
      .edit("manifest.yml", " || {", " && {");
    assert.match(p.exits(1, "--set n=2").stderr, /'verify' hook failed/);
    assert.deepEqual(
      ["a", "mounted", "1/only", "tmpltr.lock"].map((name) => p.read(name)),
      ["1", "1", "x", before["tmpltr.lock"]],
    );
    assert.deepEqual([p.has("2"), p.side.read("reloads")], [false, "\n"]);
  });
});

describe("changed", POSIX_ONLY, () => {
  test("runs once for the entries whose files changed, or were removed", () => {
    const p = jobWithSideFolder(`track: true
values: {sites: [a, b], db: 1}
files:
  - {each: sites, destination: "sites/{{.}}", content: x, hooks: {changed: 'echo web $(cat "$TMPLTR_CHANGED_FILES") >> SIDE/log'}}
  - {destination: db, content: "{{db}}", hooks: {changed: echo db >> SIDE/log}}`);
    p.ok();
    p.ok("--set db=2");
    p.edit("manifest.yml", "[a, b]", "[a]").ok("--set db=2");
    assert.equal(p.side.read("log"), "web sites/a sites/b db\ndb\ndb\nweb sites/b\n");
  });

  test("stays due until it has succeeded, and those that did are not run again", () => {
    const p = jobWithSideFolder(
      "files: [{destination: a, content: x, hooks: {changed: [echo 1 >> SIDE/log, test -f SIDE/up, echo 2 >> SIDE/log]}}]",
    );
    p.exits(4);
    assert.match(p.exits(3, "--check").stderr, /still-due/);
    p.exits(4, "", { env: { XDG_STATE_HOME: p.side.path("another-container") } });
    p.side.write({ up: "" });
    p.ok();
    p.ok("--check");
    assert.deepEqual([p.side.read("log"), Object.keys(p.snapshot())], ["1\n2\n", ["a", "manifest.yml"]]);
  });

  test("stays due when the run is killed during it", async () => {
    const p = jobWithSideFolder(
      "hooks: {changed: 'test -f SIDE/up || kill -9 $PPID; echo >> SIDE/log'}\nfiles: [{destination: a, content: x}]",
    );
    assert.equal((await p.start().done).signal, "SIGKILL");
    p.exits(3, "--check");
    p.side.write({ up: "", log: "" });
    p.ok();
    assert.equal(p.side.read("log"), "\n");
  });
});

describe("chown", POSIX_ONLY, () => {
  const owning = (chown, more = "") =>
    jobWithSideFolder(`${more}\nfiles: [{destination: a, content: x, chown: "${chown}"}]`);
  const ownerOf = (p) => `${fs.statSync(p.path("a")).uid}:${fs.statSync(p.path("a")).gid}`;

  test("sets a user, a group or both, and a difference is a change", needs.root, () => {
    for (const [chown, expected] of [
      ["nobody", "65534:0"],
      [":4", "0:4"],
      ["12:root", "12:0"],
    ]) {
      const p = owning(chown).write({ a: "x" });
      assert.match(p.exits(3, "--check --diff").stdout, /the owner changes/);
      p.ok();
      p.ok("--check");
      assert.equal(ownerOf(p), expected);
    }
  });

  test("is rolled back, in place too", needs.root, () => {
    const p = owning("12:12", "inPlace: true\nhooks: {verify: 'false'}").write({ a: "old" });
    p.fails(/verify/);
    assert.equal(ownerOf(p), "0:0");
  });

  test("fails the run where it is not allowed", needs.user, () => {
    const p = ownedByUser(owning("0").write({ a: "old" }));
    assert.match(runAsUser(p).stderr, /only root/);
    assert.equal(p.read("a"), "old");
  });

  test("needs a name that exists, and --trust when piped", () => {
    owning("no-such-user").fails(/unknown-owner/, "--dryrun");
    project().fails(/untrusted/, "--stdin", { input: owning("0").read("manifest.yml") });
  });
});

describe("--exec", POSIX_ONLY, () => {
  const one = () => jobWithSideFolder("files: [{destination: a, content: x}]");

  test("takes the rest of the line, uses no shell, and gives the command's status", () => {
    const { stdout } = one().exits(7, ["--exec", "sh", "-c", 'cat a -; echo "$@"; exit 7', "sh", "--json", "$HOME"], {
      input: "in ",
    });
    assert.equal(stdout, "xin --json $HOME\n");
    one().exits(2, "--exec");
    assert.match(one().exits(127, ["--exec", "no such"]).stderr, /no shell/);
    one().exits(126, "--exec ./manifest.yml");
  });

  test("does not run after a failure, or in a preview", () => {
    jobWithSideFolder("files: [{destination: a, template: gone}]").fails(/not-found/, "--exec touch ran");
    const p = one();
    for (const flag of ["--dryrun", "--diff", "--check", "--lint", "--list", "--show-values"])
      p.run(`${flag} --exec touch ran`);
    assert.deepEqual(Object.keys(p.snapshot()), ["manifest.yml"]);
  });

  test("leaves SIGPIPE as programs expect it, and is the same process where the runtime can replace one", async () => {
    const { child, done } = one().start(["--quiet", "--exec", "sh", "-c", "yes | head -c0; echo $$"]);
    const { stdout, stderr } = await done;
    assert.equal(stderr, "");
    assert.equal(Number(stdout) === child.pid, Boolean(process.env.TMPLTR ?? process.execve));
  });

  for (const watch of [[], ["--watch"]]) {
    test(`signals reach the command${watch.map((flag) => `, under ${flag} too`)}`, async () => {
      const p = one();
      const script = "trap 'echo hup' HUP; trap 'exit 9' TERM; echo ready; while :; do sleep 0.05; done";
      const run = p.start([...watch, "--exec", "sh", "-c", script]);
      await until(run, () => run.output.stdout.includes("ready"));
      run.child.kill("SIGHUP");
      await until(run, () => run.output.stdout.includes("hup"));
      p.edit("manifest.yml", "x", "y");
      await until(run, () => watch.length === 0 || p.read("a") === "y");
      run.child.kill("SIGTERM");
      const { status, stdout } = await run.done;
      assert.deepEqual([status, stdout], [9, "ready\nhup\n"]);
    });
  }
});

describe("what check and verify print", POSIX_ONLY, () => {
  const env = { PW: "hunter2x" };
  const INPUT = "inputs: {pw: {secret: true, env: PW, default: none}}";

  test("is withheld for a secret's file that --tag leaves out, whether or not this run has the secret", () => {
    const p = jobWithSideFolder(`${INPUT}
hooks: {verify: "! grep -q bad web || { cat db web; false; }"}
files: [{destination: db, tags: db, content: "{{pw}}"}, {destination: web, tags: web, content: "{{v}}"}]`);
    p.ok("--set v=good", { env });
    for (const options of [{ env }, {}])
      assert.doesNotMatch(p.fails(/withheld/, "--set v=bad --tag web", options).stderr, /hunter2/);
  });

  for (const settings of ["exists: patch", "block: b"]) {
    test(`is withheld for a file that is partly the user's, and may hold a secret (${settings})`, () => {
      const entry = `{destination: .env, ${settings}, content: "A=1", hooks: {check: "cat {{@file}}; false"}}`;
      const open = jobWithSideFolder(`${INPUT}\nfiles: [${entry}]`, { ".env": "PW=hunter2x\n" });
      const closed = jobWithSideFolder(`files: [${entry}]`, { ".env": "PW=hunter2x\n" });
      fs.chmodSync(closed.path(".env"), 0o600);
      for (const p of [open, closed]) assert.doesNotMatch(p.fails(/withheld/, "", { env }).stderr, /hunter2/);
      open.write({ ".env": "PORT=80\n" }).fails(/^PORT=80$/m, "", { env });
    });
  }

  test("is shown for a job with no secret, under --tag too", () => {
    jobWithSideFolder("hooks: {verify: 'cat a; false'}\nfiles: [{destination: a, tags: t, content: shown}]").fails(
      /^shown/,
      "--tag t",
    );
  });
});

test("a check that rewrites its file is an error if the lock would take that for a hand edit", POSIX_ONLY, () => {
  const files = 'files: [{destination: a, content: "n=1", hooks: {check: "printf ok > {{@file}}"}}]';
  jobWithSideFolder(`track: true\n${files}`).fails(/rewrote the new text of a/);
  const untracked = jobWithSideFolder(files);
  assert.match(untracked.ok().stderr, /warning: this 'check' hook rewrote/);
  assert.equal(untracked.read("a"), "ok");
});

describe("a symlink that another user has planted", needs.root, () => {
  const USER = 65534;

  function planting(setting, link, target) {
    const p = jobWithSideFolder(`files: [{destination: app/d/a.env, exists: patch, content: "A=1", ${setting}}]`, {
      "roots/a.env": "TOKEN=abc\n",
      "app/own/a.env": "",
    });
    if (link !== "app/d") fs.mkdirSync(p.path("app/d"));
    fs.symlinkSync(target, p.path(link));
    for (const name of ["app", "app/own", "app/own/a.env", link]) fs.lchownSync(p.path(name), USER, USER);
    return p;
  }

  for (const setting of [`chown: "${USER}"`, "mode: 666"]) {
    test(`does not lead ${setting} to a file that is not that user's`, () => {
      for (const [link, target] of [
        ["app/d/a.env", "../../roots/a.env"],
        ["app/d/a.env", "../../roots/new.env"],
        ["app/d", "../roots"],
      ]) {
        const p = planting(setting, link, target);
        assert.match(p.exits(1).stderr, /the symlink app\/d.* belongs to user 65534/);
        assert.deepEqual([p.read("roots/a.env"), p.has("roots/new.env")], ["TOKEN=abc\n", false]);
      }
    });
  }

  test("is followed to that user's own files, or if the manifest is that user's too", () => {
    const own = planting("mode: 640", "app/d", "own");
    own.ok();
    const theirs = planting("mode: 640", "app/d", "../roots");
    fs.chownSync(theirs.path("manifest.yml"), USER, USER);
    theirs.ok();
    assert.deepEqual([own.mode("app/own/a.env"), theirs.mode("roots/a.env")], ["640", "640"]);
  });
});
