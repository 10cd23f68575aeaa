import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { render } from "../../dist/index.js";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";
import { faultsOf } from "../support/render.js";

const strictly = (template, values, options) => render(template, values, { strict: true, escape: "none", ...options });

/** A job under `escape: auto` that renders `template` into the file `a`. */
const autoEscaped = (template, top = "", more = {}) =>
  job(`escape: auto\n${top}\nfiles: [{destination: a, template: t}]`, { "t.mustache": template, ...more });

describe("parentheses", () => {
  test("group an argument or the head, and make a leading literal", () => {
    const values = { a: "x", b: 3, 3: "key", "Unit price": 2, "a.b": { c: 1 } };
    const results = {
      '{{#a | eq "y" | or (b | gt 2)}}yes{{/a}}': "yes",
      '{{#(a | eq "y") | or ((b | add 1) | eq 4)}}yes{{/a}}': "yes",
      "{{#(3 | range)}}{{.}}{{/3}} {{#(2 | range)}}{{.}}{{/(2 | range)}} {{3}}": "012 01 key",
      '{{( "a|)" | upper )}} {{("a.b".c | add 1)}} {{(true | not)}}': "A|) 2 false",
      "{{b | mul (Unit price)}} {{#(2 | range)}}{{b | mul (. | add 1)}}{{b | mul (.)}} {{/2}}": "6 30 63 ",
      "{{(gone | upper) | default (lost | default 1)}}": "1",
    };
    for (const [template, result] of Object.entries(results)) assert.equal(strictly(template, values), result);
  });

  test("are still part of a key that has them", () => {
    const values = { "Price (USD)": 2, "(notes)": "n", notes: "other", "(a) b": "c", "(x": "open", ">50": 7 };
    const template =
      "{{Price (USD)}} {{(Price (USD) | mul 2)}} {{(notes)}} {{(notes) | upper}} {{(a) b | upper}} {{(x}} " +
      "{{gone | default (notes)}} {{#(notes)}}{{.}}{{/(notes)}} {{{>50 | add 1}}}";
    assert.equal(strictly(template, values), "2 4 n N C open n n 8");
  });

  test("say what is wrong with them", () => {
    const faults = {
      "{{(a | upper}}": /parenthesis is never closed/,
      "{{a | or (a | upper}}": /parenthesis is never closed/,
      "{{(l | first).k}}": /key cannot follow/,
      "{{a | concat (gone | upper)}}": /'gone' has no value/,
      "{{(a | uper)}}": /no filter 'uper'/,
    };
    for (const [template, message] of Object.entries(faults))
      assert.match(faultsOf(template, { a: "x", l: [] }, { strict: true })[0].message, message);
  });
});

describe("@else", () => {
  test("takes the first branch that holds, and its line with it", () => {
    const template = "{{#n | lt 0}}\nbelow\n  {{@else n}}\n{{.}} above\n{{@else}}\r\nzero\n{{/n}}\n";
    assert.deepEqual(
      [-1, 2, 0].map((n) => strictly(template, { n })),
      ["below\n", "2 above\n", "zero\n"],
    );
  });

  test("stands for an empty list, belongs to the nearest section, and follows an inverted one", () => {
    const template =
      "{{#l}}{{#.}}{{.}}{{@else}}-{{/.}}{{@else more}}+{{.}}{{@else}}none{{/l}} {{^l}}no{{@else}}yes{{/l}}";
    assert.equal(strictly(template, { l: [1, 0] }), "1- yes");
    assert.equal(strictly(template, { l: [], more: [1, 2] }), "+1+2 no");
    assert.equal(strictly(template, {}), "none no");
  });

  test("comes last without a condition", () => {
    const [{ message, column }] = faultsOf("{{#a}}{{@else}}{{@else b}}{{/a}}");
    assert.deepEqual([message, column], ["no branch can follow a plain @else", 16]);
  });

  test("gives way to a key of that name", () => {
    assert.equal(strictly("{{#on}}a\n {{@else}}\nb{{/on}}", { on: true, "@else": 1 }), "a\n 1\nb");
    assert.equal(strictly("{{#l}}<{{@else}}>{{/l}}", { l: [{ "@else": 1 }, { "@else": 2 }] }), "<1><2>");
  });
});

