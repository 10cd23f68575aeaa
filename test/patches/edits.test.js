import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, mock, test } from "node:test";
import { parse as readDotenv } from "dotenv";
import fc from "fast-check";
import jsYaml from "js-yaml";
import * as jsonc from "jsonc-parser";
import * as toml from "smol-toml";
import * as yaml from "yaml";
import { applyPatches, PATCH_FORMATS, readPatch } from "../../src/text/patch/index.js";
import { campaign } from "../support/campaign.js";
import { patchOf } from "../support/entries.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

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
  [
    "an anchor that changes along with its users",
    "a.yml",
    "x: &x {v: 1}\ny: *x\nz:\n  <<: *x\n",
    "{x: {v: 2, w: 3}, y: {v: 2, w: 3}, z: {v: 2, w: 3, u: 4} }",
    "x: &x {v: 2, w: 3}\ny: *x\nz:\n  <<: *x\n  u: 4\n",
  ],
  [
    "an anchor that goes with its alias",
    "a.yml",
    "x: &x 1\nm: {a: 1, b: *x}\n",
    "x: null\nm: {a: null, b: null}",
    "m: {}\n",
  ],
  [
    "edits that meet at the end of a map",
    "a.yml",
    "a:\n  b:\n    x: 1\n    y: 2\n    # note\n    z: 3\n",
    "a: {b: {y: null, z: null}, c: 1}\nd: 2",
    "a:\n  b:\n    x: 1\n  c: 1\nd: 2\n    # note\n",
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
  [
    "two lists of tables that are replaced",
    "a.toml",
    "[[t.a]]\nv = 1\n[[t.b]]\nv = 1\n[z]\n",
    "[[t.a]]\nv = 2\n[[t.b]]\nv = 2\n[t]\nk = 1\nl = 2\n",
    "\n[[t.a]]\nv = 2\n\n[[t.b]]\nv = 2\n\n[t]\nk = 1\nl = 2\n[z]\n",
  ],
  ["no quotes", "app.env", 'A="1\n', "B=x #1", 'A="1\nB=x #1\n', { escape: "env-file" }],
];

describe("a patch changes what it must, and a second run nothing", () => {
  for (const [name, file, old, patch, expected, more] of CASES) {
    test(`${file}: ${name}`, () => {
      const files = [patch].flat().map((content) => patchOf(file, content, more));
      const p = job({ escape: "exact", files }, old === undefined ? {} : { [file]: old });
      p.ok();
      assert.equal(p.read(file), expected);
      p.ok("--check");
    });
  }
});

test("a change never spreads through an alias", () => {
  const old = "x: &x {v: 1}\ny: *x\nz: {<<: *x}\n";
  job({ escape: "exact", files: [patchOf("a.yml", "x: {v: 2}")] }, { "a.yml": old }).fails(/'y\.v'.*alias/);
  job({ escape: "exact", files: [patchOf("a.yml", "z: {v: null}")] }, { "a.yml": old }).fails(/'z\.v'.*alias/);
});

test("the key whose change breaks an alias is named among many", () => {
  job(
    { escape: "exact", files: [patchOf("a.yml", "{a: 2, b: [], d: 2}")] },
    { "a.yml": "a: 1\nb: {c: &c 1}\nd: 1\ne: *c\n" },
  ).fails(/'b' would not.*alias/);
});

