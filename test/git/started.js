// A project made from a template's first version, for the tests of --update.
import fs from "node:fs";
import { project } from "../support/project.js";
import { repository } from "../support/repository.js";

/** How every template here starts. */
export const TOP = "escape: exact\ntrack: true\nexists: merge\n";

/** A template, and a project that was made from its first version with `args`. */
export function started(manifest, args = "", files = {}) {
  const kit = repository({ "manifest.yml": TOP + manifest, ...files });
  const p = project();
  p.ok(`${kit.url}#v1 ${args}`);
  let version = 1;
  const publish = (from, to) => kit.edit("manifest.yml", from, to).commit(`v${++version}`);
  return { kit, p, publish };
}

export const lockOf = (p) => JSON.parse(p.read("tmpltr.lock"));
export const onAnotherMachine = () => ({ env: { XDG_STATE_HOME: project().dir } });

/** Takes out of the lock and the state folder all that version 1 did not have. */
export function asVersion1(p) {
  const { sources, files } = lockOf(p);
  const older = sources.map(({ manifest, commit, answers }) => ({ manifest, commit, answers }));
  fs.rmSync(p.stateDir, { recursive: true, force: true });
  return p.write({ "tmpltr.lock": JSON.stringify({ version: 1, sources: older, files }) });
}

export const LOCKS = { "today's lock": (p) => p, "a version 1 lock": asVersion1 };
