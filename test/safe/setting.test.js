// The `safe` setting, flag and option: what it turns on, where it holds, and what becomes of each doubt.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { generate, plan, render } from "../../dist/index.js";
import { DOUBTS } from "../../src/diagnostics/doubts.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";
import { repository } from "../support/repository.js";

const URL_FILE = { destination: "a.json", content: '{"url": "{{url}}"}' };
const values = { url: 'a&"b"' };
const ESCAPED = '{"url": "a&\\"b\\""}';

describe("safe stands for exact, strict and validation", () => {
  test("at the top level, on an entry, in a header, and as a flag", () => {
    assert.equal(job({ safe: true, values, files: [URL_FILE] }).made("a.json"), ESCAPED);
    assert.equal(job({ values, files: [{ ...URL_FILE, safe: true }] }).made("a.json"), ESCAPED);
    assert.equal(job({ values, files: [URL_FILE] }).made("a.json", "--safe"), ESCAPED);
    const header = { "t.mustache": `---tmpltr\nsafe: true\n---\n${URL_FILE.content}` };
    assert.equal(job({ values, files: [{ destination: "a.json", template: "t" }] }, header).made("a.json"), ESCAPED);
  });

  test("as an option of the library", async () => {
    const p = job({ values, files: [URL_FILE] });
    assert.equal((await plan({ workingDirectory: p.dir, safe: true })).files[0].content, ESCAPED);
    assert.equal(render(URL_FILE.content, values, { safe: true, escape: "json" }), ESCAPED);
    assert.throws(() => render("auth {{url}}", values, { safe: true }), /no known format/);
    assert.equal(render("auth {{url}}", values, { safe: { allow: ["misread"] } }), 'auth a&"b"');
    for (const safe of ["yes", { allow: ["misred"] }, { alow: [] }, [true]]) {
      await assert.rejects(plan({ workingDirectory: p.dir, safe }), /the option 'safe' must be/);
    }
  });

  test("they are defaults, which a setting of their own replaces", () => {
    const files = [{ destination: "a.json", content: "{ {{missing}}" }];
    job({ safe: true, files }).fails(/\[missing-name\]/);
    job({ safe: true, strict: false, files }).fails(/\[invalid-output\]/);
    job({ safe: true, strict: false, validate: false, files }).ok();
    const unescaped = job({ safe: true, escape: "none", values, files: [URL_FILE] });
    assert.equal(unescaped.made("a.json"), '{"url": "a&"b""}');
  });

  test("auto leaves no file alone under it, and html is the format", () => {
    const files = [{ destination: "a.rules", content: "auth {{url}}" }];
    job({ safe: true, escape: "auto", values, files }).fails(/no known format/);
    const page = [{ destination: "page", escape: "html", content: '<script>f("{{url}}")</script>' }];
    assert.equal(job({ safe: true, values, files: page }).made("page"), '<script>f("a&\\"b\\"")</script>');
  });

  test("an included manifest inherits it, unless it says otherwise", () => {
    const inner = (own) => ({ "inner/manifest.yml": { ...own, files: [URL_FILE] } });
    const top = { safe: true, values, include: "inner" };
    assert.equal(job(top, inner({})).made("a.json"), ESCAPED);
    assert.match(job(top, inner({ safe: false })).made("a.json"), /&amp;/);
  });

  test("a safe entry gets a safe computed value from a manifest that is not", () => {
    const computed = { url: "db://me:{{pw}}@host" };
    const files = [
      { destination: "safe.yaml", safe: true, content: "{{url}}" },
      { destination: "older.yaml", content: "{{{url}}}" },
    ];
    const p = job({ values: { pw: "a/b" }, computed, files });
    assert.deepEqual([p.made("safe.yaml"), p.read("older.yaml")], ["db://me:a%2Fb@host", "db://me:a/b@host"]);
  });
});

const file = (content, more) => ({ files: [{ destination: "a.txt", content, ...more }] });

