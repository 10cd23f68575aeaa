// Random histories of a tracked project, checked against what a person may rely on.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { generate, TmpltrError } from "../dist/index.js";
import { manifest } from "./support/manifests.js";
import { project } from "./support/project.js";
import { campaign } from "./support/campaign.js";

const content = "a={{a}}\n-\n-\n-\nb={{b}}\n";
const ENTRIES = [
  { destination: "plain", content },
  { destination: "d/named-{{a}}", content },
  { destination: "once", content, exists: "skip" },
  { destination: "merged", content, exists: "merge" },
  { destination: "d/merged", content, exists: "merge", inPlace: true },
  { destination: "shared", content, block: "x" },
  { destination: "shared", content, block: "y", exists: "merge" },
];

const step = (kind, weight, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
const steps = fc.oneof(
  step("set", 4, { name: fc.constantFrom("a", "b"), value: fc.nat(2) }),
  step("toggle", 2, { entry: fc.nat(ENTRIES.length - 1) }),
  step("edit", 3, { file: fc.nat(), line: fc.nat(), replaces: fc.boolean() }),
  step("resolve", 1),
  step("checkOut", 1, { file: fc.nat() }),
  step("delete", 1, { file: fc.nat() }),
  step("run", 6, { shard: fc.constantFrom(undefined, undefined, undefined, "1/2", "2/2") }),
  step("run", 1, { force: fc.constant(true) }),
);

class World {
  p = project();
  values = { a: 0, b: 0 };
  entries = new Set(ENTRIES);
  edits = 0;

  constructor(seen) {
    this.seen = seen;
  }

  set({ name, value }) {
    this.values[name] = value;
  }

  toggle({ entry }) {
    if (!this.entries.delete(ENTRIES[entry])) this.entries.add(ENTRIES[entry]);
  }

  edit({ file, line, replaces }) {
    this.#change(file, (text) => {
      const lines = text.split("\n");
      const at = line % lines.length;
      lines.splice(at, replaces && !lines[at].includes("tmpltr:") ? 1 : 0, `hand ${this.edits++}`);
      return lines.join("\n");
    });
  }

  resolve() {
    for (const i of this.#outputs().keys()) this.#change(i, (text) => text.replace(/^[<=>]{7}.*\r?\n/gm, ""));
  }

  checkOut({ file }) {
    this.#change(file, (text) => text.replace(/\r?\n/g, "\r\n"));
  }

  delete({ file }) {
    this.#change(file, () => undefined);
  }

  async run({ shard, force }) {
    const entries = [...this.entries, { destination: "always", content }];
    this.p.write({ "manifest.yml": manifest(entries, { track: true, values: this.values }) });
    const options = { workingDirectory: this.p.dir, shard };
    const before = this.p.snapshot();
    const result = await generate({ ...options, force }).catch((error) => error);
    const after = this.p.snapshot();
    if (result instanceof Error) {
      assert.ok(result instanceof TmpltrError && !force && this.edits > 0, result);
      for (const { severity, code } of result.diagnostics)
        if (severity === "error") assert.match(code, /^(edited|exists)$/);
      assert.deepEqual(after, before, "a refused run changed files");
      return void this.seen.add("refused");
    }
    for (const { action } of result.files) this.seen.add(action);
    for (const { code } of result.diagnostics) this.seen.add(code);
    if (!force) assert.deepEqual(handWritten(after), handWritten(before), "a hand-written line was lost or repeated");
    if (!shard) this.#assertCurrent(after);
    const second = await generate(options);
    assert.deepEqual(
      second.files.filter(({ action }) => /create|update|remove/.test(action)),
      [],
    );
    assert.deepEqual(this.p.snapshot(), after, "a second run changed files");
  }

  #assertCurrent(files) {
    const { a, b } = this.values;
    for (const { destination, exists, block } of this.entries) {
      if (!block && (!exists || (exists === "merge" && this.edits === 0)))
        assert.equal(files[destination.replace("{{a}}", a)].replaceAll("\r", ""), `a=${a}\n-\n-\n-\nb=${b}\n`);
    }
    const former = Object.keys(files).filter((name) => name.startsWith("d/named-") && name !== `d/named-${a}`);
    if (this.edits === 0) assert.deepEqual(former, []);
  }

  #outputs() {
    const isOutput = ([name, text]) => text !== null && name !== "manifest.yml" && name !== "tmpltr.lock";
    return Object.entries(this.p.snapshot()).filter(isOutput);
  }

  #change(index, change) {
    const outputs = this.#outputs();
    if (outputs.length === 0) return;
    const [name, text] = outputs[index % outputs.length];
    const changed = change(text);
    if (changed === undefined) fs.rmSync(this.p.path(name));
    else this.p.write({ [name]: changed });
  }
}

function handWritten(files) {
  return Object.entries(files)
    .flatMap(([name, text]) => (text?.match(/hand \d+/g) ?? []).map((line) => `${name}: ${line}`))
    .sort();
}

test("without --force no hand-written line is lost, and a second run changes nothing", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(fc.array(steps, { maxLength: 40, size: "max" }), async (history) => {
    const world = new World(seen);
    for (const next of [{ kind: "run" }, ...history, { kind: "run" }]) await world[next.kind](next);
  });
  await fc.assert(property, campaign(60));
  for (const outcome of ["update", "remove", "skip", "conflict", "kept", "refused"])
    assert.ok(seen.has(outcome), outcome);
});