describe("a key goes only for a null that somebody gave", () => {
  const FILES = { "a.yml": "db: mine\n", "a.json": '{"db": "mine"}', "a.toml": 'db = "mine"', ".env": "db=mine" };
  const PATCHES = { "a.yml": "db: TAG", "a.json": '{"db": TAG }', "a.toml": 'db = "TAG"', ".env": "db=TAG" };
  const withTag = (file, tag, top) =>
    job(JSON.stringify({ escape: "exact", ...top, files: [patchOf(file, PATCHES[file].replace("TAG", tag))] }), {
      [file]: FILES[file],
    });

  test("a missing name is an error in every format, whatever strict says", () => {
    for (const file of Object.keys(FILES))
      withTag(file, "{{nope}}", { strict: false }).fails(/error: 'nope' has no value[^]*in a section/, "--no-strict");
  });

  test("so is all else that gives nothing", () => {
    const values = { database: 1, list: [] };
    for (const [tag, pattern] of [
      ["{{databse}}", /did you mean 'database'/],
      ["{{@env.UNSET}}", /'@env.UNSET' has no value/],
      ["{{@template}}", /'@template' has no value/],
      ["{{list | first | json}}", /give no value/],
      ["{{nope | default other}}", /'other' has no value/],
      ["{{> nope}}", /no partial 'nope'/],
      ["{{> inner | trim}}", /'nope' has no value/],
    ])
      withTag("a.yml", tag, { values }).write({ "inner.mustache": "a{{nope}}" }).fails(pattern);
  });

  test("a default, a section and a given null work", () => {
    const content = 'a: {{nope | default 2}}\n{{#nope}}b: 2{{/nope}}\nc: {{none}}\nd: {{{nope | default "null"}}}';
    const p = job(
      { escape: "exact", values: { none: null }, files: [patchOf("a.yml", content)] },
      { "a.yml": "a: 1\nb: 1\nc: 1\nd: 1\n" },
    );
    assert.doesNotMatch(p.ok().stderr, /warning/);
    assert.equal(p.read("a.yml"), "a: 2\nb: 1\n");
  });

  test("text that would be read as null is refused where nothing quotes it", () => {
    for (const [file, tag, escape, v] of [
      ["a.yml", "{{v}}", undefined, "null"],
      ["a.yml", "{{v}}", "none", "~"],
      ["a.yml", "{{{v}}}", "exact", "NULL # x"],
      ["a.json", "{{v}}", "html", "null"],
    ])
      withTag(file, tag, { escape, values: { v } }).fails(/manifest.yml:1:\d+: error: 'v' is text that .* null/);
    withTag("a.yml", "{{v}}", { escape: "none", values: { v: "" } }).fails(/this key has no value/);
    withTag("a.yml", "\n- {{v}}", { escape: "none", values: { v: "" } }).fails(/this item has no value/);
  });

  test("the same text arrives where it is quoted", () => {
    const content = 'a: {{v}}\nb: "{{{v}}}"\nc: /dev/{{{v}}}\nd: null';
    const p = job(
      { escape: "exact", values: { v: "null" }, files: [patchOf("a.yml", content)] },
      { "a.yml": "d: 1\n" },
    );
    p.ok();
    assert.equal(p.read("a.yml"), 'a: "null"\nb: "null"\nc: /dev/null\n');
  });
});

