import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { project } from "./support/project.js";

describe("--lint", () => {
  const linting = (top, template, entry = "", more = {}) =>
    project({ "manifest.yml": `${top}\nfiles: [{destination: a, template: t, ${entry}}]`, t: template, ...more });

  const SOUND = {
    "inputs with no value": ["inputs: {a: {type: string}, b: {type: object}}", "{{a}}{{b.any.thing}}"],
    "a key that only some items have": ["values: {l: [{a: 1}, {b: 2}]}", "{{#l}}{{a}}{{b}}{{@index}}{{/l}}"],
    "the items of an empty list": ["values: {l: []}", "{{#l}}{{a}}{{/l}}"],
    "excused names": ["", "{{a | default 1}}{{#b.c | defined}}{{b.c.d}}{{/b.c}}{{@env.UNSET}}"],
    "a list that when vouches for": ["", "{{name}}", "each: extras, when: extras | defined"],
    "loops and with": ["values: {m: {k: {v: {w: 1}}}}", "{{@key}}{{x.v.w}}{{w}}", "each: m, as: x, with: x.v"],
    "entries of a map": ["values: {m: {k: {v: 1}}}", "{{#m | entries}}{{key}}{{value.v}}{{/m}}"],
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
