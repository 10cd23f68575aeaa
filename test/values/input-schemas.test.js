import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Ajv } from "ajv";
import fc from "fast-check";
import { plan } from "../../dist/index.js";
import { isMultiple } from "../../src/load/inputs/keywords.ts";
import { simpleTestFor } from "../../src/load/inputs/simple.ts";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { NODE_ONLY } from "../support/project.js";

const declaring = (schema) => job(`inputs:\n  x: ${schema}\nfiles: [{destination: a, content: "{{{x | json}}}"}]`);

/** What the run says against the value, if anything. */
async function objection(schema, x) {
  try {
    await plan({ workingDirectory: declaring(schema).dir, values: { x } });
    return undefined;
  } catch (error) {
    return error.diagnostics[0].message.replace(/^input 'x' from [^:]*: /, "");
  }
}

describe("a schema takes what fits, and says what would", () => {
  const CASES = [
    ["{type: integer, minimum: 1, maximum: 65535}", 80, "http", "must be a whole number from 1 to 65535"],
    ["{type: number, exclusiveMinimum: 0, maximum: 1}", 1, 0, "must be a number above 0 and up to 1"],
    ["{multipleOf: 0.01}", 19.99, 19.995, "must be a number in steps of 0.01"],
    ["{multipleOf: 0.01, not: {const: 0}}", 19.99, 0, "must not be 0"],
    ["{type: boolean}", "Yes", "maybe", "must be true or false"],
    ["{type: string, minLength: 2, maxLength: 2}", "😀😀", "😀", "must be text of 2 characters"],
    ["{pattern: '^[\\w-.]+$'}", "a-b.c", "a/b", "must be text that matches ^[\\w-.]+$"],
    ["{pattern: '^[\\p{L}\\d-.\\_]+$'}", "é-1_", "p{L}", "must be text that matches ^[\\p{L}\\d-.\\_]+$"],
    ["{format: iri}", "https://bücher.example/é", "é b", "must be a full URL, such as https://example.com/"],
    ["{format: iri-reference}", "../é", "é\\", "must be a URL or a path"],
    ["{format: idn-hostname}", "bücher.example", "bücher.example/a", "must be a host name"],
    ["{format: idn-email}", "josé@bücher.example", "josé", "must be an email address"],
    ["{enum: [a, ''], x-order: 1, x-ui.group: {any: thing}}", "a", "b", 'must be one of a, ""'],
    [
      "{properties: {x-a: {format: ipv4, x-b: 1}}}",
      { "x-a": "10.0.0.1" },
      { "x-a": "a" },
      "x-a must be an IPv4 address",
    ],
    ["{minItems: 1, uniqueItems: true}", [1], [1, 1], "must be a list of at least 1 item with no repeats"],
    ["{required: [constructor]}", { constructor: 1 }, {}, "must have the key 'constructor'"],
    [
      "{properties: {host: {}}, additionalProperties: false}",
      { host: 1 },
      { hots: 1 },
      "must not have the key 'hots' (did you mean 'host'?)",
    ],
    [
      "{anyOf: [{const: auto}, {$ref: '#/$defs/n'}], $defs: {n: {type: integer, minimum: 1}}}",
      "auto",
      0,
      "must be auto, or a whole number of at least 1",
    ],
    ["{anyOf: [{type: 'null'}, {items: {type: integer}}]}", [1], ["a"], "0 must be a whole number"],
    ["{contains: {const: a}}", ["b", "a"], ["b"], "must have an item that is a"],
    [
      "{propertyNames: {maxLength: 1}}",
      { a: 1 },
      { ab: 1 },
      "must have only keys that are text of at most 1 character",
    ],
    ["{secret: true, enum: [hunter2, b]}", "b", "c", "must be one of the values that its schema lists"],
    ["{secret: true, const: hunter2}", "hunter2", "c", "must be one of the values that its schema lists"],
    ["{secret: true, additionalProperties: {type: integer}}", { a: 1 }, { hunter2: "a" }, "* must be a whole number"],
    ["{properties: {pw: {secret: true}, tls: {enum: [a, b]}}}", { tls: "a" }, { tls: "c" }, "tls must be one of a, b"],
  ];
  for (const [schema, good, bad, reason] of CASES) {
    test(schema, async () => {
      assert.equal(await objection(schema, good), undefined);
      assert.equal(await objection(schema, bad), reason);
    });
  }
});

