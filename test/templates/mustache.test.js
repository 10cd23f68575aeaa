import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import Mustache from "mustache";
import { render } from "../../dist/index.js";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";
import { faultsOf } from "../support/render.js";

const withTemplate = (template, values = "{}", more = {}) =>
  job(`files: [{destination: a, template: t, values: ${values}}]`, { "t.mustache": template, ...more });

test("plain mustache renders exactly as the mustache package renders it", () => {
  const name = fc.constantFrom(
    "s",
    "n",
    "zero",
    "yes",
    "no",
    "none",
    "list",
    "empty",
    "rows",
    "k",
    "gone",
    "obj.k",
    "list.1",
    "list.length",
    "s.length",
  );
  const text = fc.constantFrom("", " ", "\t", "\n", "\r\n", "  \n", "x", "{ ", "}", "$", "a\n  ");
  const { nodes } = fc.letrec((tie) => ({
    nodes: fc.array(tie("node"), { maxLength: 5 }).map((parts) => parts.join("")),
    node: fc.oneof(
      { maxDepth: 3 },
      text,
      text,
      fc
        .tuple(
          fc.constantFrom("{{N}}", "{{ N }}", "{{{N}}}", "{{& N}}", "{{! N\n}}", "{{=| |=}}|N||={{ }}=|"),
          name.filter((n) => n !== "rows"),
        )
        .map(([tag, n]) => tag.replace("N", n)),
      fc
        .tuple(fc.constantFrom("#", "^"), fc.oneof(name, fc.constant("obj")), tie("nodes"))
        .map(([sigil, n, inner]) => `{{${sigil}${n}}}${inner}{{/${n}}}`),
    ),
  }));
  const values = {
    s: "<a href='/x?a=1&b'>`\"",
    n: 1.5,
    zero: 0,
    yes: true,
    no: false,
    none: null,
    list: ["a", 0, ["b", null]],
    empty: [],
    rows: [{ k: 1 }, { s: "" }],
    obj: { k: "v" },
  };
  fc.assert(
    fc.property(nodes, (template) => void assert.equal(render(template, values), Mustache.render(template, values))),
    campaign(3000),
  );
});

test("the mustache package's globals do not change", () => {
  assert.equal(render("{{=<% %>=}}<%a%>", { a: "<" }), "&lt;");
  assert.deepEqual(Mustache.tags, ["{{", "}}"]);
});

test("lookup sees own data only", () => {
  const values = JSON.parse('{"l": [[1]], "s": "abc", "__proto__": "own", "First Name": "Al", "a.b": {"c": 1}}');
  assert.equal(render("[{{constructor}}{{s.trim}}{{l.push}}{{#l}}{{map}}{{/l}}{{l.01}}]", values), "[]");
  assert.equal(render('{{__proto__}} {{First Name}} {{"a.b".c}} {{l.0.0}} {{s.length}}', values), "own Al 1 1 3");
  assert.equal(render("{{#l}}[{{./s}}|{{s}}|{{@root.s}}]{{/l}}", values), "[|abc|abc]");
});

test("loops know where they are, and a key of the same name wins", () => {
  const template = "{{#l}}{{@index}}{{#@first}}<{{.}}>{{/@first}}{{^@last}},{{/@last}}{{/l}}";
  assert.equal(render(template, { l: ["a", "b", "c"] }, { escape: "none" }), "0<a>,1,2");
  assert.equal(render("{{#l}}{{#m}}{{@index}}{{/m}}{{/l}}", { l: [1, 2], m: { a: 1 } }), "01");
  assert.equal(render("{{#m | entries}}{{@key}}{{/m}}", { m: { a: 1, b: 2 } }), "ab");
  assert.equal(render("{{#l}}{{@index}}{{/l}}", { l: [{ "@index": "mine" }] }), "mine");
});

test("a standalone partial is indented, and the values in it are not", () => {
  const partials = { outer: "a:\n  {{> inner}}\n\nz\n", inner: "{{v}}\n{{#l}}\n- {{.}}\n{{/l}}\n" };
  assert.equal(
    render(" {{> outer}}\nend", { v: "1\n2", l: [1, 2] }, { partials }),
    " a:\n   1\n2\n   - 1\n   - 2\n\n z\nend",
  );
});

