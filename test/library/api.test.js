import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { inspect } from "node:util";
import * as library from "../../dist/index.js";
import { job } from "../support/job.js";
import { project } from "../support/project.js";
import { repository } from "../support/repository.js";

const { apply, generate, plan, render, TmpltrError } = library;
const MANIFEST = 'files: [{destination: out/a, content: "{{word}}", tags: text}]';
const simple = (more = "") => job(`${more}\n${MANIFEST}`);
const failure = (code) => (error) => {
  assert.ok(error instanceof TmpltrError, inspect(error));
  assert.equal(error.diagnostics.find(({ severity }) => severity === "error").code, code);
  return true;
};

test("the exports are few", () => {
  assert.deepEqual(Object.keys(library), ["TmpltrError", "apply", "generate", "plan", "render"]);
});

test("plan writes nothing, and apply writes that plan once", async () => {
  const p = simple("hooks: {after: touch ran}");
  const planned = await plan({ workingDirectory: p.dir, values: { word: "hi" } });
  const file = { destination: "out/a", action: "create", content: "hi", template: null, tags: ["text"] };
  assert.deepEqual(planned, { files: [{ ...file, sensitive: false }], diagnostics: [] });
  assert.deepEqual(Object.keys(p.snapshot()), ["manifest.yml"]);
  assert.throws(() => (planned.files[0].content = "changed"), TypeError);
  await assert.rejects(apply({ ...planned }), failure("usage"));
  assert.deepEqual(await apply(planned), planned);
  assert.deepEqual([p.read("out/a"), p.has("ran")], ["hi", true]);
  await assert.rejects(apply(planned), failure("usage"));
});

test("a plan shows a refusal, and applying it throws", async () => {
  const p = simple("exists: error").write({ "out/a": "mine" });
  const planned = await plan({ workingDirectory: p.dir, set: "word=hi" });
  assert.deepEqual([planned.files[0].action, planned.diagnostics[0].code], ["conflict", "exists"]);
  await assert.rejects(apply(planned), failure("exists"));
  assert.equal(p.read("out/a"), "mine");
});

test("a protected file that appears between plan and apply is kept", async () => {
  const p = simple("exists: error");
  const planned = await plan({ workingDirectory: p.dir, set: "word=hi" });
  p.write({ "out/a": "mine" });
  await assert.rejects(apply(planned), TmpltrError);
  assert.equal(p.read("out/a"), "mine");
});

test("generate takes the flags, secrets and plugins, and gives warnings", async () => {
  const p = simple();
  const options = { workingDirectory: p.dir, out: p.path("root") };
  for (const preview of ["dryrun", "dryRun", "check", "diff"]) {
    const { diagnostics } = await generate({ ...options, [preview]: true });
    assert.deepEqual([diagnostics[0].code, diagnostics[0].line, p.has("root")], ["missing-name", 2, false]);
  }
  const plugins = [{ transform: (file) => ({ ...file, content: `${file.content}!` }) }];
  const { files } = await generate({ ...options, secrets: { word: "hunter2" }, plugins });
  assert.deepEqual([files[0].sensitive, p.read("root/out/a"), p.mode("root/out/a")], [true, "hunter2!", "600"]);
});

test("only true gives trust", async () => {
  const p = project();
  for (const trust of [false, [], [false]]) {
    const options = {
      workingDirectory: p.dir,
      stdin: `hooks: {after: touch ran}\n${MANIFEST}`,
      values: { word: 1 },
      trust,
    };
    await assert.rejects(generate(options), failure("untrusted"));
  }
  assert.deepEqual(p.snapshot(), {});
});

test("a manifest can be passed as text", async () => {
  const { files } = await plan({
    workingDirectory: project().dir,
    stdin: MANIFEST,
    values: [{ word: 1 }, { word: 2 }],
  });
  assert.equal(files[0].content, "2");
});

test("every failure is a TmpltrError", async () => {
  const workingDirectory = simple().dir;
  const values = {
    get word() {
      throw new RangeError("hunter2");
    },
  };
  const cases = [
    ["usage", null],
    ["usage", workingDirectory],
    ["usage", { workingDirectory, dryrn: true }],
    ["usage", { workingDirectory, lint: true }],
    ["usage", { workingDirectory, strict: "yes" }],
    ["no-manifest", { workingDirectory: project().dir }],
    ["missing-name", { workingDirectory, strict: true }],
    ["plugin", { workingDirectory, plugins: [{ values: () => Promise.reject("no") }] }],
    ["interrupted", { workingDirectory, signal: AbortSignal.abort() }],
    ["internal", { workingDirectory, values }],
  ];
  for (const [code, options] of cases) await assert.rejects(generate(options), failure(code));
  const error = await plan({ workingDirectory, values }).catch((thrown) => thrown);
  assert.deepEqual([error.cause.message, /hunter2/.test(JSON.stringify(error) + error.stack)], ["hunter2", false]);
});

test("an error says whether the files were written", async () => {
  for (const [kind, written] of Object.entries({ before: false, after: true })) {
    const p = simple(`hooks: {${kind}: exit 1}`);
    await assert.rejects(generate({ workingDirectory: p.dir }), { name: "TmpltrError", written });
    assert.equal(p.has("out/a"), written);
  }
});

test("render gives a string at once", () => {
  assert.equal(render("{{a}} {{{a}}}{{gone}}", { a: "<" }), "&lt; <");
  assert.equal(render("{{#l}}{{>p}}{{/l}}", { l: ["a", "b"] }, { partials: { p: "{{. | upper}}" } }), "AB");
  assert.equal(render("key: {{a}}", { a: "no" }, { escape: "yaml" }), 'key: "no"');
  assert.throws(() => render("\n {{gone}}", {}, { strict: true }), { message: "<template>:2:2: 'gone' has no value" });
  assert.throws(() => render("{{#open}}"), failure("template-syntax"));
  for (const args of [[3], ["", {}, null], ["", {}, { escape: "ymal" }]])
    assert.throws(() => render(...args), failure("usage"));
});

test("it never prints, exits, or leaves a listener on the process", () => {
  const repo = repository({ "manifest.yml": MANIFEST });
  const p = simple("hooks: {after: 'echo out; echo err >&2; exit 1'}").write({
    "main.mjs": `
      import assert from "node:assert/strict";
      import { generate, plan, render } from "${new URL("../../dist/index.js", import.meta.url)}";
      const listeners = () => ["exit", "SIGINT", "SIGTERM"].map((name) => process.listenerCount(name));
      const before = listeners();
      render("{{missing}}");
      await assert.rejects(generate(), { written: true });
      await assert.rejects(generate({ manifest: "gone.yml" }));
      await Promise.all(Array.from({ length: 12 }, () => plan({ workingDirectory: "${repo.url}" })));
      assert.deepEqual(listeners(), before);
      console.log("reached the end");`,
  });
  const { status, stdout, stderr } = spawnSync(process.execPath, ["main.mjs"], { cwd: p.dir, encoding: "utf8" });
  assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: "reached the end\n", stderr: "" });
});
