import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { describe, test } from "node:test";
import { CLI, project } from "../support/project.js";

const writing = (content) => `files: [{destination: a, content: "${content}"}]`;

describe("--init", () => {
  test("writes a starter that runs, lints, and has its schema beside it", () => {
    const p = project();
    assert.match(p.ok("app --init").stderr, /next, run: tmpltr app/);
    const [, schema] = /\$schema=(.*)/.exec(p.read("app/manifest.yml"));
    assert.ok(JSON.parse(p.read(`app/${schema}`)).properties.files);
    assert.doesNotMatch(p.ok("app").stderr, /warning/);
    assert.match(p.read("app/out/app.yaml"), /^greeting: "Hello: world"$/m);
    p.ok("app --lint");
  });

  test("overwrites and hides nothing, even with --force", () => {
    for (const name of ["app.yaml.mustache", "manifest.yaml"])
      project({ [name]: "mine" }).fails(/is already there/, "--init --force");
  });

  test("can be previewed, and refuses what it would have to ignore", () => {
    const p = project();
    p.ok("--init --dryrun");
    assert.match(p.ok("--init --diff").stdout, /^\+escape: exact/m);
    p.exits(3, "--init --check");
    assert.match(p.exits(2, "--init -g page").stderr, /tmpltr \.tmpltr\/page --init/);
    p.exits(2, ["--init", `file://${p.path("repo")}`]);
    assert.deepEqual(p.snapshot(), {});
  });
});

describe("--generator", () => {
  test("the nearest wins, then the user's own, and writes where it is called", () => {
    const p = project({
      ".tmpltr/page/manifest.yml": writing("top"),
      "sub/.tmpltr/page/manifest.yaml": writing("near"),
      "sub/deep/keep": "",
      ".home/.config/tmpltr/page/manifest.yml": writing("hidden"),
      ".home/.config/tmpltr/react/hook/manifest.yml": writing("home"),
      "xdg/tmpltr/react/hook/manifest.yml": writing("xdg"),
    });
    p.ok("-g page");
    p.ok("-g page", { cwd: "sub/deep" });
    p.ok("-g react/hook --out one");
    p.ok("-g react/hook --out two", { env: { XDG_CONFIG_HOME: p.path("xdg") } });
    const contents = ["a", "sub/deep/a", "one/a", "two/a"].map((name) => p.read(name));
    assert.deepEqual(contents, ["top", "near", "home", "xdg"]);
  });

  test("a folder of shared values does not hide a generator further up", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing("top"), "sub/.tmpltr/page/shared.yml": "a: 1" });
    p.ok("-g page", { cwd: "sub" });
    assert.equal(p.read("sub/a"), "top");
  });

  test("keeps a file that is there, unless forced", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing("new"), a: "mine" });
    p.fails(/--force/, "-g page");
    p.ok("-g page --force");
    assert.equal(p.read("a"), "new");
  });

  test("an unknown name gets a suggestion, and cannot climb", () => {
    const p = project({ ".tmpltr/page/manifest.yml": writing(""), ".tmpltr/notes": "", "x/manifest.yml": writing("") });
    p.fails(/did you mean 'page'/, "-g pgae");
    p.fails(/there are: page/, "-g notes");
    p.fails(/no generator/, "-g ../x");
  });
});

describe("--list", () => {
  const files = {
    "manifest.yml": `
inputs:
  stage: {enum: [dev, prod], default: dev, description: Where to}
  token: {type: string, secret: true, env: TOKEN, default: hunter2, when: stage}
files: [{destination: "{{stage}}", template: site}]`,
    "site/{{stage}}.txt.mustache": "{{#db}}{{host | upper}}{{/db}}{{>foot}}",
    "foot.mustache": "{{token}}",
    ".tmpltr/react/hook/manifest.yml": writing("{{name}}"),
  };

  test("shows manifests, generators, templates, names and inputs, and no secret", () => {
    assert.equal(
      project(files).ok("--list").stdout,
      `manifests:
  manifest.yml: stage
generators:
  react/hook  (.tmpltr/react/hook)
templates:
  site/{{stage}}.txt.mustache: db, host
  foot.mustache: token
files:
  {{stage}}/{{stage}}.txt  (escaped as html)
inputs:
  stage (one of dev | prod, default "dev"): Where to
  token (string, secret, has a default, when stage, from $TOKEN)
`,
    );
  });

  test("as JSON, for one generator", () => {
    const { manifests, generators } = JSON.parse(project(files).ok("--list --json -g react/hook").stdout);
    assert.deepEqual([manifests, generators], [[{ name: ".tmpltr/react/hook/manifest.yml", uses: ["name"] }], []]);
  });

  test("needs no manifest where there are generators, linked ones too", () => {
    const p = project({ "kit/page/manifest.yml": writing(""), ".tmpltr/own/manifest.yml": writing("") });
    fs.symlinkSync("../kit", p.path(".tmpltr/kit"));
    assert.equal(p.ok("--list").stdout, "generators:\n  kit/page  (.tmpltr/kit/page)\n  own  (.tmpltr/own)\n");
    project().fails(/there is no manifest/, "--list");
  });
});

describe("--completion", () => {
  const p = project({ ".tmpltr/react/hook/manifest.yml": "", ".tmpltr/$(touch hit)/manifest.yml": "" });
  const SCRIPT = `
    node=$1 cli=$2; shift 2
    tmpltr() { "$node" "$cli" "$@"; }
    eval "$(tmpltr --completion)"
    COMP_WORDS=(tmpltr "$@") COMP_CWORD=$#
    $(complete -p tmpltr | sed 's/.*-F //')
    echo "\${COMPREPLY[*]}"`;
  const complete = (...words) => {
    const options = { cwd: p.dir, env: { PATH: process.env.PATH, HOME: p.dir }, encoding: "utf8" };
    return execFileSync("bash", ["-c", SCRIPT, "bash", process.execPath, CLI, ...words], options).trim();
  };
  const skip = execFileSync("bash", ["-c", "echo $BASH_VERSINFO"]) < 4 && "needs bash 4";

  test("offers flags, generators and escape modes in bash, and otherwise files", { skip }, () => {
    assert.equal(complete("--dr"), "--dryrun --dry-run");
    assert.equal(complete("app", "--json", "--no-"), "--no-input --no-headers --no-strict");
    assert.equal(complete("-g", ""), "react/hook");
    assert.equal(complete("--escape", "s"), "shell sql systemd");
    assert.equal(complete("--manifest", ""), "");
    assert.equal(p.has("hit"), false);
  });

  test("prints a zsh script for zsh", () => {
    assert.match(p.ok("--completion", { env: { SHELL: "/bin/zsh" } }).stdout, /^#compdef tmpltr/);
  });
});
