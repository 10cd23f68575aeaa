import assert from "node:assert/strict";
import { test } from "node:test";
import { job } from "../support/job.js";

const printed = (p, args, options) =>
  p.ok([...args.split(" ").filter(Boolean), "--dryrun", "--console", "--no-headers"], options).stdout;
/** A job with these top-level keys that renders `content`, unescaped, into the file `a`. */
const unescapedJob = (top, content, files = {}) =>
  job(`escape: none\n${top}\nfiles: [{destination: a, template: t}]`, { "t.mustache": content, ...files });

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

test("data files: a file, a glob in path order, and a folder as a tree", () => {
  const p = unescapedJob(
    'dataFiles: {rows: rows.csv, posts: "posts/**/*.md", ctx: ctx/}',
    "{{rows | json}}\n{{#posts}}{{file.path}} {{file.name}} {{title}} {{body}}{{/posts}}{{ctx | json}}",
    {
      "rows.csv": "\uFEFFStaff;\r\n\r\nname;zip\r\nAna;01234\r\n",
      "posts/b.md": "---\ntitle: B\n---\nsecond\n",
      "posts/a/c.md": "---\ntitle: C\n---\nfirst\n",
      "ctx/dev/db.json": '{"v": 1.10}',
      "ctx/app.env": "PORT=80",
      "ctx/notes.txt": "passed over",
    },
  );
  assert.equal(
    printed(p, ""),
    '[{"name":"Ana","zip":"01234"}]\nposts/a/c.md c C first\nposts/b.md b B second\n{"app":{"PORT":80},"dev":{"db":{"v":1.10}}}',
  );
  p.write({ "ctx/dev.yml": "a: 1" }).fails(/both give the name 'dev.db'/);
});

test("bad data names its file, line and column, all together", () => {
  const files = {
    "a.json": '{\n  "a": 1 "b": 2}',
    "b.toml": "a = 1\nb = ",
    "c.csv": "a,b\n1,2\n1,2,3",
    "list.yml": "[1]",
  };
  const { stderr } = unescapedJob(
    "valueFiles: [a.json, list.yml, gone.yml]\ndataFiles: {b: b.toml, c: c.csv, d: 'none/*'}",
    "",
    files,
  ).fails(/gone.yml does not exist/);
  assert.match(stderr, /^a\.json:2:10: error/m);
  assert.match(stderr, /^b\.toml:2:\d+: error/m);
  assert.match(stderr, /^c\.csv:3:\d+: error/m);
  assert.match(stderr, /^list\.yml:1:1: error: expected a map of names to values, found a list/m);
  assert.match(stderr, /warning: no file matches none\/\*/);
});

test("a declared type decides what text is", () => {
  const inputs = `inputs:
  s: {type: string}
  v: {type: string, default: 1.10}
  n: {type: integer}
  b: {type: boolean, env: B}
  e: {enum: ["1", "2"]}
  l: {type: array, items: {type: integer}}
  o: {type: object, properties: {id: {type: string}}}
  pin: {type: integer, secret: true}
  pw: {secret: true}`;
  const p = unescapedJob(
    inputs,
    "{{s | json}} {{v | json}} {{n | json}} {{b | json}} {{e | json}} {{l | json}} {{o | json}} {{pin | json}} {{pw | json}}",
  );
  const args = "--set s=123 --set n=+5 --set e=1 --set l=1,2 --set o.id=7 --set pw=true --stdin";
  assert.equal(
    printed(p, args, { env: { B: "FALSE" }, input: "pin=1234" }),
    '"123" "1.10" 5 false "1" [1,2] {"id":"7"} 1234 "true"',
  );
});

test("missing and invalid inputs are reported together, with how to pass them", () => {
  const inputs = `inputs:
  name: {type: string, description: The app's name}
  replicas: {type: integer, minimum: 1}
  stage: {enum: [dev, prod]}
  mail: {type: string, format: email, default: nobody}
  pw: {secret: true, env: PW}
  cert: {type: string, when: tls}`;
  const lines = unescapedJob(inputs, "")
    .fails(/./, "--set replicas=0 --set stage=qa", { env: { PW: "" } })
    .stderr.match(/(error|hint): .*/g);
  assert.deepEqual(lines, [
    "error: input 'name' has no value (The app's name) [missing-input]",
    "hint: pass it with --set name=VALUE or --values FILE",
    "error: input 'replicas' from --set: must be a whole number of at least 1 [invalid-input]",
    "hint: pass it with --set replicas=VALUE or --values FILE",
    "error: input 'stage' from --set: must be one of dev, prod [invalid-input]",
    "hint: pass it with --set stage=VALUE or --values FILE",
    `error: input 'mail' from an input's default: must be an email address [invalid-input]`,
    "hint: pass it with --set mail=VALUE or --values FILE",
    "error: input 'pw' has no value [missing-input]",
    "hint: pass it with the variable PW or PW_FILE, or 'pw' in --secrets FILE or --stdin",
  ]);
});

