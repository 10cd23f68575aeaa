// Runs a release's examples: with that release to record what it wrote, and with today's build to compare.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { project, REPOSITORY } from "./project.js";
import { repository } from "./repository.js";

export const RELEASES = path.join(REPOSITORY, "test/fixtures/releases");

/** What an example needs in order to give the same files every time, without a network. */
const PREPARATIONS = {
  kubernetes: (p) => p.write({ "out/session-key": "0123456789abcdefghijklmnopqrstuv" }),
  gitops(p) {
    // This gh says that a pull request is open already.
    const programs = project({ gh: "#!/bin/sh\necho 1\n" });
    fs.chmodSync(programs.path("gh"), 0o755);
    p.env = {
      PATH: `${programs.dir}:${process.env.PATH}`,
      GIT_CONFIG_COUNT: "1",
      GIT_CONFIG_KEY_0: `url.${repository({ "README.md": "" }).url}.insteadOf`,
      GIT_CONFIG_VALUE_0: "https://github.com/acme/cluster.git",
    };
  },
};

/** A copy of one example, whose plugins find their packages. */
export function exampleOf(release, name) {
  const p = project();
  fs.cpSync(path.join(release, "examples", name), p.dir, { recursive: true });
  const packages = p.path("../node_modules");
  if (!fs.existsSync(packages)) fs.symlinkSync(path.join(REPOSITORY, "node_modules"), packages, "junction");
  if (/\bgenerate:|github\.com/.test(p.has("manifest.yml") ? p.read("manifest.yml") : "")) PREPARATIONS[name](p);
  return p;
}

/** Runs shell text in which `tmpltr` stands for `command`. */
export function shell(p, command, script) {
  const env = { PATH: process.env.PATH, HOME: p.stateDir, GIT_ALLOW_PROTOCOL: "file", ...p.env };
  const args = ["-c", `tmpltr() { ${command} "$@"; }\n${script}`];
  const { status, stderr } = spawnSync("sh", args, { cwd: p.dir, env, encoding: "utf8" });
  assert.equal(status, 0, stderr);
  return stderr;
}

/** The mode and text of each file that `work` adds to the project, outside git's own folders. */
export function filesAdded(p, work) {
  const before = p.snapshot();
  work();
  const added = Object.entries(p.snapshot()).filter(([name, text]) => text !== null && !(name in before));
  const kept = added.filter(([name]) => !name.split("/").includes(".git"));
  return Object.fromEntries(kept.map(([name, text]) => [name, { mode: p.mode(name), text }]));
}

/** Makes the example keep a lock. */
export function tracked(p) {
  const manifest = Object.keys(p.snapshot()).find((name) => name.endsWith("manifest.yml"));
  return /^track:/m.test(p.read(manifest)) ? p : p.write({ [manifest]: `${p.read(manifest)}\ntrack: true\n` });
}

/** What a user may write: the command's flags and the manifest's keys. */
export function namesOf(checkout, command) {
  const args = ["-c", `${command} --get-yargs-completions tmpltr -`];
  const flags = spawnSync("sh", args, { encoding: "utf8" }).stdout.trim().split("\n");
  const schema = JSON.parse(fs.readFileSync(path.join(checkout, "schema/manifest.schema.json"), "utf8"));
  const { entry, header, include, hooks } = schema.definitions;
  const parts = Object.entries({ manifest: schema, entry, header, include, hooks });
  return [
    ...flags,
    ...parts.flatMap(([part, { properties }]) => Object.keys(properties).map((key) => `${part}.${key}`)),
  ];
}
