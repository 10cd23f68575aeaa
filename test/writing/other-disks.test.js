// Disks that are not like Linux's own: they ignore case or modes, or cannot hold some names.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { isOrdinaryPlace } from "../../src/plan/placement.js";
import { showsV } from "../support/entries.js";
import { MOUNT_EXFAT, needs, trap, withMounts } from "../support/faults.js";
import { job } from "../support/job.js";
import { NODE_ONLY, POSIX_ONLY, project } from "../support/project.js";

/** Runs the script on an exFAT disk that holds `files`. */
function onExfat(files, script) {
  const p = project(Object.fromEntries(Object.entries(files).map(([name, text]) => [`files/${name}`, text])));
  return withMounts(p, `mkdir disk; ${MOUNT_EXFAT}; cp -r files/. disk; cd disk\n${script}`);
}

describe("on exFAT", needs.exfat, () => {
  test("two names that differ only by case are an error, in a preview and on an empty disk too", () => {
    const { stdout, stderr } = onExfat(
      { "m.yml": { values: { v: 1 }, files: [showsV("d/Bob"), showsV("D/bob")] } },
      "mv m.yml ..; tmpltr -m ../m.yml --dryrun; tmpltr -m ../m.yml; ls -A",
    );
    assert.equal(stdout, "exit 1\nexit 1\n");
    assert.match(stderr, /both write D\/bob: this disk takes d\/Bob for the same name/);
  });

  test("apply plans again where plan has misjudged the disk, so that no file goes over another", () => {
    // The empty disk passes for ext4, on which the two are different names.
    const script = `import fs from "node:fs";
      import { apply, plan } from "${new URL("../../dist/index.js", import.meta.url)}";
      fs.statfsSync = () => ({ type: 0xef53 });
      const planned = await plan({ manifest: "../m.yml", out: "." });
      console.log(planned.files.map(({ action }) => action).join());
      await apply(planned).catch((error) => console.log(error.diagnostics[0].code));`;
    const { stdout } = onExfat(
      { "m.yml": { values: { v: 1 }, files: [showsV("Bob"), showsV("bob")] }, "run.mjs": script },
      'mv m.yml run.mjs ..; "$NODE" ../run.mjs; ls -A',
    );
    assert.equal(stdout, "create,create\nduplicate-destination\n");
  });

  test("an input and the lock are safe under another spelling", () => {
    const entries = [{ destination: "Dockerfile", template: "dockerfile" }, showsV("TMPLTR.lock")];
    const { stdout, stderr } = onExfat(
      { "manifest.yml": { values: { v: 1 }, files: entries }, dockerfile: "{{v}}\n" },
      "tmpltr; cat dockerfile",
    );
    assert.equal(stdout, "exit 1\n{{v}}\n");
    assert.match(stderr, /Dockerfile is one of this run's own inputs[^]*TMPLTR.lock is one of tmpltr's own/);
  });

  test("writing one spelling and removing the other changes the name, in either order", () => {
    const removal = (destination) => ({ destination, remove: true });
    const entries = [showsV("A.md"), removal("a.md"), removal("b.md"), showsV("B.md")];
    const files = { "manifest.yml": { values: { v: 1 }, files: entries }, "a.md": "old", "b.md": "v=1\n" };
    const { stdout } = onExfat(files, "tmpltr; tmpltr --check; grep v *.md");
    assert.equal(stdout, "exit 0\nexit 0\nA.md:v=1\nB.md:v=1\n");
  });

  test("a tracked file takes its new spelling, unless it was edited", () => {
    const { stdout, stderr } = onExfat(
      { "manifest.yml": { values: { v: 1 }, track: true, files: [showsV("{{name}}.md")] } },
      `tmpltr --set name=readme; tmpltr --set name=README --set v=2; tmpltr --set name=README --set v=2 --check
      grep -H v *.md; echo mine > README.md; tmpltr --set name=Readme; grep -H mine *.md`,
    );
    assert.equal(stdout, "exit 0\nexit 0\nexit 0\nREADME.md:v=2\nexit 1\nREADME.md:mine\n");
    assert.match(stderr, /Readme.md was edited by hand/);
  });

  test("a run with modes settles, and warns of a secret's file", () => {
    const entries = [showsV("plain", { mode: "640" }), { destination: "key", content: "{{pw}}" }];
    const { stdout, stderr } = onExfat(
      { "manifest.yml": { values: { v: 1 }, files: entries }, "s.json": '{"pw": "hunter2"}' },
      "tmpltr --secrets s.json; tmpltr --secrets s.json --check; ls -A",
    );
    assert.equal(stdout, "exit 0\nexit 0\nkey\nmanifest.yml\nplain\ns.json\n");
    assert.deepEqual(stderr.match(/warning: .*/g), [
      "warning: key holds a secret and stays open to other users, with mode 777 [mode-not-set]",
    ]);
  });

  test("a name that the disk cannot hold is an error in a preview", () => {
    const { stdout, stderr } = onExfat(
      { "manifest.yml": { values: { v: 1 }, files: [showsV("12:00/a"), showsV("con.txt")] } },
      "tmpltr --dryrun; ls -A",
    );
    assert.equal(stdout, "exit 1\nmanifest.yml\n");
    assert.deepEqual(stderr.match(/error: .*/g), [
      "error: cannot write 12:00/a: this disk takes no name that holds : [bad-destination]",
    ]);
  });
});