describe("a value of another kind", () => {
  test("says how much it drops, and shows none of it", () => {
    for (const [file, old, patch, pattern] of [
      ["a.yml", "a: {b: [hunter2, 2]}", "a: {b: {c: 1} }", /in a\.yml.*'a\.b' from a list into a map.* 2 items/],
      ["a.json", '{"a": {"hunter2": 1}}', '{"a": [1]}', /'a' from a map into a list.* 1 key \[patch-drops/],
      ["a.toml", "[a]\nhunter2 = 1\n", "a = 1", /'a' from a map into one value/],
      ["a.yml", "a: !Tag [hunter2]", "a: {b: 1}", /'a' from a list into a map/],
    ]) {
      const p = job({ escape: "exact", files: [patchOf(file, patch)] }, { [file]: old });
      const { stderr } = p.ok();
      assert.match(stderr, pattern);
      assert.doesNotMatch(stderr + p.read(file), /hunter2/);
      assert.doesNotMatch(p.ok().stderr, /warning/);
    }
  });

  test("names no key where the patch reads a secret", () => {
    const p = job(
      { escape: "exact", inputs: { key: { secret: true, env: "K" } }, files: [patchOf("a.yml", "{{key}}: {a: 1}")] },
      { "a.yml": "hunter2: [1]" },
    );
    assert.match(p.ok([], { env: { K: "hunter2" } }).stderr, /turns a value from a list into a map/);
  });

  test("is no cause for a warning where nothing is lost, or a null asks for it", () => {
    const p = job(
      { escape: "exact", files: [patchOf("a.yml", "{a: {x: 1}, b: [1], c: null, d: [2]}")] },
      { "a.yml": "a: []\nb: 1\nc: [1]\nd: [1]\n" },
    );
    assert.doesNotMatch(p.ok().stderr, /warning/);
  });
});

test("a large YAML file, which is parsed in slices, is patched and checked as a small one is", () => {
  const entry = (i, v) => `  k${i}: &k${i} # note\n    v: ${v}\n    text: |\n      line\n\n`;
  const file = (v, last) =>
    `map:\n${Array.from({ length: 3000 }, (_, i) => entry(i, i % 100 === 1 ? v : 0)).join("")}` +
    `list:\n${"# note\n- - *k0\n".repeat(6000)}${last}`;
  const patch = `map:\n${Array.from({ length: 30 }, (_, i) => `  k${i * 100 + 1}: {v: 1}\n`).join("")}list: [x]`;
  const p = job({ escape: "exact", files: [patchOf("a.yml", patch, ADD)] }, { "a.yml": file(0, "") });
  p.ok();
  assert.equal(p.read("a.yml"), file(1, "- x\n"));
  p.edit("a.yml", "k5: &k5", "k5: &k5 &again").fails(/a\.yml:27:\d+.*multiple anchors/);
});

test("the number of parses does not grow with the number of keys", () => {
  // The format, then what the file and the patch have for each N.
  for (const [name, old, changed] of [
    ["yaml", "gN:\n  a:\n    b: 1\n  gone: [1]\n", "gN: {a: {b: 2, c: 3}, gone: null, added: [1]}\n"],
    ["yaml", "aN: &aN {v: 1}\nbN: *aN\ncN: {<<: *aN}\n", "aN: {v: 2}\nbN: {v: 2}\ncN: {v: 3}\n"],
    ["yaml", "aN: &aN 1\nbN: *aN\n", "aN: null\nbN: null\n"],
    ["toml", "[[t.aN]]\nv = 1\n", "[[t.aN]]\nv = 2\n"],
    ["toml", "[gN.a]\nv = 1\n", "[gN]\nk = 1\na = {v = 2, w = 3}\n[gN.b]\n[hN]\n"],
    ["dotenv", "AN=1\n", "AN=2\nBN=2\n"],
  ]) {
    const parsesFor = (count) => {
      const repeated = (text) => Array.from({ length: count }, (_, i) => text.replaceAll("N", i)).join("");
      const parse = mock.fn(PATCH_FORMATS[name].parse);
      const patch = readPatch({ text: repeated(changed), addsToLists: false }, { parse });
      applyPatches(repeated(old), [patch], { parse });
      return parse.mock.callCount();
    };
    assert.equal(parsesFor(100), parsesFor(20), old);
  }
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
    assert.doesNotMatch(
      job({ escape: "exact", files: [patchOf(file, patch)] }, { [file]: old }).fails(pattern).stderr,
      /hunter2/,
    );
  }
});

test("a patched file is never removed, even if it was once generated whole", () => {
  const p = job("track: true\nfiles: [{destination: a.json, content: '{\"a\": 1}'}]");
  p.ok();
  p.edit("manifest.yml", "content", "exists: patch, content").ok();
  p.writeManifest("track: true\nfiles: []").ok();
  assert.equal(p.read("a.json"), '{"a": 1}');
});

test("a secret in a patch makes a private file, and later diffs of it are withheld", POSIX_ONLY, () => {
  const p = job({ escape: "exact", track: true, files: [patchOf(".env", "PW={{pw}}\n")] });
  p.ok("--stdin", { input: "pw: hunter2" });
  assert.equal(p.mode(".env"), "600");
  fs.chmodSync(p.path(".env"), 0o644);
  const { stdout } = p.edit("manifest.yml", "PW={{pw}}", "A=1").ok("--diff");
  assert.match(stdout, /withheld/);
  assert.doesNotMatch(p.read("tmpltr.lock") + stdout, /hunter2/);
});

test("a patch is rolled back with the run", () => {
  job(
    { escape: "exact", hooks: { verify: "false" }, files: [patchOf("a.json", '{"a": 1}')] },
    { "a.json": "{}" },
  ).fails(/verify/);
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
      const format = PATCH_FORMATS[name];
      const apply = (text, patchText, addsToLists) =>
        applyPatches(text, [readPatch({ text: patchText, addsToLists }, format)], format).merged;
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
