// A validator quotes the file that it rejects, so what it prints is withheld wherever that file may hold a secret.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

const PLAIN = { destination: "plain", content: "x" };
const QUOTES_A = { verify: "cat a; false" };

function assertWithheld(p) {
  assert.doesNotMatch(p.fails(/withheld/).output.join(""), /hunter2/);
}

describe("what verify prints is withheld", POSIX_ONLY, () => {
  test("if only the lock knows that some file holds a secret", () => {
    const p = job({ track: true, files: [{ destination: "a", content: "{{pw}}" }] });
    p.ok("--stdin", { input: "pw: hunter2" });
    assertWithheld(p.writeManifest({ track: true, hooks: QUOTES_A, files: [PLAIN] }));
  });

  test("if only its owner may read one of the files", () => {
    const p = job({ hooks: QUOTES_A, files: [{ destination: "a", block: "b", content: "x" }] }, { a: "hunter2\n" });
    fs.chmodSync(p.path("a"), 0o600);
    assertWithheld(p);
  });
});
