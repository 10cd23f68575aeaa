import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Ajv } from "ajv";
import { job } from "../support/job.js";
import { project, REPOSITORY } from "../support/project.js";

const making = (name) => `files: [{destination: ${name}, content: x}]`;
const made = (p, ...names) => names.filter((name) => p.has(name));

test("manifest.yml hides manifest.yaml, which hides the rest; stdin hides them all", () => {
  const files = { "manifest.yaml": making("b"), "other.yml": making("c") };
  const [first, second, third] = [job(making("a"), files), project(files), project(files)];
  first.ok();
  second.ok();
  third.ok("--stdin -m other.yml", { input: making("d") });
  assert.deepEqual(
    [first, second, third].map((p) => made(p, "a", "b", "c", "d")),
    [["a"], ["b"], ["d"]],
  );
});

test("a scan runs what is meant as a manifest, in name order, and passes over the rest", () => {
  const p = project({
    "b.yaml": "files: [{destination: out.yml, content: 'files: [b]'}]",
    "a.yml": "files: [{destination: first, content: a}]",
    "compose.yml": "services: {}\nfiles: [x]",
    "helm.yml": "a: {{ .Values.x }}\n  b",
    "folder.yml/inner": "",
  });
  assert.equal(p.ok("--console --no-headers").stdout, "afiles: [b]");
  const passed = [...p.ok("--verbose").stderr.matchAll(/passing over (\S+):/g)].map(([, name]) => name);
  assert.deepEqual(passed, ["compose.yml", "helm.yml", "out.yml"]);
  p.write({ "c.yml": "files:\n  - destination: b\n   template: t\n" }).fails(/^c\.yml:3:\d+: error/);
});

test("each document keeps its own values and settings", () => {
  const one = "escape: none\nvalues: {v: <}\nfiles: [{destination: a.html, content: '{{v}}'}]";
  const p = job(`${one}\n---\nfiles: [{destination: b.html, content: '{{v}}{{w}}', values: {w: <}}]\n---\n`);
  p.ok();
  assert.deepEqual([p.read("a.html"), p.read("b.html")], ["<", "&lt;"]);
});

test("what is missing or empty is named", () => {
  const p = project();
  p.fails(/there is no manifest in \.[^]*--init/);
  p.fails(/nowhere does not exist/, "nowhere");
  p.fails(/m\.yml does not exist/, "-m m.yml");
  p.fails(/cannot read \.: it is a folder/, "-m .");
  p.fails(/standard input is empty/, "--stdin", { input: " \n" });
  p.fails(/standard input is empty/, "--stdin", { input: "# only a comment\n" });
  p.writeManifest("# nothing\n").fails(/the manifest is empty/);
  assert.equal(p.writeManifest("files: []").ok().stderr, "no files\n");
});

test("all of a manifest's errors come together, each with its line, a caret and a hint", () => {
  const p = job(
    "files:\n  - destinaton: a\n    template: t\n  - destination: b\n    content: x\n    exists: skp\n    values: 7\n",
  );
  assert.equal(
    p.fails(/./).stderr,
    `manifest.yml:2:5: warning: 'destinaton' is not a key that tmpltr knows [unknown-key]
  2 |   - destinaton: a
    |     ^
  hint: did you mean 'destination'?
manifest.yml:2:5: error: 'destination' is missing [invalid-manifest]
  2 |   - destinaton: a
    |     ^
  hint: did you mean 'destination', not 'destinaton'?
manifest.yml:6:13: error: 'exists' must be one of overwrite, skip, error, merge, patch [invalid-manifest]
  6 |     exists: skp
    |             ^
  hint: did you mean 'skip'?
manifest.yml:7:13: error: 'values' must be a map, found a number [invalid-manifest]
  7 |     values: 7
    |             ^
  hint: A map of names to values for the templates.
`,
  );
});

