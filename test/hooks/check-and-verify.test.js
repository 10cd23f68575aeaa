import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { until } from "../support/faults.js";
import { eventually } from "../support/programs.js";
import { POSIX_ONLY } from "../support/project.js";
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
