import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { parse as readDotenv } from "dotenv";
import fc from "fast-check";
import jsYaml from "js-yaml";
import * as jsonc from "jsonc-parser";
import * as toml from "smol-toml";
import * as yaml from "yaml";
import { editInto, mergedWith, PARSERS } from "../src/text/patch/index.js";
import { campaign } from "./support/campaign.js";
import { POSIX_ONLY, project } from "./support/project.js";

const patching = (destination, old, content, more = {}, top = {}) =>
  project({
    "manifest.yml": JSON.stringify({
      escape: "exact",
      ...top,
      files: [content].flat().map((text) => ({ destination, exists: "patch", content: text, ...more })),
    }),
    ...(old !== undefined && { [destination]: old }),
  });

const ADD = { lists: "add" };
const CASES = [
  [
    "comments and a trailing comma",
    "a.json",
    '{\n  "a": 1, // one\n  "b": 2, /* two, */\n}\n',
    '{"c": {"d": [1.10]}}',
    '{\n  "a": 1, // one\n  "b": 2, /* two, */\n  "c": {\n    "d": [\n      1.10\n    ]\n  },\n}\n',
  ],
  ["a comment after the last key", "a.json", '{\n\t"a": 1 // x, y\n}', '{"b": 2}', '{\n\t"a": 1, // x, y\n\t"b": 2\n}'],
  ["a removed last key", "a.json", '{\n  "a": 1, // stays\n  "b": 2\n}\n', '{"b": null}', '{\n  "a": 1 // stays\n}\n'],
  ["empty braces", "a.json", '{\n    "a": {}\n}\n', '{"a": {"b": 1}}', '{\n    "a": {\n        "b": 1\n    }\n}\n'],
  ["one line", "a.json", '{"a":[1],"b":2}', '{"a": [2], "b": null, "c": {"d": 1}}', '{"a":[1,2],"c":{"d":1}}', ADD],
  [
    "a mark and CRLF",
    "a.json",
    '\ufeff{\r\n  "id": 12345678901234567890\r\n}\r\n',
    '{"b": 1}',
    '\ufeff{\r\n  "id": 12345678901234567890,\r\n  "b": 1\r\n}\r\n',
  ],
  ["a missing file", "a.json", undefined, '{\n  "a": 1,\n  "b": null\n}\n', '{\n  "a": 1\n}\n'],
  ["several patches", "a.json", '{"a": 1}', ['{"a": 2, "b": 1}', '{"a": 1}'], '{"a": 1, "b": 1}'],
  [
    "a service",
    "compose.yml",
    "services:\n    web:\n        ports:\n        - 80\n\n# end\n",
    "services:\n  db:\n    image: db:${TAG}\n    ports:\n      - 1:2\n",
    "services:\n    web:\n        ports:\n        - 80\n    db:\n        image: db:${TAG}\n        ports:\n        - 1:2\n\n# end\n",
  ],
  [
    "tags, and a key that YAML 1.1 reads as true",
    "a.yml",
    "a: !Ref x\n",
    "on: !Sub [a, b]\nb: !Ref y",
    "a: !Ref x\non: !Sub [a, b]\nb: !Ref y\n",
  ],
  ["text of several lines", "a.yml", "a: 1 # note\nz: 0\n", "a: |\n  x\n  y\n", "a: | # note\n  x\n  y\nz: 0\n"],
  ["a key with no value", "a.yml", "a: # later\nb: 1\n", "a: {c: 1}", "a: # later\n  c: 1\nb: 1\n"],
  ["an emptied map", "a.yml", "a:\n  b: 1\nc: 1\n", "a: {b: null}", "a: {}\nc: 1\n"],
  ["flow style", "a.yml", "a: {b: 1, c: 2}\n", "a:\n  b: null\n  d: x, y", 'a: {c: 2, d: "x, y"}\n'],
  ["an alias", "a.yml", "x: &x {v: 1, w: 2}\ny: *x\n", "y: {v: 3}", "x: &x {v: 1, w: 2}\ny:\n  v: 3\n  w: 2\n"],
  [
    "a merged key",
    "a.yml",
    "x: &x\n  m: {v: 1, w: 2}\ny:\n  <<: *x\n",
    "y: {m: {v: 3}}",
    "x: &x\n  m: {v: 1, w: 2}\ny:\n  <<: *x\n  m:\n    v: 3\n    w: 2\n",
  ],
  ["only comments", "a.yml", "# mine\n", "a: 1", "# mine\na: 1\n"],
  [
    "dependencies",
    "a.toml",
    '[project]\ndeps = [\n    "a", # why\n]\n\n[tool.x]\nk = 1\n\n[z]\n',
    '[project]\ndeps = ["b"]\n[tool.ruff]\nday = 2024-01-02\n',
    '[project]\ndeps = [\n    "a", # why\n    "b",\n]\n\n[tool.x]\nk = 1\n\n[tool.ruff]\nday = 2024-01-02\n\n[z]\n',
    ADD,
  ],
  [
    "inline and dotted",
    "a.toml",
    "a = { b = 1 }\nc.d = 1\n",
    "[a]\ne = 2\n[c]\nf = 1.0",
    "a = { b = 1, e = 2 }\nc.d = 1\nc.f = 1.0\n",
  ],
  [
    "a list of tables",
    "a.toml",
    '[[bin]]\nname = "a"\n\n[z]\n',
    '[[bin]]\nname = "b"',
    '[[bin]]\nname = "a"\n\n[[bin]]\nname = "b"\n\n[z]\n',
    ADD,
  ],
  [
    "quotes, comments and repeats",
    ".env",
    "A=1 # one\nB='x'\nC= # none\nA=0",
    "A=${HOME}\nB=x\nC=3\nD='a b'",
    "A=${HOME} # one\nB='x'\nC=3 # none\nA=${HOME}\nD='a b'\n",
  ],
  ["no quotes", "app.env", 'A="1\n', "B=x #1", 'A="1\nB=x #1\n', { escape: "env-file" }],
];

