// `--diff` shows a file's old text and its new one, and either may hold a secret.
import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

function assertWithheld({ stdout }) {
  assert.match(stdout, /the diff is withheld/);
  assert.doesNotMatch(stdout, /hunter/);
}

const PLAIN = { destination: "a", content: "x" };

test("the content of a piped manifest is withheld, though it has no tag", () => {
  assertWithheld(project().ok("--stdin --diff", { input: "files: [{destination: a, content: pw=hunter2}]" }));
});

test("a key of several lines is found in the old text, however it is indented", () => {
  const p = job({ files: [PLAIN] }, { a: "key: |\n  hunter-line-1\n  hunter-line-2\n" });
  assertWithheld(p.ok("--stdin --diff", { input: JSON.stringify({ key: "hunter-line-1\nhunter-line-2\n" }) }));
});

test("an update looks in the old text for the secrets of all its sources", POSIX_ONLY, () => {
  const p = project();
  const names = ["one", "two"];
  for (const name of names) {
    const manifest = {
      track: true,
      inputs: { pw: { secret: true, default: `hunter-${name}` } },
      files: [{ destination: name, content: "x" }],
    };
    p.ok([repository({ "manifest.yml": JSON.stringify(manifest) }).url]);
  }
  for (const name of names) p.write({ [name]: `hunter-${name}` });
  assertWithheld(p.ok("--update --force --diff"));
});
