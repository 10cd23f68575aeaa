import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { job } from "../support/job.js";

test("bytes that are not UTF-8 do not pass for the U+FFFD that they read as", () => {
  // Three of a character's four bytes: as long as U+FFFD is, and read as one.
  const p = job({ files: [{ destination: "a", content: "\uFFFD" }] }, { a: Buffer.from([0xf0, 0x9f, 0x98]) });
  p.ok();
  assert.deepEqual(fs.readFileSync(p.path("a")), Buffer.from("\uFFFD"));
});
