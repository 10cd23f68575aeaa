import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";
import { printed, unescapedJob } from "./printed.js";

test("each layer wins over all that are weaker", () => {
  const order = [
    "default",
    "valueFiles",
    "dataFiles",
    "top",
    "header",
    "entry",
    "env",
    "values",
    "secrets",
    "stdin",
    "set",
  ];
  for (const [rank, strongest] of order.entries()) {
    const on = (layer, text, otherwise = "") => (order.indexOf(layer) <= rank ? text : otherwise);
    const p = job(
      `inputs: {v: {default: default, env: V}}
${on("valueFiles", "valueFiles: [file.yml]")}
${on("dataFiles", "dataFiles: {v: data.json}")}
${on("top", "values: {v: top}")}
files: [{destination: a, template: t, ${on("entry", "values: {v: entry}")}}]`,
      {
        "t.mustache": `${on("header", "---tmpltr\nvalues: {v: header}\n---\n")}{{v}}`,
        "file.yml": "v: valueFiles",
        "data.json": '"dataFiles"',
        "values.toml": 'v = "values"',
        "secrets.env": "v=secrets",
      },
    );
    const args = [
      on("set", "--set v=set"),
      on("stdin", "--stdin"),
      on("secrets", "--secrets secrets.env"),
      on("values", "--values values.toml"),
    ];
    assert.equal(printed(p, args.join(" "), { input: "v: stdin", env: on("env", { V: "env" }, {}) }), strongest);
  }
});

test("maps merge deeply, and everything else replaces", () => {
  const top = "values: {m: {keep: 1, deep: {a: 1}, list: [1, 2], t: true, n: 1, s: s, x: x, was: {a: 1}}}";
  const files = {
    "one.yml": "m: {deep: {b: 2}, list: [3], t: false, n: 0, s: '', x: null, was: 1}",
    "two.json": '{"m": {"was": {"b": 2}}}',
  };
  assert.equal(
    printed(
      unescapedJob(top, "{{m | json}}", files),
      '--values one.yml --values two.json --set m.deep.a=9 --set m."a.b"=x=y',
    ),
    '{"keep":1,"deep":{"a":9,"b":2},"list":[3],"t":false,"n":0,"s":"","x":null,"was":{"b":2},"a.b":"x=y"}',
  );
});

test("text gets a type only where it prints back the same, and nothing expands", () => {
  const args = ["8080", "01234", "1.10", "-1.5", "true", "True", "null", "", "1e3", "$HOME", "9007199254740993"].map(
    (text, i) => `--set m.k${i}=${text}`,
  );
  assert.equal(
    printed(unescapedJob("", "{{#m | entries}}{{value | json}} {{/m}}"), args.join(" ")),
    '8080 "01234" "1.10" -1.5 true "True" "null" "" "1e3" "$HOME" "9007199254740993" ',
  );
});

test("a key named like a prototype's is an ordinary key", () => {
  assert.equal(
    printed(unescapedJob("", "{{__proto__.a}}{{constructor}}[{{a}}]"), "--set __proto__.a=1 --set constructor=2"),
    "12[]",
  );
});

test("--show-values says where each value came from, and writes nothing", () => {
  const p = job(
    "valueFiles: [base.yml]\nvalues: {db: {port: 1}}\nfiles: [{destination: a, content: '', values: {own: [1]}}]",
    { "base.yml": "db: {host: h, port: 0, user: u}" },
  );
  const args = "--show-values --set db.user=me --stdin";
  assert.equal(
    p.ok(args, { input: "pw: hunter2" }).stdout,
    `# manifest.yml
db.host = "h"  # base.yml
db.port = 1  # manifest.yml
db.user = "me"  # --set
pw = <secret>  # <stdin>
# manifest.yml, for a
own = [1]  # manifest.yml
`,
  );
  const { values } = JSON.parse(p.ok(`${args} --json`, { input: "pw: hunter2" }).stdout);
  assert.deepEqual(values[3], {
    manifest: "manifest.yml",
    name: "pw",
    value: "<secret>",
    secret: true,
    origin: "<stdin>",
  });
  assert.equal(p.has("a"), false);
});

test("--set reaches into a list, or adds its next item", () => {
  const p = unescapedJob("values: {l: [{a: 1, b: 2}, x]}", "{{l | json}}");
  assert.equal(printed(p, "--set l.0.a=5 --set l.2=y"), '[{"a":5,"b":2},"x","y"]');
  assert.equal(printed(p, "--set l.3=z --set l.2=y"), '[{"a":1,"b":2},"x","y","z"]');
  for (const view of ["", "--lint", "--show-values"]) p.fails(/list 'l', which has no item 2/, `--set l.3=z ${view}`);
  assert.match(p.exits(2, "--set l[0].a=5").stderr, /write --set l\.0\.a=VALUE/);
});
