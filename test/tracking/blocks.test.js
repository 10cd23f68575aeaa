import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import fc from "fast-check";
import { Failure } from "../../src/diagnostics/problem.js";
import { BlockFile } from "../../src/text/blocks.js";
import { actionsOf } from "../support/actions.js";
import { campaign, rounds } from "../support/campaign.js";
import { showsV } from "../support/entries.js";
import { held } from "../support/faults.js";
import { job } from "../support/job.js";

const block = (name, settings) => showsV("a", { block: name, ...settings });
const marked = (name, body = "v=1\n") => `# tmpltr:begin ${name}\n${body}# tmpltr:end ${name}\n`;

/** Runs one block into each file, and checks the result and that a second run has nothing to do. */
function gives(cases, settings = {}) {
  const rows = Object.entries(cases);
  const p = job({ values: { v: 1 }, files: rows.map(([name]) => showsV(name, { block: "x", ...settings })) });
  for (const [name, [before]] of rows) if (before !== undefined) p.write({ [name]: Buffer.from(before, "latin1") });
  p.ok();
  for (const [name, [, after]] of rows) assert.equal(fs.readFileSync(p.path(name), "latin1"), after, name);
  p.ok("--check");
}

describe("placing a block", () => {
  test("leaves every other byte alone", () => {
    gives({
      absent: [undefined, marked("x")],
      noNewline: ["mine", `mine\n${marked("x")}`],
      crlf: ["mine\r\n", `mine\n${marked("x")}`.replaceAll("\n", "\r\n")],
      latin1: [`caf\xe9\n${marked("x", "old\n")}end`, `caf\xe9\n${marked("x")}end`],
      bom: [`\xef\xbb\xbf${marked("x", "")}`, `\xef\xbb\xbf${marked("x")}`],
      prose: ["see tmpltr:begin x\n", `see tmpltr:begin x\n${marked("x")}`],
    });
  });

  test("uses the language's comments", () => {
    const signs = { ts: "// %", md: "<!-- % -->", css: "/* % */", sql: "-- %", ini: "; %", bat: "REM %", yml: "# %" };
    const text = (sign) => `${sign.replace("%", "tmpltr:begin x")}\nv=1\n${sign.replace("%", "tmpltr:end x")}\n`;
    gives(Object.fromEntries(Object.entries(signs).map(([extension, sign]) => [`a.${extension}`, ["", text(sign)]])));
  });

  test("finds markers that a person wrote in any comments", () => {
    const signs = ["  // @", "<!--@-->", "{/* @ */}", "{# @ #}", "(* @ *)", "<%# @ %>", "### @ ###", "\t# @  "];
    const text = (sign, body) =>
      ["begin", "end"].map((kind) => `${sign.replace("@", `tmpltr:${kind} x`)}\n`).join(body);
    gives(Object.fromEntries(signs.map((sign, i) => [`f${i}`, [text(sign, "old\n"), text(sign, "v=1\n")]])));
  });

  test("after: goes by the first line that holds the text, and only the first time", () => {
    gives(
      {
        found: ["a\n// here\nhere\n", `a\n// here\n${marked("x")}here\n`],
        missing: ["a\n", `a\n${marked("x")}`],
        moved: [`${marked("x", "")}here\n`, `${marked("x")}here\n`],
      },
      { after: "here" },
    );
  });

  test("several keep the manifest's order, and one can be removed", () => {
    const p = job(
      { values: { v: 1 }, files: ["x", "y", "é"].map((name) => block(name, { after: "top" })) },
      { a: "top\nend\n" },
    );
    p.ok();
    assert.equal(p.read("a"), `top\n${marked("x")}${marked("y")}${marked("é")}end\n`);
    p.writeManifest({ files: [{ destination: "a", block: "y", remove: true }] }).ok();
    assert.equal(p.read("a"), `top\n${marked("x")}${marked("é")}end\n`);
  });

  test("a new file settles on one kind of line end", () => {
    const p = job({ values: { v: 1 }, files: [block("x", { content: "a\r\nb\n" }), block("y")] });
    p.ok();
    p.ok("--check");
  });
});