/** For each code: a manifest and its other files, which raise that doubt and no other. */
const RAISING = {
  misread: [{ escape: "exact", values: { v: "a#b" }, ...file("x {{v}}", { destination: "a.rules" }) }],
  "doubtful-condition": [{ values: { v: "no" }, ...file("{{#v}}x{{/v}}") }],
  "tag-in-value": [{ values: { a: 1, b: "{{a}}" }, ...file("x") }],
  "foreign-syntax": [file("{% if a %}")],
  "unknown-key": [file("x", { vaules: {} })],
  encoding: [
    { dataFiles: { rows: "rows.csv" }, ...file("x") },
    { "rows.csv": Buffer.from("name\nJos\xe9\n", "latin1") },
  ],
  "missing-anchor": [file("x", { block: "b", after: "nowhere" }), { "a.txt": "mine\n" }],
  "duplicate-destination": [{ files: [...file("x").files, ...file("y").files] }],
  "empty-source": [{ dataFiles: { rows: "rows.yml" }, ...file("x") }, { "rows.yml": "" }],
  "patch-drops": [file('{"a": {"b": 1} }', { destination: "a.json", exists: "patch" }), { "a.json": '{"a": [1]}' }],
  "command-mismatch": [
    {
      values: { stage: "dev" },
      dataFiles: { db: "{{stage}}.yml" },
      ...file("{{db.host}}", { values: { stage: "prod" } }),
    },
    { "dev.yml": "host: a", "prod.yml": "host: b" },
  ],
};

describe("a doubt", () => {
  test("of every code is tried here, but for the one that safe never raises", () => {
    assert.deepEqual([...Object.keys(RAISING), "html-escaped"].sort(), [...DOUBTS].sort());
  });

  for (const [code, [manifest, files]] of Object.entries(RAISING)) {
    test(`${code} is a warning, under safe an error, and nothing once it is allowed`, () => {
      assert.match(job(manifest, files).ok().stderr, new RegExp(`warning: .*\\[${code}\\]`));
      const { stderr } = job({ ...manifest, safe: true }, files).fails(new RegExp(`error: .*\\[${code}\\]`));
      assert.equal(stderr.includes(`safe: {allow: [${code}]}`), code !== "misread");
      job(manifest, files).fails(new RegExp(`\\[${code}\\]`), "--safe");
      const allowing = () => job({ ...manifest, safe: { allow: [code] } }, files);
      assert.doesNotMatch(allowing().ok().stderr, /warning/);
      assert.doesNotMatch(allowing().ok("--safe").stderr, /warning/);
    });
  }

  test("in one template is judged for each entry that meets it", () => {
    const entry = (destination, safe) => ({ destination, template: "t", safe });
    const allowing = entry("a.txt", { allow: ["doubtful-condition"] });
    const made = (...files) => job({ values: { v: "no" }, files }, { "t.mustache": "{{#v}}x{{/v}}" });
    assert.doesNotMatch(made(allowing).ok().stderr, /warning/);
    made(allowing, entry("b.txt", false), entry("c.txt", true)).fails(/error: .*doubtful-condition/);
  });

  test("in a header's own condition goes by that header's setting", () => {
    const made = (top, own) => {
      const template = `---tmpltr\nsafe: ${own}\nwhen: v\n---\nx`;
      return job(
        { ...top, values: { v: "no" }, files: [{ destination: "a", template: "t" }] },
        { "t.mustache": template },
      );
    };
    made({}, "true").fails(/error: .*doubtful-condition/);
    made({ safe: true }, "{allow: [doubtful-condition]}").ok();
  });

  test("about a file with several patches goes by the strictest of them", () => {
    const patch = (content, safe) => ({ destination: "a.json", exists: "patch", content, safe });
    for (const first of [false, { allow: ["patch-drops"] }]) {
      const files = [patch('{"b": 1}', first), patch('{"a": 1}', true)];
      job({ files }, { "a.json": '{"a": [1]}' }).fails(/error: .*patch-drops/);
    }
  });

  test("about what the caller gave counts too", () => {
    const input = JSON.stringify({ files: [{ destinaton: "b", templte: "t" }] });
    job({ safe: true, ...file("x") }).fails(/error: .*\[unknown-key\]/, "--stdin", { input });
  });

  test("fails --lint as it fails a run", () => {
    job({ safe: true, ...file("{% if a %}") }).fails(/error: .*\[foreign-syntax\]/, "--lint");
    job({ safe: true, ...file("{% if a %}", { safe: { allow: ["foreign-syntax"] } }) }).ok("--lint");
  });

  test("that is allowed still keeps former outputs from being removed", () => {
    const files = [{ each: "rows", destination: "{{.}}.txt", content: "x", when: "rows" }];
    const p = job({ safe: { allow: ["empty-source"] }, track: true, dataFiles: { rows: "rows.yml" }, files });
    p.write({ "rows.yml": "[a]" }).ok();
    p.write({ "rows.yml": "" }).ok();
    assert.ok(p.has("a.txt"));
  });

  test("is no other warning", () => {
    const p = job({ safe: true, ...file("x", { destination: "/a.txt" }) });
    assert.match(p.ok().stderr, /warning: .*\[absolute-destination\]/);
  });
});

