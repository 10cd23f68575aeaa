import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { parse } from "yaml";
import { plainScalar } from "../../src/data/yaml/meaning.js";
import { readYaml } from "../../src/data/yaml/index.js";
import { checksFor, problemOf, randomness, read, show, showValue } from "./support.js";

const plain = checksFor("a.yml");
const PADDING = `\n#${"-".repeat(40_000)}\n`;
const padded = Object.fromEntries(
  Object.entries(plain).map(([name, check]) => [name, (text, ...rest) => check(text + PADDING, ...rest)]),
);
const lines = (count, make) => Array.from({ length: count }, (_, index) => `${make(index)}\n`).join("");

for (const [size, { gives, refuses, locates }] of Object.entries({ small: plain, large: padded })) {
  describe(`a ${size} file`, () => {
    test("scalars print as typed", () => {
      gives(
        "[1.10, 0644, True, 0x1F, .inf, 8]",
        "[<1.10=1.1>, <0644=644>, <True=true>, <0x1F=31>, <.inf=Infinity>, 8]",
      );
      gives("[1234e56, 12345678901234567890]", "[<1234e56=1.234e+59>, <12345678901234567890=12345678901234567000>]");
      gives("[no, 2024-01-15, '1', ~]", '["no", "2024-01-15", "1", null]');
      gives("%YAML 1.1\n---\n[no, 010, 1:30]", '["no", <010=10>, "1:30"]');
      gives("a: |\n  x\n  y\nb: one\n  two", '{a: "x\\ny\\n", b: "one two"}');
    });

    test("keys are text, in source order", () => {
      gives("443: a\n80: b\n1.10: c\n~: d\n__proto__: e", '{443: "a", 80: "b", 1.10: "c", ~: "d", __proto__: "e"}');
      refuses("1: a\n'1': b", /^2:1 duplicate-key: found the key '1' again/);
      refuses("[a]: b", /^1:1 syntax: found a list or map as a key/);
    });

    test("own keys win a merge, then earlier maps", () => {
      const bases = "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n";
      const shown = "[{x: 1, y: 1}, {y: 2, z: 2}, ";
      gives(`${bases}- {z: 3, <<: [*a, *b], x: 3}`, `${shown}{z: 3, x: 3, y: 1}]`);
      gives(`${bases}- {"<<": *a}`, `${shown}{<<: {x: 1, y: 1}}]`);
      gives(`${bases}- !!merge <<: *a`, `${shown}{x: 1, y: 1}]`);
      refuses(`${bases}- {<<: *a, <<: *b}`, /^3:12 duplicate-key.*\[\*first, \*second\]/);
      refuses("<<: 1", /^1:1 syntax: .*expected a map/);
    });

    test("an alias needs a finished anchor in its own document", () => {
      refuses("a: *b", /^1:4 syntax: found an alias.*quote a value/);
      refuses("a: &a [*a]", /^1:8 syntax: .*its own anchor/);
      refuses("a: &a 1\n---\nb: *a", /^3:4 syntax/);
    });

    test("standard tags work and others are errors", () => {
      gives('[!!str 1, !!int "2", !!float 3, !!binary aGk=, !!set {a}, ! "4"]', '["1", 2, 3, "aGk=", {a: null}, "4"]');
      for (const value of ["!Ref b", "!secret", "! b", "!x [1]", "!x\n  b: !!str 1", "!!js/function f", "!a!b"]) {
        refuses(`a: ${value}`, /^1:4 unknown-tag/);
      }
      refuses("a: !!int x", /does not fit its tag/);
    });

    test("common slips get a hint", () => {
      for (const value of ["{{name}}", "{{name}}.txt", "{{{name}}}", "{{a}}/{{b}}", "{{#a}}x{{/a}}", "{{ a | b }}"]) {
        refuses(`- destination: ${value}\n  template: t`, /^1:\d+ syntax: .*quote a value that has a \{\{tag/);
      }
      refuses("[{destination: out/{{name}}}]", /quote a value that has a \{\{tag/);
      refuses("a:\n\tb: 1", /^2:1 syntax: found a tab.*spaces/);
      refuses('a: 1\nb: "open\nc: 2\n', /^2:4 syntax: found a quote that is not closed/);
      refuses("a: b: c", /^1:4 .*quote a value that holds ': '/);
    });

    test("the next lines of quotes and brackets need no indentation, as in PyYAML", () => {
      gives('x:\n  k: "one\ntwo" # c\n  l: 1', '{x: {k: "one two", l: 1}}');
      gives("x:\n  - 'it''s\n\n# two\n'\n  - b", '{x: ["it\'s\\n# two ", "b"]}');
      gives('x:\n  k: "a\\\nb"\ny: 1', '{x: {k: "ab"}, y: 1}');
      gives('x:\n  k: [\n"a]",\n{b:\n1}\n]\n  l: c\n   d\ny: 1', '{x: {k: ["a]", {b: 1}], l: "c d"}, y: 1}');
      refuses('a: "open\nb: "x"\n', /^1:4 syntax: found a quote that is not closed/);
      refuses('a: "open\n---\nb"\n', /^1:4 syntax: found a quote that is not closed/);
      refuses("a: [1, 2\nb: [3]\nc: 4\n", /^2:1 syntax: .*end with a \]/);
    });

    test("an alias takes no anchor", () => {
      for (const text of ["b: &b *a", "b: &b\n  *a", "b:\n- &b *a", "b: [&b *a]"]) {
        refuses(`a: &a 1\n${text}`, /^[23]:\d syntax: found an anchor or tag on an alias/);
      }
    });

    test("nesting is limited, through aliases too", () => {
      const nest = (depth, inner = "1") => "[".repeat(depth) + inner + "]".repeat(depth);
      gives(nest(200), nest(200));
      refuses(nest(201), /^1:201 limit/);
      refuses(`${"- ".repeat(5000)}a`, /limit: .*200 levels/);
      refuses(`- &a ${nest(150)}\n- ${nest(50, "*a")}`, /^2:53 limit/);
    });

    test("aliases cannot expand without bound", () => {
      const bomb = lines(9, (i) => `- &l${i + 1} [${`*l${i}, `.repeat(10)}]`);
      refuses(`- &l0 x\n${bomb}`, /limit: .*aliases/);
    });

    test("places follow aliases and merges", () => {
      const text = "base: &b\n  x: 1\nlist:\n  - <<: *b\n    y: [a, b]\n  - *b\n  - z:\n";
      locates(text, ["list", 0, "y", 1], "5:12");
      locates(text, ["list", 0, "y"], "5:5", "key");
      locates(text, ["list", 0, "x"], "2:6");
      locates(text, ["list", 1], "6:5");
      locates(text, ["list", 1, "x"], "2:3", "key");
      locates(text, ["list", 2, "z"], "7:5");
      locates(text, ["list", 2, "missing", "deeper"], "7:5");
    });
  });
}

test("every document that holds something is given", () => {
  const documents = (text) => readYaml({ name: "a.yml", text }).map(({ data }) => show(data));
  assert.deepEqual(documents("---\na: 1\n---\n---\nb: 2\n---\n"), ["{a: 1}", "{b: 2}"]);
  assert.deepEqual(documents("# nothing\n"), []);
  plain.gives("", "{}");
});

test("several documents are merged in order, or are a list", () => {
  const text = "a: &a {x: 1, y: [1]}\nb: *a\n---\na: {y: [2]}\nc: 3\n";
  plain.gives(text, "{a: {x: 1, y: [2]}, b: {x: 1, y: [1]}, c: 3}");
  plain.locates(text, ["a", "y"], "4:8");
  plain.locates(text, ["a", "x"], "1:11");
  plain.refuses("a: 1\n---\n- 2\n", /^3:1 invalid-data: found a list as one of several documents/);
  assert.equal(showValue("a.yml", "a: 1\n---\n- 2\n---\n"), "[{a: 1}, [2]]");
  assert.equal(showValue("a.yml", "---\na: 1\n"), "{a: 1}");
});

test("plain scalars mean what the core schema says", () => {
  const { pick } = randomness();
  const pieces = ["", "", ..."0 1 9 . - + e E x o F _ inf nan NaN true null Null ~".split(" ")];
  for (let round = 0; round < 3000; round++) {
    const text = pick(pieces) + pick(pieces) + pick(pieces) + pick(pieces);
    if (text === "-") continue;
    const scalar = plainScalar(text);
    assert.equal(scalar?.value ?? scalar, parse(`a: ${text}`).a, text);
  }
});

test("20,000 keys can each use one anchor, whichever reader takes them", () => {
  const uses = lines(20_000, (i) => `k${i}: ${i % 2 ? "*a" : "{<<: *a}"}`);
  for (const tag of ["", "!!str "]) {
    const { data } = read("a.yml", `a: &a {x: ${tag}y}\n${uses}`);
    assert.equal(data.get("k19999"), data.get("a"));
    assert.equal(show(data.get("k19998")), '{x: "y"}');
  }
});

test("a megabyte of brackets is refused", () => {
  for (const tag of ["", "!!seq "]) plain.refuses(tag + "[".repeat(2 ** (tag ? 19 : 20)), /limit/);
});

test("a huge file with a mistake is refused where it is", () => {
  plain.refuses(`a: 1\nb: c: d\n#${"-".repeat(9 * 2 ** 20)}`, /^2:5 syntax: .*this large/);
  plain.refuses(`a: 1\nb: c: [${"1,".repeat(2 ** 20)}]`, /^2:5 syntax: .*this large/);
});

test("wording that is marked so quotes nothing", () => {
  for (const value of ["*hunter2", "!hunter2", "hunter2: x", '"hunter2', '"\\hunter2"', "@hunter2", "{{hunter2}}"]) {
    const { message, hint, quotesNothing } = problemOf(() => read("a.yml", `pw: ${value}`));
    assert.ok(quotesNothing);
    assert.doesNotMatch(`${message} ${hint}`, /hunter/);
  }
});
