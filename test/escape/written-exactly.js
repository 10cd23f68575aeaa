import assert from "node:assert/strict";
import { job } from "../support/job.js";

/** The file that `content` gives under `escape: exact`, with no warning. */
export function writtenExactly(name, content, values, top) {
  const p = job({ escape: "exact", values, ...top, files: [{ destination: name, content }] });
  assert.doesNotMatch(p.ok().stderr, /warning/);
  return p.read(name);
}
