// The real programs that read generated files. .ci/run installs them; elsewhere, their tests skip.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";

const isInstalled = (name) =>
  process.env.PATH.split(path.delimiter).some((folder) => fs.existsSync(path.join(folder, name)));

/** Options for a test. With NEEDS_ALL set, as in CI, a missing program is a failure instead. */
export function needs(...names) {
  const missing = names.filter((name) => !isInstalled(name));
  return { skip: missing.length > 0 && !process.env.NEEDS_ALL && `needs ${missing.join(" and ")}` };
}

/** What the program prints. It must succeed. */
export function output(program, args, options) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    ...options,
  });
  assert.equal(status, 0, `${program}: ${error ?? stderr}`);
  return stdout;
}

/** The body of an answer on a Unix socket, or undefined if nothing listens there yet. */
export function get(socketPath, url = "/", options = {}) {
  return new Promise((resolve) => {
    const request = http.get({ socketPath, path: url, agent: false, ...options }, async (response) => {
      resolve(Buffer.concat(await response.toArray()).toString());
    });
    request.on("error", () => resolve(undefined));
  });
}

/** Waits for `look` to give something true. */
export async function eventually(look) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
    const found = await look();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  assert.fail(`never happened: ${look}`);
}
