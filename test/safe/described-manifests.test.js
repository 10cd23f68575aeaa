// How a manifest's own formats are picked, named, inherited and checked.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { plan } from "../../dist/index.js";
import { job } from "../support/job.js";

const values = { v: "$a b" };
const DOLLARS = { replace: { $: "$$" } };
const entries = (...destinations) => destinations.map((destination) => ({ destination, content: "k: {{v}}" }));

/** The destinations in which `$` was doubled. */
async function doubledIn(p, options = {}) {
  const { files } = await plan({ workingDirectory: p.dir, ...options });
  return files.filter(({ content }) => content.includes("$$")).map(({ destination }) => destination);
}

describe("files", () => {
  const all = ["a.yaml", "otel/a.yaml", "otel/deep/a.yaml", "x/otel/a.yaml", ".hidden/b.yaml"];
  for (const [files, expected] of [
    ["a.yaml", all.slice(0, 4)],
    ["b.*", [".hidden/b.yaml"]],
    ["otel/*.yaml", ["otel/a.yaml"]],
    ["**/otel/*.yaml", ["otel/a.yaml", "x/otel/a.yaml"]],
    ["./a.yaml", ["a.yaml"]],
    ["/a.yaml", ["a.yaml"]],
    ["otel/", ["otel/a.yaml", "otel/deep/a.yaml"]],
    [
      ["a.yaml", "!otel/**"],
      ["a.yaml", "x/otel/a.yaml"],
    ],
  ]) {
    test(`${files} outranks the built-in name`, async () => {
      const p = job({
        safe: true,
        values,
        formats: { own: { files, like: "yaml", ...DOLLARS } },
        files: entries(...all),
      });
      assert.deepEqual((await doubledIn(p)).toSorted(), expected.toSorted());
    });
  }

  const manifest = {
    values,
    formats: { own: { files: "otel/*.yaml", like: "yaml", ...DOLLARS } },
    files: entries("otel/a.yaml"),
  };

  test("counts from the output root", () => {
    assert.equal(job(manifest).made("build/otel/a.yaml", "--safe --out build"), "k: $$a b");
  });

  test("counts from an include's destination too", () => {
    const p = job(
      { safe: true, include: [{ manifest: "part", destination: "eu" }] },
      { "part/manifest.yml": manifest },
    );
    assert.equal(p.made("eu/otel/a.yaml"), "k: $$a b");
  });

  test("picks nothing without safe", () => {
    assert.equal(job({ ...manifest, escape: "exact" }).made("otel/a.yaml"), "k: $a b");
  });

  test("yields to escape", () => {
    assert.equal(job({ ...manifest, safe: true, escape: "yaml" }).made("otel/a.yaml"), "k: $a b");
  });

  test("goes by the template's name only where the destination's says nothing else", async () => {
    const files = ["a", "a.yaml"].map((destination) => ({ destination, template: "t.rules" }));
    const formats = { own: { files: "*.rules", ...DOLLARS } };
    const p = job({ safe: true, values, formats, files }, { "t.rules.mustache": "k: {{v}}" });
    assert.deepEqual(await doubledIn(p), ["a"]);
  });

  test("--list shows the name", () => {
    assert.match(job(manifest).ok("--safe --list").stdout, /otel\/a\.yaml.*\bown\b/);
  });
});

describe("names", () => {
  const formats = { own: DOLLARS };

  test("work without safe: at the top, on an entry, in a section and as a flag", () => {
    assert.equal(job({ values, formats, escape: "own", files: entries("a") }).made("a"), "k: $$a b");
    assert.equal(job({ values, formats, files: entries("a") }).made("a", "--escape own"), "k: $$a b");
    const files = [
      { destination: "entry", escape: "own", content: "k: {{v}}" },
      { destination: "section", escape: "json", content: '"{{#format "own"}}k: {{v}}{{/format}}"' },
    ];
    const p = job({ values, formats, files });
    assert.deepEqual([p.made("entry"), p.read("section")], ["k: $$a b", '"k: $$a b"']);
  });

  test("work in a header", () => {
    const files = [{ destination: "a", template: "t" }];
    const p = job({ values, formats, files }, { "t.mustache": "---tmpltr\nescape: own\n---\nk: {{v}}" });
    assert.equal(p.made("a"), "k: $$a b");
  });

  test("one that is unknown is an error", () => {
    const p = job({ values, formats, files: entries("a") });
    assert.match(p.exits(2, "--escape owm").stderr, /did you mean 'own'/);
    job("formats: {own: {like: words}}\nescape: owm\nfiles: []").fails(
      /manifest\.yml:2:9: error[^]*did you mean 'own'/,
    );
  });

  test("a format may be like one that comes later, and its rules apply first", () => {
    const chain = { top: { like: "base", replace: { "\n": "\n $" } }, base: { like: "lines", ...DOLLARS } };
    const p = job({ values: { v: "a\nb" }, formats: chain, escape: "top", files: entries("a") });
    assert.equal(p.made("a"), "k: a\n $$b");
  });

  test("a built-in name can be taken over, and built on", () => {
    const p = job({ values, formats: { words: { like: "words", ...DOLLARS } }, escape: "words", files: entries("a") });
    assert.equal(p.made("a"), 'k: "$$a b"');
  });

  test("a format with a built-in name has nothing of the built-in one", () => {
    const files = [{ destination: "a.json", content: '"{{#format "text"}}{{v}}{{/format}}"' }];
    assert.equal(job({ safe: true, values, formats: { text: DOLLARS }, files }).made("a.json"), '"$$a b"');
  });
});

