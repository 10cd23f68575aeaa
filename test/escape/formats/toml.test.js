import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { parse } from "smol-toml";
import { Serialized, Typed } from "../../../src/values/value.js";
import { attempt, escaperFor, fill, Refusal } from "../fill.js";
import { check, checkSurvives, data, dataOf, nasty, plain } from "../structured.js";

const toml = escaperFor("auto", "a.toml");

const never = () => false;
const hasControl = (v) => /[\0-\x08\x0b-\x1f\x7f]/.test(v);

describe("any text reads back, and is refused only where it has no spelling", () => {
  const PLACES = [
    ["# it's\nk = §\n", (v) => ({ k: v }), never],
    [
      "k = [\n  [§], # it's\n  { a = [1, 2], b = {}, c = 1 },\n]\n",
      (v) => ({ k: [[v], { a: [1, 2], b: {}, c: 1 }] }),
      never,
    ],
    ["a = [1]\nt.§ = 1\n", (v) => ({ a: [1], t: { [v]: 1 } }), never],
    ["[§.a]\nk = 1\n", (v) => ({ [v]: { a: { k: 1 } } }), never],
    ["[[a.§]]\n", (v) => ({ a: { [v]: [{}] } }), never],
    ["k = [{ zz = {}, § = 1 }]\n", (v) => ({ k: [{ zz: {}, [v]: 1 }] }), never],
    ["k-§ = 1\n", (v) => ({ [`k-${v}`]: 1 }), (v) => /[^\w-]/.test(v)],
    ['"\\\\§" = ""\n', (v) => ({ [`\\${v}`]: "" }), never],
    ["a = 'C:\\'\nk = '§'\n", (v) => ({ a: "C:\\", k: v }), (v) => hasControl(v) || /['\n]/.test(v)],
    ['k = """§"""\n', (v) => ({ k: v }), never],
    ['k = """§\nb"""\n', (v) => ({ k: `${v}\nb` }), never],
    ['k = """\n""§""""\n', (v) => ({ k: `""${v}"` }), (v) => !v],
    ['k = """a \\\n  § b"""\n', (v) => ({ k: `a ${v} b` }), (v) => !v],
    ["k = '''§'''\n", (v) => ({ k: v }), (v) => hasControl(v) || v.includes("'''")],
    ["k = '''\n'§'.'''\n", (v) => ({ k: `'${v}'.` }), (v) => hasControl(v) || `'${v}'`.includes("'''")],
    ["k = 1 # §\n", () => ({ k: 1 }), never],
  ];
  for (const [template, expected, isRefused] of PLACES) {
    test(JSON.stringify(template), () => {
      check([nasty, nasty], (a, b) => {
        for (const values of [[a], [a, b]]) {
          const file = attempt(toml, template.replace("§", "§".repeat(values.length)), ...values);
          // Bare, the parts may make a date, which is left as one.
          if (values.length > 1 && /^\d+[-:]\d+[-:]\d+$/.test(a + b)) continue;
          assert.equal(file instanceof Refusal, isRefused(values.join("")));
          if (!(file instanceof Refusal)) assert.deepEqual(plain(parse(file)), expected(values.join("")));
        }
      });
    });
  }
});

test("any data without null reads back as a whole value", () => {
  check([dataOf()], (value) => {
    const read = plain(parse(fill(toml, "k = §", value), { integersAsBigInt: "asNeeded" }));
    assert.deepEqual(read, { k: plain(value) });
  });
});

test("ordinary values come out as a person would type them", () => {
  const typed = (...texts) => texts.map((text) => new Typed(1, text));
  const CASES = [
    ["[§.§]\n§ = §", ["servers", "a.b", "max-size", "80"], '[servers."a.b"]\nmax-size = "80"'],
    [
      "k = §",
      [
        new Map([
          ["a", [1, true]],
          ["b c", 1.5],
        ]),
      ],
      'k = { a = [1, true], "b c" = 1.5 }',
    ],
    ["k = §", [typed("1.10", "0x1F", "-0x1F", ".5", "1_000", "0644")], 'k = [1.10, 0x1F, -31, 0.5, 1_000, "0644"]'],
    [
      "k = §",
      [typed("9223372036854775807", "12345678901234567890")],
      'k = [9223372036854775807, "12345678901234567890"]',
    ],
    ["k = §", [[1e20, -Infinity, NaN, new Typed(true, "True")]], "k = [1e+20, -inf, nan, true]"],
    [
      "a = §.0\nb = §T08:00:00Z\nc = §.§",
      [5, "2024-01-15", "1", "10"],
      'a = 5.0\nb = 2024-01-15T08:00:00Z\nc = "1.10"',
    ],
    ['k = """\n§\n"""', ['say "hi"\nbye'], 'k = """\nsay "hi"\nbye\n"""'],
    ['k = """\r\n§"""', ["a\nb"], 'k = """\r\na\\nb"""'],
    ["k = §", [new Serialized('["{n",1]', "json")], 'k = ["{n",1]'],
  ];
  for (const [template, values, expected] of CASES) assert.equal(fill(toml, template, ...values), expected);
});

test("refusals say what to write", () => {
  const CASES = [
    ["k = §", [null], /default/],
    ['k = "§"', new Map(), /\| json/],
    ['k = "C:\\§"', "new", /\\\\/],
    ["k = v§", "1", /double quotes/],
    ['k = ""§', "a", /inside the quotes/],
    ["k = §", new Serialized('{"a":1}', "json"), /drop the filter/],
  ];
  for (const [template, value, hint] of CASES) assert.match(attempt(toml, template, value).hint, hint);
});

test("any draft gives spellings or a refusal", () => checkSurvives(toml, ["k = ", "1"], data));