describe("conditions", () => {
  const FLAG = "{{#flag}}on{{@else}}off{{/flag}} {{flag | eq false}} {{{flag | json}}}";

  test("go by what untyped text spells, which still prints as text", () => {
    const files = { "v.env": "flag=FALSE", "s.env": "flag=false", "rows.csv": "flag\nFalse" };
    const runs = [
      [FLAG, "", "--set flag=False", '"False"'],
      [FLAG, "", "--values v.env", '"FALSE"'],
      [FLAG, "", "--secrets s.env", '"false"'],
      [FLAG, "inputs: {flag: {env: F}}", "", '"FALSE"'],
      [FLAG, "inputs: {flag: {env: F, secret: true}}", "", '"FALSE"'],
      [FLAG.replaceAll("flag", "@env.F"), "", "", '"FALSE"'],
      [`{{#rows}}${FLAG}{{/rows}}`, "dataFiles: {rows: rows.csv}", "", '"False"'],
    ];
    for (const [template, top, args, printed] of runs) {
      const p = autoEscaped(template, top, files);
      assert.doesNotMatch(p.ok(args, { env: { F: "FALSE" } }).stderr, /warning:(?!.*mode-not-set)/);
      assert.equal(p.read("a"), `off true ${printed}`, `${top} ${args}`);
    }
  });

  test("leave untyped numbers text, except to sort them", () => {
    const template =
      '{{#rows | sort "p"}}{{#on}}{{./p}}{{/on}} {{/rows}}{{rows.0.p | eq 10.5}} {{rows.0.p.length}} {{#rows.2.p}}set{{/rows.2.p}}';
    const p = autoEscaped(template, "dataFiles: {rows: r.csv}", {
      "r.csv": "p,on\n10.50,TRUE\n9.25,TRUE\n0.00,True\n",
    });
    p.ok("--strict");
    assert.equal(p.read("a"), "0.00 9.25 10.50 false 5 set");
  });

  test("warn of text that only reads as false, without showing a secret", () => {
    const template = '{{#a}}1{{/a}}{{b | then 2 0}}{{#l | where "k"}}3{{/l}}{{#s}}4{{/s}}{{^a | bool}}5{{/a}}';
    const p = autoEscaped(template, 'values: {a: no, b: "false", l: [{k: "0"}]}', { "s.yml": "s: oFF" });
    const { stderr } = p.ok("--strict --secrets s.yml");
    assert.equal(p.read("a"), "12345");
    assert.deepEqual(stderr.match(/the test of .*,/g), [
      `the test of 'a' meets the text "no",`,
      `the test of 'b' meets the text "false",`,
      `the test of 'l' meets the text "0",`,
      "the test of 's' meets text,",
    ]);
    assert.doesNotMatch(stderr, /oFF/);
  });

  test("warn of a name that is nearly right, and of an operator", () => {
    const warnings = (template) => autoEscaped(template, "values: {env: prod, no: false}").ok("--strict").stderr;
    for (const test of ['evn | eq "prod"', "env | and evn", 'no | or (evn | eq "x")'])
      assert.match(warnings(`{{#${test}}}x{{/${test}}}`), /warning: 'evn'[^]*did you mean 'env'/);
    assert.match(warnings('{{#env == "prod"}}x{{/env == "prod"}}'), /warning[^]*write env \| eq "prod"/);
    assert.match(warnings("{{#no | or env==1}}x{{/no}}"), /warning[^]*write env \| eq 1/);
    assert.doesNotMatch(warnings("{{#tls}}x{{/tls}}{{#evn | defined}}x{{/evn}}"), /warning/);
  });
});

test("a Jinja statement gets a warning, unless the file is for another template language", () => {
  const text = "{{! {% set a %} }}\n {% if tls %}443{% endif %}";
  for (const args of ["--strict", "--lint"])
    assert.match(autoEscaped(text).ok(args).stderr, /t\.mustache:2:2: warning: \{% if %\} is no tag[^]*\{\{@else\}\}/);
  assert.doesNotMatch(autoEscaped(text, 'delimiters: ["<<", ">>"]').ok().stderr, /warning/);
});

test("what a filter makes from a secret is secret, in errors too", () => {
  const files = { "s.yml": `pw: 'hunter2x('\ndoc: '{"hunter2x": null}'\npin: 7319` };
  const failing = [
    "pw | add 1",
    "pw | bool",
    "pw | host 1",
    'pw | parse "json"',
    'pw | parse "toml"',
    '("a" | matches pw)',
    '("a" | is pw)',
    "pw | versionAtLeast 1",
    'none | required (pw | concat "")',
    '#doc | parse "json"}}{{hunter2}}{{/doc',
    ">*pw | slice 0 -1",
    '>*doc | parse "json" | keys | first',
    ">*pin | range | length",
    "(>*pin | text)",
  ];
  const p = autoEscaped(failing.map((body) => `{{${body}}}\n`).join(""), "strict: true", files);
  const { stderr } = p.fails(/./, "--secrets s.yml");
  assert.equal(stderr.match(/^t\.mustache:\d+:\d+: error/gm).length, failing.length);
  assert.doesNotMatch(stderr, /hunter2x|7319/);

  for (const body of ['pin | gt 1 | then "a" "b"', 'doc | parse "json" | keys', '("x" | replaceMatches "x" pw)']) {
    const made = autoEscaped(`{{${body}}}`, "", files);
    made.ok("--secrets s.yml");
    if (!POSIX_ONLY.skip) assert.equal(made.mode("a"), "600", body);
  }
});