describe("includes", () => {
  const parent = { safe: true, values, formats: { own: { files: "*.rules", ...DOLLARS } }, include: "part" };

  test("inherit formats, by name and by files", async () => {
    const files = [...entries("a.rules"), { ...entries("b")[0], escape: "own" }];
    assert.deepEqual(await doubledIn(job(parent, { "part/manifest.yml": { files } })), ["a.rules", "b"]);
  });

  test("may add to one, for themselves alone", () => {
    const formats = { own: { files: "*.more", like: "own", replace: { " ": "%20" } } };
    const part = { formats, files: entries("b.rules", "c.more") };
    const p = job({ ...parent, files: entries("a.rules") }, { "part/manifest.yml": part });
    assert.deepEqual(
      [p.made("a.rules"), p.read("b.rules"), p.read("c.more")],
      ["k: $$a b", "k: $$a%20b", "k: $$a%20b"],
    );
  });
});

describe("a mistake is shown where it is", () => {
  // `^` marks the place, and is taken out.
  for (const [description, message] of [
    ["{like: ^wrods}", /names no format[^]*did you mean 'words'/],
    ["{like: ^own}", /names no format/],
    ["{like: other}\n  other: {like: ^own}", /like each other: own → other → own/],
    ["{like: yaml, ^quotes: {'`': {}}}", /cannot change the grammar of yaml/],
    ["{like: lines, bare: ^false}", /needs quotes/],
    ["{like: words, ^replaces: {a: b}}", /did you mean 'replace'/],
    ["{bare: {^refuze: x}}", /did you mean 'refuse'/],
    ["{quotes: ^['\"']}", /must be a map/],
    ["{refuse: ^' \\t'}", /would refuse a letter/],
    ["{refuseMatching: [a, ^'(?=b)']}", /pattern is not valid/],
    ['{replace: {a: ^"\\0"}}', /cannot hold NUL/],
    ["{like: words, comment: ^'\"'}", /cannot be told from a comment/],
    ["{like: words}\n  ^exact: {like: words}", /cannot name a format/],
  ]) {
    test(description.replaceAll("\n", ""), () => {
      const marked = `safe: true\nformats:\n  own: ${description}\nfiles: []\n`;
      const lines = marked.slice(0, marked.indexOf("^")).split("\n");
      const { stderr } = job(marked.replace("^", "")).fails(message);
      assert.ok(stderr.includes(`manifest.yml:${lines.length}:${lines.at(-1).length + 1}: error`), stderr);
    });
  }
});

test("a formats or safe key of another shape stays the user's own", async () => {
  for (const own of [
    { formats: ["png"] },
    { formats: { date: "YYYY" } },
    { formats: { image: { files: "*.png", comment: "small" } } },
    { formats: { csv: { quotes: true, delimiter: ";" } } },
    { formats: { slug: { replace: { " ": "-" }, case: "lower" }, repository: { bare: true } } },
    { safe: "vault-1" },
    { safe: ["a"] },
    { safe: { allow: [80, 443] } },
    { safe: { allow: ["misread"], deny: [] } },
  ]) {
    const p = job({ ...own, files: [{ destination: "a", content: "{{v}}{{missing}}" }] });
    const { files } = await plan({ workingDirectory: p.dir, values: { v: "<" } });
    assert.equal(files[0].content, "&lt;", JSON.stringify(own));
  }
});

test("a block's markers are comments of the format", () => {
  const formats = { one: { files: "a", like: "words", comment: ";" }, two: { files: "b", comment: "(* *)" } };
  const files = entries("a", "b").map((entry) => ({ ...entry, block: "mine" }));
  const p = job({ safe: true, values, formats, files }, { a: "old\n", b: "old\n" });
  assert.match(p.made("a"), /^old\n; .*mine.*\nk: "\$a b"\n; .*mine.*\n$/);
  assert.match(p.read("b"), /^old\n\(\* .*mine.* \*\)\nk: \$a b\n\(\* .*mine.* \*\)\n$/);
  const before = p.snapshot();
  p.ok();
  assert.deepEqual(p.snapshot(), before);
});

describe("like yaml", () => {
  const manifest = { safe: true, values, formats: { own: { files: "*.otel", like: "yaml", ...DOLLARS } } };

  test("can be patched", () => {
    const p = job(
      { ...manifest, files: [{ ...entries("a.otel")[0], exists: "patch" }] },
      { "a.otel": "x: $X # kept\n" },
    );
    assert.equal(p.made("a.otel"), "x: $X # kept\nk: $$a b\n");
  });

  test("is validated", () => {
    job({ ...manifest, files: [{ destination: "a.otel", content: "k: {{v}}\nk: [\n" }] }).fails(/invalid YAML/);
  });
});