describe("a patch changes what it must, and a second run nothing", () => {
  for (const [name, file, old, patch, expected, more] of CASES) {
    test(`${file}: ${name}`, () => {
      const p = patching(file, old, patch, more);
      p.ok();
      assert.equal(p.read(file), expected);
      p.ok("--check");
    });
  }
});

test("a change never spreads through an alias", () => {
  const old = "x: &x {v: 1}\ny: *x\nz: {<<: *x}\n";
  patching("a.yml", old, "x: {v: 2}").fails(/'y\.v'.*alias/);
  patching("a.yml", old, "z: {v: null}").fails(/'z\.v'.*alias/);
});

test("what cannot be patched is left alone, and none of its text is shown", () => {
  for (const [file, old, patch, pattern] of [
    ["a.json", '{\n"pw": "hunter2" "b": 1}', "{}", /a\.json:2:17.*comma expected/],
    ["a.json", '{"a": "hunter2", "a": 1}', "{}", /twice/],
    ["a.json", '["hunter2"]', "{}", /both be maps/],
    ["a.yml", "a: hunter2\n---\nb: 1\n", "a: 1", /a\.yml:3:1.*several documents/],
    ["a.yml", "services: {a: hunter2}\n", "services:\n", /no value[^]*write null/],
    ["a.toml", "a = hunter2\n", "a = 1", /a\.toml:1/],
    [".env", "A=1\nB='hunter2\n", "A=2", /\.env:2:1/],
    ["a.ini", "a = hunter2\n", "a = 1", /use block:/],
  ]) {
    assert.doesNotMatch(patching(file, old, patch).fails(pattern).stderr, /hunter2/);
  }
});

test("a patched file is never removed, even if it was once generated whole", () => {
  const p = project({ "manifest.yml": "track: true\nfiles: [{destination: a.json, content: '{\"a\": 1}'}]" });
  p.ok();
  p.edit("manifest.yml", "content", "exists: patch, content").ok();
  p.write({ "manifest.yml": "track: true\nfiles: []" }).ok();
  assert.equal(p.read("a.json"), '{"a": 1}');
});

test("a secret in a patch makes a private file, and later diffs of it are withheld", POSIX_ONLY, () => {
  const p = patching(".env", undefined, "PW={{pw}}\n", {}, { track: true });
  p.ok("--stdin", { input: "pw: hunter2" });
  assert.equal(p.mode(".env"), "600");
  fs.chmodSync(p.path(".env"), 0o644);
  const { stdout } = p.edit("manifest.yml", "PW={{pw}}", "A=1").ok("--diff");
  assert.match(stdout, /withheld/);
  assert.doesNotMatch(p.read("tmpltr.lock") + stdout, /hunter2/);
});

test("a patch is rolled back with the run", () => {
  patching("a.json", "{}", '{"a": 1}', {}, { hooks: { verify: "false" } }).fails(/verify/);
});

