import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "tmpltr-bench-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

// Loading extra certificates adds 40 ms to every start of Node.
const { NODE_EXTRA_CA_CERTS: _certificates, NODE_OPTIONS: _options, ...env } = process.env;

/**
 * One command, a program and its arguments, on one job. With `again`, its outputs are there already and it must write
 * nothing. With `edits`, it changes the job's own files, which are put back before each run.
 */
export class Contender {
  times = [];
  folder = fs.mkdtempSync(path.join(scratch, "job-"));

  constructor(command, files, { again = false, edits = false } = {}) {
    Object.assign(this, { command, again, edited: edits ? files : {} });
    this.#write(files);
    this.#spawn();
    this.digest = this.#describeOutputs((file) => fs.readFileSync(file));
  }

  measure() {
    const stamps = () => this.#describeOutputs((file) => `${fs.statSync(file).ino} ${fs.statSync(file).ctimeMs}`);
    const before = this.again && stamps();
    this.#reset();
    const start = performance.now();
    this.#spawn();
    this.times.push(performance.now() - start);
    if (this.again) assert.equal(stamps(), before, "a run with nothing to change wrote a file");
  }

  get median() {
    return this.times.toSorted((a, b) => a - b)[this.times.length >> 1];
  }

  peakMebibytes() {
    this.#reset();
    const probe = path.join(import.meta.dirname, "peak-memory.cjs");
    return Number(this.#spawn({ NODE_OPTIONS: `--require=${probe}`, BUN_OPTIONS: `--preload=${probe}` })[3]) / 1024;
  }

  /** Moves the outputs away: deleting them would slow the next run down, as ext4 avoids inodes that were just freed. */
  #reset() {
    const out = path.join(this.folder, "out");
    if (!this.again && fs.existsSync(out))
      fs.renameSync(out, path.join(fs.mkdtempSync(path.join(scratch, "old-")), "out"));
    this.#write(this.edited);
    spawnSync("sync");
  }

  #write(files) {
    for (const [name, content] of Object.entries(files)) fs.writeFileSync(path.join(this.folder, name), content);
  }

  #spawn(variables) {
    const [program, ...args] = this.command;
    const stdio = ["ignore", "ignore", "pipe", "pipe"];
    const { status, stderr, output } = spawnSync(program, args, {
      cwd: this.folder,
      env: { ...env, ...variables },
      stdio,
    });
    assert.equal(status, 0, String(stderr));
    return output;
  }

  #describeOutputs(describe) {
    const hash = createHash("sha256");
    const out = path.join(this.folder, "out");
    for (const name of fs.existsSync(out) ? fs.readdirSync(out, { recursive: true }).sort() : []) {
      if (fs.statSync(path.join(out, name)).isFile()) hash.update(name).update(describe(path.join(out, name)));
    }
    return hash.digest("hex");
  }
}

/** In alternation, so that a slow spell of the machine falls on all alike. */
export function race(rounds, ...contenders) {
  for (let round = 0; round < rounds; round++) for (const contender of contenders) contender.measure();
}
