// Random histories of a tracked project, checked against what a person may rely on: first with runs that go their way,
// then with all features at once, and with faults and edits in the middle of a run.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { generate, TmpltrError } from "../../dist/index.js";
import { campaign } from "../support/campaign.js";
import { disturbed } from "../support/disturbance.js";
import { POSIX_ONLY, project } from "../support/project.js";
import { repository } from "../support/repository.js";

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
    this.change(file, (text) => {
      const lines = text.split("\n");
      const at = line % lines.length;
      lines.splice(at, replaces && !lines[at].includes("tmpltr:") ? 1 : 0, `hand_${this.edits++}=1`);
      return lines.join("\n");
    });
  }

  resolve() {
    for (const [i, [, old]] of this.outputs().entries()) {
      if (old.includes("<<<<<<<")) this.change(i, (text) => text.replace(/^[<=>]{7}.*\r?\n/gm, ""));
    }
  }

  checkOut({ file }) {
    this.change(file, (text) => text.replace(/\r?\n/g, "\r\n"));
  }

  delete({ file }) {
    this.change(file, () => undefined);
  }

  async run({ shard, force }) {
    const entries = [...this.entries, { destination: "always", content }];
    this.p.writeManifest({ track: true, values: this.values, files: entries });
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

  outputs() {
    const isOutput = ([name, text]) => text !== null && !/^(manifest.yml|tmpltr.lock|secrets)|\.tmpltr-/.test(name);
    return Object.entries(this.p.snapshot()).filter(isOutput);
  }

  change(index, change) {
    const outputs = this.outputs();
    if (outputs.length === 0) return;
    const [name, text] = outputs[index % outputs.length];
    const changed = change(text);
    if (changed === undefined) fs.rmSync(this.p.path(name));
    else this.p.write({ [name]: changed });
  }
}