describe("for any file and patch", () => {
  const key = fc.constantFrom("a", "b", "c", "d e", "f.g", "80", "x:y");
  const scalar = fc.constantFrom(
    1,
    2.5,
    true,
    "",
    "x",
    "a, b",
    "on",
    "1.10",
    "#x",
    'q"\\',
    "l1\nl2\n",
    "k: v",
    " é",
    "a\n\n",
  );
  const trees = (leaf) =>
    fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, leaf, leaf, fc.array(tie("value"), { maxLength: 2 }), tie("map")),
      map: fc.dictionary(key, tie("value"), { maxKeys: 4, noNullPrototype: true }),
    })).map;
  const withNull = trees(fc.oneof(scalar, fc.constant(null)));
  const flat = fc.dictionary(fc.constantFrom("A", "B", "C", "D"), fc.constantFrom("", "x", "a b", "#x", "l1\nl2"), {
    noNullPrototype: true,
  });
  const isMap = (value) => value?.constructor === Object;
  const plain = (value) => JSON.parse(JSON.stringify(value));
  const same = (a, b) =>
    jsYaml.dump(a, { sortKeys: true, noRefs: true }) === jsYaml.dump(b, { sortKeys: true, noRefs: true });
  function merge(target, patch, adds) {
    if (adds && Array.isArray(target) && Array.isArray(patch))
      return patch.reduce((list, item) => (list.some((old) => same(old, item)) ? list : [...list, item]), target);
    if (!isMap(patch)) return patch;
    const result = isMap(target) ? { ...target } : {};
    for (const [name, value] of Object.entries(patch)) {
      if (value === null) delete result[name];
      else result[name] = merge(result[name], value, adds);
    }
    return result;
  }
  const FORMATS = {
    json: {
      data: withNull,
      read: jsonc.parse,
      mark: "//",
      write: (data, style) => JSON.stringify(data, null, [0, 2, "\t"][style % 3]),
    },
    yaml: {
      data: withNull,
      read: jsYaml.load,
      mark: "#",
      write: (data, style) =>
        yaml.stringify(data, {
          version: "1.1",
          directives: false,
          indent: 2 + (style % 3),
          indentSeq: style % 2 === 0,
          collectionStyle: style > 6 ? "flow" : "any",
          lineWidth: style === 9 ? 20 : 0,
          aliasDuplicateObjects: false,
        }),
    },
    toml: { data: trees(scalar), read: toml.parse, mark: "#", write: (data) => toml.stringify(data) },
    dotenv: {
      data: flat,
      read: readDotenv,
      mark: "#",
      write: (data) =>
        Object.entries(data)
          .map(([name, text]) => `${name}='${text}'\n`)
          .join(""),
    },
  };
  for (const [name, { data, read, mark, write }] of Object.entries(FORMATS)) {
    test(`${name}: the merge is right, lines that it does not touch stay, and it settles`, () => {
      const parse = PARSERS[name];
      const apply = (text, patchText, addsToLists) => {
        const patches = [{ ...parse(patchText, true), addsToLists }];
        return editInto(text, parse, mergedWith(parse(text, false).tree, patches), patches);
      };
      fc.assert(
        fc.property(data, data, fc.nat(9), fc.nat(9), fc.boolean(), (old, patch, style, patchStyle, adds) => {
          const eol = style === 4 ? "\r\n" : "\n";
          const target = { MINE: "untouched", ...old };
          const text = `${mark} top, too\n${write(target, style)}`.replaceAll("\n", eol);
          const result = apply(text, write(patch, patchStyle), adds);
          assert.deepEqual(plain(read(result.replaceAll("\r\n", "\n"))), merge(target, patch, adds), result);
          assert.equal(apply(result, write(patch, patchStyle), adds), result);
          if (eol !== "\n") assert.doesNotMatch(result, /(?<!\r)\n/);
          // A line of one top-level key that the patch does not name. JSON's may gain or lose a comma.
          const isOwn = (line) => line.startsWith(mark) || /^\s*"?MINE"?(: | = |=)["']?untouched["']?,?$/.test(line);
          const own = (whole) =>
            whole
              .split(eol)
              .filter(isOwn)
              .map((line) => line.replace(/,$/, ""));
          if (style < 7) assert.deepEqual(own(result), own(text));
        }),
        campaign(1500),
      );
    });
  }
});
