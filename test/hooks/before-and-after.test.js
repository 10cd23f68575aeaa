import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const FILES = 'files: [{destination: a, content: "{{word}}"}]';
const hooked = (hooks, more = "values: {word: x}") => job(`${more}\nhooks: ${hooks}\n${FILES}`);
const ALL = `
  changed: echo changed >> log
  after: ["echo after $(cat a) >> log", "echo again >> log"]
  before: test -e a || echo before >> log`;

test("hooks run in order in the output root, and changed only on a change", () => {
  const p = hooked(ALL);
  p.ok("--out new/root");
  p.ok("--out new/root");
  assert.equal(p.read("new/root/log"), "before\nafter x\nagain\nchanged\nafter x\nagain\n");
});

test("none runs in a preview, or if anything fails to render", () => {
  const p = hooked(ALL);
  for (const flag of ["--dryrun", "--diff", "--lint", "--list", "--show-values"]) p.ok(flag);
  p.exits(3, "--check");
  assert.deepEqual(Object.keys(p.snapshot()), ["manifest.yml"]);
  hooked(ALL, "strict: true").fails(/'word' has no value/);
});

test("what a before hook changes is read again", () => {
  const p = hooked("{before: 'echo word: fresh > v.yml'}", "valueFiles: [v.yml]");
  p.write({ "v.yml": "word: stale" }).ok();
  assert.equal(p.read("a"), "fresh");
});

test("a failure stops the rest: exit 1 before the files, 4 after", () => {
  hooked("{before: [exit 7, touch ran]}").fails(/manifest\.yml:2:\d+: .*'before' hook failed with status 7/, "-o new");
  const p = hooked("{after: [exit 7], changed: touch ran}");
  assert.equal(JSON.parse(p.exits(4, "--json").stdout).diagnostics[0].code, "hook");
  assert.deepEqual([p.read("a"), p.has("ran")], ["x", false]);
});

test("a value is one word, wherever it stands", () => {
  const p = hooked(`\n  after: printf '%s|' {{word}} "{{word}}" '{{word}}' > log`, "escape: none");
  for (const word of ["", `a  b; touch hit "$(touch hit)" '\`touch hit\`' * \\\n#`]) {
    p.ok(["--set", `word=${word}`]);
    assert.deepEqual([p.read("log"), p.has("hit")], [`${word}|`.repeat(3), false]);
  }
});

test("a missing name in a command is an error, strict or not", () => {
  hooked('{after: "ls build/{{folder}}"}').fails(/'folder' has no value/, "--no-strict");
});

test("a secret in a command is an error, filtered or not", () => {
  for (const tag of ["{{word}}", "{{{word | base64}}}", "{{@root | json}}"]) {
    const p = hooked(`{after: "echo ${tag}"}`, "");
    assert.doesNotMatch(p.fails(/secret-in-hook/, "--stdin", { input: "word: hunter2" }).stderr, /hunter2/);
  }
});

test("a hook prints to stderr, and does not get stdin", () => {
  const { stdout, stderr } = hooked("{after: 'echo said; cat'}").ok("--console --no-headers", { input: "typed" });
  assert.deepEqual([stdout, /^said$/m.test(stderr), /typed/.test(stderr)], ["x", true, false]);
});

test("a piped manifest needs --trust", () => {
  const [p, input] = [project(), "hooks: {after: touch ran}\nfiles: [{destination: a, content: x}]"];
  p.fails(/needs --trust to run hooks/, "--stdin", { input });
  p.ok("--stdin --trust", { input });
  assert.ok(p.has("ran"));
});

test("nothing follows a merge conflict", () => {
  const p = hooked("{after: echo ran >> log}", "track: true\nexists: merge");
  p.ok("--set word=one");
  assert.match(p.write({ a: "mine" }).exits(3, "--set word=two").stderr, /warning: this 'after' hook was not run/);
  assert.equal(p.read("log"), "ran\n");
});

test("an interruption ends the hook, and exits 1 with nothing written", async () => {
  const p = hooked("{before: 'touch started; exec sleep 60'}");
  const { child, done } = p.start();
  while (!p.has("started") && child.exitCode === null) await setTimeout(20);
  child.kill("SIGINT");
  assert.deepEqual([(await done).status, p.has("a")], [1, false]);
});
