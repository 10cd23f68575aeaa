import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { job } from "../support/job.js";
import { POSIX_ONLY } from "../support/project.js";

/** A job under `escape: exact`, which takes the first line of the manifest. */
const exactJob = (manifest, files = {}) => job(`escape: exact\n${manifest}`, files);

/** The file a.txt, from a run and a lint that find nothing to warn of. */
function madeCleanly(manifest, args, files) {
  const p = exactJob(manifest, files);
  assert.doesNotMatch(p.ok(args).stderr, /warning/);
  p.ok("--lint");
  return p.read("a.txt");
}

test("computed values refer to each other in any order, nest, and keep the type of a lone tag", () => {
  const p = exactJob(`
values: {name: My Shop, zones: [a, b]}
computed:
  url: "https://{{db.host}}/"
  db: {host: "{{slug}}-db", ports: [1, "{{replicas}}"]}
  slug: "{{name | kebab}}"
  replicas: "{{zones | length | mul 2}}"
files: [{destination: a.json, content: '[{{url}}, {{db}}, {{replicas}}]'}]`);
  p.ok("--set db.user=me");
  assert.deepEqual(JSON.parse(p.read("a.json")), [
    "https://my-shop-db/",
    { host: "my-shop-db", ports: [1, 4], user: "me" },
    4,
  ]);
});

test("each file works them out anew, for its path, its condition, its hook and its text", POSIX_ONLY, () => {
  const p = exactJob(`
computed: {id: "{{team}}-{{n}}", isBig: "{{n | gt 1}}", all: "{{(3 | range)}}", unused: "{{nothing}}"}
files:
  - {each: all, as: n, when: isBig, values: {team: x}, destination: "{{id}}.txt", content: "{{id}}", hooks: {changed: "echo {{id}} > log"}}`);
  p.ok();
  assert.deepEqual(Object.keys(p.snapshot()), ["log", "manifest.yml", "x-2.txt"]);
  assert.deepEqual([p.read("x-2.txt"), p.read("log")], ["x-2", "x-2\n"]);
});

test("a computed value ranks just above the values beside it", () => {
  const manifest = `
values: {a: plain, b: plain, c: plain, d: plain, e: plain}
computed: {a: top, b: top, c: top, d: top, e: top}
files: [{destination: a.txt, template: t, values: {c: entry, d: entry}, computed: {d: "own {{a}}", e: own}}]`;
  const files = { "t.mustache": "---tmpltr\ncomputed: {b: header, c: header}\n---\n{{a}},{{b}},{{c}},{{d}},{{e}}" };
  assert.equal(madeCleanly(manifest, "--set e=given", files), "top,header,entry,own top,given");
});

test("it is the default of an input of its name, and must fit that", () => {
  const manifest = `
inputs: {name: {type: string}, slug: {type: string, maxLength: 5}, port: {type: integer}}
computed: {slug: "{{name | kebab}}", port: "80{{name | length}}"}
files: [{destination: a.txt, content: "{{slug}} {{port | add 1}}"}]`;
  assert.equal(madeCleanly(manifest, "--set name=AbCd"), "ab-cd 805");
  assert.equal(madeCleanly(manifest, "--set name=Elephant --set slug=x"), "x 809");
  exactJob(manifest).fails(/manifest.yml:4:\d+: error: input 'slug' from computed/, "--set name=Elephant");
});

test("a cycle shows its chain, and a missing name is an error without strict", () => {
  const files = 'files: [{destination: a, content: "{{a}}"}]';
  for (const args of ["", "--lint"]) {
    exactJob(`computed: {a: "{{b}}", b: "x{{c}}", c: "{{a}}"}\n${files}`).fails(/a → b → c → a/, args);
    exactJob(`values: {name: x}\ncomputed: {a: "{{nmae}}"}\n${files}`).fails(
      /manifest.yml:3:\d+: error: 'nmae'[^]*did you mean 'name'/,
      args,
    );
  }
});

test("what reads a secret is secret, in every view", POSIX_ONLY, () => {
  const p = exactJob(`
inputs: {pw: {secret: true}, key: {secret: true}}
computed: {dsn: "u:{{pw}}", parts: '{{pw | split "t"}}', key: "fixed{{(1 | add 1)}}", open: "x{{(1 | add 1)}}"}
files: [{destination: a.txt, content: "{{dsn}} {{key}}"}, {destination: b.txt, content: "{{open}}"}]`);
  const shown = ["--show-values", "--diff", "--json --console"].map((args) =>
    Object.values(p.ok(`--stdin ${args}`, { input: "pw: hunter2" }).output).join(),
  );
  assert.doesNotMatch(shown.join(), /hun|er2|fixed2/);
  assert.match(shown[0], /dsn = <secret> .*computed[^]*open = "x2"/);
  assert.deepEqual([p.read("a.txt"), p.mode("a.txt"), p.mode("b.txt")], ["u:hunter2 fixed2", "600", "644"]);
});

test("--show-values says what is missing, and what depends on it", () => {
  const p = exactJob('inputs: {name: {}}\ncomputed: {slug: "{{name | kebab}}"}\nfiles: []');
  assert.match(p.ok("--show-values").stdout, /slug = <not known yet>[^]*name = <missing> .*--set name=/);
});

test("a tag under values or default stays as it is, with a warning if its name exists", () => {
  const p = exactJob(`
inputs: {slug: {default: "{{name | kebab}}"}}
values: {name: x, other: "{{ .Values.x }} \${{ name }} {{unknown}}"}
files: [{destination: a.txt, content: "{{slug}}", values: {deep: ["{{name}}"]}}]`);
  assert.deepEqual(p.ok().stderr.match(/^manifest.yml:\d(?=.*tag-in-value)/gm), ["manifest.yml:3", "manifest.yml:5"]);
  assert.equal(p.read("a.txt"), "{{name | kebab}}");
});

test("a partial as a value equals the file that it would make", () => {
  const p = exactJob(
    `
values: {v: 'a "b"'}
computed: {sum: "{{> app.json | sha256}}"}
files: [{destination: app.json, template: app.json}, {destination: a.yml, content: "{{sum}}"}]`,
    { "app.json.mustache": '---tmpltr\ncomputed: {w: "{{v}}!"}\n---\n{"w": {{w}} }\n' },
  );
  p.ok();
  assert.equal(p.read("a.yml"), createHash("sha256").update(p.read("app.json")).digest("hex"));
});

test("an include and a plugin's engine see them, and only those that they read are worked out", () => {
  const files = {
    "inner/manifest.yml": "values: {n: inner}\nfiles: [{destination: a.txt, template: t.x}]",
    "inner/t.x": "",
    "p.mjs": 'export default {engines: {".x": (_, values) => values.id}}',
  };
  const p = exactJob(
    'plugins: p.mjs\nvalues: {n: outer}\ncomputed: {id: "<{{n}}>", on: "{{n | defined}}", bad: "{{n | add 1}}"}\ninclude: {manifest: inner, when: on}',
    files,
  );
  p.ok();
  assert.equal(p.read("a.txt"), "<inner>");
});
