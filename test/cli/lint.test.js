import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { campaign } from "../support/campaign.js";
import { job } from "../support/job.js";

describe("--lint", () => {
  const linting = (top, template, entry = "", more = {}) =>
    job(`${top}\nfiles: [{destination: a, template: t, ${entry}}]`, { t: template, ...more });

  const SOUND = {
    "inputs with no value": ["inputs: {a: {type: string}, b: {type: object}}", "{{a}}{{b.any.thing}}"],
    "a key that only some items have": ["values: {l: [{a: 1}, {b: 2}]}", "{{#l}}{{a}}{{b}}{{@index}}{{/l}}"],
    "the items of an empty list": ["values: {l: []}", "{{#l}}{{a}}{{/l}}"],
    "excused names": ["", "{{a | default 1}}{{#b.c | defined}}{{b.c.d}}{{/b.c}}{{@env.UNSET}}"],
    "a list that when vouches for": ["", "{{name}}", "each: extras, when: extras | defined"],
    "loops and with": ["values: {m: {k: {v: {w: 1}}}}", "{{@key}}{{x.v.w}}{{w}}", "each: m, as: x, with: x.v"],
    "entries of a map": ["values: {m: {k: {v: 1}}}", "{{#m | entries}}{{key}}{{value.v}}{{/m}}"],
    "an item's own key in a boolean section": ["values: {l: [{a: 1, on: true}]}", "{{#l}}{{#on}}{{./a}}{{/on}}{{/l}}"],
    "an item's own key under a boolean input": [
      "values: {l: [{a: 1}]}\ninputs: {on: {type: boolean}}",
      "{{#l}}{{#on}}{{./a}}{{/on}}{{#@first}}{{./a}}{{/@first}}{{/l}}",
    ],
    "a name that a test vouches for": [
      "",
      "{{a | defined | then a 0}}{{#b | defined | and (c | defined)}}{{b}}{{c}}{{/b}}{{^d | defined}}{{@else}}{{d}}{{/d}}",
    ],
    "a filter that a test keeps the wrong kind from": [
      "values: {a: x}",
      '{{#a | is "list"}}{{a | join}}{{/a}}{{a | is "map" | then (a | keys) a}}',
    ],
    "a header's values": ["", "---tmpltr\nvalues: {a: 1}\n---\n{{a}}{{@root.a}}"],
    "other delimiters": ['delimiters: ["<%", "%>"]', "${{ secrets.X }}"],
    "names deep in a recursive partial": [
      "values: {kids: [{kids: [{kids: [{kids: [{leaf: 1}]}]}]}]}",
      "{{>node}}",
      "",
      { "node.mustache": "{{#leaf}}!{{/leaf}}{{#kids}}{{>node}}{{/kids}}{{#. | entries}}{{>node}}{{/.}}" },
    ],
    "a block filled inside the layout's loop": [
      "values: {l: [{a: 1}]}",
      "{{<layout}}{{$row}}{{a}}{{/row}}{{/layout}}",
      "",
      { "layout.mustache": "{{#l}}{{$row}}{{/row}}{{/l}}" },
    ],
  };
  for (const [name, args] of Object.entries(SOUND)) {
    test(`passes ${name}`, () => assert.equal(linting(...args).ok("--lint").stderr, "no faults found\n"));
  }

  const LIST = "{type: array, default: [], items: {properties: {host: {}}}}";
  const FAULTY = {
    "a branch that is off": [
      /t:1:8: .*'certt'[^]*did you mean 'cert'/,
      "values: {on: false, cert: x}",
      "{{#on}}{{certt}}{{/on}}",
    ],
    "an else branch": [/'x'[^]*'y'/, "values: {a: 1}", "{{#a}}{{@else x | eq 1}}{{@else}}{{y}}{{/a}}"],
    "the value that is not chosen": [/'x'/, "values: {a: 1}", "{{a | then a (x | upper)}}"],
    "a partial that is a value": [/p:1:1: .*'x'/, "", "{{> p | sha256}}", "", { p: "{{x}}" }],
    "a filter on the wrong kind of input": [
      /expected a list, found a map/,
      "inputs: {m: {properties: {}}}",
      "{{m | join}}",
    ],
    "an inverted branch": [/'x'/, "values: {a: 1}", "{{^a}}{{x}}{{/a}}"],
    "the branch where a name is not defined": [/'x'/, "", "{{^x | defined}}{{x}}{{/x}}"],
    "a branch under an untyped switch": [/'x'/, "inputs: {tls: {default: false}}", "{{#tls}}{{x}}{{/tls}}"],
    "an entry that is off": [/'x'/, "", "{{x}}", "when: false"],
    "a key that the schema lacks": [/'hots'/, `inputs: {l: ${LIST}}`, "{{#l}}{{hots}}{{/l}}"],
    "a filter's argument": [/'prod'/, "values: {a: 1}", "{{#a | eq prod}}{{/a}}"],
    "an unknown filter": [/did you mean 'upper'/, "values: {a: 0}", "{{#a}}{{a | uper}}{{/a}}"],
    "a missing partial": [/missing-partial/, "values: {a: 0}", "{{#a}}{{>gone}}{{/a}}"],
    "each partial that an input can pick": [/'x'/, "inputs: {k: {enum: [p, q]}}", "{{>*k}}", "", { p: "", q: "{{x}}" }],
    "a hook, without running it": [/'x'/, "hooks: {before: ['touch ran', 'echo {{x}}']}", ""],
    "an include that is off": [
      /'x'/,
      "include: [{manifest: i.yml, when: false}]",
      "",
      "",
      { "i.yml": "files: [{destination: a, content: '{{x}}'}]" },
    ],
    "an input's schema": [/not a valid JSON Schema/, "inputs: {a: {minimun: 1}}", ""],
  };
  for (const [name, [pattern, ...args]] of Object.entries(FAULTY)) {
    test(`finds a fault in ${name}`, () => void linting(...args).fails(pattern, "--lint"));
  }

  test("takes the values that a run would be given", () => {
    const p = linting("", "{{a}}");
    assert.equal(JSON.parse(p.exits(1, "--lint --json").stdout).diagnostics[0].code, "missing-name");
    p.ok("--lint --set a=1");
  });
});

