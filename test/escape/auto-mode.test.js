// The rules of `escape: auto` that hold across formats. formats/ and refusals/ have each format's own.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse as parseYaml } from "yaml";
import { job } from "../support/job.js";

test("the place is followed through sections, partials and raw tags", () => {
  const content = "# it's\nlist: [{{#l}}{{.}}, {{/l}}]\nraw: {{{open}}}{{v}}{{{open}}}\nmap:\n  {{> part}}\n";
  const p = job(
    {
      escape: "auto",
      strict: true,
      values: { l: ["a, b", "no"], open: "'", v: "it's", pem: "one\ntwo" },
      files: [{ destination: "a.yaml", content }],
    },
    { "part.mustache": "pem: |\n  {{pem}}\nlabel: {{v}}\n" },
  );
  p.ok();
  assert.deepEqual(parseYaml(p.read("a.yaml"), { version: "1.1" }), {
    list: ["a, b", "no"],
    raw: "it's",
    map: { pem: "one\ntwo\n", label: "it's" },
  });
});

test("eol converts the template's line ends and not a quoted value's", () => {
  const p = job({
    escape: "auto",
    strict: true,
    values: { v: "a\nb" },
    eol: "crlf",
    files: [
      { destination: "a.csv", content: "{{v}},x\n" },
      { destination: "a.yaml", content: "k: |\n  {{v}}\n" },
    ],
  });
  p.ok();
  assert.deepEqual([p.read("a.csv"), p.read("a.yaml")], ['"a\nb",x\r\n', "k: |\r\n  a\r\n  b\r\n"]);
});

test("a refusal points at the tag, in a partial too, and says what to write", () => {
  const p = job(
    {
      escape: "auto",
      strict: true,
      values: { v: "x\nadmin: true" },
      files: [{ destination: "a.yaml", content: "{{> part}}" }],
    },
    { "part.mustache": "ok: 1\nname: user-{{v}}\n" },
  );
  p.fails(/^part\.mustache:2:12: error: the value of 'v' cannot [^]*hint: put the whole text in "double quotes"/);
});

test("auto keeps its bytes, and warns once for each tag that its reader would misread", () => {
  const files = [
    { each: [1, 2], destination: "{{.}}.service", content: "ExecStart={{command}}\nEnvironment=A={{v}}\n" },
  ];
  const p = job({ values: { command: "/bin/a --b c", v: "%h" }, escape: "auto", files });
  const { stderr } = p.ok();
  assert.equal(p.read("2.service"), "ExecStart=/bin/a --b c\nEnvironment=A=%h\n");
  assert.deepEqual(stderr.match(/warning: the value of '\w+'/g), ["warning: the value of 'v'"]);
  assert.match(stderr, /escape: exact[^]*\{\{\{v\}\}\}/);
});
