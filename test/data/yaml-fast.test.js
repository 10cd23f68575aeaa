import assert from "node:assert/strict";
import { test } from "node:test";
import { DataText } from "../../src/data/text.js";
import { Outline } from "../../src/data/outline.js";
import { readPlainYaml } from "../../src/data/yaml/fast.js";
import { readFullYaml } from "../../src/data/yaml/full.js";
import { rounds } from "../support/campaign.js";
import { mutate, randomness, show } from "./support.js";
import { handWritten, programWritten } from "./yaml-samples.js";

const readFull = (text, outline) => readFullYaml(new DataText({ name: "a.yml", text }), outline);
const filled = (documents) => show(documents.filter((data) => data !== null));

function assertAgreesIfAnswers(text) {
  const answer = readPlainYaml(text);
  if (!answer) return;
  assert.doesNotThrow(() => readFull(text), JSON.stringify(text));
  assert.equal(filled(answer), filled(readFull(text)), JSON.stringify(text));
}

function offsets(read, text) {
  const outline = new Outline();
  const walk = (data) =>
    data instanceof Map || Array.isArray(data)
      ? [...data.entries()].map(([key, member]) => [member === null || outline.find(data, key), walk(member)])
      : [];
  return walk(read(text, outline) ?? assert.fail(`gave up on ${JSON.stringify(text)}`));
}

for (const write of [handWritten, programWritten]) {
  test(`${write.name} YAML is answered, with the data and places that yaml gives`, () => {
    const random = randomness();
    for (let round = rounds(300); round > 0; round--) {
      const text = write(random);
      assert.deepEqual(offsets(readPlainYaml, text), offsets(readFull, text), JSON.stringify(text));
      assertAgreesIfAnswers(text);
    }
  });

  test(`damaged ${write.name} YAML is never read differently`, () => {
    const random = randomness();
    for (let round = rounds(2000); round > 0; round--) assertAgreesIfAnswers(mutate(write(random), random));
  });
}

test("odd corners are never read differently", () => {
  const corners = [" ---", "-\t&x", "[{1:[]\n#\n}]", " a: |+\n ", "- &a b: c", `${"k".repeat(1100)}: 1`, "'a\n b': c"];
  corners.forEach(assertAgreesIfAnswers);
});