function handWritten(files) {
  return Object.entries(files)
    .flatMap(([name, text]) => (text?.match(/hand_\d+/g) ?? []).map((line) => `${name}: ${line}`))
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

const ALL_FEATURES = [
  ...ENTRIES,
  { destination: "patched.env", content: "a={{a}}\nb={{b}}\n", exists: "patch" },
  { destination: "db.env", content: `PW={{pw}}\n-\n${content}`, exists: "merge" },
  { destination: "checked", content, hooks: { check: "test -s {{@file}}" } },
];
const REJECTED = 3;

const disturbance = fc.record({
  fault: fc.constantFrom("kill", "kill", "full disk", "two errors", "signal", "edit", "edit"),
  /** How far into the run, in percent of its calls. */
  at: fc.nat(99),
  edit: fc.record({ file: fc.nat(), line: fc.nat() }),
});
const roughSteps = fc.oneof(
  step("set", 6, { name: fc.constantFrom("a", "b"), value: fc.nat(REJECTED) }),
  step("toggle", 1, { entry: fc.nat(ALL_FEATURES.length - 1) }),
  step("edit", 2, { file: fc.nat(), line: fc.nat() }),
  step("resolve", 2),
  step("delete", 1, { file: fc.nat() }),
  step("run", 6, { disturbance }),
  step("run", 3),
  step("run", 2, { force: fc.constant(true) }),
);

/** `verify` rejects the value 3, and the reload notes what it has read. With `isFetched`, each run is an update. */
class RoughWorld extends World {
  entries = new Set(ALL_FEATURES);
  side = project({ loaded: "" });
  /** The hand-written lines that must be somewhere. */
  lines = new Set();
  versions = 0;

  constructor(seen, isFetched) {
    super(seen);
    this.kit = isFetched && repository({ "manifest.yml": "" });
  }

  toggle({ entry }) {
    if (!this.entries.delete(ALL_FEATURES[entry])) this.entries.add(ALL_FEATURES[entry]);
  }

  change(index, change) {
    super.change(index, (text) => {
      const changed = change(text);
      for (const line of handLinesIn(text)) this.lines.delete(line);
      for (const line of handLinesIn(changed)) this.lines.add(line);
      return changed;
    });
  }

  async run({ disturbance, force }) {
    const options = { ...this.publish(), force };
    const before = this.p.snapshot();
    const { edits } = this;
    const result = await this.attempt(options, disturbance);
    const after = this.p.snapshot();
    const codes = result.diagnostics.map(({ code }) => code);
    for (const code of codes) this.seen.add(code);
    assert.ok(!codes.includes("internal"), result.cause ?? result);

    const isHalfDone = (files) => Object.keys(files).some((name) => name.endsWith(".tmp"));
    this.assertNoHandLineIsLost(after, { disturbance, force });
    assertOnePassword(after);
    assert.doesNotMatch(this.side.read("loaded"), /=3/, "the reload read a file that verify rejects");

    if (disturbance?.fault === "kill" || codes.includes("rollback-failed")) return;
    // A fault may stop a run before it has recovered the killed one. The next undisturbed run is held to that.
    const awaitsRecovery = disturbance && result instanceof Error && after.always === before.always;
    if (after.always?.includes("=3") && !awaitsRecovery)
      assert.match(after.always, /hand_/, "a rejected file stays, though nobody edited it");
    const isUndisturbed = edits === this.edits && !isHalfDone(before) && !codes.includes("recovered");
    if (result instanceof Error && !result.written && isUndisturbed)
      assert.deepEqual(outputsIn(after), outputsIn(before), "a failed run changed files");
    if (disturbance) return;
    assert.ok(!isHalfDone(after), "temporary files stay");
    if (result instanceof Error) return this.assertExplained(result);
    if (!codes.includes("conflict")) await this.assertSettled(options, after);
  }

  assertNoHandLineIsLost(after, { disturbance, force }) {
    const kept = Object.entries(after).filter(([name]) => disturbance || !name.endsWith(".tmp"));
    const found = new Set(kept.flatMap(([, text]) => handLinesIn(text)));
    if (force)
      this.lines = new Set(
        [...this.lines].filter(
          (line) => Object.values(after).some((text) => handLinesIn(text).includes(line)) && !disturbance,
        ),
      );
    for (const line of this.lines) assert.ok(found.has(line), `${line} is lost`);
  }

  /** Gives the options for the next run. */
  publish() {
    const text = JSON.stringify(
      {
        escape: "none",
        track: true,
        values: this.values,
        inputs: { pw: { file: "secrets/db", generate: 16 } },
        hooks: { verify: "! grep -qs =3 always", changed: `cat always > ${this.side.path("loaded")} || true` },
        files: [...this.entries, { destination: "always", content }],
      },
      null,
      1,
    );
    if (!this.kit) return { workingDirectory: this.p.writeManifest(text).dir };
    if (this.kit.read("manifest.yml") !== text) this.kit.writeManifest(text).commit(`v2.${this.versions++}`);
    return { workingDirectory: this.kit.url, out: this.p.dir, trust: true, update: this.p.has("tmpltr.lock") };
  }

  async attempt(options, disturbance) {
    const work = (signal) => generate({ ...options, signal }).catch((error) => error);
    if (!disturbance) return work();
    this.hasMetErrors ||= /disk|errors/.test(disturbance.fault);
    const edit = (busyFiles) => {
      // An edit in the instant between a file's last check and its rename is a documented limit.
      const outputs = this.outputs();
      const [name] = outputs[disturbance.edit.file % outputs.length] ?? [];
      if (name && !busyFiles.includes(this.p.path(name))) this.edit(disturbance.edit);
    };
    return disturbed(this.p.dir, { ...disturbance, edit }, work);
  }

  assertExplained({ diagnostics }) {
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    const mayBeRejected = Object.values(this.values).includes(REJECTED) || this.edits > 0;
    for (const { code, message } of errors) {
      const isExpected = code === "hook" ? mayBeRejected : /^(edited|exists|bad-block)$/.test(code) && this.edits > 0;
      // A state folder that cannot be written forgets the digests of sensitive files.
      assert.ok(isExpected || (this.hasMetErrors && /db.env holds a secret/.test(message)), message);
    }
  }

  async assertSettled(options, files) {
    const { a, b } = this.values;
    const wanted = `a=${a}\n-\n-\n-\nb=${b}\n`;
    if (this.edits === 0 && files.always !== undefined) {
      assert.deepEqual(
        [files.always, this.side.read("loaded")],
        [wanted, wanted],
        "a file or its reload is out of date",
      );
    }
    assert.ok(!(".tmpltr-run" in files), "the journal stays");
    await generate({ ...options, force: false, update: Boolean(this.kit) });
    assert.deepEqual(this.p.snapshot(), files, "a second run changed files");
    this.seen.add("settled");
  }
}

function handLinesIn(text) {
  return text?.match(/hand_\d+/g) ?? [];
}

/** An empty folder stays if the error comes just as it is removed. */
function outputsIn(files) {
  return Object.entries(files).filter(([name, text]) => text !== null && !name.includes(".tmpltr-"));
}

for (const [origin, rounds] of Object.entries({ "a folder": 70, "a git source": 12 })) {
  test(`with faults and edits at any point, runs of ${origin} lose nothing`, POSIX_ONLY, async () => {
    const seen = new Set();
    const property = fc.asyncProperty(fc.array(roughSteps, { maxLength: 30, size: "max" }), async (history) => {
      const world = new RoughWorld(seen, origin === "a git source");
      for (const next of [...history, { kind: "run" }]) await world[next.kind](next);
    });
    await fc.assert(property, campaign(rounds));
    for (const outcome of ["settled", "recovered", "hook", "write-failed"]) assert.ok(seen.has(outcome), outcome);
  });
}

/** Each copy of the generated password is the one that was stored. */
function assertOnePassword(files) {
  for (const [, password] of files["db.env"]?.matchAll(/^PW=(\w+)/gm) ?? [])
    assert.equal(password, files["secrets/db"]);
}
