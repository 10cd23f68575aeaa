import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { project } from "../support/project.js";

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
    assert.match(p.ok("--init --diff").stdout, /^\+safe: true/m);
    p.exits(3, "--init --check");
    assert.match(p.exits(2, "--init -g page").stderr, /tmpltr \.tmpltr\/page --init/);
    p.exits(2, ["--init", `file://${p.path("repo")}`]);
    assert.deepEqual(p.snapshot(), {});
  });
});
