import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { project } from "../support/project.js";

const writing = (content) => `files: [{destination: a, content: "${content}"}]`;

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
