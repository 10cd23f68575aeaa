import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

const STORE = {
  "store/dev": "of-dev",
  "store/prod": "of-prod",
  "store/dev.yml": "token: of-dev",
  "store/prod.yml": "token: of-prod",
  "p.mustache": "{{token}}",
  "h.mustache": "---tmpltr\nvalues: {stage: prod}\n---\n{{token}}",
};
const COMMAND = "inputs: {token: {command: 'cat store/{{stage}}'}}";
const DATA = "dataFiles: {db: {command: 'cat store/{{stage}}.yml'}}";
const STAGES = "each: [dev, prod], as: stage, destination: '{{stage}}'";
const READ = "content: '{{token}}'";
const MISMATCH = /error: the command for .* with the top-level 'stage'.*\[command-mismatch\]/;

/** A job whose top-level `stage` is dev, with these further top-level keys and one entry. It escapes nothing. */
const stageJob = (top, entry) => job(`escape: none\nvalues: {stage: dev}\n${top}\nfiles: [{${entry}}]`, STORE);

function assertQuiet(p, files) {
  assert.doesNotMatch(p.ok().stderr, /warning/);
  for (const [name, text] of Object.entries(files)) assert.equal(p.read(name), text);
}

describe("a command's result for another stage", POSIX_ONLY, () => {
  test("is an error, wherever the file's stage comes from", () => {
    for (const entry of [
      `${STAGES}, ${READ}`,
      `each: [{stage: prod}], destination: a, ${READ}`,
      `values: {stage: prod}, destination: a, ${READ}`,
      `computed: {stage: prod}, destination: a, ${READ}`,
      `valueFiles: prod.yml, destination: a, ${READ}`,
      "destination: a, template: h",
    ]) {
      stageJob(COMMAND, entry).write({ "prod.yml": "stage: prod" }).fails(MISMATCH);
    }
    stageJob(`${COMMAND}\ninclude: {manifest: sub.yml, values: {stage: prod}}`, "destination: a, content: x")
      .write({ "sub.yml": `files: [{destination: b, ${READ}}]` })
      .fails(MISMATCH);
  });

  test("is an error, however the command reaches the name", () => {
    for (const top of [
      "dataFiles: {token: {command: 'cat store/{{stage}}'}}",
      "valueFiles: {command: 'cat store/{{stage}}.yml'}",
      "computed: {place: 'store/{{stage}}'}\ninputs: {token: {command: 'cat {{place}}'}}",
      "inputs: {place: {command: 'echo store/{{stage}}'}, token: {command: 'cat {{place}}'}}",
    ]) {
      stageJob(top, `${STAGES}, ${READ}`).fails(MISMATCH);
    }
    stageJob(DATA, `${STAGES}, content: '{{db.token}}'`).fails(MISMATCH);
    stageJob(DATA, `${STAGES}, content: '{{db.onlyInProd}}'`).fails(MISMATCH);
  });

  test("is an error, however the result is read", () => {
    for (const entry of [
      `${STAGES}, computed: {c: 'x{{token}}'}, content: '{{c}}'`,
      `${STAGES}, content: '{{> p}}'`,
      `${STAGES}, content: '{{> p | upper}}'`,
      `${STAGES}, content: '{{@root | json}}'`,
      `${STAGES}, when: token, content: x`,
      `${STAGES}, content: x, hooks: {changed: 'echo {{token}}'}`,
      "each: [dev, prod], as: stage, destination: '{{stage}}-{{token}}', content: x",
    ]) {
      stageJob(COMMAND, entry).fails(MISMATCH);
    }
  });

  test("is an error for a list that each combines with the stages", () => {
    const combining = (printed, each) =>
      stageJob(
        `dataFiles: {hosts: {command: 'echo "${printed}"'}}`,
        `each: {${each}}, destination: '{{stage}}', content: x`,
      );
    for (const printed of ["[{{stage}}]", "a: {b: {{stage}} }"]) {
      combining(printed, "host: hosts, stage: [dev, prod]").fails(MISMATCH);
      combining(printed, "stage: [dev, prod], host: hosts").fails(MISMATCH);
    }
    assertQuiet(combining("[{{stage}}, prod]", "stage: hosts, n: [1]"), { dev: "x", prod: "x" });
  });

  test("is mended by following the hint", () => {
    const { stderr } = stageJob(COMMAND, `${STAGES}, ${READ}`).fails(MISMATCH);
    const p = job(/include: \[.*\]/.exec(stderr)[0].replace("FIRST", "dev").replace("SECOND", "prod"), {
      "part.yml": `${COMMAND}\nfiles: [{destination: '{{stage}}', ${READ}}]`,
      ...STORE,
    });
    assertQuiet(p, { dev: "of-dev", prod: "of-prod" });
  });

  test("is only a warning for a path", () => {
    for (const top of [
      "inputs: {token: {file: 'store/{{stage}}'}}",
      "dataFiles: {token: 'store/{{stage}}'}",
      "valueFiles: 'store/{{stage}}.yml'",
    ]) {
      const p = stageJob(top, `${STAGES}, ${READ}`);
      assert.match(p.ok().stderr, /warning: the path for .* with the top-level 'stage'.*\[command-mismatch\]/);
      assert.equal(p.read("prod"), "of-dev");
    }
  });

  test("is no fault where the command would be the same, or the result is not read", () => {
    assertQuiet(stageJob(COMMAND, `each: [dev], as: stage, destination: a, ${READ}`), { a: "of-dev" });
    assertQuiet(stageJob(COMMAND, `${STAGES}, content: '{{stage}}'`), { prod: "prod" });
    assertQuiet(stageJob(COMMAND, `each: [{token: own, stage: prod}], destination: a, ${READ}`), { a: "own" });
    const inSection = "values: {l: [{stage: prod}]}, destination: a, content: '{{#l}}{{token}}{{/l}}'";
    assertQuiet(stageJob(COMMAND, inSection), { a: "of-dev" });
    const rows = "dataFiles: {rows: {command: 'echo \"- stage: {{stage}}-1\"'}}";
    assertQuiet(stageJob(rows, "each: rows, destination: a, content: '{{stage}}'"), { a: "dev-1" });
  });

  test("is no fault where the entry brings its own value for the result", () => {
    const own = `${STAGES}, valueFiles: 'store/{{stage}}.yml', ${READ}`;
    assertQuiet(stageJob("valueFiles: {command: 'cat store/{{stage}}.yml'}", own), { dev: "of-dev", prod: "of-prod" });
    assertQuiet(stageJob("valueFiles: 'store/{{stage}}.yml'", own), { dev: "of-dev", prod: "of-prod" });
    assertQuiet(stageJob(DATA, `${STAGES}, values: {db: {token: own}}, content: '{{db.token}}'`), { prod: "own" });
  });

  test("is no fault where the result itself changes the name", () => {
    const p = job(
      `inputs: {stage: {default: dev}}
valueFiles: {command: 'cat {{stage}}.yml'}
files: [{destination: a, content: '{{stage}} {{token}}'}]`,
      { "dev.yml": "stage: development\ntoken: t" },
    );
    assertQuiet(p, { a: "development t" });
  });
});
