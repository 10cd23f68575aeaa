import assert from "node:assert/strict";
import { test } from "node:test";
import { DataText } from "../../src/data/text.js";
import { readPlainJson } from "../../src/data/json/fast.js";
import { readFullJson } from "../../src/data/json/index.js";
import { SecretTracker } from "../../src/values/secrets.js";
import { ObjectView } from "../../src/values/value.js";
import { rounds } from "../support/campaign.js";
import { checksFor, mutate, randomness, show } from "./support.js";

const { gives, refuses, locates } = checksFor("a.json");

test("numbers and key order are as typed", () => {
  gives("[9007199254740993]", "[<9007199254740993=9007199254740992>]");
  gives('{"v": 1.10, "e": 1E3, "z": -0}', "{v: <1.10=1.1>, e: <1E3=1000>, z: <-0=0>}");
  gives("1.0", "<1.0=1>");
  gives('{"a": 1, "443": 2, "80": 3}', "{a: 1, 443: 2, 80: 3}");
  gives('{"__proto__": {"a": null}}', "{__proto__: {a: null}}");
});

test("comments and trailing commas are allowed", () => {
  gives('// top\n{"a": [1,], /* b */ "c": "//",\n}', '{a: [1], c: "//"}');
});

test("mistakes have a place", () => {
  refuses('{"a": 1,\n "a": 2}', /^2:2 duplicate-key/);
  refuses('{"a": 1\n "b": 2}', /^2:2 syntax: .*comma/);
  refuses("{'a': 1}", /^1:2 syntax: .*double quotes/);
  refuses("{}\n{}", /^2:1 syntax: .*end of the file/);
  refuses("", /^1:1 syntax/);
  refuses("[".repeat(201) + "]".repeat(201), /^1:201 limit/);
  refuses("[".repeat(2 ** 20), /^1:201 limit/);
});

test("keys and values can be located", () => {
  locates('{"a": [\n  1, {"b": 2}]}', ["a", 1, "b"], "2:12");
  locates('{"a": [\n  1, {"b": 2}]}', ["a", 1, "b"], "2:7", "key");
});

test("the fast path answers for ordinary JSON, and never differently", () => {
  const random = randomness();
  const sample =
    '{"a": [10, -2.5, 1e+21, 0], "b": {"a": "x\\"y", "b1": null, "": {"1a": 123456789012345}}, "ab": true}';
  const viewOf = (text) => readPlainJson(text, (object) => new ObjectView(object));
  assert.ok(viewOf(sample));
  for (let round = rounds(5000); round > 0; round--) {
    const text = mutate(sample, random);
    const data = viewOf(text);
    if (data)
      assert.equal(
        show(new SecretTracker().reveal(data)),
        show(readFullJson(new DataText({ name: "a.json", text }))),
        text,
      );
  }
});
