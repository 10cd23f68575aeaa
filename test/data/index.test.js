import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeData, formatOfName, isDataFile, readText } from "../../src/data/index.js";
import { rounds } from "../support/campaign.js";
import { checksFor, mutate, problemOf, randomness, read, showValue } from "./support.js";

const SAMPLES = {
  "a.yml": "a: &a {b: [1, 'hunter2'], c: !!str x}\nd:\n  - <<: *a\n    e: |\n      hunter2\n  - ? k\n  - [p: q]\n",
  "a.json": '{"a": [1.0, "hunter2\\n", {"b": null}], // hunter2\n "c": true}',
  "a.toml": `a = [1.0, "hunter2", {b = 2024-01-15 07:32:00Z}]\n[[t.'u']] # x\nc.d = """\nhunter2"""\ne = '''x'''\n`,
  "a.env": `A=hunter2 # x\nexport B="hunter2\n\\"x"\nC='hunter2'\n`,
  "a.csv": 'Staff list\n\na,b,c\n1,"hunter2\n""",x\n,,\n2,hunter2,3\n',
  "a.ini": 'top = 1\n[a]\nb = hunter2 ; x\nc[] = "hunter2"\nd:\n  hunter2\n  e\n[f g]\nh\n',
  "a.properties": "a.b = hunter2\\\n  x\n! c\nd\\:e:\\u00fc hunter2\n",
  "a.jsonl": '{"a": 1.0, "b": "hunter2"}\n\n["hunter2", {"c": null}]\n',
  "a.md": "---\na: [hunter2]\n---\nText\n",
  "<stdin>": '{"a": "hunter2", "b": [1]}',
};

test("the name decides the format", () => {
  const known = ["a.YML", "a.yaml", "a.jsonc", "a.toml", "a.tsv", "a.markdown", ".env", "x/.env.local", "prod.env"];
  assert.deepEqual(known.filter(isDataFile), known);
  assert.deepEqual(["<stdin>", "/dev/fd/63", "a.txt", ".envrc", ".env.d/a", "json"].filter(isDataFile), []);
  checksFor(".env.json").gives('{"a": 1}', "{a: 1}");
  const textual = Object.keys(SAMPLES).filter((name) => read(name, SAMPLES[name]).textual);
  assert.deepEqual(textual, ["a.env", "a.csv", "a.ini", "a.properties"]);
  const newer = ["a.ini", "a.properties", "a.jsonl", "a.ndjson", "a.xlsx"];
  assert.deepEqual(newer.map(formatOfName), ["ini", "properties", "jsonl", "jsonl", "xlsx"]);
  assert.deepEqual(newer.filter(isDataFile), []);
  assert.equal(showValue("a.yml", "[a]\nb = 1", "ini"), "{a: {b: 1}}");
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

test("without a known extension, what is not really data is text", () => {
  const lines = [
    "a #b",
    "123 #b",
    "#abc",
    "&a b",
    "*x",
    "!x",
    '"quoted"',
    "null",
    "~",
    "{x7}",
    "x7:",
    "-",
    "? a",
    "{{x}}",
  ];
  for (const line of [...lines, "dGVzdDE=", "dGVzdA==", "[a", " padded ", "| x", "%x", "a: b: c", "---", ""]) {
    for (const end of ["", "\n", "\r\n"]) assert.equal(showValue("secret", line + end), JSON.stringify(line));
  }
  const pem = "-----BEGIN KEY-----\nProc-Type: 4\n\nQUJD\nRA==\n-----END KEY-----\n";
  for (const text of [
    pem,
    pem.replaceAll("\n", "\r\n"),
    "one\ntwo",
    "pw\n\n",
    "server {\n  listen 80;\n}\n",
    "a\n---\nb\n",
  ]) {
    assert.equal(showValue("ca.pem", text), JSON.stringify(text));
  }
});

test("without a known extension, maps, lists, numbers and booleans stay data", () => {
  const data = { "a: 1": "{a: 1}", "- a": '["a"]', "A=1": "{A: 1}", "8080\n": "8080", "true\n": "true", "[]": "[]" };
  for (const [text, expected] of Object.entries({ ...data, '{"a": null}': "{a: null}" })) {
    assert.equal(showValue("a.txt", text), expected);
  }
  for (const text of ["a: 1\na: 2\n", '{\n  "a": 1,\n  "b": ']) {
    assert.match(problemOf(() => showValue("state", text)).hint, /format: text/);
    assert.equal(showValue("state", text, "text"), JSON.stringify(text));
  }
  assert.equal(readText({ name: "a", text: "0123\n" }), "0123");
});

test("an unsupported format is named, unless it reads as one that is supported", () => {
  const files = {
    "a.xml": "<a/>",
    "a.hcl": "a {\n  b = 1\n}",
    "a.tfvars": 'zones = ["a"]',
    "a.json5": "{a: 1, /* c */ b}",
  };
  for (const [name, text] of Object.entries(files)) {
    assert.match(problemOf(() => showValue(name, text)).message, new RegExp(`found a \\${name.slice(1)} file`));
    assert.equal(showValue(name, text, "text"), JSON.stringify(text));
  }
  assert.equal(showValue("a.tfvars", 'region = "eu"\n'), '{region: "eu"}');
});

test("a binary file is refused", () => {
  const refusal = (name, bytes) => problemOf(() => decodeData(name, Buffer.from(bytes, "latin1")))?.message;
  assert.match(refusal("a.csv", "PK\x03\x04abc"), /zip archive/);
  assert.match(refusal("a.xls", "\xd0\xcf\x11\xe0\xa1"), /\.xls/);
  assert.match(refusal("a.json.gz", "\x1f\x8b\x08"), /compressed/);
  for (const bytes of [
    "a\0b",
    "\x30\x82\x01\x0a\xff",
    "\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0",
    "\0".repeat(64),
  ]) {
    assert.match(refusal("key", bytes), /binary file/);
  }
  for (const bytes of ["caf\xe9\n", "\xff\xfea\0b\0", "a\0b\0c\0", "\x1b[1m"])
    assert.equal(refusal("key", bytes), undefined);
});

test("a file that SOPS has encrypted is refused, in each format that it writes", () => {
  const enc = "ENC[AES256_GCM,data:QUJD,iv:QUJD,tag:QUJD,type:str]";
  const yaml = `pw: ${enc}\nsops:\n    age: []\n    mac: ${enc}\n`;
  const json = (key) => JSON.stringify({ [key]: enc, sops: { mac: enc } }, null, "\t");
  const files = {
    "s.yml": yaml,
    "s.json": json("pw"),
    "s.env": `PW=${enc}\nsops_mac=${enc}\n`,
    "s.ini": `[db]\npw = ${enc}\n\n[sops]\nmac            = ${enc}\n`,
    "s.csv": json("data"),
    "tls.key": json("data"),
  };
  for (const [name, text] of Object.entries(files)) {
    for (const work of [() => read(name, text), () => showValue(name, text), () => readText({ name, text })]) {
      assert.match(problemOf(work).hint, new RegExp(`sops -d ${name}`));
    }
  }
  assert.ok(read("a.md", `Like this:\n\`\`\`\n${yaml}\`\`\`\n`).data.has("body"));
  assert.ok(read("a.yml", `example: |\n${yaml.replace(/^/gm, "  ")}`).data.has("example"));
  assert.ok(read("a.yml", "sops: {version: 3}").data.has("sops"));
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
      if (problem.quotesNothing) assert.doesNotMatch(`${problem.message} ${problem.hint}`, /hunter/);
    }
  });
}
