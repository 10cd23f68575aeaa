// What is different on Windows. `npm run test:windows` runs this under Wine.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { until } from "../support/faults.js";
import { job } from "../support/job.js";
import { project, REPOSITORY } from "../support/project.js";
import { filesAdded, RELEASES } from "../support/release.js";

const WINDOWS_ONLY = { skip: process.platform !== "win32" && "for Windows: npm run test:windows" };
const writing = (...destinations) =>
  job({ files: destinations.map((destination) => ({ destination, content: "new" })) });

/** A copy of an example, and a way to run a command of the form `NAME=value tmpltr ARGS < FILE` with no shell. */
function example(folder, command) {
  const p = project();
  fs.cpSync(folder, p.dir, { recursive: true, filter: (file) => file !== path.join(folder, "out") });
  for (const name of ["marked", "handlebars"].filter((name) =>
    fs.readdirSync(folder).some((file) => file.endsWith(".mjs") && p.read(file).includes(`"${name}"`)),
  )) {
    const entry = import.meta.resolve(name);
    const index = `export * from "${entry}"; import * as all from "${entry}"; export default all.default;`;
    p.write({
      [`node_modules/${name}/package.json`]: '{"exports": "./index.mjs"}',
      [`node_modules/${name}/index.mjs`]: index,
    });
  }
  const words = command.match(/('[^']*'|"[^"]*"|\S)+/g).map((word) => word.replace(/(['"])(.*?)\1/g, "$2"));
  const [start, end] = [words.indexOf("tmpltr"), [...words, "<"].indexOf("<")];
  const env = Object.fromEntries(words.slice(0, start).map((word) => word.split(/=(.*)/s, 2)));
  const input = words[end + 1] && p.read(words[end + 1]);
  return { p, run: (...more) => p.ok([...words.slice(start + 1, end), ...more], { env, input }) };
}

const needsShell = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .some(
      (name) =>
        name.endsWith("manifest.yml") && /\b(hooks|command):/.test(fs.readFileSync(path.join(folder, name), "utf8")),
    );

describe("on Windows, an example", WINDOWS_ONLY, () => {
  const release = path.join(RELEASES, "2.0.0");
  const texts = (files) => Object.entries(files).map(([name, { text }]) => [name, text]);
  for (const { example: name, command, files } of JSON.parse(fs.readFileSync(path.join(release, "record.json"))).runs) {
    const folder = path.join(release, "examples", name);
    test(
      `of the release gives the bytes that it gave on Linux: ${name}`,
      { skip: needsShell(folder) && "needs sh" },
      () => {
        const { p, run } = example(folder, command);
        assert.deepEqual(texts(filesAdded(p, run)), texts(files));
      },
    );
  }

  const readme = fs.readFileSync(path.join(REPOSITORY, "examples/README.md"), "utf8");
  for (const [, name, command] of readme.matchAll(/^\| \[([\w-]+)\].*`([^`]+)` \|$/gm)) {
    const folder = path.join(REPOSITORY, "examples", name);
    const skip = (needsShell(folder) || /--exec|&&|\$\(|\|/.test(command) || !/\btmpltr\b/.test(command)) && "needs sh";
    test(`runs, and then has nothing to change: ${name}`, { skip }, () => {
      const { run } = example(folder, command);
      assert.match(run().stderr, /created/);
      assert.match(run("--check").stderr, /^\d+ unchanged;/m);
    });
  }
});

describe("on Windows", WINDOWS_ONLY, () => {
  const IMPOSSIBLE = [
    "con",
    "a/NUL.txt",
    "com1.log",
    "aux/a",
    "a:b",
    "a.txt:stream",
    "dot.",
    "space /a",
    "a?b",
    'a"b',
    "a|b",
    "a*",
  ];
  for (const destination of IMPOSSIBLE) {
    test(`the destination ${destination} is refused, in a preview too`, () => {
      for (const args of ["", "--dryrun"]) writing(destination).fails(/takes no name.*\[bad-destination\]/, args);
    });
  }

  test("two destinations that differ only by case are refused, in a preview too", () => {
    for (const args of ["", "--dryrun"]) writing("out/Bob", "out/bob").fails(/\[duplicate-destination\]/, args);
  });

  test("an output cannot overwrite its template under another case", () => {
    const p = job("files: [{destination: Dockerfile, template: dockerfile}]", { dockerfile: "{{x}}" });
    p.fails(/\[overwrites-input\]/);
  });

  test("flags take drive letters and backslashes, and the lock and --json keep forward slashes", () => {
    const p = project({
      "job/m.yml": "track: true\ndataFiles: {d: 'data/*.yml'}\nfiles: [{destination: sub/a, template: parts/t}]",
      "job/parts/t.mustache": "{{x}} {{y}} {{d.0.z}}",
      "job/data/one.yml": "z: 3",
      "given/x.yml": "x: 1",
      "given/y.yml": "y: 2",
    });
    const out = p.path("out").replace(/^./, (drive) => drive.toLowerCase());
    const args = [
      p.path("job"),
      "--manifest",
      p.path("job/m.yml"),
      "--values",
      ".\\given\\x.yml",
      "--values",
      p.path("given/y.yml"),
    ];
    const { stdout } = p.ok([...args, "--out", out, "--json"]);
    assert.deepEqual([p.read("out/sub/a"), JSON.parse(stdout).files[0].destination], ["1 2 3", "sub/a"]);
    assert.doesNotMatch(p.read("out/tmpltr.lock"), /\\\\/);
    p.ok([...args, "--out", ".\\out\\", "--check"]);
  });

  test("a run can read from one drive and write to another", () => {
    const p = project();
    p.ok([path.join(RELEASES, "2.0.0/examples/quickstart"), "--out", p.path("there")]);
    assert.ok(p.has("there/out/prod/.env"));
  });

  test("a folder may be named by its short name, as TEMP often is", (t) => {
    const p = project({ "a long name/manifest.yml": "track: true\nfiles: [{destination: a, content: new}]" });
    const ask = ["/c", 'for %I in ("a long name") do @echo %~sI'];
    const short = spawnSync(process.env.ComSpec, ask, {
      cwd: p.dir,
      encoding: "utf8",
      windowsVerbatimArguments: true,
    }).stdout.trim();
    if (!short.includes("~")) return t.skip("this disk has no short names");
    p.ok([short], { env: { TEMP: short } });
    p.ok(["a long name", "--check"]);
    assert.equal(p.read("a long name/a"), "new");
  });

  test("a file that another program holds open stops the run, which says so and changes nothing", () => {
    const p = writing("a", "b", "c").write({ a: "old", b: "old" });
    const UV_FS_O_EXLOCK = 0x10000000;
    const before = p.snapshot();
    const held = fs.openSync(p.path("b"), UV_FS_O_EXLOCK);
    const { stderr } = p.exits(1);
    fs.closeSync(held);
    assert.match(stderr, /\bb\b[^]*(another program|in use)/);
    assert.deepEqual(p.snapshot(), before);
  });

  test("a file that another program only reads is replaced, or the run says why not", () => {
    const p = writing("a").write({ a: "old" });
    const held = fs.openSync(p.path("a"));
    const { status, stderr } = p.run();
    fs.closeSync(held);
    assert.equal(p.read("a"), status === 0 ? "new" : "old");
    assert.match(stderr, status === 0 ? /1 updated/ : /another program|in use/);
  });

  test("modes and secrets settle, so that a second run changes nothing", () => {
    const p = job("track: true\nfiles: [{destination: a, content: x, mode: 755}, {destination: b, content: '{{pw}}'}]");
    p.ok("--stdin", { input: "pw: hunter2" });
    p.ok("--stdin --check", { input: "pw: hunter2" });
  });

  test("files with CRLF are read, and a block keeps the file's line ends", () => {
    const p = job("files:\r\n  - {destination: a.sh, block: b, content: new}\r\n", { "a.sh": "mine\r\n" });
    p.ok();
    assert.match(p.read("a.sh"), /^mine\r\n.*\r\nnew\r\n.*\r\n$/);
  });

  test("with no sh, a hook says that it needs Git for Windows, and nothing is written", () => {
    const p = job("hooks: {after: echo}\nfiles: [{destination: a, content: x}]");
    p.fails(/Git for Windows/, "", { env: { PATH: "", ProgramFiles: p.dir } });
  });

  test("--exec hands on its command's exit status", () => {
    writing("a").exits(7, ["--exec", process.execPath, "-e", "process.exit(7)"]);
  });

  test("--watch follows an edit", async (t) => {
    const p = writing("a");
    const run = p.start("--watch");
    t.after(() => (run.child.kill(), run.done));
    await until(run, () => /watching/i.test(run.output.stderr));
    p.edit("manifest.yml", "new", "newer");
    await until(run, () => /updated/.test(run.output.stderr));
    assert.equal(p.read("a"), "newer");
  });
});