test("a mistake deep in a schema is reported where it stands", () => {
  declaring("{items: {minimun: 1}}").fails(/2:15: error: .*unknown keyword 'minimun'[^]*did you mean 'minimum'/);
  declaring("{items: {format: emial}}").fails(/2:23: error: .*unknown format 'emial'[^]*did you mean 'email'/);
});

test("a pattern in another dialect is refused rather than misread", async () => {
  for (const pattern of ["\\Aa\\z", "^[[:alpha:]]+$", "("]) {
    assert.match(await objection(`{pattern: '${pattern}'}`, "a"), /not a valid JSON Schema/);
  }
});

test("a boolean input takes the usual words, unless it may be text", () => {
  const printed = (schema, word) =>
    declaring(schema)
      .ok(["--set", `x=${word}`, "--console", "--no-headers"])
      .stdout.trim();
  const words = ["ON", "1", "no", ""];
  assert.deepEqual(
    words.map((word) => printed("{type: boolean}", word)),
    ["true", "true", "false", "false"],
  );
  assert.equal(printed("{type: [boolean, string]}", "on"), '"on"');
});

test("a simple schema does not load ajv", NODE_ONLY, () => {
  const loadsAjv = (schema) =>
    /node_modules.ajv/.test(declaring(schema).ok("--set x=a@b.example", { env: { NODE_DEBUG: "module" } }).stderr);
  assert.equal(loadsAjv("{type: string, pattern: '@', ask: true, x-a: 1}"), false);
  assert.equal(loadsAjv("{format: email}"), true);
});

test("the test for simple schemas agrees with ajv", () => {
  const small = fc.integer({ min: 0, max: 3 });
  const key = fc.constantFrom("a", "b", "toString");
  const scalar = fc.oneof(small, fc.constantFrom(-1, 1.5, "", "a", "ab", "😀", true, false, null));
  const type = fc.constantFrom("string", "number", "integer", "boolean", "null", "array", "object");
  const bounds = "minLength maxLength minimum maximum exclusiveMinimum exclusiveMaximum minItems maxItems".split(" ");
  const { schema, value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    ),
    inner: fc.oneof({ maxDepth: 2 }, fc.boolean(), tie("schema")),
    schema: fc
      .array(
        fc.oneof(
          fc.tuple(fc.constantFrom(...bounds), small),
          fc.tuple(fc.constant("type"), fc.oneof(type, fc.uniqueArray(type, { minLength: 1 }))),
          fc.tuple(fc.constant("enum"), fc.uniqueArray(scalar, { minLength: 1 })),
          fc.tuple(fc.constant("const"), scalar),
          fc.constantFrom(["pattern", "^.$"], ["multipleOf", 2]),
          fc.tuple(fc.constant("required"), fc.uniqueArray(key)),
          fc.tuple(fc.constantFrom("items", "additionalProperties"), tie("inner")),
          fc.tuple(fc.constant("properties"), fc.dictionary(key, tie("inner"), { noNullPrototype: true })),
        ),
        { maxLength: 3 },
      )
      .map(Object.fromEntries),
  }));
  const ajv = new Ajv({ strict: false, ownProperties: true });
  const agrees = (declared, values) => {
    const validate = ajv.compile(declared);
    for (const item of values) assert.equal(simpleTestFor(declared)(item), validate(item), JSON.stringify(item));
  };
  fc.assert(fc.property(schema, fc.array(value, { minLength: 20, maxLength: 20 }), agrees), campaign(300));
});

test("a multiple is judged in decimal", () => {
  const holds = (times, step, places) => {
    const decimal = (digits) => Number(`${digits}e${places}`);
    return isMultiple(decimal(times * step), decimal(step)) && !isMultiple(decimal(times * step + 1), decimal(step));
  };
  const places = fc.integer({ min: -12, max: 25 });
  fc.assert(fc.property(fc.integer(), fc.integer({ min: 2, max: 999 }), places, holds), campaign(500));
});
