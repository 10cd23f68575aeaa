// The lock is committed, so it may hold neither a secret nor a digest by which one could be guessed.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

const templateOf = (manifest) => repository({ "manifest.yml": JSON.stringify({ track: true, ...manifest }) });
const patch = (content) => ({ destination: ".env", exists: "patch", content });
const PASSWORD = { pw: { secret: true } };

describe("the lock of a git source", POSIX_ONLY, () => {
  test("has no answer that is a list of secrets, and no default that is made of one", () => {
    const kit = templateOf({
      inputs: { ...PASSWORD, keys: { type: "array" }, url: { ask: true } },
      computed: { url: "db:{{pw}}" },
      files: [{ destination: "a", content: "{{keys.0}} {{url}}" }],
    });
    const p = project();
    assert.equal(p.made("a", [kit.url, "--stdin"], { input: "{pw: hunter1, keys: [hunter2]}" }), "hunter2 db:hunter1");
    const [source] = JSON.parse(p.read("tmpltr.lock")).sources;
    assert.deepEqual([source.answers, source.defaults], [{}, undefined]);
  });

  test("has no digests for a file that gets a plain patch and a secret one", () => {
    const kit = templateOf({ inputs: PASSWORD, files: [patch("A=1\n"), patch("PW={{pw}}\n")] });
    const p = project();
    p.ok([kit.url, "--set", "pw=hunter2"]);
    assert.equal(JSON.parse(p.read("tmpltr.lock")).sources[0].patches, undefined);
  });

  test("remembers that a patch once left a secret, whatever patches follow", () => {
    const kit = templateOf({ inputs: PASSWORD, files: [patch("PW={{pw}}\n"), patch("A=1\n")] });
    const p = project({ ".env": "" });
    p.ok([kit.url, "--set", "pw=hunter2"]);
    kit.write({ "manifest.yml": JSON.stringify({ track: true, files: [patch("A=2\n")] }) }).commit("v2");
    const { stdout } = p.ok("--update --diff");
    assert.match(stdout, /withheld/);
    assert.doesNotMatch(stdout, /hunter2/);
  });
});
