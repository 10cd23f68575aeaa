// What an update does to files that people have edited or added.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { POSIX_ONLY } from "../support/project.js";
import { started } from "./started.js";

describe("an edited file that is not merged", POSIX_ONLY, () => {
  for (const settings of ["exists: overwrite", "exists: error", "exists: overwrite, block: b"]) {
    test(`stops an update only if the template has changed it too (${settings})`, () => {
      const { p, publish } = started(
        `files: [{destination: a, content: "first\\n", ${settings}}, {destination: b, content: one}]`,
      );
      publish("one", "two");
      p.edit("a", "first", "mine").ok("--update");
      assert.deepEqual([/^mine$/m.test(p.read("a")), p.read("b")], [true, "two"]);
      publish("first", "second");
      p.fails(/--force/, "--update");
    });
  }
});

describe("a file that both sides added", POSIX_ONLY, () => {
  const adding = (content) => {
    const { p, publish } = started(
      "inputs: {key: {secret: true, default: hunter2x}}\nfiles: [{destination: a, content: one}]",
    );
    publish("one}", `two}, {destination: new, content: "${content}"}`);
    return p.write({ new: "same\nmine\n" });
  };

  test("gets markers where the two differ, and is merged from then on", () => {
    const p = adding("same\\ntheirs\\n");
    p.exits(3, "--update");
    assert.deepEqual(
      [p.read("a"), p.read("new")],
      ["two", "same\n<<<<<<< edited\nmine\n=======\ntheirs\n>>>>>>> generated\n"],
    );
    p.write({ new: "same\nboth\n" }).ok("--update --check");
  });

  test("gets no secret, and stays a conflict until it is moved away", () => {
    const p = adding("{{key}}");
    for (const _ of ["first", "again"]) assert.match(p.exits(3, "--update").stderr, /added by the template too/);
    assert.deepEqual([p.read("a"), p.read("new")], ["two", "same\nmine\n"]);
    fs.rmSync(p.path("new"));
    p.ok("--update");
    assert.equal(p.read("new"), "hunter2x");
  });
});
