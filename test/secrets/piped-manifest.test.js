// A script that pipes a manifest in may have spliced a password into any part of its text.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "../support/project.js";

const MANIFEST = `escape: none
computed:
  plain: hunter2
  url: "db://app:hunter2@host/{{(1 | add 1)}}"
  parts: '{{("hunter2,x" | split ",")}}'
  db: {password: hunter2}
files:
  - {destination: a, content: "{{url}} {{own}}", computed: {own: "hunter2!"}}
`;

test("--show-values hides what a piped manifest computes, though no tag in it reads a secret", () => {
  const shown = project().ok("--stdin --show-values", { input: MANIFEST });
  for (const name of ["plain", "url", "parts", "db.password", "own"])
    assert.ok(shown.stdout.includes(`${name} = <secret>`), `${name} is not hidden:\n${shown.stdout}`);
  const json = project().ok("--stdin --show-values --json", { input: MANIFEST });
  assert.doesNotMatch(shown.stdout + shown.stderr + json.stdout + json.stderr, /hunter2/);
});

test("a piped manifest's computed values reach their file", () => {
  assert.equal(project().made("a", "--stdin", { input: MANIFEST }), "db://app:hunter2@host/2 hunter2!");
});