test("Linux's own disks take all such names", { skip: process.platform !== "linux" && "needs Linux" }, () => {
  const names = ["Bob", "bob", "caf\xe9", "cafe\u0301", "a:b", "NUL", "end."];
  const p = job({ values: { v: 1 }, files: names.map((name) => showsV(name)) });
  p.ok();
  assert.deepEqual(fs.readdirSync(p.dir).sort(), [...names, "manifest.yml"].sort());
});

test("Windows takes none", { skip: process.platform !== "win32" && "needs Windows" }, () => {
  for (const name of ["a:b", "d/NUL.txt", "end./a"])
    job({ values: { v: 1 }, files: [showsV(name)] }).fails(/takes no name that/, "--dryrun");
  job({ values: { v: 1 }, files: [showsV("Bob"), showsV("bob")] }).fails(/for the same name/, "--dryrun");
});

test(
  "where chmod is denied, files get their modes as they are made",
  { skip: NODE_ONLY.skip || POSIX_ONLY.skip },
  () => {
    const p = job(
      { values: { v: 1 }, files: [showsV("new", { mode: "750" }), showsV("old"), showsV("other", { mode: "600" })] },
      { old: "", other: "" },
    );
    const denied = trap({ calls: ["chmodSync", "fchmodSync"], error: "EPERM" });
    assert.match(p.ok([], denied).stderr, /other keeps its mode/);
    assert.deepEqual([p.mode("new"), p.mode("old"), p.read("other")], ["750", "644", "v=1\n"]);
    // Only trying shows that a file's owner may not set its mode, so a preview takes `other` for out of date.
    assert.match(p.ok([], denied).stderr, /3 unchanged/);
    p.exits(3, "--check", denied);
  },
);

test("what git refuses as .git is no ordinary place", POSIX_ONLY, () => {
  const refused = [
    ".git",
    ".GIT. ",
    "git~1",
    ".git::$INDEX_ALLOCATION",
    ".git :x",
    ".g\u200cit",
    "\ufeff.git",
    "a\\.git",
  ];
  for (const name of refused) assert.equal(isOrdinaryPlace("/r", `/r/d/${name}/x`), false, name);
  for (const name of [".github", ".gitignore", "a.git", "git~2"])
    assert.ok(isOrdinaryPlace("/r", `/r/${name}/x`), name);
});