test("a misspelt code under allow is an error at its place", () => {
  job("safe:\n  allow: [misread, emtpy-source]\nfiles: []").fails(
    /manifest\.yml:2:20: error[^]*did you mean 'empty-source'/,
  );
});

test("an unknown code does not turn safe off", () => {
  job("safe: {allow: [bogus]}\nfiles: []").fails(/1:16: error/);
});

test("a safe that is nearly ours gets a warning", () => {
  for (const value of ["yes", '"true"', "{alow: [misread]}"]) {
    assert.match(job(`safe: ${value}\nfiles: []`).ok().stderr, /1:7: warning: 'safe' has no effect/);
  }
});

test("a formats that is nearly ours is a doubt, and a key of the user's own is none", () => {
  for (const formats of ['{files: "*.x", like: yaml, replace: {a: b}}', "[{name: x, like: yaml}]"]) {
    job(`safe: true\nformats: ${formats}\nfiles: []`).fails(/error: 'formats' has no effect/);
  }
  for (const own of [
    "safe: {allow: [10.0.0.1]}",
    'formats: {date: {like: "2020-01-01"}}',
    `formats: {csv: {quotes: {'"': double}}}`,
  ]) {
    job(`${own}\nfiles: []`).ok();
  }
});

test("an update of a git source keeps --safe, until --no-safe", () => {
  const template = repository({ "manifest.yml": { track: true, values, files: [URL_FILE] } });
  const p = project();
  assert.equal(p.made("a.json", [template.url, "--safe"]), ESCAPED);
  template.edit("manifest.yml", "a&", "c&").commit("v2");
  assert.equal(p.made("a.json", "--update"), ESCAPED.replace("a&", "c&"));
  p.ok("--update --check");
  assert.match(p.made("a.json", "--update --no-safe"), /c&amp;/);
  p.ok("--update --check");
});

test("an update keeps what the library's option allowed", async () => {
  const template = repository({
    "manifest.yml": { track: true, values, ...file("x {{url}}", { destination: "a.rules" }) },
  });
  const p = project();
  await generate({ workingDirectory: template.url, out: p.dir, safe: { allow: ["misread"] } });
  template.edit("manifest.yml", "a&", "c&").commit("v2");
  assert.equal(p.made("a.rules", "--update"), 'x c&"b"');
});

test("the starter is safe", () => {
  const p = project();
  p.ok("--init");
  p.edit("app.yaml.mustache", "{{name}}", "{{nmae}}").fails(/\[missing-name\]/);
});