test("--lint and a strict run find the same faults in templates whose every branch runs", () => {
  const row = (a) => ({ a, flag: true, sub: { b: 1 }, tags: ["t"] });
  const values = {
    s: "text",
    n: 2,
    on: true,
    off: false,
    m: { k: { b: 1 } },
    rows: [row("x"), row("y")],
    words: ["p"],
  };
  const name = fc.constantFrom(
    ...Object.keys(values),
    ..."a b k key value gone sub sub.b sub.gone m.k m.length rows.0.a s.length ./a ./b ./s ./key @root.s @root.a".split(
      " ",
    ),
  );
  // None of these depends on more than the kind of its input.
  const filter = fc.constantFrom(
    ..."upper trim base64 basename text length json keys entries reverse unique defined not empty".split(" "),
    'split ","',
    'startsWith "t"',
    "slice 0",
    "merge m",
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.tuple(tie("head"), fc.array(filter, { maxLength: 2 })).map((parts) => parts.flat().join(" | ")),
    head: fc.oneof(
      { maxDepth: 2 },
      { arbitrary: name, weight: 4 },
      tie("expression").map((inner) => `(${inner})`),
      tie("expression").map((inner) => `(s | replace "x" (${inner} | json))`),
      tie("expression").map((inner) => `(${inner} | default "d" | json)`),
    ),
  }));
  const contexts = [
    "rows",
    "m",
    "m | entries",
    'rows | where "flag"',
    "rows | first",
    'rows | map "sub"',
    "(2 | range)",
  ];
  const conditions = ["on", "s", "n | gt 1", 'rows | groupBy "a" | entries', "on | then rows rows"];
  const tags = (opener) =>
    fc.letrec((tie) => ({
      lines: fc.array(tie("line"), { minLength: 1, maxLength: 3 }).map((lines) => lines.join("")),
      line: fc.oneof(
        { maxDepth: 3 },
        expression.map((text) => `{{{${text} | json}}}\n`),
        fc.tuple(opener, tie("lines")).map(([head, inner]) => `{{#${head}}}\n${inner}{{/${head}}}\n`),
      ),
    })).lines;

  const compare = (template, counts) => {
    const templates = fc.sample(template, campaign(400));
    const files = templates.map((_, i) => ({ destination: `${i}.out`, template: `${i}` }));
    const p = job({ strict: true, values, files }, templates);
    const [run, lint] = ["--dryrun", "--lint"].map((flag) => {
      const errors = JSON.parse(p.run([flag, "--json"]).stdout).diagnostics.filter(
        ({ severity }) => severity === "error",
      );
      return new Map(errors.map((error) => [placeOf(error), error]));
    });
    assert.ok(run.size > templates.length / 10);
    for (const [place, error] of lint)
      assert.ok(run.has(place), `only --lint: ${error.message}\n${templates[error.file]}`);
    for (const [place, error] of run)
      assert.ok(lint.has(place) || !counts(error), `only a run: ${error.message}\n${templates[error.file]}`);
  };
  const placeOf = ({ file, line }) => `${file}:${line}`;
  compare(tags(fc.constantFrom(...contexts)), () => true);
  // Under a condition, --lint leaves the kinds of values alone.
  compare(tags(fc.constantFrom(...contexts, ...conditions)), ({ code }) => code === "missing-name");
});
