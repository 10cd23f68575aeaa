import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import jsYaml from "js-yaml";
import * as yaml from "yaml";
import { applyPatches, PATCH_FORMATS, readPatch } from "../../src/text/patch/index.js";
import { campaign } from "../support/campaign.js";
import { environments, NEEDS_COMPOSE } from "../support/compose.js";
import { patchOf } from "../support/entries.js";
import { job } from "../support/job.js";

/** A file whose one service has `rest` after its `environment:`. */
const web = (rest) => `services:\n  web:\n    image: x\n    environment:${rest.replaceAll("\n", "\n      ")}\n`;

const CASES = [
  [
    "a map over a list",
    "\n- A=1 # one\n# two\n- 'B=2'\n- \"C=3\"\n- D\n- E\n- F=6",
    "\nA: 1.10\nB: it's\nC: true\nD: ''\nF: null\nG: 'a: b #c'",
    "\n- A=1.10 # one\n# two\n- 'B=it''s'\n- \"C=true\"\n- D=\n- E\n- \"G=a: b #c\"",
  ],
  [
    "a list over a map",
    "\nA: 1 # one\nB: 80\nC: 1.10\nD:\nE: x",
    "\n- A=a=b\n- B=80\n- C=1.10\n- D\n- F=true\n- G",
    '\nA: a=b # one\nB: 80\nC: "1.10"\nD:\nE: x\nF: "true"\nG: null',
  ],
  ["a list over a list", "\n- A=1\n- B=2 # two", " [B=3, C=$$x]", "\n- A=1\n- B=3 # two\n- C=$$x"],
  ["a map over a map", '\nA: "1"\nB: 2\nC: 3', " {A: 1, B: null}", "\nA: 1\nC: 3"],
  ["brackets", " [A=1, B=2, C=3, D=4]", " {A: 'x, y', C: null, D: null, E: 5}", ' ["A=x, y", B=2, E=5]'],
  [
    "a name that repeats",
    "\n- A=1\n- B=1\n- A=2\n- B=2\n- C=1\n- C=2",
    " {A: 3, B: null, C: 2}",
    "\n- A=3\n- A=3\n- C=1\n- C=2",
  ],
  ["an emptied list", "\n- A=1\n- B", " {A: null, B: null}", " []"],
  ["a list whose items all change", "\n- A=1\n- B", " {A: null, B: null, C: 1}", "\n- C=1"],
  ["an empty list", " []", " {A: 1}", "\n- A=1"],
  ["no variables yet", "", "\n- A=1", "\n- A=1"],
  ["a dollar in a name", "\n- a.${N:-x=y}=1", "\na.${N:-x=y}: 2\nb$: 3", "\n- a.${N:-x=y}=2\n- b$$=3"],
  ["a list under !override", " !override\n- A=1 # one\n- B=2", " {B: 3}", " !override\n- A=1 # one\n- B=3"],
  ["a patch under !override", " [A=1]", " !override [B=2]", " !override [B=2]"],
];

describe("variables merge by name, in the file's form", () => {
  for (const [name, old, patch, expected] of CASES) {
    test(name, () => {
      const p = job({ escape: "exact", files: [patchOf("compose.yaml", web(patch))] }, { "compose.yaml": web(old) });
      assert.doesNotMatch(p.ok().stderr, /warning/);
      assert.equal(p.read("compose.yaml"), web(expected));
      p.ok("--check");
    });
  }
});

test("that holds under each of Compose's names, in every mode, and whatever lists says", () => {
  for (const [file, more] of [
    ["docker-compose.override.yml", { escape: "none" }],
    ["compose.prod.yaml", { escape: "auto", lists: "add" }],
    ["deploy/compose.yml", { escape: "yaml" }],
    ["stack.yml", { escape: "compose" }],
  ]) {
    const p = job({ escape: "exact", files: [patchOf(file, web(" [A=3]"), more)] }, { [file]: web(" [A=1, B=2]") });
    p.ok();
    assert.equal(p.read(file), web(" [A=3, B=2]"));
  }
  const other = job(
    { escape: "exact", files: [patchOf("stack.yml", web(" {A: 3}"))] },
    { "stack.yml": web(" [A=1, B=2]") },
  );
  assert.match(other.ok().stderr, /patch-drops/);
});

test("it holds for labels and build arguments too, and for no other list", () => {
  const file = (set, other) => {
    const service = { environment: set, labels: set, build: { args: set, labels: set }, deploy: { labels: set } };
    const labelled = { a: { labels: set } };
    const resources = { networks: labelled, volumes: labelled, configs: labelled, secrets: labelled };
    return { "x-base": { ...service, args: other }, services: { a: { ...service, command: other } }, ...resources };
  };
  const p = job(
    { escape: "exact", files: [patchOf("compose.yaml", jsYaml.dump(file({ B: 2 }, ["b"])))] },
    { "compose.yaml": jsYaml.dump(file(["A=1"], ["a"]), { noRefs: true }) },
  );
  p.ok();
  assert.deepEqual(jsYaml.load(p.read("compose.yaml")), file(["A=1", "B=2"], ["b"]));
});

