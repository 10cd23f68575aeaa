// A run remembers what each command printed. The same command in another folder is another command.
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
