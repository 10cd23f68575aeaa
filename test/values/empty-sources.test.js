import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

/** A job with these top-level keys that renders `content`, unescaped, into the file `a`. */
const unescapedJob = (top, content, files) =>
  job(`escape: none\n${top}\nfiles: [{destination: a, content: ${JSON.stringify(content)}}]`, files);

const SITES = "{each: sites | default none, destination: '{{name}}.conf', content: x}";
const VALUES = "sites: [{name: a}]";

const tracked = (top, files, entry = SITES) => job(`track: true\nvalues: {none: []}\n${top}\nfiles: [${entry}]`, files);

describe("a source that gives nothing", POSIX_ONLY, () => {
  const cases = [
    ["a CSV file", "dataFiles: {sites: s.csv}", "s.csv", "name\na\n", "name\n"],
    ["JSON lines", "dataFiles: {sites: s.jsonl}", "s.jsonl", '{"name": "a"}', '{"name": "b"}'],
    ["a YAML file", "dataFiles: {sites: s.yml}", "s.yml", "- name: a", "[]"],
    ["a command", "dataFiles: {sites: {command: cat s | cat, format: csv}}", "s", "name\na\n", "name\n"],
    ["valueFiles", "valueFiles: v.yml", "v.yml", VALUES, "# none"],
    ["a valueFiles command", "valueFiles: {command: cat v | cat}", "v", VALUES, "{}"],
    ["an input's file", "inputs: {sites: {type: array, file: s, default: []}}", "s", "[{name: a}]", "[]"],
    ["an input's command", "inputs: {sites: {type: array, command: cat s, default: []}}", "s", "[{name: a}]", "[]"],
    ["--values", "", "v.yml", VALUES, "{}", "--values v.yml"],
    ["a file of a --values folder", "", "d/sites.yml", "- name: a", "[]", "--values d"],
  ];
  for (const [name, top, file, full, none, args] of cases) {
    test(`removes nothing until it says that there is nothing: ${name}`, () => {
      const p = tracked(top, { [file]: full });
      p.ok(args);
      const lock = p.read("tmpltr.lock");
      assert.match(p.write({ [file]: "" }).ok(args).stderr, /removes no former output \[empty-source\]/);
      assert.deepEqual([p.read("a.conf"), p.read("tmpltr.lock")], ["x", lock]);
      assert.doesNotMatch(p.write({ [file]: none }).ok(args).stderr, /warning/);
      assert.equal(p.has("a.conf"), false);
    });
  }

  test("may hold blanks or a byte-order mark", () => {
    const p = tracked("dataFiles: {sites: s.csv}", { "s.csv": "name\na\n" });
    p.ok();
    for (const text of ["\uFEFF", " \r\n\t\n", Buffer.from([0xff, 0xfe])]) {
      assert.match(p.write({ "s.csv": text }).ok().stderr, /s\.csv is empty[^]*the header row/);
      assert.equal(p.read("a.conf"), "x");
    }
  });

  test("keeps the files and blocks of an entry and of an include", () => {
    const p = job("track: true\ninclude: {manifest: sub.yml, valueFiles: i.yml}", {
      "sub.yml": `files:
        - {destination: whole, when: whole, content: x}
        - {destination: hosts, block: b, when: part, valueFiles: e.yml, content: "x\\n"}`,
    });
    const full = { "i.yml": "whole: true", "e.yml": "part: true" };
    p.write(full).ok();
    const before = [p.read("whole"), p.read("hosts")];
    for (const file of Object.keys(full)) {
      assert.match(p.write({ ...full, [file]: "" }).ok().stderr, /empty-source/);
      assert.deepEqual([p.read("whole"), p.read("hosts")], before);
    }
  });

  for (const target of ["d", "d/*.yml"]) {
    test(`is an empty file in ${target}, or no file at all unless there is a .gitkeep`, () => {
      const entry = "{each: sites, when: ./name | defined, destination: '{{name}}.conf', content: x}";
      const p = tracked(`dataFiles: {sites: ${target}}`, { "d/a.yml": "name: a" }, entry);
      p.ok();
      assert.match(p.write({ "d/a.yml": "" }).ok().stderr, /d\/a\.yml is empty/);
      fs.rmSync(p.path("d/a.yml"));
      assert.match(p.ok().stderr, /empty-source[^]*create d\/\.gitkeep/);
      assert.equal(p.read("a.conf"), "x");
      assert.doesNotMatch(p.write({ "d/.gitkeep": "" }).ok().stderr, /warning/);
      assert.equal(p.has("a.conf"), false);
    });
  }

  test("is quiet where a text may be empty, and for /dev/null", () => {
    const p = unescapedJob("inputs: {v: {command: 'true'}}", "[{{v}}]", { "d/.gitkeep": "" });
    assert.match(p.ok().stderr, /printed nothing[^]*give the input 'v' default: ""/);
    p.edit("manifest.yml", "{command", "{default: '', command");
    assert.doesNotMatch(p.ok("--values /dev/null --values d").stderr, /warning/);
    assert.equal(p.read("a"), "[]");
  });
});

describe("an empty file for a secret", POSIX_ONLY, () => {
  const secret = (keys, top = "") => unescapedJob(`inputs: {pw: {secret: true, ${keys}}}\n${top}`, "[{{pw}}]");

  test("is no value for a required one, by any route", () => {
    for (const text of ["", "\n"]) {
      const files = { "s/pw": text, "t/pw.txt": text };
      const isEmpty = /error: input 'pw' has no value: [st]\/pw(\.txt)? is empty \[missing-input\]/;
      for (const args of ["--secrets s", "--values s", "--secrets t"]) secret("").write(files).fails(isEmpty, args);
      secret("file: s/pw").write(files).fails(isEmpty);
      secret("type: string", "dataFiles: {pw: s/pw}").write(files).fails(isEmpty);
      const byVariable = secret("env: PW").write(files);
      byVariable.fails(/no value: the file that \$PW_FILE names is empty/, "", { env: { PW_FILE: "s/pw" } });
    }
    secret("command: 'true'").fails(/no value: the command for input 'pw' printed nothing/);
  });

  test("is no value for a required property", () => {
    const p = unescapedJob("inputs: {db: {required: [pw], properties: {pw: {secret: true}}}}", "{{db.pw}}");
    const { stderr } = p.write({ "s/db/pw": "", "s/db/user": "u" }).fails(/must have the key 'pw'/, "--secrets s");
    assert.match(stderr, /s\/db\/pw is empty/);
  });

  test("lets a weaker source give the value", () => {
    assert.equal(
      secret("env: PW")
        .write({ "s/pw": "" })
        .made("a", "--secrets s", { env: { PW: "real" } }),
      "[real]",
    );
  });

  test("is neither used nor replaced by generate", () => {
    secret("file: k, generate: 8")
      .write({ k: "" })
      .fails(/k is empty[^]*delete it, and the next run generates/);
  });

  test("stays empty text for an optional one", () => {
    const files = { "s/pw": "" };
    const withDefault = secret("default: changeme").write(files);
    assert.match(withDefault.ok("--secrets s").stderr, /s\/pw is empty/);
    assert.equal(withDefault.read("a"), "[]");
    for (const keys of ["default: ''", "when: auth"]) {
      const p = secret(keys, "values: {auth: false}").write(files);
      assert.doesNotMatch(p.ok("--secrets s").stderr, /warning/);
      assert.equal(p.read("a"), "[]");
    }
    secret("when: auth")
      .write(files)
      .fails(/s\/pw is empty/, "--secrets s --set auth=true");
  });
});
