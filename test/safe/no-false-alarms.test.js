// A false alarm stops someone's work, so a finished file of each format must raise no doubt with its ordinary values.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { FORMATS } from "../../src/escape/registry.js";
import { job } from "../support/job.js";
import { REPOSITORY } from "../support/project.js";

const REALISTIC = fs
  .readFileSync(path.join(REPOSITORY, "test/fixtures/realistic.txt"), "utf8")
  .split(/^=== /m)
  .slice(1)
  .map((section) => {
    const [, destination, escape, text] = /^(\S+) ?(.*)\n([^]*)/.exec(section);
    return { destination, escape: escape || undefined, pieces: text.split(/[«»]/) };
  });

const typed = (text) => (/^(true|false|[1-9]\d*|0|2\.5)$/.test(text) ? JSON.parse(text) : text);

function jobOf(eol) {
  const files = REALISTIC.map(({ destination, escape, pieces }) => {
    const own = pieces.map((piece) => piece.replaceAll("\n", eol));
    const content = own.map((piece, i) => (i % 2 === 1 ? `«v.${i}»` : piece)).join("");
    return { destination, escape, content, values: { v: own.map(typed) } };
  });
  return job({ safe: true, delimiters: ["«", "»"], files });
}

for (const eol of ["\n", "\r\n"]) {
  test(`with a tag in place of each value, every file keeps its bytes: ${JSON.stringify(eol)}`, () => {
    const p = jobOf(eol);
    assert.doesNotMatch(p.ok().stderr, /warning/);
    for (const { destination, pieces } of REALISTIC) {
      assert.equal(p.read(destination), pieces.join("").replaceAll("\n", eol));
    }
  });
}

test("there is a file of every format", () => {
  const { formats } = JSON.parse(jobOf("\n").ok("--list --json").stdout);
  const missing = FORMATS.filter(({ name }) => !formats.some(({ format }) => format === name));
  assert.deepEqual(missing, []);
});
