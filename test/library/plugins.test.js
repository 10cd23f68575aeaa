import assert from "node:assert/strict";
import { test } from "node:test";
import { plan } from "../../dist/index.js";
import { until } from "../support/faults.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";

const writing = (content) => `files: [{destination: a, content: ${JSON.stringify(content)}}]`;
const plugged = (plugin, manifest = writing("x"), more = {}) =>
  job(`escape: none\nplugins: [./p.mjs]\n${manifest}`, {
    "p.mjs": `import fs from "node:fs";\nexport default ${plugin};`,
    ...more,
  });
const SECRET = { input: "token: hunter2" };

test("a filter takes arguments, may give data, and serves destinations and conditions", () => {
  const p = plugged(
    "{filters: {wrap: (v, a, b) => a + v + b, upTo: (n) => [...Array(n).keys()], odd: (n) => n % 2 === 1}}",
    `values: {n: 3, version: 1.10}
files: [{destination: '{{. | wrap "f" n}}', content: '{{version | wrap "<" ">"}}', each: n | upTo, when: . | odd}]`,
  );
  p.ok("--out out");
  assert.deepEqual([p.read("out/f13"), p.has("out/f03")], ["<1.10>", false]);
});

test("a filter that throws or is async is an error at its tag", () => {
  const manifest = `values: {n: 1}\n${writing("{{n | f}}")}`;
  plugged('{filters: {f() { throw new Error("no good") }}}', manifest).fails(/manifest\.yml:4:.*n \| f: no good/);
  plugged('{filters: {async f() { throw new Error("late") }}}', manifest).fails(/cannot be async/);
});

test("values may return or change the values, and sees those from flags", () => {
  const manifest = `values: {n: 1}\n${writing("{{n}} {{twice}}")}`;
  for (const body of ["return {n: v.n + 1, twice: v.n * 2}", "v.twice = v.n++ * 2"]) {
    const p = plugged(`{async values(v) { ${body} }}`, manifest);
    p.ok("--set n=4");
    assert.equal(p.read("a"), "5 8");
  }
});

test("what values leaves alone keeps its rank, so an entry can still override it", () => {
  const p = plugged(
    '{values(v) { v.db.pool = 5; v.db.user += "!" }}',
    `values: {db: {host: shared}}
files: [{destination: a, content: "{{db.host}} {{db.pool}} {{db.user}}", values: {db: {host: own, pool: 9}}}]`,
  );
  p.ok("--set db.user=me");
  assert.equal(p.read("a"), "own 9 me!");
});

test("what values makes after reading a secret is secret, and only then", () => {
  const reading = plugged("{values: (v) => ({made: `<${v.token}>`})}", writing("{{made}}"));
  assert.doesNotMatch(reading.ok("--stdin --show-values", SECRET).stdout, /hunter2/);
  reading.ok("--stdin", SECRET);
  assert.deepEqual([reading.read("a"), reading.mode("a")], ["<hunter2>", "600"]);
  const passing = plugged("{values(v) { v.made = 1 }}", writing("{{made}}"));
  passing.ok("--stdin", SECRET);
  assert.equal(passing.mode("a"), "644");
});

test("a message from a plugin that saw a secret is withheld", () => {
  const cases = [
    [1, "{values(v) { throw new Error(v.token) }}", writing("x")],
    [1, "{filters: {f(v) { throw new Error(v) }}}", writing("{{token | f}}")],
    [1, "{transform(f) { throw new Error(f.content) }}", writing("{{token}}")],
    [1, "{engines: {up(t, v) { throw new Error(v.token) }}}", "files: [{destination: a, template: t.up}]"],
    [4, "{after(r) { throw new Error(r.files[0].content) }}", writing("{{token}}")],
  ];
  for (const [status, plugin, manifest] of cases) {
    const { stderr } = plugged(plugin, manifest, { "t.up": "" }).exits(status, "--stdin", SECRET);
    assert.match(stderr, /had read a secret/);
    assert.doesNotMatch(stderr, /hunter2/);
  }
});

test("transform changes, renames and drops rendered files, and does not see copies", () => {
  const p = plugged(
    '{transform: async (f) => f.destination === "b" ? null : {destination: `${f.destination}.txt`, content: `${f.content}!`}}',
    "files: [{destination: a, content: x}, {destination: b, content: x}, {destination: c, copy: raw}]",
    { raw: "raw" },
  );
  p.ok("--out out");
  assert.deepEqual([p.read("out/a.txt"), p.has("out/a"), p.has("out/b"), p.read("out/c")], ["x!", false, false, "raw"]);
});

test("what transform gives is checked as any output is", () => {
  const two = "files: [{destination: a, content: x}, {destination: b, content: x}]";
  plugged('{transform: (f) => ({...f, destination: "same"})}', two).fails(/duplicate-destination/);
  plugged("{transform: (f) => f.content}").fails(/must return \{destination, content\}/);
  const json = 'files: [{destination: a.json, content: "{}", escape: auto}]';
  plugged("{transform: (f) => ({...f, content: `# ${f.content}`})}", json).fails(/invalid-output/);
});

