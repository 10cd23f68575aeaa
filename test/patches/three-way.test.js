import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import * as yaml from "yaml";
import { applyPatches, claimsOf, PATCH_FORMATS, readPatch, updatePatches } from "../../src/text/patch/index.js";
import { campaign } from "../support/campaign.js";

/** A text that starts with + is that of an entry with `lists: add`. */
const read = (texts, format) =>
  [texts].flat().map((text) => readPatch({ text: text.replace(/^\+/, ""), addsToLists: text[0] === "+" }, format));

function update(last, file, today, format = PATCH_FORMATS.yaml) {
  const claims = new Set(claimsOf(read(last, format)));
  return updatePatches(file, read(today, format), format, (claim) => claims.has(claim));
}

// The last run's patch, the file, today's patch, and then what is merged and what is contested.
const CASES = {
  "a change of the template's is taken": ["a: 1", "a: 1", "a: 2", "a: 2"],
  "an edit stays": ["{a: 1, b: 1}", "{a: 5, b: 1}", "{a: 1, b: 2}", "{a: 5, b: 2}"],
  "both change a key": ["{a: 1, b: 1}", "{a: 5, b: 1}", "{a: 2, b: 2}", "{a: 5, b: 2}", "{a: 2, b: 2}"],
  "both make the same change": ["a: 1", "a: 2", "a: 2", "a: 2"],
  "a deleted key stays away": ["a: 1", "{z: 1}", "{a: 1, b: 1}", "{z: 1, b: 1}"],
  "a deleted key is changed": ["a: 1", "{z: 1}", "a: 2", "{z: 1}", "{z: 1, a: 2}"],
  "a deleted parent stays away": ["a: {b: 1}", "{z: 1}", "a: {b: 1, c: null}", "{z: 1}"],
  "a deleted parent gains a key": ["a: {b: 1}", "{z: 1}", "a: {b: 1, c: 1}", "{z: 1}", "{z: 1, a: {c: 1}}"],
  "a new key is the user's already": ["a: 1", "{a: 1, b: 5}", "{a: 1, b: 1}", "{a: 1, b: 5}", "{a: 1, b: 1}"],
  "a key that is no longer mentioned stays": ["{a: 1, b: 1}", "{a: 1, b: 1}", "a: 1", "{a: 1, b: 1}"],
  "a removed key was put back": ["a: null", "a: 5", "a: null", "a: 5"],
  "a removed key is now set": ["a: null", "{z: 1}", "a: 1", "{z: 1, a: 1}"],
  "a map is now removed": ["a: {b: 1}", "{a: {b: 1}, z: 1}", "a: null", "{z: 1}"],
  "a map with a key of the user's is removed": ["a: {b: 1}", "{a: {b: 1, c: 5}}", "a: null", "{a: {b: 1, c: 5}}", "{}"],
  "a value becomes a map": ["a: 1", "{a: 1}", "a: {b: 1}", "{a: {b: 1}}"],
  "an item that was taken off stays off": ["+a: [1, 2]", "a: [2, 5]", "+a: [1, 2, 3]", "a: [2, 5, 3]"],
  "so it does if the list was replaced before": ["a: [1, 2]", "a: [2]", "+a: [1, 2, 3]", "a: [2, 3]"],
  "a deleted list gains an item": ["+a: [1]", "{z: 1}", "+a: [1, 2]", "{z: 1}", "{z: 1, a: [2]}"],
  "only the last of several patches counts": [["a: 1", "a: 2"], "a: 1", ["a: 3", "a: 2"], "a: 1"],
  "nothing was claimed": [[], "{a: 5}", "{a: 1, b: {c: 1}}", "{a: 5, b: {c: 1}}", "{a: 1, b: {c: 1}}"],
  "the file is new": [[], "", "a: 1 # note\n", "a: 1 # note\n"],
};

describe("an update takes only what the template changed", () => {
  for (const [name, [last, file, today, merged, contested]] of Object.entries(CASES)) {
    test(name, () => {
      const result = update(last, file, today);
      assert.deepEqual([result.merged, result.contested], [merged, contested]);
    });
  }
});