test("layouts take blocks from the outermost template, reindented", () => {
  const partials = {
    base: "<title>{{$title}}Site{{/title}}</title>\n<main>\n  {{$body}}\n  nothing\n  {{/body}}\n</main>\n",
    post: "{{<base}}\n{{$title}}Post{{/title}}\n{{/base}}\n",
    card: "[{{$body}}{{/body}}]",
  };
  const page =
    "{{<*layout}}\n  ignored\n  {{$body}}\n      one\n        {{<card}}{{$body}}{{v}}{{/body}}{{/card}}!\n  {{/body}}\n{{/*layout}}\n";
  assert.equal(
    render(page, { layout: "post", v: 2 }, { partials }),
    "<title>Post</title>\n<main>\n  one\n    [2]!\n</main>\n",
  );
  assert.equal(render("{{> base}}", {}, { partials }), "<title>Site</title>\n<main>\n  nothing\n</main>\n");
});

test("a partial is looked for beside its template, in partials:, then in the working directory", () => {
  const p = job("partials: [shared]\nfiles: [{destination: a, template: pages/t}]", {
    "pages/t.mustache": "{{> one}} {{> two}} {{> three}} {{> sub/four}}",
    "pages/one.mustache": "beside",
    "shared/one.mustache": "no",
    "shared/two.mustache": "shared",
    "two.mustache": "no",
    three: "root",
    "shared/sub/four.mustache": "{{> five}}",
    "shared/sub/five.mustache": "nested",
  });
  p.ok("--strict");
  assert.equal(p.read("a"), "beside shared root nested");
});

test("a dynamic name cannot leave the partial folders", () => {
  const p = project({
    "in/manifest.yml": "files: [{destination: a, content: '{{>*n}}'}]",
    "in/ok.mustache": "ok",
    "private.txt": "private",
  });
  for (const name of ["../private.txt", p.path("private.txt")])
    p.fails(/cannot leave/, ["in", "--strict", "--set", `n=${name}`]);
  p.ok("in --strict --set n=ok");
  assert.equal(p.read("in/a"), "ok");
});

test("a missing name warns once per tag, with the entry that met it", () => {
  const p = job("files:\n  - {each: [1, 2], destination: '{{.}}', template: t, values: {port: 80}}", {
    "t.mustache": "listen {{prot}};{{#tls}}x{{/tls}}",
  });
  const warning = `t.mustache:1:8: warning: 'prot' has no value [missing-name]
  1 | listen {{prot}};{{#tls}}x{{/tls}}
    |        ^
  hint: did you mean 'port'?
  while making 1, for item 1
  for the entry at manifest.yml:2:5
`;
  assert.equal(p.fails(/./, "--strict").stderr, warning.replace("warning", "error"));
  assert.equal(p.ok().stderr, `${warning}create 1\ncreate 2\n2 created\n`);
});

test("null is a value, and a missing partial is a fault", () => {
  withTemplate("{{x}}", "{x: null}").ok("--strict");
  assert.match(withTemplate("{{> nope}}").ok().stderr, /warning: there is no partial 'nope'/);
  withTemplate("\n {{> nope}}").fails(/t\.mustache:2:2: error/, "--strict");
  withTemplate("${{ secrets.X }} {{ .Values.x }}").fails(/(set delimiters[^]*){2}/, "--strict");
});

test("HTML escaping warns only where it changes a value, unasked, outside markup", () => {
  const warns = (destination, value, args) =>
    /html-escaped/.test(
      job(`files: [{destination: ${destination}, content: "{{v}}", values: {v: ${value}}}]`).ok(args).stderr,
    );
  assert.deepEqual(
    [
      warns("a.conf", "a/b"),
      warns("a.conf", "ab"),
      warns("a.html", "a/b"),
      warns("a.xml", "a/b"),
      warns("a.conf", "a/b", "--escape html"),
    ],
    [true, false, false, false, false],
  );
});

test("all of a template's errors come together", () => {
  const { stderr } = withTemplate("{{m}}\n{{l}}\n{{m | upper}}", "{m: {a: 1}, l: [{a: 1}]}").fails(/m \| json/);
  assert.deepEqual(stderr.match(/^t\.mustache:\d+/gm), ["t.mustache:1", "t.mustache:2", "t.mustache:3"]);
  assert.deepEqual(
    faultsOf("{{a | uper}}\n{{#off}}{{a | indent}}{{/off}}").map(({ line }) => line),
    [1, 2],
  );
});

