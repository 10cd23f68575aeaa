import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, SHELL_COMMAND } from "../support/project.js";

/** A job with these top-level keys that renders `content`, unescaped, into the file `a`. */
const unescapedJob = (top, content, files) =>
  job(`escape: none\n${top}\nfiles: [{destination: a, content: ${JSON.stringify(content)}}]`, files);

const STORE = { "s/db.yml": "pw: hunter2" };

function assertNeverShown(p, text, more = "") {
  for (const args of ["--diff", "--diff --json", "--show-values", "--show-values --json", "--list", "--lint"]) {
    assert.doesNotMatch(p.run(`${args} ${more}`).output.join(""), new RegExp(text), args);
  }
}

describe("secret: true on a source", POSIX_ONLY, () => {
  const entry = (keys) => `files: [{destination: a, content: '{{pw}}', ${keys}}]`;
  const projects = {
    "a data file": () => unescapedJob("dataFiles: {db: {file: s/db.yml, secret: true}}", "{{db.pw}}"),
    "a glob": () => unescapedJob("dataFiles: {all: {file: s/*.yml, secret: true}}", "{{all.0.pw}}"),
    "a folder": () => unescapedJob("dataFiles: {s: {file: s, secret: true}}", "{{s.db.pw}}"),
    "a command": () => unescapedJob("dataFiles: {db: {command: cat s/db.yml, secret: true}}", "{{db.pw}}"),
    "a file of values": () => unescapedJob("valueFiles: {file: s/db.yml, secret: true}", "{{pw}}"),
    "a command for values": () => unescapedJob("valueFiles: {command: cat s/db.yml, secret: true}", "{{pw}}"),
    "an entry's file": () => job(entry("each: [db], as: n, valueFiles: {file: 's/{{n}}.yml', secret: true}")),
    "an include's file": () =>
      job("include: {manifest: sub.yml, valueFiles: {file: s/db.yml, secret: true}}", { "sub.yml": entry("") }),
    "a file that is read as plain first": () =>
      unescapedJob("valueFiles: s/db.yml\ninclude: sub.yml", "{{pw}}", {
        "sub.yml": "dataFiles: {db: {file: s/db.yml, secret: true}}\nfiles: []",
      }),
  };
  for (const [name, make] of Object.entries(projects)) {
    test(`hides ${name}`, () => {
      const p = make().write(STORE).edit("manifest.yml", /^/, "track: true\n");
      assertNeverShown(p, "hunter2");
      assert.deepEqual([p.made("a"), p.mode("a")], ["hunter2", "600"]);
      assert.match(p.read("tmpltr.lock"), /"sensitive": ?true/);
      assert.doesNotMatch(p.write({ "s/db.yml": "a: 1\npw: 'hunter2\n" }).run().stderr, /hunter2/);
    });
  }

  test("covers a copy, a hook, an input's file and a --values folder", () => {
    const source = "dataFiles: {db: {file: s/token, secret: true}}";
    const files = { "s/token": "hunter2" };
    const copied = job(
      `files:
        - {destination: a, copy: s/db.yml, tags: copy}
        - {destination: b, content: x, valueFiles: {file: s/db.yml, secret: true}}`,
      STORE,
    );
    copied.ok("--tag copy");
    assert.equal(copied.mode("a"), "600");
    unescapedJob(`${source}\nhooks: {after: 'echo {{db}}'}`, "", files).fails(/secret-in-hook/);
    assertNeverShown(
      unescapedJob(`${source}\ninputs: {v: {file: s/token}}`, "{{v}} {{token}}", files),
      "hunter2",
      "--values s",
    );
  });

  test("covers a copy of a file that an entry's tag may name, also in a run without that entry", () => {
    for (const args of ["", "--tag copy"]) {
      const p = job(
        `files:
          - {destination: a, copy: s/db.yml, tags: copy}
          - {destination: b, content: x, each: [db], as: n, valueFiles: {file: "s/{{n}}.yml", secret: true}}`,
        STORE,
      );
      assertNeverShown(p, "hunter2", args);
      p.ok(args);
      assert.equal(p.mode("a"), "600");
    }
  });

  for (const top of [
    "dataFiles: {db: {file: s/db.yml, secret: true}}",
    "dataFiles: {db: {command: cat s/db.yml, secret: true}}",
    "valueFiles: {file: s/db.yml, secret: true}",
    "valueFiles: {command: cat s/db.yml, secret: true}",
  ]) {
    test(`writes no empty password over a good one (${top})`, () => {
      const p = unescapedJob(top, "{{db.pw}}{{pw}}", STORE);
      assert.equal(p.made("a"), "hunter2");
      p.write({ "s/db.yml": "\n" }).fails(/error: .*its secrets are missing \[empty-source\]/);
    });
  }

  test("refuses a file that a tag names after it was read as plain", () => {
    const top = "values: {n: db}\nvalueFiles: [s/db.yml, {file: 's/{{n}}.yml', secret: true}]";
    unescapedJob(top, "{{pw}}", STORE).fails(/already read it as plain values/, "--diff");
  });

  test("keeps a table's empty cells, and a password that looks like a number", () => {
    const top = "dataFiles: {t: {file: t.csv, secret: true}, y: {file: y.yml, secret: true}}";
    const p = unescapedJob(top, "{{t | json}} {{y | json}}", { "t.csv": "a,b\n,true\n", "y.yml": "pw: 0123" });
    assert.equal(p.made("a"), '[{"a":"","b":"true"}] {"pw":"0123"}');
  });

  test("is implied by generate, even beside secret: false", () => {
    const p = unescapedJob("inputs: {k: {secret: false, file: key, generate: 16}}", "{{k}}");
    assert.deepEqual([p.made("a"), p.mode("a")], [p.read("key"), "600"]);
    assertNeverShown(p.write({ a: "old" }), p.read("key"));
    assert.match(p.ok("--list").stdout, /secret/);
  });
});

