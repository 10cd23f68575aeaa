import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { parse } from "yaml";
import { toJson, toYaml } from "../../../src/escape/serialize.js";
import { Serialized, Typed } from "../../../src/values/value.js";
import { attempt, escaperFor, fill, Refusal } from "../fill.js";
import { assertYaml, check, checkSurvives, data, nasty, plain } from "../structured.js";

const yaml = escaperFor("auto", "a.yaml");

const map = (object) => new Map(Object.entries(object));
const indented = (text, width) => text.replaceAll("\n", `\n${" ".repeat(width)}`);
const asYaml = (value, width = 0) => new Serialized(indented(toYaml(value), width), "yaml");
const asJson = (value, step = 0, width = 0) => new Serialized(indented(toJson(value, step), width), "json");
const eol = fc.constantFrom("\n", "\r\n");

const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/;
const never = () => false;
const hasControl = (v) => CONTROL.test(v);
const notSingle = (v) => hasControl(v) || /[ \t]\n|\n[ \t]/.test(v);
const notPlain = (v) => hasControl(v) || /[\t\n]|: | #/.test(v);
const notFirstInBlock = (v) => hasControl(v) || /^\n*[ \t]/.test(v);
const notClipped = (v) => /^\n$|\n\n$/.test(v);
const clip = (v) => (v === "" || v.endsWith("\n") ? v : `${v}\n`);