test("an input's own schema is checked, and so is an entry's value for it", () => {
  unescapedJob("inputs: {n: {type: integer, minimun: 1}}", "").fails(
    /2:29: error: input 'n' is not a valid JSON Schema[^]*did you mean 'minimum'/,
  );
  unescapedJob("inputs: {n: {type: strng}}", "").fails(
    /:20: error: input 'n' is not a valid JSON Schema[^]*'string'\?/,
  );
  unescapedJob("inputs: {n: {enum: [{a: 1}, {a: 1}]}}", "").fails(/enum must not have duplicate items/);
  unescapedJob("inputs: {n: {enum: [{a: 1}], default: 2}}", "").fails(/must be \{"a":1}/);
  const manifest = "inputs: {n: {type: integer, default: 1}}\nfiles: [{destination: a, content: '', values: {n: x}}]";
  job(manifest).fails(/2:51: error: input 'n' from this entry: must be a whole number/);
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

test("JSON keys that differ only in an escape stay apart", () => {
  const json = String.raw`[{"":1,"\\":1},{"":1,"\"":1}]`;
  assert.equal(printed(unescapedJob("dataFiles: {d: d.json}", "{{d | json}}", { "d.json": json }), ""), json);
});

test("--set reaches into a list, or adds its next item", () => {
  const p = unescapedJob("values: {l: [{a: 1, b: 2}, x]}", "{{l | json}}");
  assert.equal(printed(p, "--set l.0.a=5 --set l.2=y"), '[{"a":5,"b":2},"x","y"]');
  assert.equal(printed(p, "--set l.3=z --set l.2=y"), '[{"a":1,"b":2},"x","y","z"]');
  for (const view of ["", "--lint", "--show-values"]) p.fails(/list 'l', which has no item 2/, `--set l.3=z ${view}`);
  assert.match(p.exits(2, "--set l[0].a=5").stderr, /write --set l\.0\.a=VALUE/);
});

test("entries may supply a required input, and options print as typed", () => {
  const inputs = "inputs: {v: {type: string, enum: [1.10, 1.20]}}";
  const p = job(`${inputs}\nfiles:\n- {destination: a, content: '{{v}}', values: {v: 1.10}}\n`);
  assert.equal(printed(p, ""), "1.10");
  p.edit("manifest.yml", "files:", "files:\n- {destination: b, content: ''}").fails(/input 'v' has no value/);
});

test("a JSON data file has only its own keys, and merges and loops like any map", () => {
  const manifest = "dataFiles: {d: d.json, all: '*.json'}\nvalues: {d: {m: {c: 3}}}";
  const content =
    "{{d.constructor | default 0}} {{d.__proto__.x}} {{d.m | json}} {{all.0.m | length}} {{all.0.file.name}}";
  const p = unescapedJob(manifest, content, { "d.json": '{"__proto__": {"x": 1}, "m": {"b": null, "a": [{}]}}' });
  assert.equal(printed(p, ""), '0 1 {"b":null,"a":[{}],"c":3} 2 d');
});

test("--set changes one item of a declared list, typed and secret as declared", () => {
  const run = (declaration, args) =>
    job(`inputs: {l: ${declaration}}\nfiles: [{destination: a, content: "{{{l | json}}}"}]`).ok(
      `${args} --console --no-headers`,
    ).stdout;
  assert.equal(run("{type: array, default: [a, b]}", "--set l.1=z"), '["a","z"]');
  assert.equal(run("{type: array, items: {type: string}, default: [a, b]}", "--set l.0=80"), '["80","b"]');
  assert.equal(run("{type: array, secret: true, default: [a]}", "--set l.1=z"), '["a","z"]');
  assert.equal(
    run("{properties: {m: {type: array}}, default: {m: [{k: 1}]}}", "--set l.m.0.j=2"),
    '{"m":[{"k":1,"j":2}]}',
  );
});
