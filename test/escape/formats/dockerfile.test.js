import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../../support/job.js";
import { writtenExactly } from "../written-exactly.js";

test("a lone value may be a Dockerfile's whole NAME=value", () => {
  assert.equal(writtenExactly("Dockerfile", "ENV {{v}}\n", { v: "A=b $c" }), 'ENV A="b \\$c"\n');
});

test("a Dockerfile for Windows takes only text that needs no escaping", () => {
  const content = '# escape=`\nWORKDIR "{{v}}"\n';
  assert.equal(writtenExactly("Dockerfile", content, { v: "C:\\a b" }), '# escape=`\nWORKDIR "C:\\a b"\n');
  job({ escape: "exact", values: { v: 'a"b' }, files: [{ destination: "Dockerfile", content }] }).fails(
    /\[unspellable\]/,
  );
});
