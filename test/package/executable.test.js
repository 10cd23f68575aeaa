// What only the executable could get wrong. Run with TMPLTR=build/tmpltr.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { job } from "../support/job.js";
import { COMMAND } from "../support/project.js";

describe("the executable", { skip: !process.env.TMPLTR && "needs TMPLTR, from npm run executable" }, () => {
  const writing = (content, more = "") => `${more}\nfiles: [{destination: a, content: "${content}"}]`;
  const beside = (name) => fs.readFileSync(path.join(path.dirname(COMMAND[0]), name), "utf8");

  test("holds the libraries that load on demand, and needs no Node", () => {
    const more = "inputs: {m: {format: email, default: a@b.example}}\ndataFiles: {t: '*.csv', s: s.toml}";
    const p = job(writing("{{t.0.items.0.x}} {{s.y}}", more), { "t.csv": "x\n1\n", "s.toml": "y=2" });
    const options = { env: { PATH: "" } };
    assert.match(p.ok("--diff", options).stdout, /^\+1 2/m);
    assert.match(p.ok("--help", options).stdout, /--manifest/);
  });

  test("reads no .env, bunfig.toml or tsconfig.json of its own accord", () => {
    const p = job(writing("[{{@env.WORD}}]", "plugins: p.mjs"), {
      "p.mjs": 'import "node:fs"; export default {};',
      ".env": "WORD=read",
      ".env.local": "WORD=read",
      "bunfig.toml": 'preload = ["./run.js"]',
      ".home/.bunfig.toml": 'preload = ["./run.js"]',
      "tsconfig.json": '{"compilerOptions": {"paths": {"node:fs": ["./run.js"]}}}',
      "run.js": 'require("fs").writeFileSync("ran", "");',
    });
    p.ok();
    assert.deepEqual([p.read("a"), p.has("ran")], ["[]", false]);
  });

  test("runs a plugin that imports a package", () => {
    const p = job(writing("{{word}}", "plugins: p.mjs"), {
      "p.mjs": 'import word from "words"; export default { values: () => ({ word }) };',
      "node_modules/words/package.json": '{"exports": "./lib/word.mjs"}',
      "node_modules/words/lib/word.mjs": 'export default "found";',
    });
    p.ok();
    assert.equal(p.read("a"), "found");
  });

  test("comes with its checksum and its licences", () => {
    const checksum = createHash("sha256").update(fs.readFileSync(COMMAND[0])).digest("hex");
    assert.ok(beside("SHA256SUMS").includes(`${checksum}  ${path.basename(COMMAND[0])}\n`));
    for (const name of ["Bun", "ajv", "yaml"]) assert.match(beside("LICENSES.txt"), new RegExp(`^${name} \\d`, "m"));
  });
});
