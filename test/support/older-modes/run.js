// Runs the cases: with a release to record what it wrote, and with today's build to compare.
import { createHash } from "node:crypto";
import path from "node:path";
import { job } from "../job.js";
import { RELEASES } from "../release.js";

export const RECORD = path.join(RELEASES, "2.0.0-efdf548/older-modes.json");
export const REFUSED = "refused";

export const digestOf = (text) => createHash("sha256").update(text).digest("hex").slice(0, 10);

/** Gives the `text` that a build's `plan` would write, or else its `errors`. `outcome` is what a record keeps. */
export async function runCase(plan, { manifest, files, options }) {
  const workingDirectory = job(manifest, files).dir;
  try {
    const [{ content }] = (await plan({ ...options, workingDirectory })).files;
    return { outcome: digestOf(content), text: content };
  } catch (error) {
    const errors = error.diagnostics?.filter(({ severity }) => severity === "error");
    // A crash is no refusal.
    if (!errors || errors.some(({ code }) => code === "internal")) throw error;
    return { outcome: REFUSED, errors: errors.map(({ code, message }) => `${code}: ${message}`) };
  }
}
