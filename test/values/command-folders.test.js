// A run remembers what each command printed. In another folder or commit, it may print something else.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

/** The files of a folder whose manifest writes the text of `stage.txt` to `NAME.out`. */
const stage = (name, folder = name) => ({
  [`${folder}/manifest.yml`]: `track: true
dataFiles: {stage: {command: cat stage.txt, format: text}}
files: [{destination: ${name}.out, content: "{{stage}}"}]`,
  [`${folder}/stage.txt`]: `from ${name}`,
});
const BOTH = { "manifest.yml": "include: [dev, prod]", ...stage("dev"), ...stage("prod") };

describe("equal commands each give their own folder's value", POSIX_ONLY, () => {
  const outputsOf = (p) => [p.read("dev.out"), p.read("prod.out")];

  test("in included manifests", () => {
    const p = project(BOTH);
    p.ok();
    assert.deepEqual(outputsOf(p), ["from dev", "from prod"]);
  });

  test("in the included manifests of a git source", () => {
    const p = project();
    p.ok([repository(BOTH).url, "--trust"]);
    assert.deepEqual(outputsOf(p), ["from dev", "from prod"]);
  });

  test("in two git sources that are updated together", () => {
    const p = project();
    for (const name of ["dev", "prod"]) p.ok([repository(stage(name, ".")).url, "--trust"]);
    p.ok("--update --trust");
    assert.deepEqual(outputsOf(p), ["from dev", "from prod"]);
  });
});

test("a replay runs the command again in the recorded commit, whose files differ", POSIX_ONLY, () => {
  const kit = repository({
    "manifest.yml": `track: true
exists: merge
inputs: {pw: {secret: true, default: hunter2}}
dataFiles: {version: {command: cat version.txt, format: text}}
files: [{destination: a, content: "{{version}}\\n-\\n{{pw}}\\n-\\n"}]`,
    "version.txt": "one",
  });
  const p = project();
  p.ok([kit.url, "--trust"]);
  kit.write({ "version.txt": "two" }).commit("v2");
  p.edit("a", /$/, "mine\n");
  assert.equal(p.made("a", "--update --trust"), "two\n-\nhunter2\n-\nmine\n");
});
