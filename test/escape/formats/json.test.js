import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "jsonc-parser";
import { Serialized, Typed } from "../../../src/values/value.js";
import { attempt, escaperFor, fill } from "../fill.js";
import { check, checkSurvives, data, nasty, parseJson, plain } from "../structured.js";

const json = escaperFor("auto", "a.json");

test("any text reads back from strings and keys", () => {
  check([nasty, nasty], (a, b) => {
    assert.deepEqual(JSON.parse(fill(json, '["§§", "\\\\§\\""]', a, b, a)), [a + b, `\\${a}"`]);
    assert.deepEqual(parseJson(fill(json, '[{§: 1}, {"": [], "k§": §}]', a, b, a)), [
      { [a]: 1 },
      { "": [], [`k${b}`]: a },
    ]);
  });
});

test("any data reads back as a whole value", () => {
  check([data], (value) => {
    const expected = plain(value);
    assert.deepEqual(parseJson(fill(json, '{"a":§,"b":[§, §]}', value, value, value)), {
      a: expected,
      b: [expected, expected],
    });
  });
});

test("a value stays inside its comment", () => {
  check(
    [nasty, nasty],
    (a, b) => {
      const errors = [];
      const file = fill(json, '// "§\n[1, /* §§ */ /*§/ *§*/ /* *§/ */ §/**/]//§', a, a, b, a, b, a, b, a);
      assert.deepEqual([parse(file, errors), errors], [[1, b], []]);
    },
    3,
  );
});

test("ordinary values come out as a person would type them", () => {
  const CASES = [
    ['"§"', ["https://h/é?a=<b>&c"], '"https://h/é?a=<b>&c"'],
    ["[§, §, §]", [new Typed(1.1, "1.10"), null, "80"], '[1.10, null, "80"]'],
    ['{§: 1, "a": {}, §: 2}', [80, true], '{"80": 1, "a": {}, "true": 2}'],
    ["[§000, -§, §.5]", [1, 2, 3], "[1000, -2, 3.5]"],
    ['[§, "§"]', Array(2).fill(new Serialized('{"a":1}', "json")), '[{"a":1}, "{\\"a\\":1}"]'],
    ["\ufeff§\r\n", [new Serialized("[\n  1\n]", "json")], "\ufeff[\r\n  1\r\n]\r\n"],
    ["// §\r\n", ["a\nb"], "// a\r\n// b\r\n"],
  ];
  for (const [template, values, expected] of CASES) assert.equal(fill(json, template, ...values), expected);
});

test("refusals say what to write", () => {
  const CASES = [
    ['"C:\\§"', "new", /\\\\/],
    ['"§"', new Map(), /\| json/],
    ["{§: 1}", new Map(), /\| json/],
    ["[§px]", 1, /double quotes/],
    ["[1§]", ", 2", /double quotes/],
    ["['§']", "a", /double quotes/],
    ["[§]", new Serialized("a: 1", "yaml"), /\| yaml/],
  ];
  for (const [template, value, hint] of CASES) assert.match(attempt(json, template, value).hint, hint);
});

test("any draft gives spellings or a refusal", () => checkSurvives(json, ["/*", "1"], data));
