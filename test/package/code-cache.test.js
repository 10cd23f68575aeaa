// The code that the build saves for V8 must be used where it is right, and nowhere else.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { saveCode, savedCode } from "../../src/cli/code-cache.ts";
import { job } from "../support/job.js";
import { CLI, project } from "../support/project.js";

const flipping = (where) => (file) => {
  const bytes = fs.readFileSync(file);
  bytes[Math.floor((bytes.length - 1) * where)] ^= 1;
  fs.writeFileSync(file, bytes);
};
const DAMAGE = {
  "its first bit": flipping(0),
  "a bit in the middle": flipping(0.5),
  "its last bit": flipping(1),
  "half of it zeroed": (file) => fs.writeFileSync(file, fs.readFileSync(file).fill(0, fs.statSync(file).size >> 1)),
  "cut short": (file) => fs.truncateSync(file, fs.statSync(file).size - 1),
  emptied: (file) => fs.truncateSync(file),
  lengthened: (file) => fs.appendFileSync(file, "x"),
  removed: (file) => fs.rmSync(file),
};

test("saved code comes back only whole, and for its own source and runtime", (t) => {
  const script = project().path("a.cjs");
  const source = Buffer.from("one");
  const code = Buffer.alloc(200_000, "code");
  for (const file of [`${script}.v8`, `${script}.v8.check`]) {
    for (const [name, damage] of Object.entries(DAMAGE)) {
      saveCode(script, source, code);
      damage(file);
      assert.equal(savedCode(script, source), undefined, `${file}: ${name}`);
    }
  }
  saveCode(script, source, code);
  assert.deepEqual(savedCode(script, source), code);
  assert.equal(savedCode(script, Buffer.from("two")), undefined);
  const versions = Object.getOwnPropertyDescriptor(process, "versions");
  t.after(() => Object.defineProperty(process, "versions", versions));
  Object.defineProperty(process, "versions", { value: { ...process.versions, node: "20.0.0" } });
  assert.equal(savedCode(script, source), undefined);
});

describe(
  "a copy of the build",
  { skip: !fs.existsSync(path.join(CLI, "../command.cjs.v8")) && "it saved no code" },
  () => {
    function runAfter(change) {
      const p = job("files: [{destination: a, content: x}]");
      fs.cpSync(path.dirname(CLI), p.path("dist"), { recursive: true });
      change(p);
      const { status, stderr } = spawnSync(process.execPath, ["dist/cli.cjs"], { cwd: p.dir, encoding: "utf8" });
      assert.deepEqual([status, p.read("a")], [0, "x"], stderr);
      return stderr;
    }

    test("runs without a word about damaged code", () => {
      const said = runAfter((p) => DAMAGE["half of it zeroed"](p.path("dist/command.cjs.v8")));
      assert.equal(
        said,
        runAfter(() => {}),
      );
    });

    test("runs its script as it is, after an edit that keeps the length", () => {
      const start = '"use strict";\n"use strict";';
      const edit = (p) => p.edit("dist/command.cjs", start, 'console.error("edited");'.padEnd(start.length));
      assert.match(runAfter(edit), /^edited/);
    });
  },
);