test("a build that is only a folder keeps it as its context", () => {
  const p = job(
    { escape: "exact", files: [patchOf("compose.yaml", "services: {a: {build: {args: [A=1]} } }")] },
    { "compose.yaml": "services: {a: {build: ./web}}\n" },
  );
  p.ok();
  assert.deepEqual(jsYaml.load(p.read("compose.yaml")).services.a.build, { context: "./web", args: ["A=1"] });
});

test("a service gets its own copy of a list that it shares", () => {
  const shared = "x-env: &env [A=1]\n";
  const p = job(
    { escape: "exact", files: [patchOf("compose.yaml", web(" {B: 2}"))] },
    { "compose.yaml": shared + web(" *env") },
  );
  p.ok();
  assert.equal(p.read("compose.yaml"), shared + web(" [A=1, B=2]"));
});

test("a new file takes the form of the first patch", () => {
  const p = job({
    escape: "exact",
    files: [patchOf("compose.yaml", web("\n- A=1 # one")), patchOf("compose.yaml", web(" {B: 2}"))],
  });
  p.ok();
  assert.equal(p.read("compose.yaml"), web("\n- A=1 # one\n- B=2"));
});

test("what the file's form cannot hold is refused", () => {
  for (const [old, patch, pattern] of [
    [" [A=1]", " {B: [1]}", /environment\.B' is not text/],
    [" [A=1]", " {B=C: 1}", /has = in its name/],
    [" {A: 1}", "\n- a.${N}=1", /has a variable in its name/],
    [" [A=1]", "\n- B: 1", /environment' has an item that is not text/],
  ])
    job({ escape: "exact", files: [patchOf("compose.yaml", web(patch))] }, { "compose.yaml": web(old) }).fails(pattern);
});

const TEXTS = [
  "",
  "1.10",
  "010",
  "true",
  "no",
  "null",
  "a=b",
  "a #b",
  "a: b",
  `'"`,
  " x ",
  "$HOME",
  "l1\nl2\n",
  "[a, b]",
];

test("values arrive intact at Compose", NEEDS_COMPOSE, () => {
  const given = Object.fromEntries(TEXTS.map((text, i) => [`V${i}`, text]));
  const lines = (line) => `{{#given | entries}}\n${line}\n{{/given}}`;
  for (const old of ["\n- KEPT=1\n- V1=old", " [KEPT=1, 'V9=old']", "\nKEPT: 1\nV1: 1.10"]) {
    for (const patch of [lines("{{key}}: {{value}}"), lines("- {{key}}={{value}}")]) {
      const p = job(
        { escape: "exact", values: { given }, files: [patchOf("compose.yaml", web(`\n${patch}`))] },
        { "compose.yaml": web(old) },
      );
      p.ok();
      assert.deepEqual(environments(p.dir).web, { KEPT: "1", ...given });
      p.ok("--check");
    }
  }
});

test("for any variables, in any form: the merge is by name, keeps the form, and settles", () => {
  const format = PATCH_FORMATS.compose;
  const variables = fc.dictionary(fc.constantFrom("A", "B", "C", "d.e"), fc.constantFrom(null, ...TEXTS), {
    noNullPrototype: true,
  });
  const side = fc.record({ variables, isList: fc.boolean(), isFlow: fc.boolean() });
  const itemsOf = (map) => Object.entries(map).map(([name, text]) => (text === null ? name : `${name}=${text}`));
  const write = ({ variables: map, isList, isFlow }) =>
    yaml.stringify(
      { services: { web: { environment: isList ? itemsOf(map) : map } } },
      { version: "1.1", directives: false, collectionStyle: isFlow ? "flow" : "any" },
    );
  fc.assert(
    fc.property(side, side, fc.boolean(), (file, patch, addsToLists) => {
      const apply = (text) =>
        applyPatches(text, [readPatch({ text: write(patch), addsToLists }, format)], format).merged;
      const expected = { ...file.variables, ...patch.variables };
      for (const [name, text] of Object.entries(patch.variables))
        if (text === null && !patch.isList) delete expected[name];
      const result = apply(write(file));
      assert.deepEqual(jsYaml.load(result).services.web.environment, file.isList ? itemsOf(expected) : expected);
      assert.equal(apply(result), result);
    }),
    campaign(1000),
  );
});
