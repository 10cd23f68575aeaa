import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = path.join(REPOSITORY, "dist/cli.cjs");

/** The program and arguments that start tmpltr: the Node build, or the executable that TMPLTR names. */
export const COMMAND = process.env.TMPLTR ? [path.resolve(REPOSITORY, process.env.TMPLTR)] : [process.execPath, CLI];
/** The same, to put in a shell script. */
export const SHELL_COMMAND = COMMAND.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
/** Options for a test that steers Node itself, as through NODE_OPTIONS. */
export const NODE_ONLY = { skip: Boolean(process.env.TMPLTR) && "the executable is not Node" };
/** Options for a test of modes, owners, links, signals or shell scripts. */
export const POSIX_ONLY = { skip: process.platform === "win32" && "not for Windows" };

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "tmpltr-test-")));
fs.chmodSync(scratch, 0o755);
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));
process.umask(0o022);
// For tests that call the library in this process.
process.env.XDG_STATE_HOME = path.join(scratch, "state");

/** What a program on Windows cannot do without. */
const SYSTEM_VARIABLES = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => /^(SystemRoot|ComSpec|PATHEXT|TEMP|WINE.*)$/i.test(name)),
);

/** A scratch folder holding `files` (path: content), in which the real command runs. */
export function project(files = {}) {
  return new Project().write(files);
}

class Project {
  dir = fs.mkdtempSync(path.join(scratch, "p"));
  /** Where tmpltr keeps the user's state: outside the folder, so that snapshots leave it out. */
  stateDir = `${this.dir}.state`;

  path(name) {
    return path.join(this.dir, name);
  }

  /** Each content is text, bytes, or an object to write as JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const isObject = content.constructor === Object;
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), isObject ? JSON.stringify(content, null, 1) : content);
    }
    return this;
  }

  writeManifest(manifest) {
    return this.write({ "manifest.yml": manifest });
  }

  read(name) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  edit(name, from, to) {
    assert.ok(this.read(name).replace(from, to) !== this.read(name), `${name} does not hold ${from}`);
    return this.write({ [name]: this.read(name).replace(from, to) });
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  mode(name) {
    return (fs.statSync(this.path(name)).mode & 0o7777).toString(8);
  }

  /** Every file's content and every folder, to compare before and after. */
  snapshot() {
    const names = fs
      .readdirSync(this.dir, { recursive: true })
      .map((name) => name.replaceAll(path.sep, "/"))
      .sort();
    const contentOf = (name) => (fs.lstatSync(this.path(name)).isFile() ? this.read(name) : null);
    return Object.fromEntries(names.map((name) => [name, contentOf(name)]));
  }

  /** `args` is a list, or a string to split at spaces. Options: `input`, `env`, `cwd`, and those of `spawnSync`. */
  run(args = [], options = {}) {
    const result = spawnSync(...this.#command(args, options));
    assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+\)?$|\[internal\]/m, "the command crashed");
    return result;
  }

  /** Starts the command; `done` resolves to `{status, signal, stdout, stderr}`. */
  start(args = [], options = {}) {
    const child = spawn(...this.#command(args, options));
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) child[stream].on("data", (chunk) => (output[stream] += chunk));
    const done = new Promise((resolve) =>
      child.on("close", (status, signal) => resolve({ status, signal, ...output })),
    );
    return { child, output, done };
  }

  exits(status, args, options) {
    const result = this.run(args, options);
    assert.equal(result.status, status, `exit ${result.status}, expected ${status}:\n${result.stderr}`);
    return result;
  }

  ok(args, options) {
    return this.exits(0, args, options);
  }

  /** What a successful run leaves in the file `name`. */
  made(name, args, options) {
    this.ok(args, options);
    return this.read(name);
  }

  /** Exit 1, with stderr matching `pattern`, and nothing changed on disk. */
  fails(pattern, args, options) {
    const before = this.snapshot();
    const result = this.exits(1, args, options);
    assert.match(result.stderr, pattern);
    assert.deepEqual(this.snapshot(), before, "a failed run changed files");
    return result;
  }

  #command(args, { env, cwd = ".", ...options }) {
    const list = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
    const environment = {
      ...SYSTEM_VARIABLES,
      PATH: process.env.PATH,
      HOME: this.path(".home"),
      XDG_STATE_HOME: this.stateDir,
      TZ: "UTC",
      ...env,
    };
    const defaults = { encoding: "utf8", maxBuffer: 2 ** 29, timeout: 120_000 };
    const [program, ...first] = COMMAND;
    return [program, [...first, ...list], { ...defaults, cwd: this.path(cwd), env: environment, ...options }];
  }
}