describe("errors", () => {
  for (const [text, pattern] of [
    ["hunter2\n# tmpltr:begin x\n", /a:2:1.*begin x has no end/],
    ["# tmpltr:end other\n", /a:1:1.*has no begin/],
    [marked("x") + marked("x"), /a:4:1.*is repeated/],
    [marked("x", marked("y")), /a:2:1.*comes before the end of 'x'/],
    ["\0hunter2", /binary or UTF-16/],
  ]) {
    test(`a file that gives ${pattern}`, () => {
      assert.doesNotMatch(
        job({ values: { v: 1 }, files: [block("x")] }, { a: text }).fails(pattern, "--force").stderr,
        /hunter2/,
      );
    });
  }

  test("text that the next run could not read back", () => {
    job({ values: { v: 1 }, files: [block("x", { content: "a\n# tmpltr:end x\n" })] }).fails(/reads as a block marker/);
    job({ values: { v: 1 }, files: [block("x", { content: "a\0" })] }).fails(/holds NUL/);
  });

  test("a name that the next run could not find", () => {
    for (const name of ["two words", "a\nb", "a*/"])
      job({ values: { v: 1 }, files: [block(name)] }).fails(/a block's name is up to/);
  });

  test("a whole file and a block of it", () => {
    job({ values: { v: 1 }, files: [showsV("a"), block("x")] }).fails(/both write a/);
  });

  test("a file that changes after it was read", async () => {
    const p = job({ values: { v: 1 }, files: [showsV("first"), block("x")] }, { a: "mine\n" });
    const run = await held(p, [], { match: "/first$" });
    p.write({ a: "newer\n" });
    assert.match((await run.release()).stderr, /a changed after this run read it/);
    assert.deepEqual([p.read("a"), p.has("first")], ["newer\n", false]);
  });
});

describe("with track", () => {
  function tracked(entries) {
    const p = job({ values: { v: 1 }, track: true, files: entries }, { a: "mine\n" });
    p.ok();
    return p;
  }

  test("edits outside a block are free, and those inside are protected", () => {
    const p = tracked([block("x")]).edit("a", "mine", "ours");
    p.ok("--set v=2");
    p.edit("a", "v=2", "by hand").fails(/block 'x' of a was edited by hand/);
    p.ok("--force");
    assert.equal(p.read("a"), `ours\n${marked("x")}`);
  });

  test("a former block goes unless it was edited, and its file stays", () => {
    const p = tracked([block("x"), block("y")]).edit("a", "v=1", "by hand");
    const result = p.writeManifest({ values: { v: 1 }, track: true, files: [showsV("b")] }).ok("--json");
    assert.match(result.stderr, /block 'x' of a is no longer generated/);
    assert.deepEqual([actionsOf(result).a, p.read("a")], ["update", `mine\n${marked("x", "by hand\n")}`]);
  });

  test("exists applies to each block", () => {
    const p = tracked([block("x", { exists: "skip" }), block("y", { exists: "merge", content: "v={{v}}\n-\n" })]);
    p.edit("a", "-\n", "-\nby hand\n").ok("--set v=2");
    assert.equal(p.read("a"), `mine\n${marked("x")}${marked("y", "v=2\n-\nby hand\n")}`);
  });
});

test("any text is refused, or comes back byte for byte and takes a block", () => {
  const noise = fc.array(
    fc.constantFrom("tmpltr:", "begin ", "end ", "x", "# ", " -->", "*/", "\r", "\xe9", "\xef\xbb\xbf"),
  );
  const marker = fc.tuple(fc.constantFrom("begin", "end"), fc.constantFrom("x", "y"));
  const piece = fc.oneof(
    { weight: 8, arbitrary: noise.map((words) => words.join("")) },
    { weight: 2, arbitrary: fc.constantFrom("x", "y", "z").map((name) => marked(name, "old\n").trim()) },
    { weight: 1, arbitrary: marker.map(([kind, name]) => `// tmpltr:${kind} ${name}`) },
  );
  const texts = fc.array(fc.tuple(piece, fc.constantFrom("\n", "\n", "\r\n", ""))).map((rows) => rows.flat().join(""));
  const seen = { refused: 0, replaced: 0, added: 0 };
  for (const text of fc.sample(texts, campaign(5000))) {
    let file;
    try {
      file = new BlockFile({ commentSigns: ["#"], shownName: "a" }, text);
    } catch (error) {
      assert.ok(error instanceof Failure && error.problem.code === "bad-block", error);
      seen.refused++;
      continue;
    }
    assert.equal(file.toString(), text);
    const [old, body] = [file.get("x"), `NEW${file.lineEndFor("\n")}`];
    seen[old === undefined ? "added" : "replaced"]++;
    file.set("x", body, "\xe9");
    const again = new BlockFile({ commentSigns: ["#"], shownName: "a" }, file.toString());
    assert.deepEqual([again.get("x"), again.get("y")], [body, file.get("y")], JSON.stringify(text));
    if (old === undefined) again.remove("x");
    else again.set("x", old);
    // A last line gains a line end when a block follows it.
    assert.ok([text, `${text}\n`, `${text}\r\n`].includes(again.toString()), JSON.stringify(text));
  }
  assert.ok(
    Object.values(seen).every((count) => count > rounds(100)),
    JSON.stringify(seen),
  );
});

test("strict JSON takes no new block, and some files are known by their whole name", () => {
  const json = (name, settings) =>
    job({ values: { v: 1 }, files: [showsV(name, { block: "x", ...settings })] }, { [name]: "{}\n" });
  json("package.json").fails(/JSON has no comments/);
  json("package.json", { validate: false }).ok();
  json("tsconfig.json").ok();
  const slashes = [undefined, marked("x").replaceAll("#", "//")];
  gives({ "go.mod": slashes, Jenkinsfile: slashes });
});

test("the line ends in a quoted value stay as they are, whatever the file's", () => {
  const entries = ["lf.sh", "crlf.sh"].map((name) =>
    showsV(name, { block: "x", exists: "merge", content: "v={{v}}\n:\nn={{n}}\n" }),
  );
  const p = job(
    { values: { v: 1 }, escape: "auto", track: true, files: entries },
    { "lf.sh": ":\n", "crlf.sh": ":\r\n" },
  );
  const args = (n) => ["--set", "v=a\r\nb\nc", "--set", `n=${n}`];
  p.ok(args(1));
  for (const name of ["lf.sh", "crlf.sh"]) p.edit(name, "v=", "export v=");
  p.ok(args(2));
  assert.ok(p.read("lf.sh").includes("export v='a\r\nb\nc'\n:\nn=2\n"), p.read("lf.sh"));
  assert.ok(p.read("crlf.sh").includes("export v='a\r\nb\nc'\r\n:\r\nn=2\r\n"), p.read("crlf.sh"));
  p.ok([...args(2), "--check"]);
});

test("an after: that is not found is a warning, until the block has its place", () => {
  const p = job({ values: { v: 1 }, files: [block("x", { after: "registy" })] }, { a: "registry\nend\n" });
  assert.match(p.ok().stderr, /manifest.yml:\d+:\d+: warning: no line of a holds 'registy'/);
  assert.equal(p.ok().stderr, "1 unchanged\n");
});

test("the whole file is validated, unless a merge has left markers in it", () => {
  const entry = showsV("a.yaml", { block: "x", exists: "merge", content: "n: {{v}}\n" });
  const top = { escape: "auto", track: true };
  job({ values: { v: 1 }, ...top, files: [entry] }, { "a.yaml": "n: 0\n" }).fails(/a\.yaml:3:1.*invalid YAML/);
  const p = job({ values: { v: 1 }, ...top, files: [entry] });
  p.ok();
  p.edit("a.yaml", "n: 1", "n: 5").exits(3, "--set v=2");
  assert.match(p.read("a.yaml"), /<<<<<<< edited\nn: 5\n=======\nn: 2\n/);
});