test("Compose's variables are known by name, in either form", () => {
  const web = (variables) => `services: {web: {environment: ${variables}}}`;
  const result = update(
    web("[A=1, B=1, C=1, D=1]"),
    web("[A=1, B=5, D=5]"),
    web("{A: 2, B: 1, C: 1, D: 2}"),
    PATCH_FORMATS.compose,
  );
  assert.deepEqual([result.merged, result.contested], [web("[A=2, B=5, D=5]"), web("[A=2, B=5, D=2]")]);
});

test("claims keep their spelling, since locks hold hashes of them", () => {
  assert.deepEqual(claimsOf(read('+{"a": [{"c": 1, "b": "x"}], "d": null, "e": true}', PATCH_FORMATS.json)), [
    'addition ["a"]',
    'item ["a"]{"b":"\\"x","c":"1"}',
    'list ["a"]',
    "map []",
    'path ["a"]',
    'path ["d"]',
    'path ["e"]',
    "path []",
    'removal ["d"]',
    'value ["e"]"true"',
  ]);
});

test("claims do not depend on quotes, order or layout", () => {
  for (const [name, one, other] of [
    ["toml", "[a]\nb = 'x'\nc = 1", ["a.c = 1", 'a = { b = "x" }']],
    ["dotenv", "A=x\nB=1", "export B=1 # note\nA='x'"],
    ["yaml", "a: [{b: x, c: 1}]", "'a':\n- c: 1\n  b: \"x\""],
  ])
    assert.deepEqual(claimsOf(read(one, PATCH_FORMATS[name])), claimsOf(read(other, PATCH_FORMATS[name])));
});

describe("for any file and patches", () => {
  const format = PATCH_FORMATS.yaml;
  const data = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 2 }, fc.constantFrom(1, 2, null), fc.subarray([1, 2, 3]), tie("map")),
    map: fc.dictionary(fc.constantFrom("a", "b", "c"), tie("value"), { noNullPrototype: true }),
  })).map;
  const file = data.map((map) => yaml.stringify({ mine: 1, ...map }, { aliasDuplicateObjects: false }));
  const patch = fc.tuple(fc.constantFrom("", "+"), data).map(([mark, map]) => mark + JSON.stringify(map));
  const patches = fc.array(patch, { minLength: 1, maxLength: 2 });
  const apply = (text, texts) => applyPatches(text, read(texts, format), format).merged;
  const holds = (...args) => fc.assert(fc.property(...args), campaign(500));

  test("patches that did not change touch nothing", () => {
    holds(file, patches, (text, same) => assert.deepEqual(update(same, text, same), { merged: text, drops: [] }));
  });

  test("where the user has edited nothing, or nothing was claimed, the patches' side is the plain merge", () => {
    holds(file, fc.oneof(patches, fc.constant([])), patches, (original, last, today) => {
      const text = apply(original, last);
      const { merged, contested = merged } = update(last, text, today);
      assert.deepEqual(yaml.parse(contested), yaml.parse(apply(text, today)));
    });
  });

  test("a file that only patches have written has no contested key", () => {
    holds(patches, patches, (last, today) => {
      assert.equal(update(last, apply("mine: 1\n", last), today).contested, undefined);
    });
  });

  test("each key follows the rule of a three-way merge", () => {
    const value = fc.constantFrom(undefined, 1, 2, 3);
    const sides = fc.array(fc.record({ last: value, mine: value, today: value }), { maxLength: 5 });
    holds(sides, (keys) => {
      const json = (valueOf) =>
        JSON.stringify({ top: Object.fromEntries(keys.map((key, i) => [`k${i}`, valueOf(key)])) });
      const [lastText, text, todayText] = ["last", "mine", "today"].map((side) => json((key) => key[side]));
      const isChanged = ({ last, today }) => today !== undefined && today !== last;
      const merged = json((key) => (isChanged(key) && key.mine === key.last ? key.today : key.mine));
      const contested = json((key) => (isChanged(key) ? key.today : key.mine));
      const result = update(lastText, text, todayText, PATCH_FORMATS.json);
      assert.deepEqual(JSON.parse(result.merged), JSON.parse(merged));
      assert.deepEqual(JSON.parse(result.contested ?? "null"), contested === merged ? null : JSON.parse(contested));
    });
  });
});