test("an engine renders by extension, in folders too, with the item's values", () => {
  const p = plugged(
    "{engines: {dollar: async (text, values) => text.replace(/\\$(\\w+)/g, (_, name) => values[name])}}",
    'values: {all: A}\nfiles: [{destination: "{{n}}", template: kit, each: [{n: one}]}]',
    { "kit/a.dollar": "$n $all {{left}}", "kit/b.dollar": "$token", "kit/c.mustache": "{{n}}" },
  );
  p.ok("--stdin", SECRET);
  assert.deepEqual([p.read("one/a"), p.read("one/b"), p.read("one/c")], ["one A {{left}}", "hunter2", "one"]);
  assert.deepEqual([p.mode("one/a"), p.mode("one/b")], ["644", "600"]);
});

test("after hears what was written, before the hooks, and not in a preview", () => {
  const p = plugged(
    '{after: ({files: [f]}) => fs.appendFileSync("log", `${f.action} ${fs.readFileSync(f.destination)}\\n`)}',
    `hooks: {after: echo hook >> log}\n${writing("x")}`,
  );
  p.ok("--dryrun");
  p.ok();
  assert.equal(p.read("log"), "create x\nhook\n");
});

test("plugins apply in order, and to included manifests", () => {
  const adding = (mark) => `export default {transform: (f) => ({...f, content: f.content + "${mark}"})};`;
  const p = job("plugins: [./one.mjs, ./two.mjs]\ninclude: [inner.yml]\nfiles: []", {
    "inner.yml": writing("x"),
    "one.mjs": adding(1),
    "two.mjs": adding(2),
  });
  p.ok();
  assert.equal(p.read("a"), "x12");
});

test("a broken plugin is named, with what is wrong", () => {
  const cases = {
    "{ not valid": /plugin p\.mjs failed to load/,
    "() => ({})": /must have an object as its default export/,
    "[{}]": /must have an object/,
    "{filter: {}}": /did you mean 'filters'/,
    "{filters: {f: 1}}": /only functions/,
    "{values: () => 3}": /manifest\.yml:2:.*must return an object/,
  };
  for (const [plugin, pattern] of Object.entries(cases)) plugged(plugin).fails(pattern);
  job(`plugins: [./gone.mjs]\n${writing("x")}`).fails(/gone\.mjs does not exist/);
});

test("a piped manifest's plugin is not even loaded without --trust", () => {
  const p = plugged('(fs.writeFileSync("loaded", ""), {})');
  const input = p.read("manifest.yml");
  for (const flags of ["--stdin", "--stdin --lint"]) p.fails(/needs --trust to load plugins/, flags, { input });
  p.ok("--stdin --trust", { input });
  assert.ok(p.has("loaded"));
});

test("--lint gives a plugin's values a stand-in for a missing input", () => {
  const p = job("plugins: [p.mjs]\ninputs: {name: {type: string}}\nfiles: [{destination: a, content: '{{loud}}'}]", {
    "p.mjs": "export default {values: ({name}) => ({loud: name.toUpperCase()})}",
  });
  assert.match(p.ok("--lint").stderr, /no faults/);
});

test("a promise that never settles fails the run", () => {
  const files = {
    "manifest.yml": "plugins: [p.mjs]\nfiles: []",
    "p.mjs": "export default {values: () => new Promise(() => {})}",
  };
  project(files).fails(/never settled/);
});

test("two runs at once each know which of their files an engine gave a secret", async () => {
  const p = job("files: [{destination: a, template: t.x}]", { "t.x": "" });
  let arrived = 0;
  const engine = async (_, values) => {
    for (arrived++; arrived < 2;) await new Promise((resolve) => setImmediate(resolve));
    return values.v;
  };
  const run = (given) => plan({ workingDirectory: p.dir, plugins: [{ engines: { x: engine } }], ...given });
  const plans = await Promise.all([run({ secrets: { v: "a" } }), run({ values: { v: "b" } })]);
  assert.deepEqual(
    plans.map(({ files }) => files[0].sensitive),
    [true, false],
  );
});

test("a plugin that leaves a timer running does not hold the command", () => {
  const p = plugged("(setInterval(() => {}, 1000), {})");
  p.ok();
  assert.equal(p.read("a"), "x");
});

test("an error from a plugin's timer or forgotten promise stops the run in order", () => {
  const manifest = writing("{{token}}");
  const hanging = "{transform: (f) => new Promise(() => setInterval(() => { throw new Error(f.content) }))}";
  const { stderr } = plugged(hanging, manifest).fails(/\[plugin]/, "--stdin", SECRET);
  assert.doesNotMatch(stderr, /hunter2/);

  const late = plugged('{after() { Promise.reject(new Error("x")) }}', `${manifest}\nhooks: {after: touch ran}`);
  assert.match(late.exits(4, "--stdin", SECRET).stderr, /\[plugin]/);
  assert.deepEqual([late.has("a"), late.has("ran")], [true, false]);

  const midway = `{values() {
    const rename = fs.renameSync;
    fs.renameSync = (...paths) => (Promise.reject(), rename(...paths));
  }}`;
  plugged(midway, manifest, { a: "old" }).fails(/\[plugin]/, "--stdin", SECRET);
});

test("a signal ends a run whose plugin hangs after the writing", async () => {
  const run = plugged('{after: () => new Promise(() => setInterval(() => console.error("waiting"), 20))}').start();
  await until(run, () => run.output.stderr.includes("waiting"));
  run.child.kill("SIGINT");
  assert.equal((await run.done).status, 4);
});