describe("any text reads back, and is refused only where it has no spelling", () => {
  const PLACES = [
    ["k: §\nz: 1\n", (v) => ({ k: v, z: 1 }), never],
    ["§\n", (v) => v, never],
    ["--- §\n", (v) => v, never],
    ["k:\n  §\n# it's\n", (v) => ({ k: v }), never],
    ["- - § # it's\n  - it's\n", (v) => [[v, "it's"]], never],
    ["a: it's \"\nk: &x §\nz: *x\n", (v) => ({ a: "it's \"", k: v, z: v }), never],
    ["k: !!str §\n", (v) => ({ k: v }), never],
    ["§: 1\n", (v) => ({ [v]: 1 }), never],
    ["- §:\n    a: 1\n", (v) => [{ [v]: { a: 1 } }], never],
    ["? §\n: 1\n", (v) => ({ [v]: 1 }), never],
    ["k: [§, it's,\n  §]\n", (v) => ({ k: [v, "it's", v] }), never],
    ["k: {§: §}\n", (v) => ({ k: { [v]: v } }), never],
    ['{"k":§}\n', (v) => ({ k: v }), never],
    ["k: §:§\n", (v) => ({ k: `${v}:${v}` }), never],
    ["k: [§ §]\n", (v) => ({ k: [`${v} ${v}`] }), never],
    ["k: §\\§\n", (v) => ({ k: `${v}\\${v}` }), notSingle],
    ["k: §\n  and §\n", (v) => ({ k: `${v} and ${v}` }), never],
    ['k: "§"\n', (v) => ({ k: v }), never],
    ['"a\\\\§\\"": 1\n', (v) => ({ [`a\\${v}"`]: 1 }), never],
    ['k: "a\n  §\n  b"\n', (v) => ({ k: `a ${v} b` }), (v) => !v],
    ['k: "a\\\n  §b"\n', (v) => ({ k: `a${v}b` }), never],
    ["k: '§'\n", (v) => ({ k: v }), notSingle],
    ["a:\n  - k: ['it''s§''']\n", (v) => ({ a: [{ k: [`it's${v}'`] }] }), notSingle],
    ["'§': 1\n", (v) => ({ [v]: 1 }), (v) => hasControl(v) || v.includes("\n")],
    ["k: 'a\n  §\n  b'\n", (v) => ({ k: `a ${v} b` }), (v) => notSingle(v) || /^$|^[ \t\n]|[ \t\n]$/.test(v)],
    ["k: q§q\n", (v) => ({ k: `q${v}q` }), notPlain],
    ["k: q§\n", (v) => ({ k: `q${v}` }), (v) => notPlain(v) || /[ :]$/.test(v)],
    ["§q: 1\n", (v) => ({ [`${v}q`]: 1 }), (v) => notPlain(v) || /^(?:[ ,[\]{}#&*!|>'"%@`]|[-?] |---|\.\.\.)/.test(v)],
    ["k: [q§q]\n", (v) => ({ k: [`q${v}q`] }), (v) => notPlain(v) || /[,?[\]{}]/.test(v)],
    ["k: a\n  §\n  b\n", (v) => ({ k: `a ${v} b` }), (v) => notPlain(v) || /^$|^[ #]|[ :]$/.test(v)],
    ["k: |\n  §\nz: 1\n", (v) => ({ k: clip(v), z: 1 }), (v) => notFirstInBlock(v) || notClipped(v)],
    ["- k: >\n    §\n  z: 1\n", (v) => [{ k: clip(v), z: 1 }], (v) => notFirstInBlock(v) || notClipped(v)],
    ["k: |-\n  §\n", (v) => ({ k: v }), (v) => notFirstInBlock(v) || v.endsWith("\n")],
    ["k: |+\n  a§\nz: 1\n", (v) => ({ k: `a${v}\n`, z: 1 }), hasControl],
    ["- - |2\n    §.\n", (v) => [[`${v}.\n`]], hasControl],
    ["k: | # it's\n  a: 'b\n    §\n  # c\n", (v) => ({ k: `a: 'b\n  ${v}\n# c\n` }), hasControl],
    ["k: >-\n  a§ §b\n", (v) => ({ k: `a${v} ${v}b` }), hasControl],
    ["k: >2-\n  §.§.\n", (v) => ({ k: `${v}.${v}.` }), hasControl],
    [
      "k: >-\n  a\n  §.\n  b\n",
      (v) => ({ k: v[0] === "\n" ? `a${v}. b` : `a ${v}. b` }),
      (v) => hasControl(v) || /^[ \t]|\n[ \t][^\n]*$/.test(v),
      (v) => /^\n+[ \t]/.test(v),
    ],
    ["# §\nk: 1 # §\nz: [1, # §\n  2]\n", () => ({ k: 1, z: [1, 2] }), never],
    ["k: | # §\n  a\n# §\n", () => ({ k: "a\n" }), never],
  ];
  for (const [template, expected, isRefused, isSkipped = never] of PLACES) {
    test(JSON.stringify(template), () => {
      check(
        [nasty, eol],
        (value, lineEnd) => {
          fc.pre(!isSkipped(value));
          const values = Array(template.split("§").length - 1).fill(value);
          const file = attempt(yaml, template.replaceAll("\n", lineEnd), ...values);
          assert.equal(file instanceof Refusal, isRefused(value));
          if (file instanceof Refusal) return;
          assertYaml(file, expected(value));
          if (lineEnd === "\r\n") assert.doesNotMatch(file, /(?<!\r)\n/);
        },
        0.5,
      );
    });
  }

  test("adjacent values are as good as one", () => {
    const template = fc.constantFrom(...PLACES.map(([text]) => text).filter((text) => text.split("§").length === 2));
    check(
      [template, nasty, nasty],
      (text, a, b) => {
        const [split, whole] = [attempt(yaml, text.replace("§", "§§"), a, b), attempt(yaml, text, a + b)];
        assert.equal(split instanceof Refusal, whole instanceof Refusal);
        if (!(whole instanceof Refusal)) assertYaml(split, parse(whole));
      },
      3,
    );
  });
});

describe("data reads back", () => {
  const PLACES = [
    ["k: §\nz: 1\n", (v) => ({ k: v, z: 1 })],
    ["a:\n  k:\n    § # note\n\n  z: 1\n", (v) => ({ a: { k: v, z: 1 } })],
    ["- - §\n  - 1\n", (v) => [[v, 1]]],
    ["- k: &x §\n  z: *x\n", (v) => [{ k: v, z: v }]],
    ["§", (v) => v],
  ];
  const width = fc.constantFrom(0, 2, 4, 7);
  for (const [template, expected] of PLACES) {
    test(JSON.stringify(template), () => {
      check(
        [data, width],
        (value, margin) => {
          for (const given of [value, asYaml(value, margin), asJson(value, 2, margin)]) {
            assertYaml(fill(yaml, template, given), expected(plain(value)));
          }
        },
        0.25,
      );
    });
  }

  test("serialized text in a block scalar, with or without indent", () => {
    check([data, fc.constantFrom(0, 4)], (value, margin) => {
      for (const given of [asYaml(value, margin), asJson(value, 2, margin)]) {
        assert.deepEqual(parse(parse(fill(yaml, "a:\n  k: |\n    §\n", given)).a.k), plain(value));
      }
    });
  });
});

test("ordinary values come out as a person would type them", () => {
  const CASES = [
    ["k: §", ["https://h/a?b=1&c"], "k: https://h/a?b=1&c"],
    ["- §\n- §\n- §\n- §", ["--flag=x", "10.0.0.1", "1.2.3", "it's ok"], "- --flag=x\n- 10.0.0.1\n- 1.2.3\n- it's ok"],
    ["[§, §, §, §, §]", ["no", "1.10", "", "2024-01-15", "<<"], '["no", "1.10", "", "2024-01-15", "<<"]'],
    ["[§, §, §, §, §, §]", [80, null, true, 1e21, -Infinity, NaN], "[80, null, true, 1.0e+21, -.inf, .nan]"],
    ["[§, §, §]", [new Typed(1.1, "1.10"), new Typed(644, "0644"), new Typed(Infinity, "inf")], "[1.10, 0644, .inf]"],
    ["k: §", [map({ a: [1, "x, y"] })], 'k: {a: [1, "x, y"]}'],
    ["k: §:§", ["reg/app", new Typed(1.1, "1.10")], "k: reg/app:1.10"],
    ["k: §.§", ["1", "10"], 'k: "1.10"'],
    ["- §:§\n- §:§", [8080, 80, 22, 22], '- 8080:80\n- "22:22"'],
    ["- §Mi\n- §000\n- §.0\n- v§", [512, 5, 5, null], "- 512Mi\n- 5000\n- 5.0\n- v"],
    ["k: run §", [["a", "b"]], "k: run a,b"],
    ["a: &§ !Ref §\nb: *§", ["base", null, "base"], 'a: &base !Ref ""\nb: *base'],
    ["k: |\n  §\nz: 1", ["L1\n\nL2\n"], "k: |\n  L1\n\n  L2\nz: 1"],
    ["k:\n  # §\n", ["a\nb: c"], "k:\n  # a\n  # b: c\n"],
    ["\ufeffk: |\n  §", ["a\nb"], "\ufeffk: |\n  a\n  b"],
    ["a: |\n  '\n---\nk: §", ["'"], "a: |\n  '\n---\nk: \"'\""],
    ["k: §", [asJson(map({ a: "b" }))], 'k: {"a":"b"}'],
    ['k: "§"', [asJson(map({ a: "b" }))], 'k: "{\\"a\\":\\"b\\"}"'],
    ["k: --config=§", [asJson(map({ a: 1 }))], 'k: --config={"a":1}'],
    ["k: [§, §]", [asYaml("a,b"), asYaml([])], 'k: ["a,b", []]'],
    ["k:\n  a: 1\n  §\n  z: 1", [asYaml(map({ b: 1, c: 2 }))], "k:\n  a: 1\n  b: 1\n  c: 2\n  z: 1"],
    ["k:\n  §\n  §\nz: 1", [asYaml(map({})), asYaml(map({}))], "k:\n  \n  {}\nz: 1"],
    ["k:\n  a: 1\n  §\n", [asYaml(map({}))], "k:\n  a: 1\n  \n"],
    ["k:\n§\nz:\n§\n", [asYaml([]), asYaml([1, 2])], "k:\n  []\nz:\n- 1\n- 2\n"],
    ["k:\n§\n- 1\n", [asYaml([])], "k:\n\n- 1\n"],
  ];
  for (const [template, values, expected] of CASES) assert.equal(fill(yaml, template, ...values), expected);
});

test("refusals point at the value and say what to write", () => {
  const CASES = [
    ["a: §\nname: user-§", ["ok", "x\nadmin: true"], 1, /double quotes/],
    ["k: a-§-§", ["ok", "b #c"], 1, /double quotes/],
    ["k: 1.§", [10], 0, /double quotes/],
    ["k: §:22", [22], 0, /double quotes/],
    ["k: §o", ["n"], 0, /double quotes/],
    ["k: run §", [""], 0, /double quotes/],
    ["k: x§", [map({})], 0, /\| json/],
    ['k: "C:\\§"', ["new"], 0, /\\\\/],
    ['k: "\\u00§"', ["41"], 0, /\\\\/],
    ["§: 1", ["k".repeat(1025)], 0, /\? /],
    ["§: 1", [["a"]], 0, /\| json/],
    ["a: 1\n§\n", ["b: 2"], 0, /\| yaml/],
    ['a: "b"§\n', ["c"], 0, /key: /],
    ["a:\n  §\n  b: 1\n", ["c"], 0, /\| yaml/],
    ["a: &§ 1", ["x y"], 0, /double quotes/],
    ["k: |\n  §\n", [" a"], 0, /\|2/],
    ["k: |\n  §\n    a\n  b\n", [""], 0, /\|2/],
    ["k: |\n    §\n  # note\n", [""], 0, /\|2/],
    ["k: |-\n  §\n", ["a\n"], 0, /trim/],
    ["k: >\n  run §\n  §\n  last\n", ["a", ""], 1, /'\|'/],
    ["--- |\n§\n", ["a\n---\nb"], 0, /indent/],
    ["k: [§]", [asYaml([1])], 0, /drop/],
    ["k: a\n  §\n", [asYaml([1])], 0, /line of its own/],
    ["k:\n§\n", [asYaml(map({ a: 1, b: 2 }), 2)], 0, /indented/],
    ["k:\n  §\n    more\n", [asYaml(map({ a: "b" }))], 0, /alone/],
    ["k: § more\n", [asYaml([1])], 0, /alone/],
  ];
  for (const [template, values, index, hint] of CASES) {
    const refusal = attempt(yaml, template, ...values);
    assert.ok(refusal instanceof Refusal, template);
    assert.equal(refusal.index, index, template);
    assert.match(refusal.hint, hint, template);
  }
});

test("a key may have 1024 characters, and a longer one in a map gets a '?'", () => {
  assertYaml(fill(yaml, "§: 1", "k".repeat(1024)), { ["k".repeat(1024)]: 1 });
  const long = map({ ["k".repeat(1025)]: [1] });
  for (const given of [long, asYaml(long), asYaml(long, 2)])
    assertYaml(fill(yaml, "a:\n  §\n", given), { a: plain(long) });
});

describe("realistic files", () => {
  /** `«typed»` marks a value that must come out unchanged; `«typed→spelled»` one that must not. */
  function assertWrites(marked, ...overrides) {
    const marks = Array.from(marked.matchAll(/«(.*?)(?:→(.*?))?»/gs));
    const values = marks.map(([, typed]) => (typed === "*" ? overrides.shift() : typed));
    const expected = marked.replace(/«(.*?)(?:→(.*?))?»/gs, (_, typed, spelled) => spelled ?? typed);
    assert.equal(fill(yaml, marked.replace(/«.*?»/gs, "§"), ...values), expected);
  }

  test("a Kubernetes Secret and Deployment", () => {
    assertWrites(
      `# «shop»'s credentials
apiVersion: v1
kind: Secret
metadata:
  name: «shop»-db
stringData:
  password: «p@ss: #1→"p@ss: #1"»
  url: postgres://«app»@«db.internal»:«5432»/shop?sslmode=require
  tls.crt: |
    «-----BEGIN-----\nMIIB+/==\n-----END-----\n→-----BEGIN-----\n    MIIB+/==\n    -----END-----»
---
apiVersion: apps/v1
kind: Deployment
metadata:
  labels:
    app.kubernetes.io/version: «1.10→"1.10"»
    «*→team: core\n    tier: web»
spec:
  replicas: «*→3»
  template:
    spec:
      containers:
      - image: «ghcr.io/acme/shop»:«1.10»
        args: [«--port=80», «a,b→"a,b"»]
        resources: {limits: {memory: «512»Mi, cpu: «250m»}}
        env:
        - name: «DEBUG»
          value: "«true»"
`,
      asYaml(map({ team: "core", tier: "web" }), 4),
      3,
    );
  });

  test("a compose file", () => {
    assertWrites(`x-base: &base
  restart: «no→"no"»
services:
  «web»:
    <<: *base
    ports:
      - "«8080»:80"
      - «53:53→"53:53"»
    environment:
      - GREETING=«it's "fine"»
    volumes:
      - «./data»:/var/lib/data:ro
    command: >-
      serve --name «my shop»
      «--verbose»
`);
  });

  test("a CI workflow", () => {
    assertWrites(`name: Don't break «main»
on:
  push:
    branches: [«main», «release/*», «**→"**"»]
  schedule:
    - cron: '«*/5 * * * *»'
jobs:
  test:
    if: \${{ github.ref == 'refs/heads/«main»' }}
    steps:
      - uses: actions/setup-python@«v5»
        with: {python-version: «3.10→"3.10"»}
      - run: |
          # it's a script: "quotes" mean nothing here
          «make\nmake test→make\n          make test»
`);
  });
});

test("any draft gives spellings or a refusal", () => {
  const value = fc.oneof(nasty, data, data.map(asYaml), data.map(asJson));
  checkSurvives(yaml, ["k: ", "\n  ", "|\n ", ">2-\n", "--- ", "? ", "a"], value);
});
