import assert from "node:assert/strict";
import { test } from "node:test";
import { isDataFile } from "../../src/data/index.js";
import { rounds } from "../support/campaign.js";
import { checksFor, mutate, problemOf, randomness, read } from "./support.js";

const SAMPLES = {
  "a.yml": "a: &a {b: [1, 'hunter2'], c: !!str x}\nd:\n  - <<: *a\n    e: |\n      hunter2\n  - ? k\n  - [p: q]\n",
  "a.json": '{"a": [1.0, "hunter2\\n", {"b": null}], // hunter2\n "c": true}',
  "a.toml": `a = [1.0, "hunter2", {b = 2024-01-15 07:32:00Z}]\n[[t.'u']] # x\nc.d = """\nhunter2"""\ne = '''x'''\n`,
  "a.env": `A=hunter2 # x\nexport B="hunter2\n\\"x"\nC='hunter2'\n`,
  "a.csv": 'Staff list\n\na,b,c\n1,"hunter2\n""",x\n,,\n2,hunter2,3\n',
  "a.md": "---\na: [hunter2]\n---\nText\n",
  "<stdin>": '{"a": "hunter2", "b": [1]}',
};

test("the name decides the format", () => {
  const known = ["a.YML", "a.yaml", "a.jsonc", "a.toml", "a.tsv", "a.markdown", ".env", "x/.env.local", "prod.env"];
  assert.deepEqual(known.filter(isDataFile), known);
  assert.deepEqual(["<stdin>", "/dev/fd/63", "a.txt", ".envrc", ".env.d/a", "json"].filter(isDataFile), []);
  checksFor(".env.json").gives('{"a": 1}', "{a: 1}");
  const textual = Object.keys(SAMPLES).filter((name) => read(name, SAMPLES[name]).textual);
  assert.deepEqual(textual, ["a.env", "a.csv"]);
});

test("without an extension, YAML, JSON and dotenv are told apart", () => {
  const { gives, refuses } = checksFor("<stdin>");
  gives("# note\nPW=a: b", '{PW: "a: b"}');
  gives("export PW='a'", '{PW: "a"}');
  gives("pw: a=b", '{pw: "a=b"}');
  gives('{"pw": 1 // note\n}', "{pw: 1}");
  gives("{pw: a, url: http://h}", '{pw: "a", url: "http://h"}');
  refuses('{ // note\n"pw": a}', /^2:7 syntax/);
  refuses("A=1\nb: 2", /^2:1 syntax/);
  refuses("a: 1\nB=2", /^2:1 syntax/);
});

test("a lone CR ends a line", () => {
  checksFor("a.yml").gives("a: 1\rb: 2\r", "{a: 1, b: 2}");
  checksFor("a.csv").gives("a,b\r1,2\r", "[{a: 1, b: 2}]");
});

test("what comes with pasted text is named", () => {
  for (const name of ["a.yml", "a.json", "a.toml", "a.env", "a.csv"]) {
    checksFor(name).refuses("```\na: 1,b\nc: 2,d\n```\n", /remove the ``` lines/);
  }
  checksFor("a.yml").refuses("a:\xa01\nb: 2", /no-break space/);
  checksFor("a.yml").refuses("a:\n\xa0\xa0b: 2", /^2:1 .*no-break space/);
  checksFor("a.toml").refuses("a =\xa01", /no-break space/);
});

test("a string may have millions of escapes", () => {
  const text = `a="${"\\\\".repeat(5_000_000)}"`;
  for (const name of ["a.toml", "a.env"]) assert.ok(read(name, text).data.has("a"));
});

function locateAll(document, data, path) {
  assert.ok(document.locate(path).offset >= 0);
  assert.notEqual(data, undefined);
  if (!(data instanceof Map || Array.isArray(data))) return;
  for (const [key, member] of data.entries()) locateAll(document, member, [...path, key]);
}

for (const [name, sample] of Object.entries(SAMPLES)) {
  test(`a damaged ${name} gives data or a one-line problem with a place`, () => {
    const random = randomness();
    for (let round = rounds(600); round > 0; round--) {
      const text = mutate(sample, random);
      const problem = problemOf(() => {
        const document = read(name, text);
        locateAll(document, document.data, []);
      });
      if (!problem) continue;
      assert.ok(problem.at.offset >= 0 && problem.at.offset <= text.length, JSON.stringify(text));
      assert.match(problem.message, /^[^A-Z\n][^\n]*$/, JSON.stringify(text));
      if (problem.safe) assert.doesNotMatch(`${problem.message} ${problem.hint}`, /hunter/);
    }
  });
}