describe("text that is not UTF-8", { skip: process.platform !== "linux" && "only Linux can tell" }, () => {
  /** Node cannot pass such bytes itself. */
  const shell = (p, before, args = "") =>
    spawnSync("sh", ["-c", `BAD=$(printf 'p\\344ss'); ${before} ${SHELL_COMMAND} ${args}`], {
      cwd: p.dir,
      encoding: "utf8",
    });
  const SECRET = "inputs: {v: {secret: true, env: V}}";

  test("is an error for a secret, and a warning otherwise", () => {
    for (const [top, content, before, args, status] of [
      [SECRET, "{{v}}", "V=$BAD", "", 1],
      [SECRET, "{{@env.V}}", "V=$BAD", "--set v=1", 1],
      [SECRET, "{{v}}", "", "--set v=$BAD", 1],
      ["inputs: {v: {env: V}}", "{{v}}", "V=$BAD", "", 0],
      ["", "{{@env.V}}", "V=$BAD", "", 0],
      ["", "{{v}}", "", "--set v=$BAD", 0],
    ]) {
      const result = shell(unescapedJob(top, content), before, args);
      assert.match(result.stderr, new RegExp(`${status ? "error" : "warning"}: .* is not UTF-8`));
      assert.equal(result.status, status);
    }
  });

  test("is passed over where it is not used, and a real U+FFFD is kept", () => {
    const unused = unescapedJob(SECRET, "{{v}} {{@env.W}}");
    assert.doesNotMatch(shell(unused, "V=$BAD X=$BAD W=w", "--set v=1").stderr, /UTF-8/);
    assert.equal(unused.read("a"), "1 w");
    assert.equal(unescapedJob(SECRET, "{{v}}").made("a", "", { env: { V: "a\uFFFD" } }), "a\uFFFD");
  });
});