test("each kind of bad manifest is refused at its place", () => {
  const cases = [
    ["[a]", /1:1: error: this must be a map, found a list/],
    ["values: {}", /expected 'files' or 'include'/],
    ["files: {a: b}", /1:8: error: 'files' must be a list, found a map/],
    ["files: [x]", /1:9: error: this must be a map, found text/],
    ["files: [{destination: a}]", /one of template, content, copy and remove, found none/],
    ["files: [{destination: a, template: t, content: x}]", /found several/],
    ["files: [{destination: '', content: x}]", /'destination' must not be empty/],
    ["files: [{destination: a, content: x, mode: 999}]", /1:44: error: 'mode'[^]*octal/],
    ["files: [{destination: a, content: x, as: n}]", /'as' needs 'each'/],
    ["delimiters: ['<%']\nfiles: []", /'delimiters'[^]*two tag delimiters/],
    ["files:\n  - destination: {{name}}\n    content: x", /2:\d+: error[^]*quote/],
    ["files: []\nfiles: []", /2:1: error.*duplicate-key/],
    ["files: []\nvalues: {a: !env X}", /2:13: error.*unknown-tag/],
  ];
  for (const [manifest, pattern] of cases) job(manifest).fails(pattern);
});

test("unknown keys hold anchors in silence, and a near miss warns", () => {
  const p = job("x-base: &b {content: '{{v}}', values: {v: 1}}\nfiles: [{<<: *b, destination: a, note: hi}]");
  assert.doesNotMatch(p.ok().stderr, /warning/);
  assert.equal(p.read("a"), "1");
  assert.match(p.edit("manifest.yml", "note", "vaules").ok().stderr, /warning: 'vaules'[^]*did you mean 'values'/);
});

test("scalars print as typed, as values and as names", () => {
  const scalars = "1.10 0644 1234e56 12345678901234567890 2024-01-15 no True 0x1F -0 .5";
  const values = `{l: [${scalars.replaceAll(" ", ", ")}], z: 0.0}`;
  const p = job(`files: [{destination: 1.10, template: 007, values: ${values}}]`, {
    "007.mustache": '{{l | join " "}}{{^z}}!{{/z}}',
  });
  p.ok();
  assert.equal(p.read("1.10"), `${scalars}!`);
});

test("every encoding gives the same file, from a file and from stdin", () => {
  const text = "files:\r\n  - destination: a\r\n    template: t\r\n    values: {v: café €}\r\n";
  const utf16 = Buffer.from(`\uFEFF${text}`, "utf16le");
  const legacy = Buffer.from(text.replace("€", "\x80"), "latin1");
  for (const bytes of [Buffer.from(`\uFEFF${text}`), utf16, Buffer.from(utf16).swap16(), legacy]) {
    const p = job(bytes, { "t.mustache": "{{v}}" });
    for (const [args, input] of [[""], ["--stdin", bytes]]) {
      const { stdout, stderr } = p.ok(`--console --no-headers ${args}`, { input });
      assert.deepEqual([stdout, /warning.*Windows-1252/.test(stderr)], ["café €", bytes === legacy]);
    }
  }
});

test("a template's own bytes are kept, and its encoding becomes UTF-8", () => {
  const p = job("values: {x: 1}\nfiles: [{destination: a.ps1, template: bom}, {destination: b, template: wide}]", {
    "bom.mustache": "\uFEFF{{#x}}\r\na\r\n{{/x}}\r\n{{> part}}\tend ",
    "part.mustache": "\uFEFFé",
    "wide.mustache": Buffer.from("\uFEFFé{{x}}", "utf16le"),
  });
  p.ok();
  assert.deepEqual([p.read("a.ps1"), p.read("b")], ["\uFEFFa\r\né\tend ", "é1"]);
});

test("a template is found by its exact name, with the extension first", () => {
  const p = job("files: [{destination: a, template: sub/t}, {destination: b, template: plain.txt}]", {
    "sub/t.mustache": "with",
    "sub/t": "without",
    "plain.txt": "plain",
    "app-config.mustache": "",
  });
  p.ok();
  assert.deepEqual([p.read("a"), p.read("b")], ["with", "plain"]);
  p.edit("manifest.yml", "plain.txt", "config").fails(
    /1:71: error: there is no template 'config'[^]*did you mean 'app-config'/,
  );
});

test("an entry's settings win over flags, which win over the top level", () => {
  const p = job(`escape: html\nstrict: true\neol: crlf\nvalues: {v: <}\nfiles:
  - {destination: a, content: "{{v}}{{missing}}\\n"}
  - {destination: b, content: "{{v}}\\r\\n", escape: html, eol: lf}`);
  p.fails(/error: 'missing'/);
  assert.match(p.ok("--no-strict --escape none").stderr, /warning: 'missing'/);
  assert.deepEqual([p.read("a"), p.read("b")], ["<\r\n", "&lt;\n"]);
});

