// An error points at a line, and usually quotes it. These lines hold a secret.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

function assertHidden({ output }) {
  assert.doesNotMatch(output.join(""), /hunter2/);
}

test("a broken file of values is not quoted while a manifest, which may declare its secrets, is broken too", () => {
  const files = { "v.yml": 'pw: "hunter2" oops\n', "sub.yml": "inputs: {pw: {secret: true}\n" };
  assertHidden(job("valueFiles: v.yml\ninclude: sub.yml", files).fails(/v\.yml:1:/));
});

test("a password that reads as a tag in a piped manifest is in no message or hint", () => {
  const piped = (content) => ({ input: JSON.stringify({ strict: true, files: [{ destination: "a", content }] }) });
  for (const content of ["pw={{hunter2}}", "pw={{#hunter2}}"])
    assertHidden(project().fails(/<stdin>:1:.*\n.*the text is not shown/, "--stdin", piped(content)));
});
