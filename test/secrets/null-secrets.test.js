import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

/** A job with these top-level keys that renders `content`, unescaped, into the file `a`. */
const unescapedJob = (top, content, files) =>
  job(`escape: none\n${top}\nfiles: [{destination: a, content: ${JSON.stringify(content)}}]`, files);

describe("a null secret", POSIX_ONLY, () => {
  const REPLY = '{"data": {"token": "t0k", "note": null}, "warnings": null, "list": [null]}';
  const LOST = /<stdin>:2:1: error: the secret 'pw' has no value \[null-secret\][^]*quote it/;

  test("does not stop a run that does not read it", () => {
    const files = { "r.json": REPLY, "s/r.json": REPLY };
    assert.equal(unescapedJob("", "{{data.token}}").made("a", "--stdin", { input: REPLY }), "t0k");
    assert.equal(unescapedJob("", "{{a}}").made("a", "--stdin", { input: "a: b\npw: #abc" }), "b");
    assert.equal(unescapedJob("", "{{data.token}}", files).made("a", "--secrets r.json"), "t0k");
    assert.equal(unescapedJob("", "{{r.data.token}}", files).made("a", "--secrets s"), "t0k");
    for (const top of [
      "dataFiles: {r: {command: cat r.json, secret: true}}",
      "inputs: {r: {secret: true, type: object, command: cat r.json}}",
      "inputs: {r: {secret: true}}\ndataFiles: {r: r.json}",
    ]) {
      assert.equal(unescapedJob(top, "{{r.data.token}}", files).made("a"), "t0k");
    }
    assert.match(unescapedJob("", "", files).ok("--secrets r.json --show-values").stdout, /warnings = null/);
  });

  test("that was lost is an error for every reader", () => {
    const input = "a: b\npw: #abc";
    const tags = [
      "{{pw}}",
      '{{pw | default "x"}}',
      "{{pw | json}}",
      "{{c}}",
      "{{url}}",
      "{{@root | json}}",
      "{{pw.x}}",
    ];
    for (const tag of [...tags, "{{#pw}}x{{/pw}}", "{{^pw}}x{{/pw}}", "{{pw | defined}}", "{{no | default pw}}"]) {
      unescapedJob("computed: {c: '{{pw}}', url: 'u:{{pw}}@h'}", tag).fails(LOST, "--stdin", { input });
    }
    unescapedJob("inputs: {pw: {secret: true}}", "").fails(LOST, "--stdin", { input });
    const source = unescapedJob("valueFiles: {file: s.yml, secret: true}", "{{pw}}", { "s.yml": input });
    source.fails(/s\.yml:2:1: error: the secret 'pw' has no value/);
  });

  test("that is spelt out is false in a condition and null in a dump, and cannot be printed", () => {
    const content = '{{^warnings}}none{{/warnings}} {{warnings | defined}} {{warnings | then "y" "n"}} {{data | json}}';
    assert.equal(
      unescapedJob("", content).made("a", "--stdin", { input: REPLY }),
      'none false n {"token":"t0k","note":null}',
    );
    for (const tag of ["{{warnings}}", "{{warnings.first}}", "{{warnings | json}}", '{{warnings | default "x"}}']) {
      unescapedJob("", tag).fails(/the secret 'warnings' has no value/, "--stdin", { input: REPLY });
    }
    unescapedJob("inputs: {warnings: {secret: true}}", "").fails(/null-secret/, "--stdin", { input: REPLY });
  });

  test("may be an input's default", () => {
    const top = "inputs: {pw: {secret: true, type: string, default: null}}";
    assert.equal(unescapedJob(top, "[{{#pw}}{{pw}}{{/pw}}]").made("a"), "[]");
    unescapedJob(top, "{{pw}}").fails(/null-secret/);
  });

  test("passes through a plugin that does not read it", () => {
    const p = unescapedJob("plugins: p.mjs", "{{a}}{{n}}", {
      "p.mjs": "export default {values: (v) => void (v.n = 1)}",
    });
    assert.equal(p.made("a", "--stdin", { input: "a: b\npw: #abc" }), "b1");
  });

  test("that is a piece of another value is an error at once, which does not show it", () => {
    for (const input of ["{pw: ab,hunter2}", "{pw: ab,hunter2: }", "pw: {hunter2}", "{pw: hunter2,null}"]) {
      const piped = unescapedJob("", "{{pw}}").fails(/a secret has no value/, "--stdin", { input });
      const source = unescapedJob("dataFiles: {d: {file: s.yml, secret: true}}", "{{d.pw}}", { "s.yml": input });
      assert.doesNotMatch(piped.stderr + source.fails(/a secret has no value/).stderr, /hunter2/);
    }
  });
});
