import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { optionsOf } from "../../src/cli/flag-options.js";
import { FLAGS } from "../../src/cli/flags.js";
import { job } from "../support/job.js";
import { COMMAND, project, REPOSITORY, SHELL_COMMAND } from "../support/project.js";

const BASIC = {
  "manifest.yml": "files: [{destination: out/a.txt, template: t, values: {x: 1}}]",
  "t.mustache": "x={{x}}\n",
};
const inFolder = (folder) =>
  Object.fromEntries(Object.entries(BASIC).map(([name, text]) => [`${folder}/${name}`, text]));

test("a run reports on stderr and leaves stdout empty", () => {
  const p = project(BASIC);
  assert.deepEqual(p.ok().output.slice(1), ["", "create out/a.txt\n1 created\n"]);
  assert.equal(p.read("out/a.txt"), "x=1\n");
  assert.equal(p.ok().stderr, "1 unchanged\n");
  assert.equal(p.ok("--set x=2").stderr, "update out/a.txt\n1 updated\n");
  assert.equal(p.ok("--set x=3 -q").stderr, "");
});

test("a folder may have any name, before or after flags", () => {
  for (const name of ["init", "2024", "1e3", "007", "help", "completion"]) {
    const p = project(inFolder(name));
    p.ok(["--set", "x=2", name, "--verbose"]);
    assert.equal(p.read(`${name}/out/a.txt`), "x=2\n");
  }
});

test("--manifest is relative to the current directory, and repeats", () => {
  const p = project({
    ...inFolder("work"),
    "one.yml": "files: [{destination: one, template: t, values: {x: 1}}]",
    "two.yml": "files: [{destination: ../two, template: t, values: {x: 2}}]",
  });
  p.ok(["-m", "one.yml", "work", "--manifest", p.path("two.yml")]);
  assert.deepEqual([p.read("work/one"), p.read("two"), p.has("work/out")], ["x=1\n", "x=2\n", false]);
});

test("--out moves the output root", () => {
  const p = project(inFolder("work"));
  p.ok("work -o build/deep");
  assert.deepEqual([p.read("build/deep/out/a.txt"), p.has("work/out")], ["x=1\n", false]);
});

test("--dryrun creates nothing, and --console prints", () => {
  const p = project(BASIC);
  const before = p.snapshot();
  assert.equal(p.ok("--dryrun --console --out new").stdout, "# From template 't'\nx=1\n\n");
  const { stdout, stderr } = p.ok("--dry-run --console --no-headers");
  assert.deepEqual([stdout, stderr], ["x=1\n", "create out/a.txt\n1 to create; nothing was written\n"]);
  assert.deepEqual(p.snapshot(), before);
});

test("more than 50 changes fold into a count", () => {
  const p = job(`files: [{each: [${[...Array(60).keys()]}], destination: "{{.}}", content: x}]`);
  assert.deepEqual(p.ok().stderr.split("\n").slice(49), ["create 49", "… and 10 more", "60 created", ""]);
});

test("more than 20 errors fold into a count, and --json has them all", () => {
  const p = job(`files:\n${"  - {template: t}\n".repeat(25)}`);
  const { stderr, stdout } = p.fails(/… and 5 more errors/, "--json");
  assert.equal(stderr.match(/: error: /g).length, 20);
  assert.equal(JSON.parse(stdout).diagnostics.length, 25);
});

test("bad usage exits 2 and says what was meant", () => {
  const p = project(BASIC);
  const cases = [
    ["--dryrn", /no flag --dryrn[^]*did you mean --dryrun/],
    ["-x", /no flag -x/],
    ["a b", /found 2 arguments/],
    ["--manifest", /--manifest needs FILE/],
    ["--out --verbose", /--out needs DIR/],
    ["--escape yml", /did you mean 'yaml'/],
    ["--set x", /--set needs NAME=VALUE/],
    ["--shard 0/2", /--shard needs I\/N/],
    ["--shard 3/2", /--shard needs I\/N/],
    ["--list --lint", /cannot go together/],
    ["manifest.yml", /write --manifest manifest.yml/],
  ];
  for (const [args, pattern] of cases) assert.match(p.exits(2, args).stderr, pattern);
  assert.equal(JSON.parse(p.exits(2, "--json --nope").stdout).diagnostics[0].code, "usage");
  assert.equal(p.has("out"), false);
});

