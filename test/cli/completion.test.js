import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { describe, test } from "node:test";
import { CLI, project } from "../support/project.js";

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
    assert.equal(complete("app", "--json", "--no-"), "--no-input --no-headers --no-safe --no-strict");
    assert.equal(complete("-g", ""), "react/hook");
    assert.equal(complete("--escape", "s"), "shell sql systemd");
    assert.equal(complete("--manifest", ""), "");
    assert.equal(p.has("hit"), false);
  });

  test("prints a zsh script for zsh", () => {
    assert.match(p.ok("--completion", { env: { SHELL: "/bin/zsh" } }).stdout, /^#compdef tmpltr/);
  });
});
