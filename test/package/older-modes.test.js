// Every value of `escape` keeps the bytes that release efdf548 wrote. It may warn more, and may accept what the release
// refused. scripts/record-older-modes.js wrote the record, which is never edited.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { plan } from "../../dist/index.js";
import { makeCases, SETTINGS } from "../support/older-modes/cases.js";
import { digestOf, RECORD, REFUSED, runCase } from "../support/older-modes/run.js";

const MAX_SHOWN = 5;

const record = JSON.parse(fs.readFileSync(RECORD, "utf8"));
const cases = makeCases();
const written = cases
  .map((one, number) => ({ number, one, recorded: record.outcomes[number] }))
  .filter(({ recorded }) => recorded !== REFUSED);

const settingOf = ({ manifest }) => manifest.files[0].escape ?? manifest.escape;

function assertCasesAreRecorded() {
  const message = "test/support/older-modes/ no longer gives the recorded cases: undo the change to it";
  assert.equal(digestOf(JSON.stringify(cases)), record.cases, message);
  assert.equal(record.outcomes.length, cases.length);
}

function describeChange({ number, one, today }) {
  const parts = { ...one, today: today.text ?? today.errors };
  const lines = Object.entries(parts).map(([name, part]) => `  ${name}: ${JSON.stringify(part)}`);
  return [`case ${number}`, ...lines].join("\n");
}

test("the release wrote most of the cases, and some under each setting", () => {
  assertCasesAreRecorded();
  assert.ok(written.length > cases.length * 0.7, `only ${written.length} of ${cases.length}`);
  for (const setting of SETTINGS) {
    const count = written.filter(({ one }) => settingOf(one) === setting).length;
    assert.ok(count >= 10, `only ${count} under escape: ${setting}`);
  }
});

test("wherever the release wrote a file, today's build writes the same bytes", async () => {
  assertCasesAreRecorded();
  const changes = [];
  for (const { number, one, recorded } of written) {
    const today = await runCase(plan, one);
    if (today.outcome !== recorded) changes.push({ number, one, today });
  }
  // The shortest are the easiest to read.
  const shown = changes.map(describeChange).sort((a, b) => a.length - b.length);
  const summary = `${changes.length} of ${written.length} cases differ from the release`;
  assert.ok(changes.length === 0, [summary, ...shown.slice(0, MAX_SHOWN)].join("\n\n"));
});