test("delimiters apply to templates and partials, and not to destinations", () => {
  const p = job('delimiters: ["<%", "%>"]\nvalues: {n: web}\nfiles: [{destination: "{{n}}", template: t}]', {
    "t.mustache": "${{ secrets.T }} <%> p %>",
    "p.mustache": "{{n}} <% n %>",
  });
  p.ok();
  assert.equal(p.read("web"), "${{ secrets.T }} {{n}} web");
});

test("the schema that editors get accepts a manifest and refuses a bad one", () => {
  const schema = JSON.parse(fs.readFileSync(`${REPOSITORY}/schema/manifest.schema.json`));
  const validate = new Ajv({ allowUnionTypes: true, logger: false }).compile(schema);
  assert.equal(validate({ files: [{ destination: "a", template: "t", mode: 640, values: { a: 1 } }] }), true);
  assert.equal(validate({ files: [{ destination: "a" }] }), false);
  assert.equal(validate({ include: [{ values: {} }] }), false);
});

test("a blank template is a slip, and removes nothing", () => {
  job("files:\n- destination: a\n  template: # later\n", { a: "mine" }).fails(/3:3: error: 'template' has no value/);
});

test("a misspelt manifest on stdin warns that it was taken as values", () => {
  const { stderr } = job(making("a")).ok("--stdin", { input: "files: [{destinaton: b}]" });
  assert.match(stderr, /warning: standard input was taken as values/);
});

test("a file of values stays an input when a scan passes over it", () => {
  const p = project({ "m.yml": making("v.yml"), "v.yml": "a: 1" });
  p.fails(/v\.yml is one of this run's own inputs/, "--values v.yml");
});

test("a file that is redirected to stdin is an input", { skip: process.platform !== "linux" && "needs Linux" }, () => {
  const p = job(making("v.yml"), { "v.yml": "a: 1" });
  p.fails(/v\.yml is one of this run's own inputs/, "--stdin", {
    stdio: [fs.openSync(p.path("v.yml")), "pipe", "pipe"],
  });
});

test("one include may stand alone, as a path or as a map", () => {
  for (const include of ["other.yml", "{manifest: other.yml}"]) {
    const p = job(`include: ${include}`, { "other.yml": making("a") });
    p.ok();
    assert.equal(p.read("a"), "x");
  }
});

test("a known key in the wrong place gets a warning that says where it goes", () => {
  const { stderr } = job(
    [
      "when: false",
      "hooks: {check: 'true'}",
      "include: {manifest: other.yml, escape: none}",
      "files: [{destination: a, template: t, dataFiles: {d: d.yml}, hooks: {verify: 'true'}, description: mine}]",
    ].join("\n"),
    { "other.yml": making("b"), "t.mustache": "---tmpltr\ntags: x\n---\n" },
  ).ok();
  assert.deepEqual(stderr.match(/'\w+' has no effect [^[]+|(?<=hint: ).*/g), [
    "'when' has no effect at the top level ",
    "put it on an entry or in a header or on an include",
    "'check' has no effect in the top-level hooks ",
    "put it in an entry's hooks",
    "'escape' has no effect on an include ",
    "put it at the top level or on an entry or in a header",
    "'dataFiles' has no effect on an entry ",
    "put it at the top level",
    "'verify' has no effect in an entry's hooks ",
    "put it in the top-level hooks",
    "'tags' has no effect in a header ",
    "put it on an entry",
  ]);
});

test("a piped manifest needs --trust for chown and for every kind of hook", () => {
  const p = project({ "t.mustache": "---tmpltr\nchown: root\n---\n" });
  for (const input of [
    "chown: root\nfiles: [{destination: a, content: x}]",
    "hooks: {verify: touch ran}\nfiles: [{destination: a, content: x}]",
    "files: [{destination: a, content: x, chown: ':0'}]",
    "files: [{destination: a, content: x, hooks: {check: touch ran}}]",
    "files: [{destination: a, content: x, hooks: {changed: [touch ran]}}]",
    "files: [{destination: a, template: t}]",
  ]) {
    p.fails(/needs --trust/, "--stdin", { input });
  }
});