test("--help ends with examples, and --version is the package's", () => {
  const p = project();
  assert.match(p.ok("-h").stdout, /Sources:[^]*--manifest[^]*Examples:\n(  tmpltr|  sops)[^]*$/);
  assert.equal(p.ok("-v").stdout, `${JSON.parse(fs.readFileSync(`${REPOSITORY}/package.json`)).version}\n`);
});

test("large output survives a slow pipe, and a closed pipe ends quietly", () => {
  const p = project({ ...BASIC, "t.mustache": "x".repeat(1e6) });
  const command = `${SHELL_COMMAND} -q --dryrun --console --no-headers`;
  const shell = (script) => execFileSync("sh", ["-c", script], { cwd: p.dir, encoding: "utf8" });
  assert.equal(shell(`${command} | (sleep 0.5; wc -c)`).trim(), "1000000");
  assert.equal(shell(`{ (${command}; echo " exit $?" >&2) | head -c 1 >/dev/null; } 2>&1`), " exit 0\n");
});

test("output that cannot be written is an error", { skip: !fs.existsSync("/dev/full") && "needs /dev/full" }, () => {
  const stdio = ["ignore", fs.openSync("/dev/full", "w"), "pipe"];
  const { status, stderr } = spawnSync(COMMAND[0], [...COMMAND.slice(1), "--dryrun", "--console"], {
    cwd: project(BASIC).dir,
    stdio,
  });
  assert.equal(status, 1);
  assert.match(String(stderr), /cannot write to standard output: no space/);
});

test("control characters from an input do not reach the terminal", () => {
  const p = job('files: [{destination: "a\\e[2Jb", content: "{{x\\e[31m}}"}]');
  assert.doesNotMatch(p.ok().stderr, /\x1b/);
});

test("one template needs no manifest", () => {
  const p = project({
    "site/page.json.mustache": '{"t": {{> title}}}',
    "site/title.mustache": "{{t}}",
    "d.yml": "t: a/b",
  });
  assert.equal(p.ok("site/page.json.mustache --values d.yml --escape auto").stdout, '{"t": "a/b"}');
  assert.equal(p.ok("site/title.mustache --stdin --escape none", { input: "t: piped" }).output.join(""), "piped");
  assert.equal(p.has("page.json"), false);
  p.ok("site/title.mustache --values d.yml --out new/page.html");
  assert.equal(p.read("new/page.html"), "a&#x2F;b");
  p.fails(/^site\/title.mustache:1:1: error: 't' has no value/, "site/title.mustache --strict");
  p.fails(/own inputs/, "site/title.mustache --out site/title.mustache");
});

test("a switch with a value is on, off or bad usage, and never quietly off", () => {
  const p = job("files: [{destination: a, content: x}]");
  const statuses = {
    "--dryrun=1": 0,
    "--dry-run=YES": 0,
    "--diff=on": 0,
    "--check=1": 3,
    "--dryrun=": 2,
    "--check=y": 2,
  };
  for (const [flag, status] of Object.entries(statuses)) p.exits(status, flag);
  assert.equal(p.has("a"), false);
  assert.equal(p.ok("--dryrun=0 -q=1").stderr, "");
  assert.equal(p.has("a"), true);
});

test("no two flags set one option", () => {
  const options = Object.keys(FLAGS).flatMap((flag) => Object.keys(optionsOf({ [flag]: true })));
  assert.ok(options.includes("tag"));
  assert.deepEqual(options, [...new Set(options)]);
});