test("a syntax error points at the tag at fault", () => {
  const cases = [
    ["a\n{{#tls}}\nb", "2:1 section 'tls' is never closed: found the end of the template"],
    ["{{#a}}\n {{#b}}\n{{/a}}", "2:2 section 'b' is never closed: found /a on line 3"],
    ["x {{/a}}", "1:3 'a' is closed here, but no section is open"],
    ["x\n {{name\nmore", "2:2 this tag is never closed"],
    ["{{a} and {{b}}", "1:1 this tag is never closed"],
    ["{{{a}} b", "1:1 this tag is never closed"],
    ["{{=<%=}}", "1:1 these are not two delimiters"],
    ['{{a | default "x}}', '1:1 a quote is never closed: expected "'],
    ["{{a || b}}", "1:1 expected a filter's name after |"],
  ];
  for (const [template, expected] of cases) {
    assert.deepEqual(
      faultsOf(template).map(({ line, column, message }) => `${line}:${column} ${message}`),
      [expected],
    );
  }
});

test("a position in inline content is a position in the manifest", () => {
  const manifest =
    "files:\n  - destination: a\n    content: |\n      {{ok}} fine\n      then {{bad}}\n    values: {ok: 1}\n";
  job(manifest).fails(/^manifest\.yml:5:12: error: 'bad'/, "--strict");
});

test("half a surrogate pair is refused rather than replaced", () => {
  withTemplate("{{v}}", '{v: "\\ud800"}').fails(/surrogate/);
});

test("any text is a template or gets a diagnostic", () => {
  const pieces = [
    "{{",
    "}}",
    "{{{",
    "}}}",
    "#",
    "^",
    "/",
    ">",
    "<",
    "$",
    "*",
    "=",
    "!",
    "&",
    "|",
    ".",
    "./",
    '"',
    "'",
    "\\",
    " ",
    "\n",
    "a",
    "l",
    "p",
    "@root",
    "@last",
    "default",
    "indent",
    "json",
    "where",
    "sort",
    "date",
    "get",
    "1",
    "-",
  ];
  const tag = fc.array(fc.constantFrom(...pieces.slice(4)), { maxLength: 7 }).map((parts) => `{{${parts.join("")}}}`);
  const template = fc.array(
    fc.oneof(tag, fc.constantFrom(...pieces), fc.constantFrom("{{#l}}", "{{/l}}", "{{<p}}", "{{/p}}")),
    { maxLength: 8 },
  );
  fc.assert(
    fc.property(template, (parts) => {
      const faults =
        faultsOf(parts.join(""), { a: "p", l: [{ a: 1 }, null] }, { partials: { p: "{{$a}}x{{/a}}\n" } }) ?? [];
      assert.deepEqual(
        faults.filter(({ line }) => !(line >= 1)),
        [],
      );
    }),
    campaign(10_000),
  );
});

test("habits from other languages get the spelling that works here", () => {
  const hints = {
    "{{#on}}a{{else}}b{{/on}}": /write \{\{@else\}\}/,
    "{{#off}}a{{else}}b{{/off}}": /write \{\{@else\}\}/,
    "{{#on}}a{{elif off}}b{{/on}}": /@else name/,
    "{{#on}}a{{@else if off}}b{{/on}}": /write \{\{@else off\}\}/,
    "{{@else}}": /directly inside a section/,
    "{{#if on}}a{{/if}}": /no keywords; write \{\{#name/,
    "{{% if on %}}": /no keywords/,
    '{{on == "x"}}': /write on \| eq "x"$/,
    "{{l.length * 2}}": /write l.length \| mul 2$/,
    "{{2*l.length}}": /write \(2 \| mul l.length\)$/,
    "{{on | default 1 + 2}}": /each operator is a filter/,
    "{{on || off}}": /each operator is a filter/,
    "{{on ? 1 : 2}}": /then/,
    "{{- on -}}": /leave out the -/,
    "{{- on | upper -}}": /leave out the -/,
    "{{~on}}": /leave out the - or ~/,
    "{{- .Values.on | quote }}": /no leading dot/,
    "{{on | toYaml}}": /^write yaml$/,
    "{{on | b64enc}}": /^write base64$/,
    "{{3 | upper}}": /write \(3 \| filter\)/,
    "{{l[0]}}": /list\.0/,
    "{{#l}}{{../on}}{{/l}}": /@root/,
    "{{#l}}{{this}}{{/l}}": /current item/,
  };
  for (const [text, hint] of Object.entries(hints))
    assert.match(faultsOf(text, { on: true, l: [1] }, { strict: true })[0].hint, hint);
  assert.equal(faultsOf("{{#off}}{{else}}{{/off}}", { else: "a name" }, { strict: true }), undefined);
});
