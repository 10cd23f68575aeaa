import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { showsV } from "../support/entries.js";
import { needs, ownedByUser, runAsUser } from "../support/faults.js";
import { job } from "../support/job.js";
import { COMMAND, POSIX_ONLY, project } from "../support/project.js";
import { jobWithSideFolder } from "../support/side-folder.js";

const stat = (p, name) => fs.lstatSync(p.path(name));
const owner = (p, name) => `${stat(p, name).uid}:${stat(p, name).gid}`;

describe("owners", () => {
  const inherit = { TMPLTR_INHERIT_OWNER: "1" };

  test("a replaced file keeps its owner and its set-id bits", needs.root, () => {
    const p = job({ values: { v: 1 }, files: [showsV("a")] }, { a: "old" });
    fs.chownSync(p.path("a"), 1234, 5678);
    fs.chmodSync(p.path("a"), 0o6755);
    p.ok([], { env: inherit });
    assert.deepEqual([owner(p, "a"), p.mode("a"), p.read("a")], ["1234:5678", "6755", "v=1\n"]);
  });

  test("TMPLTR_INHERIT_OWNER=1 gives all that is new to the folder's owner", needs.root, () => {
    const p = job({ values: { v: 1 }, track: true, files: [showsV("a"), showsV("d/e/b")] });
    fs.chownSync(p.dir, 1234, 5678);
    p.ok("--out x/y", { env: inherit });
    for (const name of ["x", "x/y", "x/y/a", "x/y/d", "x/y/d/e", "x/y/d/e/b", "x/y/tmpltr.lock"])
      assert.equal(owner(p, name), "1234:5678", name);
    p.ok();
    assert.equal(stat(p, "a").uid, 0);
  });

  test("a root that may not give files away still writes them", needs.mounts, () => {
    const p = job({ values: { v: 1 }, files: [showsV("a"), showsV("d/b")] });
    fs.chownSync(p.dir, 1234, 5678);
    const args = ["--bounding-set=-chown", "--inh-caps=-chown", ...COMMAND];
    const { status, stderr } = spawnSync("setpriv", args, { cwd: p.dir, env: { ...process.env, ...inherit } });
    assert.equal(status, 0, String(stderr));
    assert.deepEqual([p.read("d/b"), stat(p, "a").uid], ["v=1\n", 0]);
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
